"""A regional quasigeoid from input to output: grids and a report, or values at marks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import Lattice
from ...base.messages import tr
from ...formats.rasters.geotiff import Band, Header, write_geotiff
from ...frames.areas.regions import place_name
from ...frames.routes.bounds import Box
from ...frames.routes.raster_sampling import sample_raster
from ...gravity.field.gravity_field import GravityField
from ...gravity.field.quantities import HEIGHT_ANOMALY, find_quantity
from ...gravity.rasters.grid_files import METHOD, write_quantity_grid
from ...gravity.rasters.lattices import box_around
from ...regional.benchmarks import Benchmarks
from ...regional.comparison import compare, marks_within
from ...regional.observations import Observations
from ...regional.quasigeoid import COVERAGE, ERROR, QUANTITIES, Method, RegionalField
from ...regional.relief import on_land
from .regional_report import RegionalResult, report_page

REPORT = "report"
COVERED = 0.9  # of a cap
_MOST_NODES, _NODES_AT_ONCE = 25_000_000, 1_000_000
_NAMED_PLACES = 25


@dataclass(frozen=True)
class RegionalRequest:
    """The `benchmarks` only judge the result."""

    data: Observations
    field: GravityField
    dem: PathLike | None
    method: Method
    benchmarks: Benchmarks | None = None


def regional_on_lattice(
    request: RegionalRequest, lattice: Lattice, quantities: Sequence[str], feedback: Feedback
) -> RegionalResult:
    if lattice.rows * lattice.columns > _MOST_NODES:
        text = tr("The region would take {count} cells, over the limit of {limit}. Take a smaller extent or cap.")
        raise UsageError(text.format(count=lattice.rows * lattice.columns, limit=_MOST_NODES))
    box = lattice.west, lattice.south, lattice.east, lattice.north
    return _compute(request, box, quantities, lattice.nodes(), None, feedback)


def regional_at_points(
    request: RegionalRequest, marks: tuple[Floats, Floats, Floats], feedback: Feedback
) -> RegionalResult:
    """At longitudes, latitudes and normal heights."""
    return _compute(request, box_around(*marks[:2]), QUANTITIES, marks[:2], marks[2], feedback)


def write_quasigeoid(
    paths: Mapping[str, Path], request: RegionalRequest, lattice: Lattice, feedback: Feedback
) -> RegionalResult:
    """`paths` are staged, for any of the quantities, the COVERAGE, the ERROR and the REPORT."""
    result = regional_on_lattice(request, lattice, [name for name in QUANTITIES if name in paths], feedback)
    write_grids(paths, result, lattice, feedback)
    return result


def write_grids(paths: Mapping[str, Path], result: RegionalResult, lattice: Lattice, feedback: Feedback) -> None:
    """A quasigeoid's GeoTIFF has the RMS error as its second band."""
    field, height = result.regional.field, result.regional.method.height
    grids = {name: values.reshape(lattice.shape) for name, values in result.values.items()}
    metadata = {
        keys.MODEL: field.model.name + " + " + tr("local gravity"),
        keys.SURFACE: keys.TERRAIN if height is None else f"{height:.12g}",
        keys.CAUTION: _coverage_caution(grids[COVERAGE]),
        "PZ90_W0": f"{field.reference.zero_level:.3f}",
        METHOD: " ".join(result.notes),
    }
    for name, path in paths.items():
        if name == REPORT:
            report_page(result).write(path)
        elif name == HEIGHT_ANOMALY:
            bands, stated = np.dstack([grids[name], grids[ERROR]]), {**metadata, keys.ERROR: f"{result.error:.4f}"}
            write_quantity_grid(path, name, lattice, field.frame, [bands], stated, with_errors=True, feedback=feedback)
        elif name in QUANTITIES:
            write_quantity_grid(path, name, lattice, field.frame, [grids[name]], metadata)
        else:
            band = Band(name, "metre" * (name == ERROR))
            header = Header(lattice, field.frame.geographic_code or 0, [band], {keys.QUANTITY: name})
            write_geotiff(path, header, [grids[name]])


