"""The meridian and the false origin of a Gauss-Kruger system, from points that are known in it and in degrees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.angles import format_dms, longitude_near
from ...base.arrays import Floats
from ...base.ellipsoids import Ellipsoid
from ...base.least_squares import adjust, point_rms
from ...base.messages import tr
from ..operations import pipelines
from ..operations.stages import Points
from .faults import judged, rms_fault, rms_limit
from .fit import KEY, SIMILARITY, Fit, fit_points
from .keys import Key

_NUDGE, _FARTHEST, _ROUNDS = 1e-3, 15.0, 8  # degrees, degrees from the points, and steps of Gauss and Newton
_BEST_MARK = 0.01  # m: a few exact-looking points say no more than real marks would
_SEPARATED = 20.0  # m in the false easting, about a second in the meridian
_ROUND_WITHIN = 10 / 3600  # the meridian's error, past which some whole minute would always be near


@dataclass(frozen=True)
class FoundKey:
    """`rounded` has the meridian at a whole minute, as issued keys do, if the points allow that."""

    fit: Fit
    key: Key
    is_separable: bool
    rounded: Key | None

    def notes(self) -> list[str]:
        key = self.rounded
        if key is None:
            return []
        text = tr("The points also allow the round meridian {angle}, with y0 = {east:.3f} m and x0 = {north:.3f} m.")
        return [
            text.format(angle=format_dms(key.central_meridian, 0), east=key.false_easting, north=key.false_northing)
        ]


def search_key(names: Sequence[str], degrees: Points, ellipsoid: Ellipsoid, target: Floats) -> FoundKey:
    """`target` has rows of x, y. The scale on the meridian is 1, and the axes are not turned."""
    grid = _Grid(degrees, ellipsoid)
    everyone = np.arange(len(target))
    odd = fit_points(SIMILARITY, names, grid.at(grid.middle), target).suspects
    source = grid.at(grid.best_meridian(target, np.delete(everyone, list(odd))))
    plane = judged(fit_points(SIMILARITY, names, source, target), source, target)
    meridian = grid.best_meridian(target, everyone)
    offsets, rates = target - grid.at(meridian), grid.rates(meridian)
    turning = rates - rates.mean(axis=0)
    design = np.concatenate([np.broadcast_to(np.eye(2), (len(target), 2, 2)), turning[..., None]], axis=2)
    linear, (north, east) = adjust(design, offsets), offsets.mean(axis=0).tolist()
    residuals = offsets - (north, east)
    sigma = math.sqrt(np.sum(residuals**2) / linear.freedom)
    # The errors for marks of 1 m. Only the turn of the grid tells the meridian, and the origin follows it.
    of_meridian = 1 / float(np.linalg.norm(turning))
    of_north, of_east = np.hypot(len(target) ** -0.5, rates.mean(axis=0) * of_meridian).tolist()
    least_sigma, doubts = max(sigma, _BEST_MARK), list(plane.doubts)
    is_separable = least_sigma * of_east <= _SEPARATED
    if not is_separable:
        text = tr(
            "These points cannot separate the meridian from the false origin: with marks good to {sigma:.2f} m, the "
            "false easting is uncertain by {error:.0f} m. The key holds near them only. Add points farther apart."
        )
        doubts.append(text.format(sigma=least_sigma, error=least_sigma * of_east))
    if point_rms(residuals) > max(3 * plane.rms, 5 * _BEST_MARK) and not plane.suspects and not plane.faults:
        doubts.append(tr("A similarity fits much better: the system has a scale or a rotation that a key lacks."))
    fit = replace(
        plane,
        kind=KEY,
        offset=np.array([north, east]),
        matrix=np.eye(2),
        parameters={
            "meridian": (_usual(meridian), sigma * of_meridian),
            "false_easting": (east, sigma * of_east),
            "false_northing": (north, sigma * of_north),
        },
        residuals=residuals,
        left_out=linear.left_out + residuals - linear.residuals,
        freedom=linear.freedom,
        faults=plane.faults or tuple(rms_fault(point_rms(residuals), rms_limit(source))),
        doubts=tuple(doubts),
    )
    rounded, whole = None, round(meridian * 60) / 60
    if abs(whole - meridian) <= 3 * least_sigma * of_meridian <= 3 * _ROUND_WITHIN and not fit.faults:
        rounded = Key(_usual(whole), *(target - grid.at(whole)).mean(axis=0)[::-1].tolist())
    return FoundKey(fit, Key(_usual(meridian), east, north), is_separable, rounded)


def _usual(meridian: float) -> float:
    return (meridian + 180) % 360 - 180


class _Grid:
    """The points' x and y about any meridian, with no false origin."""

    def __init__(self, degrees: Points, ellipsoid: Ellipsoid) -> None:
        self._longitude, self._latitude = longitude_near(degrees.x, degrees.x[0]), degrees.y
        self.middle = float(np.median(self._longitude))
        steps = [pipelines.TO_RADIANS, f"{Key(0).projection} {ellipsoid.proj}"]
        self._projection = pipelines.compiled(pipelines.as_text(steps))

    def at(self, meridian: float) -> Floats:
        east, north, _ = pipelines.run(self._projection, self._longitude - meridian, self._latitude, 0 * self._latitude)
        return np.column_stack([north, east])

    def rates(self, meridian: float) -> Floats:
        """Metres for a degree of the meridian."""
        return (self.at(meridian + _NUDGE) - self.at(meridian - _NUDGE)) / (2 * _NUDGE)

    def best_meridian(self, target: Floats, chosen: np.ndarray) -> float:
        meridian = self.middle
        for _ in range(_ROUNDS):
            offsets, rates = (
                each[chosen] - each[chosen].mean(axis=0) for each in (target - self.at(meridian), self.rates(meridian))
            )
            step = float(np.sum(offsets * rates) / np.sum(rates**2))
            meridian = min(max(meridian + step, self.middle - _FARTHEST), self.middle + _FARTHEST)
        return meridian
