"""What `pz90 model info` and `pz90 model adjust` tell."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import PZ90
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...base.units import MGAL
from ...formats.models.coefficients import ZERO_TIDE, Coefficients
from ...formats.models.gfc import write_gfc
from ...formats.reports.html_page import Curve
from ...formats.reports.report import Plot, Report, Section
from ...gravity.analysis.combination import combine, mean_flattening, reduced_flattenings
from ...gravity.analysis.inertia import (
    C20_RATE,
    DYNAMICAL_FLATTENING,
    DYNAMICAL_FLATTENING_ERROR,
    TERMS,
    SecondDegree,
    mechanics,
    secular_rates,
)
from ...gravity.analysis.spectra import spectrum
from ...gravity.models.gravity_model import TIDE_TITLES, Model
from ...gravity.models.tm60 import TM60_DEGREE
from ...gravity.normal import NormalField
from ...gravity.synthesis.harmonics import Series
from ...gravity.synthesis.moritz import MoritzSeries

_LISTED = 70  # degrees; past it a table has every tenth
_TITLES = {
    "mean": phrase("Mean moment"),
    "alpha": "α = (C − B) / A",
    "beta": "β = (C − A) / B",
    "gamma": "γ = (B − A) / C",
    "latitude": phrase("Latitude of the axis {axis}, °"),
    "longitude": phrase("Longitude of the axis {axis}, °"),
    "pole": phrase("Figure pole {axis}, ″"),
    "dynamical_flattening": phrase("Dynamical flattening H_D"),
    "flattening": phrase("Polar flattening"),
    "inverse_flattening": phrase("Inverse polar flattening"),
    "inverse_equatorial_flattening": phrase("Inverse equatorial flattening"),
    "precession": phrase("Precession constant, ″ a century squared"),
}


@dataclass(frozen=True)
class Topics:
    """`place` is a latitude and longitude for Moritz's series; `c20_rate` is the model's own, or IERS's, if None."""

    other: Model | None = None
    dynamical_flattening: float = DYNAMICAL_FLATTENING
    c20_rate: float | None = None
    with_corrections: bool = False
    place: Sequence[float] | None = None


def model_report(model: Model, topics: Topics, feedback: Feedback) -> Report:
    if model.min_degree:
        raise UsageError(tr("This needs the whole model: leave the first degree out."))
    report = Report(tr("The gravity model {name}", name=model.name))
    feedback = feedback.recorded(report.notes, report.warnings)
    feedback.note(model.summary)
    own = _expanded(model, feedback.part(0, 0.2))
    report.facts.update(name=model.name, gm=own.gm, radius=own.radius, max_degree=own.max_degree)
    report.facts.update(tide_system=own.tide_system, epoch=own.epoch)
    degree, tide = SecondDegree.of(own), tr(TIDE_TITLES[own.tide_system]) if own.tide_system else tr("not stated")
    constants = [[tr("GM, m³/s²"), f"{own.gm:.10e}"], [tr("Radius, m"), f"{own.radius:.3f}"]]
    constants += [[tr("Last degree"), str(own.max_degree)], [tr("Tide system"), tide]]
    report.sections.append(Section(tr("Constants"), (), constants))
    if own.tide_system != ZERO_TIDE:
        feedback.warn(
            tr(
                "H_D belongs to the zero-tide system, and this model is not in it: the moments are up to 0.00001 off. "
                "Choose that tide system (--tide) to convert the model."
            )
        )
    error = DYNAMICAL_FLATTENING_ERROR
    rate = topics.c20_rate if topics.c20_rate is not None else C20_RATE if degree.rates is None else degree.rates[0]
    _add_inertia(report, degree, (topics.dynamical_flattening, error), float(rate))
    _add_spectrum(report, "degrees", tr("Degree amplitudes, less the normal field of PZ-90"), spectrum(own))
    if topics.other is not None:
        is_convertible = own.tide_system and topics.other.own_tide_system
        other = replace(topics.other, tide=own.tide_system) if is_convertible else topics.other
        feedback.note(other.summary)
        heading = tr("Difference from {name}", name=other.name)
        _add_spectrum(
            report, "difference", heading, spectrum(own, _expanded(other, feedback.part(0.2, 0.4), own.max_degree))
        )
    if topics.with_corrections or topics.place is not None:
        _add_corrections(report, own, topics.place, feedback.part(0.4, 1))
    return report


