"""Which dialect a file is in, if any."""

from __future__ import annotations

from collections.abc import Sequence

from ..columns import Column
from ..options import ReadOptions
from .dialect import Dialect
from .dji import DjiMarks
from .gsi import Gsi
from .labels import labelled
from .nikon import NikonRaw
from .nmea import Nmea
from .ozi import Ozi
from .pairs import paired
from .prose import ListedItems
from .rtklib import Rtklib
from .sdr import Sdr
from .stacked import Stacked

__all__ = ["Dialect", "find_dialect"]


def find_dialect(lines: Sequence[str], columns: Sequence[Column], options: ReadOptions) -> Dialect | None:
    top = [line[:2000] for line in lines[:300]]
    return (
        Rtklib.of(top, columns)
        or Nmea.of(lines, columns)
        or DjiMarks.of(top)
        or Ozi.of(top)
        or Sdr.of(top)
        or Gsi.of(top)
        or NikonRaw.of(top)
        or labelled(top, columns, options)
        or (None if options.separator or options.decimal else ListedItems.of(top))
        or paired(top, columns, options)
        or (None if options.separator or options.decimal else Stacked.of(top, columns))
    )
