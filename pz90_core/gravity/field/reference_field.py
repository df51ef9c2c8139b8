"""How a model is seen from a frame: the zero level, the normal field, and the way to the model's own coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Union

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import IERS_W0, PZ90
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.numbers import parse_number
from ...frames.datums.definitions import PZ90_11, Datum
from ...frames.datums.editions import GOST_2017, Leg, official_chain
from ...frames.operations.shift import shift_vectors
from ..normal import NormalField

ZeroLevel = Union[float, str]

ELLIPSOID = "ellipsoid"  # W0 = U0
_W0_REACH = 1000.0  # m²/s²: a zero level 100 m from the sea's is a slip of the pen
CRUST_DENSITY = 2670.0  # kg/m³
_LIGHTEST, _HEAVIEST = 500.0, 6000.0


def parse_w0(value: ZeroLevel) -> ZeroLevel:
    """A potential in m²/s², or ELLIPSOID."""
    text = "".join(str(value).split()).casefold()
    if text in (ELLIPSOID, "эллипсоид"):
        return ELLIPSOID
    try:
        number = parse_number(text)
    except UsageError:
        number = 0.0
    if abs(number - IERS_W0) > _W0_REACH:
        raise UsageError(
            tr("“{text}” is not a zero level: give W0 in m²/s², such as 62636856.0, or “ellipsoid”.", text=value)
        )
    return number


@dataclass(frozen=True)
class ReferenceField:
    """`density` is that of the Bouguer plate."""

    frame: Datum
    w0: ZeroLevel
    density: float

    def __post_init__(self) -> None:
        if not _LIGHTEST <= self.density <= _HEAVIEST:
            raise UsageError(
                tr("{density:g} is not a density of rock or ice in kg/m³: 2.67 g/cm³ is 2670.", density=self.density)
            )

    @property
    def is_geocentric(self) -> bool:
        """Whether the frame has a normal field of its own; SK-42, SK-95 and users' datums take PZ-90.11's."""
        return self.frame.ellipsoid.gm is not None and self.frame.anchor is None

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """From the frame to the model. Under W0 = U0 a geocentric frame stands for the model's own, as at ICGEM."""
        return () if self.w0 == ELLIPSOID and self.is_geocentric else official_chain(self.frame, PZ90_11)

    @cached_property
    def model_normal(self) -> NormalField:
        """The normal field of the coordinates in which the model is evaluated."""
        return NormalField(PZ90 if self.legs else self.frame.ellipsoid)

    @cached_property
    def normal(self) -> NormalField:
        """The normal field that anomalies refer to."""
        return NormalField(self.frame.ellipsoid) if self.is_geocentric else self.model_normal

    @property
    def zero_level(self) -> float:
        """W0 as a number."""
        return self.model_normal.surface_potential if self.w0 == ELLIPSOID else float(self.w0)

    @cached_property
    def rotation(self) -> Floats:
        """From the model's axes to the frame's, without the scale: that is the network's error, not gravity's."""
        matrix = np.linalg.inv(shift_vectors(self.legs, np.eye(3)).T)
        return matrix / np.cbrt(np.linalg.det(matrix))

    @property
    def summary(self) -> list[str]:
        if self.legs:
            text = tr("Frame: {frame}. The model is evaluated at the same points in PZ-90.11, by {edition}.")
        else:
            text = tr("Frame: {frame}; its coordinates are taken as the model's own.")
        return [
            text.format(frame=self.frame.name, edition=GOST_2017.title),
            tr(
                "Normal field: {ellipsoid}, U0 = {u0:.3f} m²/s². Zero level of height anomalies: W0 = {w0:.3f} m²/s².",
                ellipsoid=self.normal.ellipsoid.name,
                u0=self.normal.surface_potential,
                w0=self.zero_level,
            ),
        ]
