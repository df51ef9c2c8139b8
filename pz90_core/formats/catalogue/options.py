"""What the user may say about reading and writing a catalogue. Nothing need be said."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable

from ...base.arrays import Floats

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " ", "bar": "|"}
DECIMAL_MARKS = {"point": ".", "comma": ","}
DEGREES, DM, DMS, PACKED = "degrees", "dm", "dms", "packed"
ANGLE_FORMS = (DEGREES, DM, DMS, PACKED)
CSV, EXCEL, XLSX, SDR33, GSI = "csv", "excel", "xlsx", "sdr33", "gsi"
FORMATS, INSTRUMENT_FORMATS = (CSV, EXCEL, XLSX), (SDR33, GSI)
# Whether most of these values, by their columns' keys, can be places in the job's CRS.
Ground = Callable[[Mapping[str, Floats]], bool]


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to be found from the file. `columns` is their order, such as `name,y,x,-,H`."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    columns: str | None = None
    angles: str | None = None
    east_first: bool = False
    skip_lines: int = 0
    worksheet: str | None = None
    batch: int = 1  # rows at least, for a job whose points share their work
    ground: Ground | None = None
    fits_only_swapped: Ground | None = None  # for a CRS whose own order is east first
    checks: bool = True  # whether what the file says of itself is binding


@dataclass(frozen=True)
class WriteOptions:
    """With no `format`, a name that ends in .xlsx, .sdr or .gsi gives that, and any other CSV."""

    format: str | None = None
    dms: bool = False


DETECT, PLAIN = ReadOptions(), WriteOptions()
