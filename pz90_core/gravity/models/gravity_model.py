"""A gravity model: harmonic coefficients or point masses, with a range of degrees and a tide system."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.ellipsoids import PZ90
from ...base.errors import UsageError
from ...base.feedback import SILENT, Feedback
from ...base.messages import phrase, tr
from ...formats.models.coefficients import MEAN_TIDE, TIDE_FREE, ZERO_TIDE, Coefficients
from ..normal import NORMAL_DEGREE, NormalField
from ..synthesis.disturbance import Disturbance
from ..synthesis.harmonics import Series
from ..synthesis.point_masses import PointMasses

MAX_MASS_DEGREE = 2190
TIDE_TITLES = {TIDE_FREE: phrase("tide-free"), ZERO_TIDE: phrase("zero-tide"), MEAN_TIDE: phrase("mean-tide")}
# What each system holds in C20 of the permanent tide. The Love number is 0.3, as for EGM2008 and at ICGEM.
_PERMANENT_TIDE = -3.1108e-8 / math.sqrt(5)
_TIDE_IN_C20 = {TIDE_FREE: 0.0, ZERO_TIDE: 0.3 * _PERMANENT_TIDE, MEAN_TIDE: 1.3 * _PERMANENT_TIDE}


@dataclass(frozen=True, eq=False)
class Model:
    """`source` is the whole potential as coefficients, or masses that stand for its excess over PZ-90's normal field.

    `caution` is what whoever takes heights from the model must be told; it may be empty.
    The rest are the user's choices, which `load_model` checks; None keeps what the source has.
    """

    name: str
    source: Coefficients | PointMasses
    caution: str = ""
    min_degree: int = 0
    degree_limit: int | None = None
    tide: str | None = None

    @property
    def max_degree(self) -> int | None:
        """None for point masses, whose series has no end."""
        if self.degree_limit is None and isinstance(self.source, Coefficients):
            return self.source.max_degree
        return self.degree_limit

    @property
    def own_tide_system(self) -> str | None:
        """The handbook's models, and those built on them, are tide-free."""
        return self.source.tide_system if isinstance(self.source, Coefficients) else TIDE_FREE

    @property
    def tide_system(self) -> str | None:
        return self.tide or self.own_tide_system

    @property
    def is_band(self) -> bool:
        """Whether the longest waves are left out, so that the model is only a part to be added to another."""
        return self.min_degree > 2

    def coefficients(self, max_degree: int | None = None, feedback: Feedback = SILENT) -> Coefficients:
        """The whole potential from degree 0, in the chosen tide system, to `max_degree` or the model's last.

        Point masses are expanded by (4.35), and need a `max_degree`.
        """
        limits = [degree for degree in (max_degree, self.max_degree) if degree is not None]
        if not limits:
            raise UsageError(
                tr("{name} is a model of point masses: give the last degree to expand it to.", name=self.name)
            )
        if isinstance(self.source, Coefficients):
            return self._in_tide_system(self.source.truncated(min(limits)))
        return self._in_tide_system(self._with_normal_field(*self.source.harmonics(min(limits), feedback)))

    def disturbance(self, normal: NormalField, feedback: Feedback = SILENT) -> Disturbance:
        """The chosen degrees of the model's potential less a normal field (4.7)."""
        if isinstance(self.source, Coefficients) or self.max_degree is not None:
            return Disturbance(Series.of(self.coefficients(feedback=feedback), self.min_degree, normal))
        # The masses are summed exactly; a series changes the normal field and the tide, and cancels unwanted degrees.
        size = max(NORMAL_DEGREE + 1, self.min_degree)
        rest = self._in_tide_system(self._with_normal_field(*np.zeros((2, size, size))))
        series = Series.of(rest, self.min_degree, normal)
        if self.min_degree:
            cosine, sine = self.source.harmonics(size - 1, feedback)
            cosine[self.min_degree :] = sine[self.min_degree :] = 0
            series = replace(series, table=series.table - Series.of(replace(rest, cosine=cosine, sine=sine)).table)
        return Disturbance(series, self.source)

    @property
    def summary(self) -> str:
        """The name, the degrees and the tide system, for the log."""
        tide = tr(TIDE_TITLES[self.tide_system]) if self.tide_system else tr("not stated")
        if self.max_degree is not None:
            content = tr("degrees {first} to {last}", first=self.min_degree, last=self.max_degree)
        elif self.min_degree:
            content = tr("point masses, from degree {first}", first=self.min_degree)
        else:
            content = tr("point masses")
        if isinstance(self.source, Coefficients) and self.source.epoch is not None:
            content += ", " + tr("at the epoch {epoch:.7g}", epoch=self.source.epoch)
        if self.tide_system == self.own_tide_system:
            text = tr("Model: {name}, {content}; its own tide system is kept ({tide}).")
        else:
            text = tr("Model: {name}, {content}; converted to another tide system ({tide}).")
        return text.format(name=self.name, content=content, tide=tide)

    def _with_normal_field(self, cosine: np.ndarray, sine: np.ndarray) -> Coefficients:
        normal = NormalField(PZ90)
        zonals = normal.coefficients(normal.gm, PZ90.semimajor_axis)[: len(cosine)]
        cosine[: len(zonals), 0] += zonals
        return Coefficients(self.name, normal.gm, PZ90.semimajor_axis, TIDE_FREE, cosine, sine)

    def _in_tide_system(self, coefficients: Coefficients) -> Coefficients:
        if self.tide is None or coefficients.tide_system in (None, self.tide) or coefficients.max_degree < 2:
            return coefficients
        cosine = np.array(coefficients.cosine)
        cosine[2, 0] += _TIDE_IN_C20[self.tide] - _TIDE_IN_C20[str(coefficients.tide_system)]
        return replace(coefficients, cosine=cosine, tide_system=self.tide)
