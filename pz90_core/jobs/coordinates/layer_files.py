"""A layer into a file of any format: the CRS in the form that the format takes, and a warning of all that is lost."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base import ellipsoids
from ...base.errors import DataError, Pz90Error
from ...base.feedback import Feedback
from ...base.files import cannot_write
from ...base.messages import tr
from ...formats.records import Record
from ...formats.vectors import mapinfo
from ...formats.vectors.access import GdalError
from ...formats.vectors.kinds import DXF, MIF, SHAPEFILE, TAB
from ...formats.vectors.read_back import Expected, losses, stored_wkt
from ...formats.vectors.writing import Export, has_shapes, write_table
from ...frames.crs import names
from ...frames.crs.mapinfo import coordsys_crs
from ...frames.crs.recognition import is_same_ellipsoid
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, GEOGRAPHIC, System, system
from ...frames.datums.definitions import WGS84
from ...frames.datums.editions import GOST_2017, official_chain
from ...frames.datums.helmert import NO_SHIFT
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from .geometries import move_geometries

_MAPINFO_ELLIPSOIDS = {
    3: ellipsoids.KRASOVSKY,
    28: ellipsoids.WGS84,
    0: ellipsoids.GRS80,
    52: ellipsoids.PZ90,
    56: ellipsoids.GSK2011,
    10: ellipsoids.Ellipsoid("Bessel 1841", 6377397.155, 299.1528128),
}
_CRS_TOLERANCE = 0.002  # m; seven summed parameters stand for a chain of them to a millimetre


@dataclass(frozen=True)
class Saved:
    """The files, and the CRS and record of what is in them. `keeps_crs` says that they state that CRS themselves."""

    paths: list[Path]
    crs: str | None
    record: Record
    keeps_crs: bool


def export_layer(table: Path, path: Path, export: Export, crs: str | None, record: Record, feedback: Feedback) -> Saved:
    """A GeoPackage's one table, which is in `crs`, into the exchange format of `path`."""
    if export.form.is_wgs84 and crs is None and has_shapes(table):
        text = tr("{path} holds only WGS 84, and these coordinates have no CRS. Name theirs, or use a GeoPackage.")
        raise DataError(text.format(path=path.name))
    if export.form.is_wgs84 and crs is not None:
        route = _to_wgs84(crs, record, path, feedback)
        if route is not None:
            export, record = replace(export, move=lambda blobs: _moved(route, blobs)), route.record
        crs = f"EPSG:{WGS84.geographic_code}"
    export = replace(export, reference=_reference(crs, export), is_in_degrees=_is_in_degrees(crs))
    try:
        files, changes = write_table(table, path, export, feedback)
    except GdalError as error:
        raise cannot_write(path.name, OSError(error.reason)) from error
    if export.form is SHAPEFILE and crs is not None:
        for expected in files:
            _mend_prj(expected, crs)
    kept = [verify_layer(expected, crs, feedback, changes if expected is files[0] else []) for expected in files]
    return Saved([expected.path for expected in files], crs, record, all(kept))


def verify_layer(expected: Expected, crs: str | None, feedback: Feedback, changes: list[str] | None = None) -> bool:
    """Read the file back, and warn of what differs. Gives whether it keeps the CRS."""
    said = [*losses(expected, is_in_degrees=_is_in_degrees(crs)), *(changes or [])]
    if said:
        feedback.warn(
            tr("The format of {path} changes the layer: {text}.", path=expected.path.name, text="; ".join(said))
        )
    if crs is None or not np.isfinite(expected.vertices()[0]).any():
        return True
    stored = stored_wkt(expected)
    miss = 0.0 if stored is None else _miss(stored, crs, expected)
    if miss > _CRS_TOLERANCE:
        if not stored:
            text = tr("{path} cannot hold the CRS “{crs}”, so other programs will find none.")
        elif math.isfinite(miss):
            text = tr("{path} cannot hold the CRS “{crs}”: what it says instead is {size:.3f} m off.")
        else:
            text = tr("{path} cannot hold the CRS “{crs}”, and other programs will misread it.")
        advice = tr("pz90 keeps it in a file alongside; elsewhere, assign it after loading, or use a GeoPackage.")
        feedback.warn(f"{text.format(path=expected.path.name, crs=names.crs(crs).name, size=miss)} {advice}")
    return miss <= _CRS_TOLERANCE


def _is_in_degrees(crs: str | None) -> bool:
    return crs is not None and names.crs(crs).is_geographic


def _side(crs: Any) -> System:
    return system(names.horizontal_crs(crs), "as-written", allow_unknown=True)


def _to_wgs84(crs: str, record: Record, path: Path, feedback: Feedback) -> Route | None:
    side = system(crs, "as-written")
    if (side.datum, side.kind) == (WGS84, GEOGRAPHIC):
        return None
    is_3d = side.height == ELLIPSOIDAL
    target = f"EPSG:{WGS84.geographic_3d_code if is_3d else WGS84.geographic_code}"
    route = Route(side if is_3d else _side(crs), target, RouteOptions(record=record, checks_coordinates=False))
    feedback.note(tr("{path} holds only WGS 84, so the result is taken there by the official route.", path=path.name))
    route.describe(feedback, with_pipeline=False)
    return route