def _compute(
    request: RegionalRequest,
    box: Box,
    quantities: Sequence[str],
    places: tuple[Floats, Floats],
    heights: Floats | None,
    feedback: Feedback,
) -> RegionalResult:
    """With no `heights`, the places are the nodes of a grid."""
    notes: list[str] = []
    warnings: list[str] = []
    feedback, field, marks = feedback.recorded(notes, warnings), request.field, request.benchmarks
    if marks is not None:
        if request.method.height is not None:
            raise UsageError(tr("Benchmarks cannot check a result aloft. Leave out either them or the height."))
        marks = marks_within(marks, field.frame, box, feedback)
    regional = RegionalField(request.data, field, request.dem, box, request.method, feedback.part(0, 0.75))
    ground = _ground(request, places, feedback) if heights is None else heights
    values = {name: np.empty(len(ground)) for name in (*quantities, COVERAGE, ERROR)}
    for start in range(0, len(ground), _NODES_AT_ONCE):
        part = slice(start, min(start + _NODES_AT_ONCE, len(ground)))
        step = feedback.part(0.75, 0.95).part(part.start / len(ground), part.stop / len(ground))
        at = places[0][part], places[1][part], ground[part]
        found = regional.at(quantities, *at, step, with_prisms=heights is not None)
        for name, column in values.items():
            column[part] = found[name]
    if caution := _coverage_caution(values[COVERAGE]):
        feedback.warn(caution)
    comparison = None if marks is None else compare(regional, marks, feedback.part(0.95, 1))
    error = float(np.sqrt(np.mean(values[ERROR] ** 2)))
    summary = _summary(request, regional, quantities, places, error)
    feedback.conclude(summary)
    return RegionalResult(regional, request.data, values, error, comparison, notes, warnings, summary)


def _ground(request: RegionalRequest, places: tuple[Floats, Floats], feedback: Feedback) -> Floats:
    if request.dem is None or request.method.height is not None:
        return np.full(len(places[0]), np.nan)
    ground = sample_raster(request.dem, request.field.frame, *places, feedback)
    if np.isnan(ground).any():
        text = tr("The DEM has no height at {count} of {total} nodes; they take the heights around them.")
        feedback.warn(text.format(count=int(np.isnan(ground).sum()), total=len(ground)))
    return on_land(ground)


def _summary(
    request: RegionalRequest,
    regional: RegionalField,
    quantities: Sequence[str],
    places: tuple[Floats, Floats],
    error: float,
) -> list[str]:
    source = tr("{name} and {count} gravity values", name=request.field.model.name, count=len(request.data.value))
    sample = np.random.RandomState(0).randint(len(places[0]), size=_NAMED_PLACES)
    titles = [tr(find_quantity(name).title) for name in quantities]
    place = place_name(places[0][sample], places[1][sample])
    lines = [
        tr("From: {text}.", text=source),
        tr("To: {text}.", text=", ".join([request.field.frame.name, *(each[0].lower() + each[1:] for each in titles)])),
        *[tr("Where: {text}.", text=place)] * bool(place),
    ]
    if HEIGHT_ANOMALY not in quantities:
        return lines
    text = tr("Total error: {error} m RMS; the largest part is {part}.")
    return [*lines, text.format(error=f"{error:.2g}", part=regional.errors.largest_part(regional.kernel, error))]


def _coverage_caution(coverage: Floats) -> str:
    if coverage.min() >= COVERED:
        return ""
    return tr(
        "At {share:.0%} of the places, over a tenth of the cap has no gravity data (at worst {worst:.0%}): the result "
        "there leans on the global model. The output of coverage (--coverage) marks them.",
        share=np.mean(coverage < COVERED),
        worst=1 - coverage.min(),
    )
