"""The parameters that choose a gravity field and a lattice."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterExtent

from pz90_core.base.angles import parse_step
from pz90_core.base.errors import UsageError
from pz90_core.base.grid import Lattice
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import system
from pz90_core.frames.datums.definitions import PZ90_11, Datum
from pz90_core.frames.routes.bounds import Box
from pz90_core.gravity.field.conversion import SYSTEM_1971
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.field.reference_field import CRUST_DENSITY, IERS_W0
from pz90_core.gravity.rasters.lattices import box_in_degrees, covering_lattice
from pz90_core.survey.sheets import sheet_bounds

from ..running import definitions
from ..running.crs import crs_text
from ..running.run import Run
from .model_parameters import chosen_model

GRAVITY_SYSTEMS = {
    None: phrase("there are none"),
    PZ90_11.name: phrase("from the system of 1971 to PZ-90.11"),
    SYSTEM_1971: phrase("from PZ-90.11 to the system of 1971"),
}


def frame_parameter() -> Any:
    return QgsProcessingParameterCrs("FRAME", tr("Frame of the result (PZ-90.11 if not set)"), optional=True)


def chosen_frame(run: Run, default: Datum = PZ90_11) -> Datum:
    return run.core(_datum, crs_text(run.crs("FRAME"))) if run.is_given("FRAME") else default


def _datum(crs: str) -> Datum:
    return system(crs).datum


def w0_parameter() -> Any:
    return definitions.text("W0", tr("Zero level: W0 in m²/s², or “ellipsoid” for W0 = U0"), str(IERS_W0))


def density_parameter() -> Any:
    return definitions.number("DENSITY", tr("Density of the Bouguer plate, kg/m³"), CRUST_DENSITY, minValue=0)


def chosen_field(run: Run, frame: Datum, *, with_errors: bool = False) -> GravityField:
    """From the model's parameters, W0, and the density if the algorithm has one."""
    density = run.number("DENSITY") if run.algorithm.parameterDefinition("DENSITY") else CRUST_DENSITY
    return run.core(GravityField, chosen_model(run, with_errors=with_errors), frame, run.text("W0") or IERS_W0, density)


def gravity_system_parameter() -> Any:
    return definitions.choice("TO_GRAVITY", tr("Gravity system to convert anomalies to"), GRAVITY_SYSTEMS)


def extent_parameters() -> list[Any]:
    return [
        QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
        definitions.text("SHEET", tr("…or a map sheet, such as M-41-III"), optional=True),
    ]


def step_parameter() -> Any:
    return definitions.text("STEP", tr("Step: 0.25°, 2.5' or 30'' (to suit the extent if empty)"), optional=True)


def chosen_box(run: Run, frame: Datum) -> Box:
    """The extent in degrees on the frame."""
    if run.is_given("SHEET"):
        if run.is_given("EXTENT"):
            raise UsageError(tr("Give either an extent or a map sheet, not both."))
        return sheet_bounds(run.text("SHEET"))
    rectangle = run.algorithm.parameterAsExtent(run.parameters, "EXTENT", run.context)
    crs = run.algorithm.parameterAsExtentCrs(run.parameters, "EXTENT", run.context)
    if rectangle.isNull():
        raise UsageError(tr("Choose an extent: that of the canvas or of a layer, or one drawn on the map."))
    box = rectangle.xMinimum(), rectangle.yMinimum(), rectangle.xMaximum(), rectangle.yMaximum()
    return run.core(box_in_degrees, box, crs_text(crs) if crs.isValid() else None, frame)


def chosen_step(run: Run) -> float | None:
    return parse_step(run.text("STEP")) if run.is_given("STEP") else None


def chosen_lattice(run: Run, frame: Datum) -> Lattice:
    return covering_lattice(chosen_box(run, frame), chosen_step(run))
