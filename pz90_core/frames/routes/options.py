"""Everything besides the two CRSs that decides a route."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..datums.helmert import Helmert
from ..epochs.own_velocities import OwnVelocities
from ..epochs.velocities import PLATES_ALONE, VelocitySources
from ..heights.conversion import Quasigeoid


@dataclass(frozen=True)
class RouteOptions:
    """`helmert` is the user's own shift, from the source datum to the target's, or back if `is_helmert_inverse`."""

    edition: str | None = None
    helmert: Helmert | None = None
    is_helmert_inverse: bool = False
    reversed_signs: str | None = None
    from_height: str | None = None
    to_height: str | None = None
    geoid: Quasigeoid | None = None
    from_epoch: float | None = None
    to_epoch: float | None = None
    velocities: VelocitySources = PLATES_ALONE
    has_own_epochs: bool = False
    own_velocities: OwnVelocities | None = None
    checks_coordinates: bool = True

    def reversed(self) -> RouteOptions:
        """The options of the way back."""
        return replace(
            self,
            is_helmert_inverse=not self.is_helmert_inverse,
            from_height=self.to_height,
            to_height=self.from_height,
            from_epoch=self.to_epoch,
            to_epoch=self.from_epoch,
        )
