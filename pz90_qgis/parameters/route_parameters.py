"""The parameters that decide a route's datum shift and heights."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsProcessingParameterRasterLayer

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_numbers
from pz90_core.frames.crs.systems import ELLIPSOIDAL, NORMAL
from pz90_core.frames.datums.helmert import Helmert
from pz90_core.frames.heights.kinds import HEIGHT_KINDS
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.gravity.field.quasigeoids import open_quasigeoid

from ..running import definitions
from ..running.crs import crs_text
from ..running.run import Run
from . import choices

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
HEIGHTS = dict([(None, phrase("as the CRS or the layer says")), *HEIGHT_KINDS.items()])
DIRECTIONS = {NORMAL: phrase("ellipsoidal to normal"), ELLIPSOIDAL: phrase("normal to ellipsoidal")}


def edition_parameter() -> Any:
    return definitions.choice("EDITION", tr("Edition of the standard"), EDITIONS)


def reversed_signs_parameter() -> Any:
    return definitions.choice("REVERSED_SIGNS", tr("If a CRS carries a shift with reversed signs"), REVERSED_SIGNS)


def replace_parameter() -> Any:
    return QgsProcessingParameterBoolean("REPLACE", tr("Replace a saved system of the same name"), False)


def datum_parameters() -> list[Any]:
    helmert = tr("Your own parameters: dX dY dZ (m), rX rY rZ (″), scale (ppm)")
    return [
        edition_parameter(),
        definitions.text("HELMERT", helmert, optional=True),
        definitions.choice("CONVENTION", tr("Rotation convention of your parameters"), CONVENTIONS),
        definitions.file("SHIFT_GRID", tr("…or an NTv2 grid of shifts"), optional=True),
        reversed_signs_parameter(),
        definitions.check(),
    ]


def datum_options(run: Run) -> RouteOptions:
    own, grid = run.text("HELMERT"), run.file("SHIFT_GRID")
    return RouteOptions(
        edition=run.choice("EDITION", EDITIONS),
        helmert=Helmert.from_values(parse_numbers(own), run.choice("CONVENTION", CONVENTIONS)) if own else None,
        shift_grid=Path(grid) if grid else None,
        reversed_signs=run.choice("REVERSED_SIGNS", REVERSED_SIGNS),
        checks_coordinates=run.flag("CHECK"),
    )


def height_parameters() -> list[Any]:
    return [
        definitions.choice("FROM_HEIGHT", tr("Source heights"), HEIGHTS),
        definitions.choice("TO_HEIGHT", tr("Target heights"), HEIGHTS),
    ]


def quasigeoid_parameters() -> list[Any]:
    return [
        choices.drop_down("QUASIGEOID", tr("Quasigeoid"), choices.QUASIGEOIDS),
        QgsProcessingParameterRasterLayer("GEOID", tr("…or your own grid"), optional=True),
        definitions.advanced(definitions.file("GEOID_MODEL", tr("A model's file as the quasigeoid"), optional=True)),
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


def geoid_frame(run: Run) -> str | None:
    return crs_text(run.crs("GEOID_FRAME")) if run.is_given("GEOID_FRAME") else None


def with_quasigeoid(run: Run, options: RouteOptions) -> RouteOptions:
    """The drop-down always shows something, so its choice serves only where heights are to be converted."""
    given, listed = quasigeoid_file(run), run.text("QUASIGEOID")
    name, details = given or listed, (geoid_frame(run), run.flag("BALTIC"), run.feedback)
    run.outputs.protect(name)
    if not given:
        return replace(options, usual_geoid=partial(open_quasigeoid, listed, *details)) if listed else options
    geoid = run.core(open_quasigeoid, given, *details)
    choices.remember(choices.QUASIGEOIDS, given)
    return replace(options, geoid=geoid)


def with_heights(run: Run, options: RouteOptions) -> RouteOptions:
    before, after = run.choice("FROM_HEIGHT", HEIGHTS), run.choice("TO_HEIGHT", HEIGHTS)
    return with_quasigeoid(run, replace(options, from_height=before, to_height=after))


def direction_parameter() -> Any:
    return definitions.choice("DIRECTION", tr("Direction"), DIRECTIONS)


def conversion_options(run: Run) -> RouteOptions:
    """Of a run that changes the kind of height and nothing else."""
    options = RouteOptions(to_height=run.choice("DIRECTION", DIRECTIONS), checks_coordinates=run.flag("CHECK"))
    return with_quasigeoid(run, options)
