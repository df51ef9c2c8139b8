"""The result of a fit on common points: its table, its report, its summary, and saving it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.least_squares import point_rms
from ...base.messages import tr
from ...frames.crs.fitted import surface_name, surface_path, write_surface
from ...frames.crs.saved import LocalSystem, check_name, save_systems
from ...frames.local.fit import KINDS, SEVEN, SURFACE, Fit
from .point_pairs import Marks
from .site_heights import SiteHeights


@dataclass(frozen=True)
class FittedSystem:
    """`system` is None where the source CRS was not named. `axes` head the residuals.

    `fit` has those of the `marks` that have two coordinates. `findings` go into the report as they are.
    """

    fit: Fit
    marks: Marks
    axes: tuple[str, ...] = ("dx", "dy")
    system: LocalSystem | None = None
    heights: SiteHeights | None = None
    tinshift: bytes = b""
    findings: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    source_name: str = ""
    place: str = ""

    @property
    def error(self) -> float:
        """The RMS with each point left out; NaN if none is to spare."""
        return point_rms(self.fit.left_out)

    @property
    def faults(self) -> list[str]:
        return [*self.fit.faults, *(self.heights.faults if self.heights else ())]

    @property
    def suspects(self) -> list[int]:
        """Among the marks."""
        in_plan = np.flatnonzero(self.marks.second.are_finite)[list(self.fit.suspects)].tolist()
        in_height = self.heights.rows[self.heights.fit.suspects].tolist() if self.heights else []
        return list(dict.fromkeys(in_plan + in_height))

    def columns(self) -> dict[str, Floats]:
        """Local less fitted, for every mark; NaN where it lacks what is needed."""

        def spread(values: Floats, rows: Any) -> Floats:
            whole = np.full(len(self.marks.names), np.nan)
            whole[rows] = values
            return whole

        fit, heights = self.fit, self.heights
        lengths = {"distance": np.linalg.norm(fit.residuals, axis=1), "left_out": np.linalg.norm(fit.left_out, axis=1)}
        plan = {**dict(zip(self.axes, fit.residuals.T)), **lengths}
        found = {key: spread(values, self.marks.second.are_finite) for key, values in plan.items()}
        if heights is not None:
            for key, values in (("dH", heights.fit.residuals), ("H_left_out", heights.fit.left_out)):
                found[key] = spread(-values.ravel(), heights.rows)
        return found

    def ground_vectors(self) -> Floats:
        """North and east, for a map. A surface has no residuals, and shows its misses with each point left out."""
        fit, vectors = self.fit, np.zeros((len(self.marks.names), 2))
        # A plane fit's residuals lie along the local axes, which may be turned from north.
        turn = np.eye(2, 3) if fit.kind == SEVEN else np.linalg.pinv(fit.matrix)
        vectors[self.marks.second.are_finite] = (fit.left_out if fit.kind == SURFACE else fit.residuals) @ turn.T
        return vectors

    def report(self) -> dict[str, Any]:
        fit, columns = self.fit, self.columns()
        rows = np.column_stack(list(columns.values())).tolist()
        return {
            "kind": fit.kind,
            "points": len(fit.names),
            **{name: value for name, (value, _) in fit.parameters.items()},
            "errors": {name: error for name, (_, error) in fit.parameters.items()},
            "rms": fit.rms,
            "leave_one_out_rms": self.error,
            "blunders": [self.marks.names[index] for index in self.suspects],
            "residuals": [{"name": name, **dict(zip(columns, row))} for name, row in zip(self.marks.names, rows)],
            "faults": self.faults,
            **({"heights": self.heights.report()} if self.heights else {}),
            **self.findings,
        }

    def finish(self, name: str | None, feedback: Feedback, *, overwrite: bool = False, checks: bool = True) -> None:
        """Save it, if it is given a name, and sum it up."""
        if name and checks and self.faults:
            way_out = tr("It is not saved. Mend or leave out the points (--exclude), or save it as it is (--no-check).")
            raise DataError(" ".join([tr("The fit is plainly wrong."), *self.faults, way_out]))
        for fault in self.faults:
            feedback.warn(fault)
        if name:
            self._save(name, feedback, overwrite)
        points = tr("{count} common points", count=len(self.marks.names))
        kind = tr(KINDS[self.fit.kind])
        lines = [
            tr("From: {text}.", text=", ".join(filter(None, [self.source_name, points]))),
            tr("To: {text}.", text=tr("“{name}” ({kind})", name=name, kind=kind) if name else kind),
            *[tr("Where: {text}.", text=self.place)] * bool(self.place),
            self._error_line(),
        ]
        feedback.conclude(lines)

    def _save(self, name: str, feedback: Feedback, overwrite: bool) -> None:
        if self.system is None:
            raise UsageError(tr("To save the system, name the CRS of the first coordinates (--from)."))
        check_name(name)
        note = f"{self.fit.kind} fit on {len(self.fit.names)} points, RMS {self.fit.rms:.4f} m"
        saved = replace(self.system, name=name, note=note)
        if self.tinshift:
            saved = replace(saved, distortion=surface_name("distortion", self.tinshift, ".json"))
            write_surface(saved.distortion, self.tinshift)
        if self.heights is not None:
            grid = self.heights.grid()
            saved = replace(saved, heights=surface_name("site", grid, ".tif"))
            write_surface(saved.heights, grid)
        save_systems([saved], overwrite=overwrite)
        feedback.note(tr("The system is saved as “{name}”.", name=name))
        if saved.heights:
            feedback.note(tr("Its height fit is the grid {path}.", path=surface_path(saved.heights, name)))
        if saved.distortion:
            text = tr(
                "Its surface is {path}. pz90 and its pipelines apply it. A program that knows only the CRS applies "
                "the similarity alone, and is {rms:.2f} m off."
            )
            feedback.note(text.format(path=surface_path(saved.distortion, name), rms=self.findings["trend_rms"]))

    def _error_line(self) -> str:
        if self.faults:
            return tr("The fit is plainly wrong.")
        if not math.isfinite(self.error):
            return tr("Total error: not known, as no point is to spare.")
        if self.heights is None or not math.isfinite(self.heights.error):
            return tr("Total error: {error:.3f} m RMS between the points, by leaving each one out.", error=self.error)
        text = tr("Total error: {error:.3f} m RMS in plan and {height:.3f} m in height, by leaving each point out.")
        return text.format(error=self.error, height=self.heights.error)
