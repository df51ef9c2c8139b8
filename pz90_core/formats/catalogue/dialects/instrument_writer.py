"""Points for a total station's memory, as SDR33 or GSI-16."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import IO

import numpy as np

from ....base.errors import DataError, UsageError
from ....base.feedback import Feedback
from ....base.messages import tr
from ....base.names import in_latin
from ..columns import EASTING, HEIGHT, NAME, NORTHING, Column, Table
from ..options import GSI
from .gsi import gsi_record
from .sdr import HEADER, NAME_WIDTH, sdr_record

_CODE_TITLE = re.compile(r"(?i)code|код|desc|description|описание")
_LARGEST = 1e10  # metres, for the width of a field


class InstrumentWriter:
    """Takes a table in batches of rows. An instrument holds a name, x, y, a height and a code, in plain Latin."""

    def __init__(self, stream: IO[bytes], form: str, feedback: Feedback) -> None:
        self._stream, self._is_gsi, self._feedback = stream, form == GSI, feedback.without_repeats()
        self._count, self._has_respelled = 0, False
        self._originals: dict[str, str] = {}

    def write(self, table: Table) -> None:
        kinds = [title.kind if isinstance(title, Column) else None for title, _ in table]
        if NORTHING not in kinds or EASTING not in kinds:
            raise UsageError(tr("SDR33 and GSI hold only x, y and a height in metres. Take a projected CRS."))
        count, places = len(table[0][1]), [kinds.index(kind) for kind in (NORTHING, EASTING, HEIGHT) if kind in kinds]
        values = np.array([*(table[place][1] for place in places), np.full(count, np.nan)][:3], dtype=float)
        if (np.abs(values) >= _LARGEST).any():
            raise DataError(tr("A coordinate has too many digits for an instrument."))
        texts = {title: cells for title, cells in table if isinstance(title, str)}
        code_title = next(filter(_CODE_TITLE.fullmatch, texts), "")
        numbers = range(self._count + 1, self._count + count + 1)
        names = [self._name(name or str(number)) for name, number in zip(texts.get(NAME, [""] * count), numbers)]
        codes = list(map(self._spelled, texts.get(code_title, [""] * count)))
        others = [title for at, (title, _) in enumerate(table) if at not in places and title not in (NAME, code_title)]
        self._tell_of([getattr(title, "key", title) for title in others])
        rows = zip(numbers, names, *values.tolist(), codes)
        records = [gsi_record(*row) if self._is_gsi else sdr_record(*row[1:]) for row in rows]
        self._stream.write("".join([HEADER] * bool(count and not self._count and not self._is_gsi) + records).encode())
        self._count += count

    def _tell_of(self, titles: Sequence[str]) -> None:
        if titles:
            text = tr("An instrument's file has no place for these columns, which are left out: {titles}.")
            self._feedback.warn(text.format(titles=", ".join(titles)))

    def _name(self, name: str) -> str:
        spelled = self._spelled(name)
        if not spelled or self._originals.setdefault(spelled, name) != name:
            raise DataError(
                tr(
                    "The point “{name}” would lose its name or take another's: an instrument holds {width} Latin "
                    "characters. Rename it.",
                    name=name,
                    width=NAME_WIDTH,
                )
            )
        return spelled

    def _spelled(self, text: str) -> str:
        spelled = re.sub(r"[^ -~]", " ", in_latin(text.replace("№", "N")))[:NAME_WIDTH].strip()
        if self._is_gsi:  # its words are padded with zeros, and divided by spaces
            spelled = re.sub(r"^0+(?=.)", "", spelled.replace(" ", "_"))
        if spelled != text and not self._has_respelled:
            self._has_respelled = True
            warning = tr("Some names or codes are changed to suit the instrument, such as “{old}” to “{new}”.")
            self._feedback.warn(warning.format(old=text, new=spelled))
        return spelled
