"""The parameters of remove, compute, restore."""

from __future__ import annotations

from typing import Any

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import tr
from pz90_core.frames.crs.systems import ELLIPSOIDAL, NORMAL
from pz90_core.frames.datums.definitions import Datum
from pz90_core.jobs.heights.regional_quasigeoid import RegionalRequest
from pz90_core.regional.benchmarks import Benchmarks, benchmarks_of
from pz90_core.regional.modifications import MODIFICATIONS
from pz90_core.regional.quasigeoid import TERRAINS, Method

from .. import compat
from ..layers import features
from ..layers.heights import points_with_heights
from ..running import definitions
from ..running.run import Run
from . import field_parameters
from .gravity_parameters import chosen_gravity
from .model_parameters import model_details


def method_parameters() -> list[Any]:
    return [
        definitions.choice(
            "MODIFICATION",
            tr("Modification of the kernel"),
            MODIFICATIONS,
            list(MODIFICATIONS).index(Method.modification),
        ),
        definitions.integer(
            "DEGREE",
            tr("Degree of a fixed kernel (the errors choose the weights if not set)"),
            optional=True,
            minValue=2,
        ),
        definitions.number(
            "CAP", tr("Radius of the cap, degrees (to suit the data and the kernel if not set)"), optional=True
        ),
        definitions.choice("TERRAIN", tr("Terrain"), TERRAINS, list(TERRAINS).index(Method.terrain)),
        definitions.number("HEIGHT", tr("Height above the ellipsoid, m, for results aloft"), optional=True),
        *model_details(with_band=False),
        field_parameters.w0_parameter(),
    ]


def benchmark_parameters() -> list[Any]:
    layer = "BENCHMARKS"
    return [
        definitions.layer(
            layer, tr("Benchmarks, to compare the result with the model alone"), compat.POINTS, optional=True
        ),
        definitions.field("BENCHMARK_NORMAL", tr("Field of levelled heights, H"), layer, optional=True),
        definitions.field(
            "BENCHMARK_HEIGHT", tr("Field of GNSS heights, h, if they are not in Z"), layer, optional=True
        ),
    ]


def chosen_request(run: Run, frame: Datum) -> RegionalRequest:
    marks = _chosen_benchmarks(run) if run.is_given("BENCHMARKS") else None
    data, field = chosen_gravity(run, frame), field_parameters.chosen_field(run, frame, with_errors=True)
    return RegionalRequest(data, field, run.raster_file("DEM"), _chosen_method(run), marks)


def _chosen_method(run: Run) -> Method:
    degree, cap, height = map(run.optional_number, ("DEGREE", "CAP", "HEIGHT"))
    modification, terrain = run.choice("MODIFICATION", MODIFICATIONS), run.choice("TERRAIN", TERRAINS)
    return Method(modification, None if degree is None else int(degree), cap, terrain, height)


def _chosen_benchmarks(run: Run) -> Benchmarks:
    if not run.is_given("BENCHMARK_NORMAL"):
        raise UsageError(tr("Choose the benchmarks' field of levelled heights."))
    source = run.source("BENCHMARKS")
    rows = features.everything(run, source)
    points = points_with_heights(run, source, rows, ELLIPSOIDAL, "BENCHMARK_HEIGHT", "BENCHMARKS")
    normal = points_with_heights(run, source, rows, NORMAL, "BENCHMARK_NORMAL", "BENCHMARKS").z
    names = features.names(rows, features.name_index(source))
    return run.core(benchmarks_of, names, run.source_crs(source), points, normal, ())
