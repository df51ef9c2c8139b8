"""Datum shifts that are not the standard's: PROJ's operations for a foreign datum, and the user's own NTv2 grid."""

from __future__ import annotations

import struct
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

from ...base.arrays import Flags, Floats, Integers
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import cannot_read
from ...base.messages import tr
from ..crs.names import horizontal_crs
from ..crs.systems import System, system
from ..datums.definitions import DATUMS, GSK2011, PZ90, PZ90_02, PZ90_11, SK42, SK95, Datum, find_datum
from ..errors import CrsError
from ..operations import pipelines
from ..operations.stages import Points, Runner, Stage, in_degrees

Area = tuple[float, float, float, float]  # west, south, east, north; the east may be below the west
RUSSIAN_DATUMS = (SK42, SK95, GSK2011, PZ90, PZ90_02, PZ90_11)
WORLD = (-180.0, -90.0, 180.0, 90.0)
_MARGIN = 0.5  # degrees past an operation's area, for points that no operation's area holds
_NTV2_HEADER = 176
_SAME_AXIS = 0.6  # m, which tells the ellipsoids of two datums apart but forgives rounding


def any_system(name: Any, reversed_signs: str | None = None, *, allow_unknown: bool = False) -> System:
    """Like `system`, and also on a foreign datum that PROJ's database knows."""
    try:
        return system(name, reversed_signs, allow_unknown=allow_unknown)
    except CrsError:
        side = system(name, reversed_signs, allow_unknown=True)
        geodetic = horizontal_crs(side.crs).geodetic_crs
        if find_datum(geodetic.datum.name) in RUSSIAN_DATUMS:  # by name, but with a spoilt ellipsoid
            raise
        if geodetic.to_authority() is None and "id" not in geodetic.datum.to_json_dict():
            raise
        return side


def is_foreign(datum: Datum) -> bool:
    return datum.anchor is None and datum not in DATUMS


def is_russian(datum: Datum) -> bool:
    """A user's own datum counts, as only pz90 knows its shift."""
    return datum.anchor is not None or datum in RUSSIAN_DATUMS


@dataclass(frozen=True)
class Operation:
    """`steps` take and give radians and ellipsoidal heights. `accuracy` is in metres, if it is stated."""

    name: str
    steps: tuple[str, ...]
    accuracy: float | None = None
    area: Area = WORLD

    def holds(self, longitude: Floats, latitude: Floats, margin: float) -> Flags:
        west, south, east, north = self.area
        width = (east - west) % 360 or 360
        is_across = (longitude - west + margin) % 360 <= width + 2 * margin
        return is_across & (latitude >= south - margin) & (latitude <= north + margin)


@dataclass(frozen=True)
class Link:
    """As in PROJ, a point takes the most accurate of the operations whose area holds it."""

    source: Datum
    target: Datum
    operations: Sequence[Operation]
    warning: str = ""
    refuses: bool = True  # a point that no area holds; otherwise it takes the first operation

    @property
    def stages(self) -> list[Stage]:
        is_plain = len(self.operations) == 1 and self.operations[0].area == WORLD
        return list(self.operations[0].steps) if is_plain else in_degrees(self)

    def as_pipeline(self, at: tuple[float, float] | None = None) -> Link:
        """A pipeline cannot choose. It holds the operation for this place, or else PROJ's first, which covers most."""
        if at is not None:
            place = np.array(at[:1]), np.array(at[1:])
            if self._choose(*place)[0] < 0:
                raise DataError(self._no_operation_here)
            return replace(self, operations=[replace(self.used_at(*place)[0], area=WORLD)])
        first = self.operations[0]
        text = tr("A pipeline holds one operation, and this one holds “{name}”, for {area}.")
        told = [self.warning, text.format(name=first.name, area=_area_text(first.area)) * (len(self.operations) > 1)]
        return replace(self, operations=[replace(first, area=WORLD)], warning=" ".join(filter(None, told)))

    @property
    def obstacle(self) -> str:
        return tr("the shift of {datum} depends on the place", datum=self._foreign_name)

    def apply(self, points: Points) -> None:
        chosen = self._choose(points.x, points.y)
        points.fail(points.are_finite & (chosen < 0), lambda _: self._no_operation_here)
        x, y, z = points.x.copy(), points.y.copy(), points.z.copy()
        for index in np.unique(chosen[chosen >= 0]).tolist():
            members = np.flatnonzero(chosen == index)
            part = points.take(members)
            Runner([pipelines.TO_RADIANS, *self.operations[index].steps, pipelines.TO_DEGREES]).run(part)
            x[members], y[members], z[members] = part.x, part.y, part.z
        points.x, points.y, points.z = x, y, z

    def used_at(self, longitude: Floats, latitude: Floats) -> list[Operation]:
        """The first stands for them all where there are no points."""
        chosen = self._choose(longitude, latitude)
        return [self.operations[index] for index in np.unique(chosen[chosen >= 0]).tolist() or [0]]

    def describe(self, feedback: Feedback) -> None:
        first = self.operations[0]
        accuracy = tr("not stated") if first.accuracy is None else f"{first.accuracy:g} {tr('m')}"
        text = tr("{source} → {target}: by “{name}”. Its accuracy: {accuracy}.")
        feedback.note(text.format(source=self.source.name, target=self.target.name, name=first.name, accuracy=accuracy))
        if len(self.operations) > 1:
            feedback.note(tr("Where PROJ has a more accurate operation for the place, that is taken."))
        if self.warning:
            feedback.warn(self.warning)

    @property
    def _foreign_name(self) -> str:
        return (self.source if is_foreign(self.source) else self.target).name

    @property
    def _no_operation_here(self) -> str:
        text = tr("PROJ has no operation for {datum} at this place. Are the CRS and the axis order right?")
        return text.format(datum=self._foreign_name)

    def _choose(self, longitude: Floats, latitude: Floats) -> Integers:
        chosen = np.full(len(longitude), -1)
        ranked = sorted(enumerate(self.operations), key=lambda each: (each[1].accuracy is None, each[1].accuracy))
        for margin in (0.0, _MARGIN):
            for index, operation in ranked:
                chosen[(chosen < 0) & operation.holds(longitude, latitude, margin)] = index
        return chosen if self.refuses else np.maximum(chosen, 0)


