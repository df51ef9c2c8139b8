"""Which pipelines a polynomial may stand in for. A step that is not listed here is left to PROJ."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from . import pipelines

METRES_PER_DEGREE = 2.0**17  # a little over the truth, and a power of two, so that tiles nest exactly
_PROJECTIONS = {"cart", "tmerc", "etmerc", "utm", "merc", "webmerc", "lcc", "aea", "stere", "sterea", "eqc"}
_OTHER_SMOOTH = {"helmert", "affine", "axisswap", "unitconvert", "longlat", "noop", "set", "push", "pop"}
_HEIGHT_GRID = "vgridshift"
# These bring a grid or another unit into a step that otherwise has none.
_HIDDEN_WORK = {"geoidgrids", "nadgrids", "datum", "init", "units", "to_meter", "vunits", "vto_meter"}
_UNITS = {"deg": METRES_PER_DEGREE, "grad": METRES_PER_DEGREE, "m": 1.0, "ft": 1.0, "us-ft": 1.0}


@dataclass(frozen=True)
class SmoothSteps:
    """Steps that are all smooth, but for at most one that adds a grid to Z, whose index is `grid`.

    The units are upper bounds, in metres, of those of X and Y at the two ends.
    """

    steps: tuple[str, ...]
    unit_in: float
    unit_out: float
    grid: int | None

    @classmethod
    def of(cls, steps: Sequence[str]) -> SmoothSteps | None:
        parsed = [_parameters(step) for step in steps]
        grids = [index for index, step in enumerate(parsed) if step.get("proj") == _HEIGHT_GRID]
        others = [step for index, step in enumerate(parsed) if index not in grids]
        if len(grids) > 1 or any("t_epoch" in parsed[index] for index in grids) or not all(map(_is_smooth, others)):
            return None
        unit_in, unit_out = _last_unit(pipelines.inverse(steps)), _last_unit(steps)
        if unit_in is None or unit_out is None or not any(step["proj"] in _PROJECTIONS for step in others):
            return None
        return cls(tuple(steps), unit_in, unit_out, grids[0] if grids else None)

    def with_offset(self, metres: float) -> list[str]:
        """The steps as if the grid added so much everywhere."""
        offset = f"+proj=geogoffset +dh={metres}"
        return [offset if index == self.grid else step for index, step in enumerate(self.steps)]

    def up_to_grid(self) -> list[str]:
        """The steps to the longitude and latitude at which the grid is read, in degrees."""
        steps, unclosed = self.steps[: self.grid], []
        for index, step in enumerate(steps):
            if step.startswith("+proj=push"):
                unclosed.append(index)
            elif step.startswith("+proj=pop") and unclosed:
                unclosed.pop()
        # PROJ would keep for ever what is pushed and never popped.
        return [*(step for index, step in enumerate(steps) if index not in unclosed), pipelines.TO_DEGREES]


def _parameters(step: str) -> dict[str, str]:
    return dict(re.findall(r'(?:^|\s)\+(\w+)=?("[^"]*"|\S*)', step))


def _is_smooth(step: dict[str, str]) -> bool:
    has_usual_z = all(step.get(key, "m") in _UNITS for key in ("z_in", "z_out"))
    return step.get("proj") in _PROJECTIONS | _OTHER_SMOOTH and has_usual_z and _HIDDEN_WORK.isdisjoint(step)


def _last_unit(steps: Sequence[str]) -> float | None:
    for step in map(_parameters, reversed(steps)):
        if "xy_out" in step:
            return _UNITS.get(step.get("xy_in" if "inv" in step else "xy_out", ""))
        if step["proj"] in _PROJECTIONS:
            return None if "inv" in step else 1.0
        if step["proj"] == "pop" and ("v_1" in step or "v_2" in step):
            break
    return None
