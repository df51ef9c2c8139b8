"""A good call of each algorithm, on the files of tests/trust.py. It is also read inside the real QGIS window."""

import re
from importlib.util import find_spec

POINTS, LINES, EXTENT = (
    {"INPUT": "points.geojson"},
    {"INPUT": "lines.geojson"},
    {"EXTENT": "37.5,38,55.2,55.5 [EPSG:4326]"},
)
GRAVITY, SIGHT = {"GRAVITY": "gravity.geojson", "VALUE_FIELD": "dg"}, {"AZIMUTH": "a", "DISTANCE": "s"}
LAYER, RASTER = {"OUTPUT": "out.gpkg"}, {"OUTPUT": "out.tif"}
CALLS = {
    "adjustmodels": {"MODELS": "degree2.gfc", "OUTPUT": "out.html"},
    "baselines": {**POINTS, "DX": "a", "DY": "s", "DZ": "H", **LAYER},
    "compare": {"POINT": "37.6,55.7 [EPSG:4284]", **LAYER},
    "convergence": {**POINTS, **LAYER},
    "convertdem": {"INPUT": "dem.tif", "GEOID": "geoid.tif", **RASTER},
    "convertfieldgrid": {"INPUT": "geoid.tif", "QUANTITY": 1, "FRAME": "EPSG:4284", **RASTER},
    "convertfieldpoints": {**POINTS, "HEIGHT_ANOMALY": "a", **LAYER},
    "convertheights": {**POINTS, "GEOID": "geoid.tif", **LAYER},
    "definesystem": {"NAME": "Ключ", "MERIDIAN": "38"},
    "densify": {**LINES, **LAYER},
    "directproblem": {**POINTS, **SIGHT, **LAYER},
    "exportcatalogue": {**POINTS, "OUTPUT": "out.xlsx"},
    "exportmodel": {"MODEL": "model.gfc", "OUTPUT": "out.gfc"},
    "fitquasigeoid": {**POINTS, "NORMAL_FIELD": "H", "GEOID": "geoid.tif", **RASTER, "RESIDUALS": "out.shp"},
    "fitsystem": {**POINTS, "NORTHING": "x", "EASTING": "y", **LAYER},
    "gravitypoints": {**POINTS, "MODEL": "model.gfc", **LAYER},
    "gravityraster": {**EXTENT, "DEM": "dem.tif", **RASTER, "CONTOURS": "out.gpkg"},
    "identifysystem": {**POINTS, "REGION": "50", **LAYER},
    "importcatalogue": {"INPUT": "points.txt", "CRS": "EPSG:4284", "OUTPUT": "out.shp"},
    "importextract": {"INPUT": "extract.zip", "PARCELS": "out.gpkg"},
    "importsystems": {"INPUT": "systems.prj"},
    "inverseproblem": {**LINES, **LAYER},
    "levelling": {**POINTS, "XI": "a", "ETA": "a", **LAYER, "DIFFERENCES": "out.shp"},
    "loadquasigeoid": {"INPUT": "geoid.tif", **RASTER},
    "localmasses": {**GRAVITY, "TIERS": "60", "OUTPUT": "out.txt"},
    "mapsheets": {**EXTENT, **LAYER},
    "modelreport": {"MODEL": "model.gfc", "OUTPUT": "out.html"},
    "projectroutes": {},
    "propagateepoch": {**POINTS, "FROM_EPOCH": "2025", "TO_EPOCH": "2011", **LAYER},
    "quasigeoid": {**GRAVITY, **EXTENT, "CAP": 0.3, **RASTER, "COVERAGE": "out2.tif", "BLUNDERS": "out.gpkg"},
    "quasigeoidpoints": {**POINTS, **GRAVITY, "CAP": 0.3, **LAYER},
    "reproject": {**LINES, "TARGET_CRS": "EPSG:28407", **LAYER},
    "reprojectlayers": {**LINES, "TARGET_CRS": "EPSG:28407", "OUTPUT": "out.d"},
    "reprojectraster": {"INPUT": "sheet-sk42.tif", "CELL": 40, "TARGET_CRS": "EPSG:20907", **RASTER},
    "ringtemplate": {**POINTS, "MODEL": "model.gfc", **LAYER, "SECTORS": "out.shp"},
    "splitbyzone": {**LINES, "OUTPUT": "out.d"},
    "triangles": {**POINTS, **SIGHT, "ANGLE1": "a", "ANGLE2": "a", **LAYER},
    "velocities": {**EXTENT, **RASTER, "ARROWS": "out.gpkg"},
}
if find_spec("laspy"):
    CALLS["reprojectcloud"] = {"INPUT": "cloud.las", "TARGET_CRS": "EPSG:28407", "OUTPUT": "out.las"}
# These change the profile or need a server, and have tests of their own.
ELSEWHERE = {"downloadmodel", "profileroutes", "removesystem"}


def files(algorithm):
    return {key: value for key, value in CALLS[algorithm].items() if re.fullmatch(r"[\w-]+\.[a-z]+", str(value))}


def call_in(folder, algorithm):
    return {**CALLS[algorithm], **{key: str(folder / name) for key, name in files(algorithm).items()}}