def adjustment_report(
    names: Sequence[str],
    epoch: float,
    pole: Sequence[float] | None,
    flattenings: str,
    draft: Path | None,
    feedback: Feedback,
) -> Report:
    """With a `draft`, the adjusted second degree is written there too."""
    report, reduced = Report(tr("Adjustment of the second degree")), reduced_flattenings(flattenings)
    feedback = feedback.recorded(report.notes, report.warnings)
    found = combine(names, epoch, pole, feedback)
    adjusted, (x, y) = found.adjusted, found.pole.tolist()
    text = tr(
        "Zero-tide, at {epoch:.7g}, for GM {gm:.10g} and a radius of {radius} m. "
        "The mean pole is at {x:.4f}″, {y:.4f}″. The error of unit weight is {unit:.2f}."
    )
    feedback.note(text.format(epoch=epoch, gm=adjusted.gm, radius=adjusted.radius, x=x, y=y, unit=found.unit_error))
    keys, rows = (*TERMS, "A21", "B21"), [[*each.terms, *tilt] for each, tilt in zip(found.reduced, found.tilts)]
    report.facts.update(epoch=epoch, pole=[x, y], gm=adjusted.gm, radius=adjusted.radius, unit_error=found.unit_error)
    report.facts.update(
        models=[{"name": name, **dict(zip(keys, row))} for name, row in zip(found.names, rows)],
        reduced_flattenings=reduced,
    )
    table = [[name, *(f"{value * 1e6:.6f}" for value in row)] for name, row in zip(found.names, rows)]
    report.sections.append(Section(tr("The models as reduced, times 10⁶"), [tr("Gravity model"), *keys], table))
    report.sections.append(
        Section(
            tr("H_D at one precession constant"),
            (),
            [[str(at), f"{value:.12f}"] for at, value in enumerate(reduced, 1)],
        )
    )
    _add_inertia(report, adjusted, mean_flattening(reduced), C20_RATE)
    if draft is not None:
        write_gfc(draft, found.as_model(draft.stem), report.notes, feedback)
    return report


def _expanded(model: Model, feedback: Feedback, degree: int = TM60_DEGREE) -> Coefficients:
    return model.coefficients(model.max_degree or min(degree, 360), feedback)


def _add_inertia(report: Report, degree: SecondDegree, flattening: tuple[float, float], rate: float) -> None:
    values, errors = mechanics(degree, *flattening)
    terms, term_errors = (
        dict(zip(TERMS, degree.terms.tolist())),
        dict(zip(TERMS, np.sqrt(np.diag(degree.covariance)).tolist())),
    )
    rates, header = secular_rates(values, rate), [tr("Quantity"), tr("Value"), tr("Error")]
    report.facts.update(terms=terms, term_errors=term_errors, inertia=values, inertia_errors=errors, rates=rates)
    for heading, found, off in (
        (tr("The second degree"), terms, term_errors),
        (tr("Axes, and moments of inertia in units of Ma²"), values, errors),
    ):
        rows = [[_title(key), _shown(value, ".11g"), _shown(off[key], ".2g")] for key, value in found.items()]
        report.sections.append(Section(heading, header, rows))
    report.sections.append(
        Section(tr("Secular rates, a year"), (), [[_title(key), f"{value:.4e}"] for key, value in rates.items()])
    )


def _title(key: str) -> str:
    kind, _, axis = key.partition("_")
    if len(axis) == 1:
        return tr(_TITLES[kind], axis=axis if kind == "pole" else axis.upper())
    return tr(_TITLES.get(key, key))


def _shown(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def _by_degree(columns: Mapping[str, Floats], forms: Sequence[str]) -> list[list[str]]:
    rows = np.column_stack(list(columns.values())).tolist()
    listed = (row for row in rows if row[0] <= _LISTED or row[0] % 10 == 0 or row is rows[-1])
    return [[_shown(value, form) for value, form in zip(row, (".0f", *forms))] for row in listed]


def _add_spectrum(report: Report, key: str, heading: str, found: Mapping[str, Floats]) -> None:
    report.facts[key], degree = found, found["degree"]
    plots = [
        Plot(
            [Curve(tr("Value"), degree, found[name]), Curve(tr("Error"), degree, found[f"{name}_error"], True)],
            tr("Degree"),
            label,
        )
        for name, label in (("height_anomaly", tr("ζ, m")), ("gravity_anomaly", tr("Δg, mGal")))
    ]
    header = [tr("Degree"), "c", "±", tr("Δg, mGal"), "±", tr("ζ, m"), "±"]
    report.sections.append(Section(heading, header, _by_degree(found, (".5e", ".2e", *[".4f"] * 4)), plots))


def _add_corrections(report: Report, model: Coefficients, place: Sequence[float] | None, feedback: Feedback) -> None:
    if place is not None and (len(place) != 2 or abs(place[0]) > 90):
        raise UsageError(tr("The place is a latitude and a longitude, in degrees."))
    series = MoritzSeries.of(Series.of(model, 2, NormalField(PZ90)), PZ90, feedback)
    spherical, correction = (part / MGAL for part in series.by_degree(None if place is None else (place[1], place[0])))
    found = {"degree": np.arange(len(spherical)), "spherical": spherical, "correction": correction}
    report.facts["ellipsoidal_corrections"] = found
    heading = (
        tr("Moritz's series: RMS over the globe")
        if place is None
        else tr("Moritz's series at {b:g}°, {l:g}°", b=place[0], l=place[1])
    )
    labels = tr("Spherical anomaly, mGal"), tr("Correction, mGal")
    curves = [Curve(label, found["degree"], np.abs(part)) for label, part in zip(labels, (spherical, correction))]
    plot = Plot(
        [replace(each, x=each.x[: model.max_degree + 1], y=each.y[: model.max_degree + 1]) for each in curves],
        tr("Degree"),
        tr("Δg, mGal"),
    )
    report.sections.append(Section(heading, [tr("Degree"), *labels], _by_degree(found, (".4f", ".6f")), [plot]))
