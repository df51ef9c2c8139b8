"""Make the tutorials' samples in resources/sample, all of them invented: `python -m tools.samples`."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from pz90_core import GravityField, Transformer

from .package import ROOT

EPOCH = 2025.5
CONTROL = {
    "Пп 1041": (120, 85),
    "Пп 1042": (1830, 240),
    "Пп 1043": (2010, 1760),
    "Пп 1044": (940, 2190),
    "Пп 1045": (60, 1420),
    "Пп 1046": (1075, 990),
}
SURVEY = {f"Т{at + 1}": (600 + 170 * at, 700 + 160 * (at % 3) + 40 * at) for at in range(6)}
_CORNER = (7_412_000, 6_181_000)  # of the sheet, in SK-42
_PARCELS = (2_223_450, 447_850)  # in MSK-50, zone 2, among the points of the survey
_PAPER, _FOREST, _WATER, _RELIEF, _INK = range(5)


def baltic_height(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 148 + 0.004 * x - 0.002 * y


def _gnss(marks: dict[str, tuple[int, int]], seed: int) -> list[list[str]]:
    """The site's grid is turned by 0.4° and 12 ppm too short; its quasigeoid is TM-60's, raised by 1.9 m."""
    x, y = np.array(list(marks.values()), dtype=float).T
    grid = (x + 1j * y) * 1.000012 * np.exp(0.007j) + 6_160_000 + 7_440_000j
    latitude, longitude = Transformer.from_crs("GSK-2011/gk7", "GSK-2011").transform(grid.real, grid.imag)
    height = (
        baltic_height(x, y)
        + 1.9
        + GravityField(frame="GSK-2011").at("height-anomaly", latitude=latitude, longitude=longitude, height=165)
    )
    noise = np.random.default_rng(seed).normal(0, (4e-8, 7e-8, 0.006), (len(x), 3)).T
    today = (
        np.array(
            Transformer.from_crs("GSK-2011/3d", "ITRF2014/3d", to_epoch=EPOCH).transform(latitude, longitude, height)
        )
        + noise
    )
    local = np.array([x, y, baltic_height(x, y)]).T
    return [
        [name, f"{b:.9f}", f"{east:.9f}", f"{h:.3f}", *(f"{each:.3f}" for each in known)]
        for name, (b, east, h), known in zip(marks, today.T, local)
    ]


def _write(path: Path, header: str, rows: list[list[str]]) -> None:
    path.write_text("\n".join([header, *(";".join(row).replace(".", ",") for row in rows)]) + "\n", encoding="utf-8")


def _sheet(path: Path) -> None:
    from osgeo import gdal, gdal_array

    north, east = np.mgrid[2500:0:-4, 0:3000:4]
    relief = 9 * np.sin(east / 430) * np.cos(north / 520) + north / 160
    colours = np.where(
        np.sin(east / 310 + 1) + np.cos(north / 270) + np.sin((east + north) / 170) / 3 > 1, _FOREST, _PAPER
    )
    colours[relief % 2.5 < 4 * np.hypot(*np.gradient(relief, 4))] = _RELIEF
    colours[np.abs(north - 700 - 260 * np.sin(east / 380)) < 22] = _WATER
    colours[(north % 1000 == 0) | (east % 1000 == 0)] = _INK
    scan, palette = gdal_array.OpenArray(colours.astype("uint8")), gdal.ColorTable()
    for index, colour in enumerate([(250, 246, 232), (190, 222, 170), (120, 180, 225), (196, 140, 84), (40, 40, 40)]):
        palette.SetColorEntry(index, colour)
    scan.GetRasterBand(1).SetColorTable(palette)
    scan.SetGeoTransform((_CORNER[0], 4, 0, _CORNER[1] + 2500, 0, -4))
    scan.SetProjection("EPSG:28407")
    gdal.GetDriverByName("GTiff").CreateCopy(str(path), scan, options=["COMPRESS=DEFLATE"])


def _parcels(path: Path) -> None:
    """As such files mostly arrive: in an MSK, with no .prj."""
    from osgeo import ogr

    file = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = file.CreateLayer(path.stem, None, ogr.wkbPolygon, ["ENCODING=UTF-8", "DBF_DATE_LAST_UPDATE=2025-06-02"])
    layer.CreateField(ogr.FieldDefn("cad_number"))
    for index in range(12):
        corners = np.array([(0, 0), (24, 0), (24, 40), (0, 40), (0, 0)])
        corners += (24 * (index % 6), 52 * (index // 6))
        turned = (corners @ (1, 1j)) * np.exp(0.2j) + complex(*_PARCELS)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, f"50:99:0010204:{index + 1}")
        ring = ",".join(f"{each.real:.2f} {each.imag:.2f}" for each in turned)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON(({ring}))"))
        layer.CreateFeature(feature)


def main(folder: Path) -> None:
    random = np.random.default_rng(1)
    places = random.uniform(
        (_CORNER[1] + 200, _CORNER[0] + 200, 140), (_CORNER[1] + 2300, _CORNER[0] + 2800, 165), (8, 3)
    )
    rows = [[f"Рп {at + 1}", *(f"{each:.2f}" for each in place)] for at, place in enumerate(places)]
    _write(folder / "catalogue-sk42.csv", "Каталог координат\nПункт;X, м;Y, м;H, м", rows)
    _sheet(folder / "sheet-sk42.tif")
    _parcels(folder / "parcels-msk.shp")
    control = _gnss(CONTROL, 2)
    _write(folder / "control.csv", "Пункт;B;L;h;x_local;y_local;H_baltic", control)
    _write(folder / "survey.csv", "Пункт;B;L;h", [row[:4] for row in _gnss(SURVEY, 3)])
    latitude, longitude = random.uniform((54.8, 36.8), (56.2, 39.2), (600, 2)).T
    anomaly = GravityField().at("gravity-anomaly", latitude=latitude, longitude=longitude)
    anomaly += 14 * np.sin(3 * longitude) * np.cos(6 * latitude)
    np.savetxt(
        folder / "gravity.csv",
        np.column_stack([latitude, longitude, anomaly]),
        "%.4f,%.4f,%.1f",
        header="B,L,anomaly",
        comments="",
    )


if __name__ == "__main__":
    main(ROOT / "resources" / "sample")
