"""A table of point masses from measured gravity."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...base.feedback import Feedback
from ...base.files import PathLike
from ...formats.models.mass_tables import write_mass_table
from ...frames.datums.definitions import Datum
from ...regional.local_masses import fit_masses
from ...regional.observations import Observations


def write_mass_model(
    draft: Path, data: Observations, frame: Datum, dem: PathLike | None, tiers: Sequence[float], feedback: Feedback
) -> None:
    write_mass_table(draft, fit_masses(draft.stem, data, frame, dem, tiers, feedback))
