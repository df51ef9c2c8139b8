"""The ITRF plate motion models (Altamimi and others, 2012, 2017 and 2023)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...base.errors import UsageError
from ...base.messages import tr
from ...base.names import name_key
from ...base.units import MILLIMETRE
from ..datums.definitions import ITRF2008, ITRF2014, ITRF2020, Datum
from ..datums.helmert import Helmert, Triple

AUTO, EURASIA, AMUR, OKHOTSK, NORTH_AMERICA = "auto", "EURA", "AMUR", "OKHO", "NOAM"
# Rotations about X, Y and Z in mas/yr, in the models of ITRF2020, ITRF2014 and ITRF2008.
_ROTATIONS: dict[str, tuple[Triple | None, ...]] = {
    EURASIA: ((-0.085, -0.519, 0.753), (-0.085, -0.531, 0.770), (-0.083, -0.534, 0.750)),
    AMUR: ((-0.131, -0.551, 0.837), None, (-0.190, -0.442, 0.915)),
    NORTH_AMERICA: ((0.045, -0.666, -0.098), (0.024, -0.694, -0.063), (0.035, -0.662, -0.100)),
    "ANTA": ((-0.269, -0.312, 0.678), (-0.248, -0.324, 0.675), (-0.252, -0.302, 0.643)),
    "ARAB": ((1.129, -0.146, 1.438), (1.154, -0.136, 1.444), (1.202, -0.054, 1.485)),
    "AUST": ((1.487, 1.175, 1.223), (1.510, 1.182, 1.215), (1.504, 1.172, 1.228)),
    "CARB": ((0.207, -1.422, 0.726), None, (0.049, -1.088, 0.664)),
    "INDI": ((1.137, 0.013, 1.444), (1.154, -0.005, 1.454), (1.232, 0.303, 1.540)),
    "NAZC": ((-0.327, -1.561, 1.605), (-0.333, -1.544, 1.623), (-0.330, -1.551, 1.625)),
    "NUBI": ((0.090, -0.585, 0.717), (0.099, -0.614, 0.733), (0.095, -0.598, 0.723)),
    "PCFC": ((-0.404, 1.021, -2.154), (-0.409, 1.047, -2.169), (-0.411, 1.036, -2.166)),
    "SOAM": ((-0.261, -0.282, -0.157), (-0.270, -0.301, -0.140), (-0.243, -0.311, -0.154)),
    "SOMA": ((-0.081, -0.719, 0.864), (-0.121, -0.794, 0.884), (-0.080, -0.745, 0.897)),
}
# No ITRF model has the Okhotsk plate; it is taken as the part of North America that it was long held to be.
_ROTATIONS[OKHOTSK] = _ROTATIONS[NORTH_AMERICA]
PLATES = tuple(_ROTATIONS)
# Bird's codes in PB2002, and names.
_ALIASES = dict(zip(["eu", "am", "na", "an", "ar", "au", "ca", "in", "nz", "af", "pa", "sa", "so", "ok"], PLATES))
_ALIASES.update(eurasia=EURASIA, evraziya=EURASIA, okhotsk=OKHOTSK, okht=OKHOTSK, northamerica=NORTH_AMERICA)


@dataclass(frozen=True)
class PlateModel:
    """`origin_rate` is in mm/yr."""

    frame: Datum
    origin_rate: Triple
    column: int

    def yearly(self, plate: str) -> Helmert:
        """What a year does to a point of the plate."""
        rotation = _ROTATIONS[plate][self.column]
        if rotation is None:
            text = tr("The plate model of {frame} has no plate {plate}. Take that of ITRF2020.")
            raise UsageError(text.format(frame=self.frame.name, plate=plate))
        (dx, dy, dz), (rx, ry, rz) = self.origin_rate, rotation
        return Helmert((dx * MILLIMETRE, dy * MILLIMETRE, dz * MILLIMETRE), (-rx, -ry, -rz))


PLATE_MODELS: Mapping[str, PlateModel] = {
    "ITRF2020": PlateModel(ITRF2020, (0.37, 0.35, 0.74), 0),
    "ITRF2014": PlateModel(ITRF2014, (0.0, 0.0, 0.0), 1),
    "ITRF2008": PlateModel(ITRF2008, (0.41, 0.22, 0.41), 2),
}
DEFAULT_PLATE_MODEL = "ITRF2020"


def known_plate(name: str) -> str | None:
    return name.upper() if name.upper() in PLATES else _ALIASES.get(name_key(name))


def find_plate(name: str) -> str:
    plate = AUTO if name_key(name) in (AUTO, "avto") else known_plate(name)
    if plate is None:
        known = ", ".join([AUTO, *PLATES])
        raise UsageError(tr("There is no plate “{name}”. Choose from: {known}.", name=name, known=known))
    return plate


def find_plate_model(name: str) -> PlateModel:
    if name_key(name).upper() not in PLATE_MODELS:
        known = ", ".join(PLATE_MODELS)
        raise UsageError(tr("There is no plate model “{name}”. Choose from: {known}.", name=name, known=known))
    return PLATE_MODELS[name_key(name).upper()]
