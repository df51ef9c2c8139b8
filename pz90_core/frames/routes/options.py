"""Everything besides the two CRSs that decides a route."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable

from ...base.errors import UsageError
from ...base.messages import tr
from ...formats.records import NO_RECORD, Record
from ..datums.helmert import Helmert
from ..epochs.motion import Timing
from ..heights.built_in import built_in_quasigeoid
from ..heights.conversion import Quasigeoid

_SAME_EPOCH = 0.05  # years, in which the ground moves a millimetre


@dataclass(frozen=True)
class RouteOptions(Timing):
    """`helmert` or `shift_grid` is the user's own shift, from the source datum on, or back if `is_shift_inverse`.

    `geoid` is the quasigeoid that the call names, and `usual_geoid` gives the one for a call that needs one and names
    none. `record` is what the data say of themselves.
    """

    edition: str | None = None
    helmert: Helmert | None = None
    shift_grid: Path | None = None
    is_shift_inverse: bool = False
    reversed_signs: str | None = None
    from_height: str | None = None
    to_height: str | None = None
    geoid: Quasigeoid | None = None
    usual_geoid: Callable[[], Quasigeoid] = built_in_quasigeoid
    record: Record = NO_RECORD
    checks_coordinates: bool = True
    is_exported: bool = False  # as one pipeline
    exported_at: tuple[float, float] | None = None  # the longitude and latitude that this pipeline is for

    def for_data(self, record: Record) -> RouteOptions:
        """With the data's record, whose epoch is the one that the route starts from."""
        given = self.from_epoch
        if record.epoch is None or self.has_own_epochs:
            return replace(self, record=record)
        if given is not None and abs(given - record.epoch) > _SAME_EPOCH and self.checks_coordinates:
            text = tr(
                "The data say that their epoch is {stated:.7g}, not {given:.7g}. Leave the epoch out (--from-epoch), "
                "or, if the data are mislabelled, turn the checks off (--no-check)."
            )
            raise UsageError(text.format(stated=record.epoch, given=given))
        return replace(self, record=record, from_epoch=record.epoch if given is None else given)

    def reversed(self) -> RouteOptions:
        """The options of the way back."""
        return replace(
            self,
            is_shift_inverse=not self.is_shift_inverse,
            from_height=self.to_height,
            to_height=self.from_height,
            from_epoch=self.to_epoch,
            to_epoch=self.from_epoch,
            record=NO_RECORD,
        )
