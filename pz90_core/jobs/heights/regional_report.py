"""What a regional quasigeoid came to, and the page that shows it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.messages import tr
from ...formats.reports.html_page import Curve, Page
from ...gravity.field.quantities import find_quantity
from ...regional.comparison import Comparison
from ...regional.observations import Observations
from ...regional.quasigeoid import ERROR, QUANTITIES, RegionalField

_LISTED_BLUNDERS = 1000
_PLOTTED_DEGREES = 400


@dataclass(frozen=True)
class RegionalResult:
    """`values` are the quantities, the COVERAGE and the ERROR at each place, and `error` is the RMS of the last."""

    regional: RegionalField
    data: Observations
    values: Mapping[str, Floats]
    error: float
    comparison: Comparison | None
    notes: Sequence[str]
    warnings: Sequence[str]
    summary: Sequence[str]


def report_page(result: RegionalResult) -> Page:
    page = Page(tr("Regional quasigeoid and deflections"))
    for line in result.summary:
        page.paragraph(line)
    for warning in result.warnings:
        page.warning(warning)
    found = {name: find_quantity(name) for name in QUANTITIES if name in result.values}
    titles = {name: f"{tr(quantity.title)}, {tr(quantity.unit.symbol)}" for name, quantity in found.items()}
    rows = [
        [title, *(f"{each(result.values[name]):.3f}" for each in (np.min, np.mean, np.max))]
        for name, title in {**titles, ERROR: tr("RMS error of the height anomaly, m")}.items()
    ]
    page.table([tr("Quantity"), tr("Least"), tr("Mean"), tr("Greatest")], rows)
    for note in result.notes:
        page.paragraph(note)
    _weights(page, result.regional)
    if result.comparison is not None:
        _benchmarks(page, result.comparison)
    data, blunders = result.data, result.regional.residuals.blunders[:_LISTED_BLUNDERS]
    if blunders:
        page.heading(tr("Blunders"))
        rows = [
            [data.name(at), f"{data.latitude[at]:.5f}", f"{data.longitude[at]:.5f}", f"{miss:+.1f}"]
            for at, miss in blunders
        ]
        page.table([tr("Point"), "B", "L", tr("Miss, mGal")], rows)
    return page


def _weights(page: Page, regional: RegionalField) -> None:
    spectra, kernel = regional.errors.spectra, regional.kernel
    last = min(max(round(1.25 * spectra.last_degree), 100), len(spectra.weights) - 1)
    degree = np.unique(np.linspace(2, last, _PLOTTED_DEGREES).round().astype(int))
    given = kernel.response(last)[degree] / kernel.kernel.spectrum(last, kernel.ratio)[degree]
    page.heading(tr("Weights of the model and the survey"))
    curves = [
        Curve(tr("model"), degree, 1 - spectra.weights[degree]),
        Curve(tr("survey"), degree, spectra.weights[degree]),
        Curve(tr("survey, by the kernel"), degree, given, is_dashed=True),
    ]
    page.plot(curves, tr("Degree"), tr("Weight"))
    page.paragraph(tr("Each degree is weighted by these errors. Past its last degree, the model misses all there is."))
    curves = [
        Curve(label, degree, np.sqrt(variances[degree]))
        for label, variances in ((tr("model"), spectra.signal), (tr("survey"), spectra.noise))
    ]
    page.plot(curves, tr("Degree"), tr("Error of a degree, mGal"), log_y=True)


def _benchmarks(page: Page, comparison: Comparison) -> None:
    page.heading(tr("Benchmarks"))
    titles, misses = (tr("The model alone"), tr("With local gravity")), (comparison.model, comparison.result)
    rows = [
        [title, f"{each.mean():+.3f}", f"{scatter:.3f}", f"{np.abs(each - each.mean()).max():.3f}"]
        for title, each, scatter in zip(titles, misses, comparison.scatters)
    ]
    page.table(["h − H − ζ, " + tr("m"), tr("Mean"), tr("Scatter about the mean"), tr("Largest miss")], rows)
    page.paragraph(tr("At each benchmark, less the mean, in metres:"))
    columns = zip(comparison.names, *(each - each.mean() for each in misses), comparison.errors)
    rows = [[name, f"{model:+.3f}", f"{result:+.3f}", f"{error:.3f}"] for name, model, result, error in columns]
    page.table([tr("Point"), *titles, tr("Stated error")], rows)
