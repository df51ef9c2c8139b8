"""The parameters of remove, compute, restore."""

from __future__ import annotations

from typing import Any

from pz90_core.base.messages import tr
from pz90_core.regional.modifications import MODIFICATIONS
from pz90_core.regional.quasigeoid import TERRAINS, Method

from ..running import definitions as parameters
from ..running.run import Run
from . import field_parameters
from .model_parameters import model_details


def method_parameters() -> list[Any]:
    return [
        parameters.choice("MODIFICATION", tr("Modification of the kernel"), MODIFICATIONS),
        parameters.integer("DEGREE", tr("Degree of the modification (200 if not set)"), optional=True, minValue=2),
        parameters.number("CAP", tr("Radius of the cap, degrees (to suit the degree if not set)"), optional=True),
        parameters.choice("TERRAIN", tr("Terrain"), TERRAINS),
        parameters.number("HEIGHT", tr("Height above the ellipsoid, m, for results aloft"), optional=True),
        *model_details(with_band=False),
        field_parameters.w0_parameter(),
    ]


def chosen_method(run: Run) -> Method:
    degree, cap, height = map(run.optional_number, ("DEGREE", "CAP", "HEIGHT"))
    modification, terrain = run.choice("MODIFICATION", MODIFICATIONS), run.choice("TERRAIN", TERRAINS)
    return Method(modification, None if degree is None else int(degree), cap, terrain, height)