def proj_link(source: System, target: System) -> Link:
    """PROJ's real operations between the two datums. A ballpark, which shifts nothing, is none."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of a missing grid, which is told below
        try:
            group = TransformerGroup(_geographic(source), _geographic(target), always_xy=True)
        except ProjError as error:
            raise _no_operation(source, target) from error
    operations = [_operation(each) for each in group.transformers if "ballpark" not in each.description.casefold()]
    if not operations:
        raise _no_operation(source, target)
    missing = [] if group.best_available else [grid.short_name for grid in group.unavailable_operations[0].grids]
    text = tr("PROJ's best operation for this datum needs the grid {grids}, which is not installed.")
    return Link(source.datum, target.datum, operations, text.format(grids=", ".join(missing)) if missing else "")


def grid_link(path: Path, source: Datum, target: Datum, *, is_inverse: bool) -> Link:
    """An NTv2 grid, or PROJ's GeoTIFF of one. The ellipsoids in an NTv2 header settle which way it runs."""
    location = pipelines.grid_location(path)
    if location is None:
        raise UsageError(tr("PROJ cannot take {path}: move it to a path with no comma or quote.", path=path))
    axes, own = _ntv2_axes(path), np.array([datum.ellipsoid.semimajor_axis for datum in (source, target)])
    forward, backward = (bool(np.all(np.abs(axes - each) < _SAME_AXIS)) for each in (own, own[::-1]))
    if axes.all() and not (forward or backward):
        text = tr(
            "{name} joins ellipsoids with axes of {first:.1f} and {second:.1f} m, not those of {source} and {target}."
        )
        raise DataError(
            text.format(name=path.name, first=axes[0], second=axes[1], source=source.name, target=target.name)
        )
    steps = [f"+proj=hgridshift +grids={location}"]
    steps = pipelines.inverse(steps) if (backward if forward != backward else is_inverse) else steps
    _check_shift_grid(path, steps)
    return Link(source, target, [Operation(path.name, tuple(steps))])


def _ntv2_axes(path: Path) -> Floats:
    """The semi-major axes of its two ends; zeros if it is not NTv2, or does not state them."""
    try:
        with path.open("rb") as file:
            header = file.read(_NTV2_HEADER)
    except OSError as error:
        raise cannot_read(path, error) from error
    if not header.startswith(b"NUM_OREC") or len(header) < _NTV2_HEADER:
        return np.zeros(2)
    order = "<" if header[8] else ">"
    return np.nan_to_num([struct.unpack_from(f"{order}d", header, start)[0] for start in (120, 152)])


def _check_shift_grid(path: Path, steps: Sequence[str]) -> None:
    try:
        pipelines.compiled(pipelines.as_text([pipelines.TO_RADIANS, *steps, pipelines.TO_DEGREES]))
    except DataError as error:
        raise DataError(tr("{path} is not a grid of horizontal shifts, or it is damaged.", path=path)) from error


def _geographic(side: System) -> pyproj.CRS:
    """In degrees and with heights, on the system's datum."""
    found = horizontal_crs(side.crs).geodetic_crs
    if not found.is_geographic or found.axis_info[0].unit_name.casefold()[:3] != "deg":
        found = pyproj.crs.GeographicCRS(datum=found.datum)
    return found.to_3d()


def _operation(transformer: pyproj.Transformer) -> Operation:
    steps = [pipelines.TO_DEGREES, *pipelines.from_definition(transformer.definition), pipelines.TO_RADIANS]
    plain = [step.replace(" +z_in=m", "").replace(" +z_out=m", "") for step in steps]
    names = [part for part in transformer.description.split(" + ") if not _is_formality(part)]
    return Operation(
        " + ".join(names) or transformer.description,
        tuple(pipelines.simplified(plain)),
        transformer.accuracy if transformer.accuracy >= 0 else None,
        transformer.area_of_use.bounds if transformer.area_of_use else WORLD,
    )


def _is_formality(name: str) -> bool:
    return any(words in name for words in ("axis order change", "Null geographic offset", "Conversion from"))


def _area_text(area: Area) -> str:
    return f"B {area[1]:g}…{area[3]:g}°, L {area[0]:g}…{area[2]:g}°"


def _no_operation(source: System, target: System) -> CrsError:
    text = tr(
        "There is no official route between “{source}” and “{target}”, and PROJ has only a ballpark, which can be "
        "hundreds of metres off. Give your own parameters (--helmert) or an NTv2 grid (--shift-grid)."
    )
    return CrsError(text.format(source=source.datum.name, target=target.datum.name))