def _moved(route: Route, blobs: list[bytes]) -> list[bytes]:
    moved = move_geometries(route, blobs)
    for reason in moved.failures.values():
        raise DataError(tr("A feature cannot be taken to WGS 84: {reason}", reason=reason))
    return moved.blobs


def _reference(crs: str | None, export: Export) -> Any:
    from osgeo import osr

    if crs is None:
        return None
    reference = osr.SpatialReference()
    if export.form in (TAB, MIF):
        clause = mapinfo_clause(crs)
        if clause is None:
            return None
        reference.ImportFromMICoordSys(clause)
    elif export.form is DXF or (export.form is SHAPEFILE and not _is_plain(_side(crs))):
        return None
    else:
        reference.SetFromUserInput(names.crs_definition(crs))
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _shift_to_wgs84(side: System) -> tuple[float, ...] | None:
    """The official chain as one set, which rotates the frame; None where there is no chain."""
    try:
        chain = official_chain(side.datum, WGS84, side.identity.edition or GOST_2017)
    except (Pz90Error, IndexError):
        return None
    total = NO_SHIFT
    for leg in chain:
        total = total.plus(leg.helmert, -1 if leg.is_inverse else 1)
    return tuple(round(value, 8) + 0.0 for value in total.values)


def _is_plain(side: System) -> bool:
    """WKT 1 and GDAL's MapInfo driver have no place for a fitted plane, nor for geocentric coordinates."""
    plain = side.crs.source_crs if side.crs is not None and side.crs.is_bound else side.crs
    return side.kind != GEOCENTRIC and plain is not None and plain.to_json_dict()["type"] != "DerivedProjectedCRS"


def mapinfo_clause(crs: str) -> str | None:
    """With the standard's own parameters: MapInfo's codes for the Russian datums stand for other, older shifts."""
    from osgeo import osr

    side = _side(crs)
    if side.crs is None or not _is_plain(side):
        return None
    reference = osr.SpatialReference(side.crs.to_wkt())
    try:
        clause = reference.ExportToMICoordSys()
    except RuntimeError:
        return None
    shift = _shift_to_wgs84(side)
    codes = (code for code, each in _MAPINFO_ELLIPSOIDS.items() if is_same_ellipsoid(each, side.datum.ellipsoid))
    code = next(codes, None)
    if not clause.startswith("Earth") or side.datum == WGS84 or shift is None or code is None:
        return clause
    projection, _, rest = clause.partition(",")
    unit_and_key = "".join(rest.partition(', "')[1:])
    return f"{projection}, {mapinfo.own_datum(code, shift)}{unit_and_key}"


def _mend_prj(expected: Expected, crs: str) -> None:
    """ESRI's form of WKT drops a datum's shift. The form with TOWGS84 is read by QGIS and ArcGIS too."""
    from osgeo import osr

    if _miss(stored_wkt(expected), crs, expected) <= _CRS_TOLERANCE and _side(crs).datum.anchor is None:
        return
    side, file = _side(crs), expected.path.with_suffix(".prj")
    shift = _shift_to_wgs84(side)
    if side.crs is None or not _is_plain(side):
        file.unlink(missing_ok=True)
    elif shift is not None:
        reference = osr.SpatialReference((side.crs.source_crs if side.crs.is_bound else side.crs).to_wkt())
        reference.SetTOWGS84(*shift[:3], *(0.0 - angle for angle in shift[3:6]), shift[6])
        file.write_text(names.portable_wkt(reference.ExportToWkt()), encoding="utf-8")


def _miss(stored: str | None, meant: str, expected: Expected) -> float:
    """How far apart the two CRSs put the sample vertices, in metres; infinite where that cannot be told."""
    if not stored:
        return math.inf
    try:
        if names.horizontal_crs(stored).equals(names.horizontal_crs(meant), ignore_axis_order=True):
            return 0.0
        sides = _side(stored), _side(meant)
        if _shift_to_wgs84(sides[1]) is None:  # no route to measure by
            is_alike = sides[0].steps == sides[1].steps and sides[0].datum.name == sides[1].datum.name
            return 0.0 if is_alike else math.inf
        options, given = RouteOptions(checks_coordinates=False), Points(*expected.vertices())
        first, second = (Route(side, "EPSG:4326", options).apply(given) for side in sides)
    except Pz90Error:
        return math.inf
    apart = pyproj.Geod(ellps="WGS84").inv(first.x, first.y, second.x, second.y)[2][second.are_finite]
    return float(np.nan_to_num(apart, nan=math.inf, posinf=math.inf).max(initial=0.0))


def mapinfo_crs(path: Path, as_gdal_reads_it: str | None) -> str | None:
    """The CRS of a .tab or .mif by its own CoordSys, which GDAL misreads for the Russian datums and for Affine."""
    clause = mapinfo.own_clause(path)
    if clause is None:
        return as_gdal_reads_it
    try:
        own = coordsys_crs(clause)
    except Pz90Error:
        return None if "affine" in clause.lower() else as_gdal_reads_it
    if own is None:
        return None
    if as_gdal_reads_it is not None and as_gdal_reads_it.startswith("EPSG:"):
        mine, theirs = _side(own), _side(as_gdal_reads_it)
        if (mine.datum, mine.steps) == (theirs.datum, theirs.steps):
            return as_gdal_reads_it
    return names.crs_definition(own)
