"""The results of a regional quasigeoid: grids and a report, or values at marks."""

from __future__ import annotations

from collections.abc import Mapping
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
from ...formats.reports.html_page import Page
from ...frames.routes.raster_sampling import sample_raster
from ...gravity.field.gravity_field import GravityField
from ...gravity.field.quantities import find_quantity
from ...gravity.rasters.grid_files import METHOD, write_quantity_grid
from ...gravity.rasters.lattices import box_around
from ...regional.observations import Observations
from ...regional.quasigeoid import COVERAGE, QUANTITIES, Method, RegionalField
from ...regional.relief import on_land

REPORT = "report"
COVERED = 0.9  # of a cap
_MOST_NODES = 25_000_000
_LISTED_BLUNDERS = 1000


def write_quasigeoid(
    paths: Mapping[str, Path],
    data: Observations,
    field: GravityField,
    dem: PathLike | None,
    lattice: Lattice,
    method: Method,
    feedback: Feedback,
) -> RegionalField:
    """`paths` are staged, for any of the quantities, the COVERAGE and the REPORT."""
    if lattice.rows * lattice.columns > _MOST_NODES:
        text = tr("The region would take {count} cells, over the limit of {limit}. Take a smaller extent or cap.")
        raise UsageError(text.format(count=lattice.rows * lattice.columns, limit=_MOST_NODES))
    notes: list[str] = []
    warnings: list[str] = []
    feedback = feedback.recorded(notes, warnings)
    box = lattice.west, lattice.south, lattice.east, lattice.north
    regional = RegionalField(data, field, dem, box, method, feedback.part(0, 0.8))
    longitude, latitude = lattice.nodes()
    ground = np.full(len(longitude), np.nan)
    if dem is not None and method.height is None:
        ground = sample_raster(dem, field.frame, longitude, latitude, feedback)
        if np.isnan(ground).any():
            text = tr("The DEM has no height at {count} of {total} nodes; they take the heights around them.")
            feedback.warn(text.format(count=int(np.isnan(ground).sum()), total=len(ground)))
    names = [name for name in QUANTITIES if name in paths]
    values = regional.at(names, longitude, latitude, on_land(ground), feedback.part(0.8, 1))
    caution = _coverage_caution(values[COVERAGE], feedback)
    metadata = {
        keys.MODEL: field.model.name + " + " + tr("local gravity"),
        keys.SURFACE: keys.TERRAIN if method.height is None else f"{method.height:.12g}",
        keys.CAUTION: caution,
        "PZ90_W0": f"{field.setting.zero_level:.3f}",
        METHOD: " ".join(notes),
    }
    for name in names:
        write_quantity_grid(paths[name], name, lattice, field.frame, [values[name].reshape(lattice.shape)], metadata)
    if COVERAGE in paths:
        header = Header(lattice, field.frame.geographic_code or 0, [Band(COVERAGE, "")], {keys.QUANTITY: COVERAGE})
        write_geotiff(paths[COVERAGE], header, [values[COVERAGE].reshape(lattice.shape)])
    if REPORT in paths:
        _report(regional, data, {name: values[name] for name in names}, notes, warnings).write(paths[REPORT])
    return regional


def at_marks(
    data: Observations,
    field: GravityField,
    dem: PathLike | None,
    marks: tuple[Floats, Floats, Floats],
    method: Method,
    feedback: Feedback,
) -> dict[str, Floats]:
    """The quantities and the COVERAGE at longitudes, latitudes and normal heights."""
    regional = RegionalField(data, field, dem, box_around(*marks[:2]), method, feedback.part(0, 0.9))
    values = regional.at(QUANTITIES, *marks, feedback.part(0.9, 1))
    _coverage_caution(values[COVERAGE], feedback)
    return {name: values[name] for name in (*QUANTITIES, COVERAGE)}


def _coverage_caution(coverage: Floats, feedback: Feedback) -> str:
    if coverage.min() >= COVERED:
        return ""
    text = tr(
        "At {share:.0%} of the places, over a tenth of the cap has no gravity data (at worst {worst:.0%}): the result "
        "there leans on the global model. The output of coverage (--coverage) marks them.",
        share=np.mean(coverage < COVERED),
        worst=1 - coverage.min(),
    )
    feedback.warn(text)
    return text


def _report(
    regional: RegionalField, data: Observations, values: Mapping[str, Floats], notes: list[str], warnings: list[str]
) -> Page:
    page = Page(tr("Regional quasigeoid and deflections"))
    for warning in warnings:
        page.warning(warning)
    for note in notes:
        page.paragraph(note)
    rows = [
        [
            f"{tr(find_quantity(name).title)}, {tr(find_quantity(name).unit.symbol)}",
            *(f"{each(found):.3f}" for each in (np.min, np.mean, np.max)),
        ]
        for name, found in values.items()
    ]
    page.table([tr("Quantity"), tr("Least"), tr("Mean"), tr("Greatest")], rows)
    blunders = regional.residuals.blunders[:_LISTED_BLUNDERS]
    if blunders:
        page.heading(tr("Blunders"))
        rows = [
            [data.name(at), f"{data.latitude[at]:.5f}", f"{data.longitude[at]:.5f}", f"{miss:+.1f}"]
            for at, miss in blunders
        ]
        page.table([tr("Point"), "B", "L", tr("Miss, mGal")], rows)
    return page
