"""Fitting a quasigeoid to marks that have both a GNSS height and a levelled one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base import grid as keys
from ..base.arrays import Floats
from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.grid import Lattice
from ..base.least_squares import kept_points, point_rms
from ..base.messages import tr
from ..frames.crs.systems import system
from ..frames.datums.definitions import Datum
from ..frames.datums.editions import official_chain
from ..frames.heights.conversion import Quasigeoid
from ..frames.local.fit import describe_misfit
from ..frames.operations.shift import shift_points
from ..frames.operations.stages import Points
from ..frames.routes.route import in_degrees_on
from ..gravity.field.quantities import HEIGHT_ANOMALY
from ..gravity.rasters.grid_files import METHOD, write_quantity_grid
from ..gravity.rasters.lattices import box_around, covering_lattice
from .collocation import on_sphere
from .corrections import AUTO, SURFACES, best_surface, fit_surface, suspects

_MOST_MARKS = 2000
_USUAL_BIAS = 3.0  # m
_LARGEST_BIAS = 30.0  # m; TM-60 itself can be 26 m off


@dataclass(frozen=True)
class Benchmarks:
    """Degrees in a frame, and heights above its ellipsoid and above the sea."""

    names: Sequence[str]
    frame: Datum
    longitude: Floats
    latitude: Floats
    ellipsoidal: Floats
    normal: Floats

    def __post_init__(self) -> None:
        if not 0 < len(self.names) <= _MOST_MARKS:
            text = tr("There are {count} benchmarks; from 1 to {limit} are needed.")
            raise DataError(text.format(count=len(self.names), limit=_MOST_MARKS))

    def default_lattice(self, step: float | None) -> Lattice:
        """The marks, and a quarter of their spread around them."""
        west, south, east, north = box_around(self.longitude, self.latitude)
        across, down = max((east - west) / 4, 0.1), max((north - south) / 4, 0.05)
        return covering_lattice((west - across, max(south - down, -90), east + across, min(north + down, 90)), step)


class BenchmarkFit:
    """`residuals` and `left_out` are what the marks' h − H exceed the fitted quasigeoid by."""

    def __init__(self, base: Quasigeoid, marks: Benchmarks, kind: str, feedback: Feedback) -> None:
        self._base, self.marks = base, marks
        self._notes: list[str] = []
        feedback = feedback.recorded(self._notes, [])
        self._level = float(np.mean(marks.ellipsoidal))
        self._positions = on_sphere(marks.longitude, marks.latitude)
        self.offsets = marks.ellipsoidal - marks.normal - self._base_at(marks.longitude, marks.latitude)
        for index in np.flatnonzero(~np.isfinite(self.offsets))[:1]:
            reason = (
                base.outside() if np.isfinite(marks.ellipsoidal - marks.normal)[index] else tr("a value is missing")
            )
            raise DataError(tr("The point “{name}”: {reason}", name=marks.names[index], reason=reason))
        check_bias(self.offsets, base.error or 0, feedback)
        self.kind, self._surface = (
            best_surface(self._positions, self.offsets, feedback)
            if kind == AUTO
            else (kind, fit_surface(kind, self._positions, self.offsets, feedback))
        )
        self.residuals, self.left_out = self._surface.residuals, self._surface.left_out
        self.suspects = suspects(self.kind, self._surface, self._positions, self.offsets, feedback)
        text = tr(
            "{name} is fitted to {count} benchmarks by: {kind}. "
            "They lie {bias:+.3f} m from it, with a scatter of {scatter:.3f} m."
        )
        feedback.note(
            text.format(
                name=base.name,
                count=len(marks.names),
                kind=tr(SURFACES[self.kind]),
                bias=self.offsets.mean(),
                scatter=self.offsets.std(),
            )
        )
        describe_misfit(self.residuals, self.left_out, [marks.names[index] for index in self.suspects], feedback)

    @property
    def columns(self) -> dict[str, Floats]:
        return {"before": self.offsets, "residual": self.residuals, "left_out": self.left_out}

    def write(self, path: Path, lattice: Lattice, feedback: Feedback, *, is_baltic: bool = True) -> None:
        """A GeoTIFF's second band is the RMS error."""
        error = point_rms(self.left_out)
        metadata = {
            keys.MODEL: self._base.name,
            keys.SURFACE: keys.TERRAIN,
            keys.HEIGHT_DATUM: keys.BALTIC if is_baltic else "",
            keys.ERROR: f"{error:.4f}" if np.isfinite(error) else "",
            METHOD: " ".join(self._notes),
        }
        write_quantity_grid(
            path,
            HEIGHT_ANOMALY,
            lattice,
            self.marks.frame,
            self._strips(lattice, feedback),
            metadata,
            with_errors=True,
            feedback=feedback,
        )

    def _strips(self, lattice: Lattice, feedback: Feedback) -> Iterator[Floats]:
        for rows, correction, error in self._surface.strips(lattice, feedback):
            values = self._base_at(*lattice.nodes(rows)) + correction
            yield np.stack([values, error + 0 * values], axis=-1).reshape(-1, lattice.columns, 2)

    def _base_at(self, longitude: Floats, latitude: Floats) -> Floats:
        """In the marks' frame, at their mean height: the grid must hold on one surface."""
        there = shift_points(official_chain(self.marks.frame, self._base.datum), longitude, latitude, self._level)
        return self._base.anomaly(*there) + self._level - there[2]


def check_bias(offsets: Floats, error: float, feedback: Feedback) -> None:
    """Of benchmarks from a quasigeoid that has this RMS `error`."""
    bias = float(np.median(offsets))
    text = tr(
        "The benchmarks lie {bias:.1f} m from the quasigeoid. Are the two heights swapped, or is the CRS wrong?",
        bias=bias,
    )
    if abs(bias) > _LARGEST_BIAS:
        raise DataError(text)
    if abs(bias) > max(_USUAL_BIAS, 3 * error):
        feedback.warn(text)


def benchmarks_of(
    names: Sequence[str], crs: Any, points: Points, normal: Floats, excluded: Collection[str]
) -> Benchmarks:
    """`points` hold the ellipsoidal heights, and are in any CRS."""
    kept, side = kept_points(names, excluded), system(crs)
    given, names = points.take(kept), [names[index] for index in kept]
    place = in_degrees_on(side.datum, side, given, names)
    return Benchmarks(names, side.datum, place.x, place.y, place.z, normal[kept])
