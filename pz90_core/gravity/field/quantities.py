"""The quantities of the gravity field, by the names that the command line uses."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import phrase, tr
from ...base.names import name_key
from ...base.units import ARCSECOND, MGAL
from ..normal import atmospheric_correction
from .functionals import Functionals

HEIGHT_ANOMALY, BOUGUER_ANOMALY = "height-anomaly", "bouguer-anomaly"
NOTHING, POTENTIAL, GRADIENT, MORITZ = range(4)  # what a quantity needs of the model
GRAVITATIONAL_CONSTANT = 6.6743e-11  # m³/(kg s²), CODATA 2018


@dataclass(frozen=True)
class Unit:
    """`name` is for files, as PROJ spells it; `symbol` is a phrase for people."""

    name: str
    symbol: str
    size: float
    decimals: int


METRE = Unit("metre", phrase("m"), 1.0, 4)
MILLIGAL = Unit("mGal", phrase("mGal"), MGAL, 4)
SECOND_OF_ARC = Unit("arc-second", "″", ARCSECOND, 4)
POTENTIAL_UNIT = Unit("m2/s2", phrase("m²/s²"), 1.0, 4)


@dataclass(frozen=True)
class Quantity:
    """`formula` gives SI from the functionals. An anomaly lies about zero; other quantities do not."""

    name: str
    title: str
    unit: Unit
    needs: int
    formula: Callable[[Functionals], Floats]
    is_anomaly: bool = True


def _bouguer_anomaly(functionals: Functionals) -> Floats:
    normal_height = functionals.points.height - functionals.height_anomaly
    return (
        functionals.gravity_anomaly
        - 2 * math.pi * GRAVITATIONAL_CONSTANT * functionals.reference.density * normal_height
    )


def _anomaly(name: str, title: str, formula: Callable[[Functionals], Floats], unit: Unit = MILLIGAL) -> Quantity:
    return Quantity(name, title, unit, GRADIENT, formula)


def _normal(name: str, title: str, formula: Callable[[Functionals], Floats]) -> Quantity:
    return Quantity(name, title, MILLIGAL, NOTHING, formula, is_anomaly=False)


# Saved Processing models hold positions in this list, so it is only ever appended to.
_LIST = (
    Quantity(HEIGHT_ANOMALY, phrase("Height anomaly (quasigeoid)"), METRE, POTENTIAL, lambda at: at.height_anomaly),
    _anomaly("gravity-anomaly", phrase("Gravity anomaly"), lambda at: at.gravity_anomaly),
    _anomaly(
        "gravity-anomaly-spherical", phrase("Gravity anomaly, spherical approximation"), lambda at: at.spherical_anomaly
    ),
    _anomaly("gravity-disturbance", phrase("Gravity disturbance"), lambda at: at.gravity - at.normal_gravity),
    _anomaly(BOUGUER_ANOMALY, phrase("Simple Bouguer anomaly"), _bouguer_anomaly),
    _anomaly("xi", phrase("Deflection in the meridian, ξ"), lambda at: at.deflections[0], SECOND_OF_ARC),
    _anomaly("eta", phrase("Deflection in the prime vertical, η"), lambda at: at.deflections[1], SECOND_OF_ARC),
    _anomaly(
        "xi-gravimetric",
        phrase("Deflection from normal gravity, ξ"),
        lambda at: at.gravimetric_deflections[0],
        SECOND_OF_ARC,
    ),
    _anomaly(
        "eta-gravimetric",
        phrase("Deflection from normal gravity, η"),
        lambda at: at.gravimetric_deflections[1],
        SECOND_OF_ARC,
    ),
    Quantity(
        "disturbing-potential",
        phrase("Disturbing potential"),
        POTENTIAL_UNIT,
        POTENTIAL,
        lambda at: at.disturbing_potential,
    ),
    Quantity(
        "potential",
        phrase("Gravity potential"),
        POTENTIAL_UNIT,
        POTENTIAL,
        lambda at: at.normal_potential + at.disturbing_potential,
        is_anomaly=False,
    ),
    Quantity("gravity", phrase("Gravity"), MILLIGAL, GRADIENT, lambda at: at.gravity, is_anomaly=False),
    Quantity(
        "normal-potential",
        phrase("Normal potential"),
        POTENTIAL_UNIT,
        NOTHING,
        lambda at: at.normal_potential,
        is_anomaly=False,
    ),
    _normal("normal-gravity", phrase("Normal gravity"), lambda at: at.normal_gravity),
    _normal(
        "atmospheric-correction",
        phrase("Atmospheric correction to normal gravity"),
        lambda at: atmospheric_correction(at.points.height),
    ),
    _anomaly(
        "ellipsoidal-correction",
        phrase("Ellipsoidal correction to the gravity anomaly"),
        lambda at: at.gravity_anomaly - at.spherical_anomaly,
    ),
    Quantity(
        "ellipsoidal-correction-moritz",
        phrase("Ellipsoidal correction by Moritz's series, on the ellipsoid"),
        MILLIGAL,
        MORITZ,
        lambda at: at.moritz_correction,
    ),
    _anomaly(
        "disturbance-north",
        phrase("Disturbing gravity vector, north"),
        lambda at: at.points.local(at.disturbing_vector)[0],
    ),
    _anomaly(
        "disturbance-east",
        phrase("Disturbing gravity vector, east"),
        lambda at: at.points.local(at.disturbing_vector)[1],
    ),
    _anomaly(
        "disturbance-up", phrase("Disturbing gravity vector, up"), lambda at: at.points.local(at.disturbing_vector)[2]
    ),
    _anomaly("disturbance-x", phrase("Disturbing gravity vector, X"), lambda at: at.disturbing_vector[0]),
    _anomaly("disturbance-y", phrase("Disturbing gravity vector, Y"), lambda at: at.disturbing_vector[1]),
    _anomaly("disturbance-z", phrase("Disturbing gravity vector, Z"), lambda at: at.disturbing_vector[2]),
    _normal(
        "normal-gravity-north", phrase("Normal gravity vector, north"), lambda at: at.points.local(at.normal_vector)[0]
    ),
    _normal(
        "normal-gravity-east", phrase("Normal gravity vector, east"), lambda at: at.points.local(at.normal_vector)[1]
    ),
    _normal("normal-gravity-up", phrase("Normal gravity vector, up"), lambda at: at.points.local(at.normal_vector)[2]),
    _normal("normal-gravity-x", phrase("Normal gravity vector, X"), lambda at: at.normal_vector[0]),
    _normal("normal-gravity-y", phrase("Normal gravity vector, Y"), lambda at: at.normal_vector[1]),
    _normal("normal-gravity-z", phrase("Normal gravity vector, Z"), lambda at: at.normal_vector[2]),
)
QUANTITIES = {quantity.name: quantity for quantity in _LIST}


def find_quantity(name: str) -> Quantity:
    for quantity in _LIST:
        if name_key(name) == name_key(quantity.name):
            return quantity
    raise UsageError(tr("There is no quantity “{name}”. Choose from: {known}.", name=name, known=", ".join(QUANTITIES)))
