"""The parameters that decide a route's datum shift and heights."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsProcessingParameterRasterLayer

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_numbers
from pz90_core.frames.crs.systems import ELLIPSOIDAL, NORMAL
from pz90_core.frames.datums.helmert import Helmert
from pz90_core.frames.heights.conversion import HEIGHT_KINDS, Quasigeoid
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.gravity.field.quasigeoids import open_quasigeoid

from ..running import definitions as parameters
from ..running.crs import crs_text
from ..running.run import Run

EDITIONS = {
    None: phrase("GOST 32453-2017, or the one that the CRS carries"),
    "gost-32453-2017": phrase("GOST 32453-2017"),
    "gost-51794-2008": phrase("GOST R 51794-2008"),
    "gost-51794-2001": phrase("GOST R 51794-2001"),
}
CONVENTIONS = {
    None: phrase("not stated"),
    "coordinate-frame": phrase("coordinate frame (GOST)"),
    "position-vector": phrase("position vector (+towgs84)"),
}
REVERSED_SIGNS = {
    None: phrase("stop and tell me"),
    "official": phrase("take the official route"),
    "as-written": phrase("use the shift as written"),
}
HEIGHTS = dict([(None, phrase("as the CRS says")), *HEIGHT_KINDS.items()])
DIRECTIONS = {NORMAL: phrase("ellipsoidal to normal"), ELLIPSOIDAL: phrase("normal to ellipsoidal")}


def edition_parameter() -> Any:
    return parameters.choice("EDITION", tr("Edition of the standard"), EDITIONS)


def reversed_signs_parameter() -> Any:
    label = tr("If a CRS carries a shift with reversed signs")
    return parameters.choice("REVERSED_SIGNS", f"{label} (--reversed-signs)", REVERSED_SIGNS)


def replace_parameter() -> Any:
    return QgsProcessingParameterBoolean("REPLACE", tr("Replace a saved system of the same name (--replace)"), False)


def datum_parameters() -> list[Any]:
    helmert = tr("Your own parameters: dX dY dZ (m), rX rY rZ (″), scale (ppm)")
    return [
        edition_parameter(),
        parameters.text("HELMERT", helmert, optional=True),
        parameters.choice("CONVENTION", tr("Rotation convention of your parameters"), CONVENTIONS),
        reversed_signs_parameter(),
        parameters.check(),
    ]


def datum_options(run: Run) -> RouteOptions:
    own = run.text("HELMERT")
    return RouteOptions(
        edition=run.choice("EDITION", EDITIONS),
        helmert=Helmert.from_values(parse_numbers(own), run.choice("CONVENTION", CONVENTIONS)) if own else None,
        reversed_signs=run.choice("REVERSED_SIGNS", REVERSED_SIGNS),
        checks_coordinates=run.flag("CHECK"),
    )


def height_parameters() -> list[Any]:
    return [
        parameters.choice("FROM_HEIGHT", tr("Source heights"), HEIGHTS),
        parameters.choice("TO_HEIGHT", tr("Target heights"), HEIGHTS),
    ]


def quasigeoid_parameters() -> list[Any]:
    return [
        QgsProcessingParameterRasterLayer("GEOID", tr("Quasigeoid grid"), optional=True),
        parameters.file("GEOID_MODEL", tr("…or a gravity model: a file, tm-60 or a downloaded one"), optional=True),
    ]


def quasigeoid_details() -> list[Any]:
    return [
        QgsProcessingParameterCrs("GEOID_FRAME", tr("Frame of a grid that does not state its own"), optional=True),
        QgsProcessingParameterBoolean("BALTIC", tr("The grid gives Baltic 1977 heights"), False),
    ]


def quasigeoid_file(run: Run) -> str | None:
    grid, model = run.raster_file("GEOID"), run.file("GEOID_MODEL")
    if grid and model:
        raise UsageError(tr("Give either a quasigeoid grid or a gravity model, not both."))
    return grid or model


def quasigeoid(run: Run) -> Quasigeoid | None:
    name = quasigeoid_file(run)
    if not name:
        return None
    return run.core(open_quasigeoid, name, geoid_frame(run), run.flag("BALTIC"), run.feedback)


def geoid_frame(run: Run) -> str | None:
    return crs_text(run.crs("GEOID_FRAME")) if run.is_given("GEOID_FRAME") else None


def with_heights(run: Run, options: RouteOptions) -> RouteOptions:
    before, after = run.choice("FROM_HEIGHT", HEIGHTS), run.choice("TO_HEIGHT", HEIGHTS)
    return replace(options, from_height=before, to_height=after, geoid=quasigeoid(run))


def direction_parameter() -> Any:
    return parameters.choice("DIRECTION", tr("Direction"), DIRECTIONS)


def height_conversion(run: Run) -> tuple[Quasigeoid, str]:
    """The surface, and the kind of height wanted."""
    geoid = quasigeoid(run)
    if geoid is None:
        raise UsageError(tr("Choose a quasigeoid grid or a gravity model."))
    return geoid, run.choice("DIRECTION", DIRECTIONS)
