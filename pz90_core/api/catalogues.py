"""Reading a catalogue of points."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..formats.catalogue.columns import NAME
from ..formats.catalogue.options import ANGLE_FORMS, DECIMAL_MARKS, SEPARATORS, ReadOptions
from ..formats.catalogue.reader import joined_rows
from ..jobs.catalogue_stream import unique_header
from ..jobs.coordinates.catalogue_input import CatalogueImport
from .direction import warn


@dataclass(frozen=True)
class Catalogue:
    """`coordinates` are north first: B and L in degrees, x and y, or X, Y and Z; then any heights, NaN where missing.

    `others` are the remaining columns as text, by their titles. `height` is the kind of the heights and `epoch` a
    decimal year, where the file or the CRS states them.
    """

    names: Sequence[str] | None
    coordinates: Mapping[str, Floats]
    others: Mapping[str, Sequence[str]]
    height: str | None
    epoch: float | None
    summary: str

    def __len__(self) -> int:
        return len(next(iter(self.coordinates.values())))

    def to_dict(self) -> dict[str, Any]:
        """All the columns, as `pandas.DataFrame` takes them."""
        return {**({} if self.names is None else {NAME: self.names}), **self.coordinates, **self.others}


def read_catalogue(
    source: PathLike | bytes | io.StringIO,
    crs: Any,
    *,
    columns: str | None = None,
    east_first: bool = False,
    angles: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_lines: int = 0,
    worksheet: str | None = None,
    check: bool = True,
) -> Catalogue:
    """The points of a file, or of text in memory, that is in `crs`. The keywords are those of `pz90 transform`."""
    options = ReadOptions(
        encoding=encoding,
        separator=_one_of(separator, SEPARATORS),
        decimal=_one_of(decimal, DECIMAL_MARKS),
        columns=columns,
        angles=_one_of(angles, dict(zip(ANGLE_FORMS, ANGLE_FORMS))),
        east_first=east_first,
        skip_lines=skip_lines,
        worksheet=None if worksheet is None else str(worksheet),
        checks=check,
    )
    warnings: list[str] = []
    job = CatalogueImport(crs, options, Feedback(warn=warnings.append))
    rows = joined_rows([rows for rows, _, _ in job.batches(source)])
    warn(warnings)
    coordinates = {column.key: rows.values[column.key] for column in job.columns if column.key in rows.values}
    taken = {NAME, *coordinates}
    others = {unique_header(title, taken): cells for title, cells in rows.others}
    return Catalogue(rows.names, coordinates, others, job.record.height, job.record.epoch, job.conclude())


def _one_of(given: str | None, known: Mapping[str, str]) -> str | None:
    """By its name, or as it is."""
    if given is not None and given not in (*known, *known.values()):
        raise UsageError(tr("“{text}” is none of: {known}.", text=given, known=", ".join(known)))
    return None if given is None else known.get(given, given)
