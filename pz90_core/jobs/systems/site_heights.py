"""The height fit of a site: a quasigeoid, moved to meet the site's benchmarks."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.least_squares import point_rms
from ...base.messages import tr
from ...frames.crs.systems import ELLIPSOIDAL, degrees_system, system
from ...frames.datums.definitions import WGS84
from ...frames.datums.editions import official_chain
from ...frames.heights.built_in import BUILT_IN_GRID, built_in_anomaly
from ...frames.heights.conversion import Quasigeoid
from ...frames.local.faults import GROSS, blunder_fault
from ...frames.operations.shift import shift_points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route, moved_or_refused
from ...gravity.field.quasigeoids import open_quasigeoid
from ...regional.benchmarks import BenchmarkFit, Benchmarks
from ...regional.corrections import COLLOCATION
from .point_pairs import Marks

_OWN_DATUM = 3.0  # m from the quasigeoid, past which heights are not Baltic ones
_LARGEST_RMS = 0.25  # m
_SMALL_SITE, _FINE_STEP = 0.1, 3 / 3600  # degrees
_WORLDWIDE = "egm2008-360"


@dataclass(frozen=True)
class SiteHeights:
    """`rows` are the marks that have both heights. `level` is how far the site's own zero lies from the sea's."""

    fit: BenchmarkFit
    rows: Integers
    level: float

    @property
    def error(self) -> float:
        return point_rms(self.fit.left_out)

    @property
    def faults(self) -> list[str]:
        fit, rms = self.fit, point_rms(self.fit.residuals)
        misses = {fit.marks.names[index]: abs(fit.left_out[index]) for index in fit.suspects}
        text = tr("The heights disagree by {rms:.2f} m RMS. Check them, and the antenna heights.", rms=rms)
        gross = blunder_fault({f"{name}, H": miss for name, miss in misses.items() if miss > GROSS})
        return gross or [text] * (rms > _LARGEST_RMS)

    def report(self) -> dict[str, Any]:
        return {
            "surface": self.fit.kind,
            "points": len(self.rows),
            "bias": self.level + float(self.fit.offsets.mean()),
            "rms": point_rms(self.fit.residuals),
            "leave_one_out_rms": self.error,
            "blunders": [self.fit.marks.names[index] for index in self.fit.suspects],
        }

    def grid(self) -> bytes:
        """A GeoTIFF of what h exceeds H by."""
        marks = self.fit.marks
        is_fine = self.fit.kind == COLLOCATION and max(np.ptp(marks.longitude), np.ptp(marks.latitude)) < _SMALL_SITE
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "site.tif")
            self.fit.write(
                path, marks.default_lattice(_FINE_STEP if is_fine else None), SILENT, is_baltic=not self.level
            )
            return path.read_bytes()


def fit_heights(marks: Marks, source: Any, route: RouteOptions, surface: str, feedback: Feedback) -> SiteHeights:
    """`route.geoid` is the quasigeoid to start from, if one is named."""
    rows = np.flatnonzero(np.isfinite(marks.first.z) & np.isfinite(marks.second.z))
    if not len(rows):
        raise DataError(tr("No point has both an ellipsoidal and a local height. Without heights, fit a similarity."))
    marks, side = marks.take(rows), system(source)
    frame = side.datum if side.datum.geographic_code else WGS84
    options = replace(route, geoid=None, from_height=ELLIPSOIDAL, to_height=ELLIPSOIDAL)
    place = moved_or_refused(Route(side, degrees_system(frame), options), marks.names, marks.first)
    is_covered = np.isfinite(built_in_anomaly(place.x, place.y)).all()
    base = route.geoid or open_quasigeoid(BUILT_IN_GRID if is_covered else _WORLDWIDE, feedback=feedback)
    for warning in base.warnings:
        feedback.warn(warning)
    there = shift_points(official_chain(frame, base.datum), place.x, place.y, place.z)
    level = float(np.median(np.nan_to_num(there[2] - base.anomaly(*there) - marks.second.z)))
    if abs(level) > _OWN_DATUM:
        text = tr(
            "The local heights lie {level:.1f} m from those by {name}, so they are taken to be the site's own. If they "
            "are Baltic ones, the first heights are not ellipsoidal."
        )
        feedback.warn(text.format(level=-level, name=base.name))
    else:
        level = 0.0
    benchmarks = Benchmarks(marks.names, frame, place.x, place.y, place.z, marks.second.z)
    of_heights = replace(feedback, note=_marked(feedback.note), warn=_marked(feedback.warn))
    return SiteHeights(BenchmarkFit(_raised(base, level), benchmarks, surface, of_heights), rows, level)


def _marked(say: Callable[[str], None]) -> Callable[[str], None]:
    """The plane fit has just said the same things in the same words."""
    return lambda text: say(tr("Heights. {text}", text=text))


def _raised(base: Quasigeoid, level: float) -> Quasigeoid:
    def anomaly(longitude: Floats, latitude: Floats, height: Floats) -> Floats:
        return base.anomaly(longitude, latitude, height) + level

    return replace(base, anomaly=anomaly, name=f"{base.name} {level:+.3f}") if level else base
