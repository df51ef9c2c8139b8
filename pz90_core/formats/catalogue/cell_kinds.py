"""What a cell or a run of words looks like, before anything is known of its column."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from ...base.angles import DEGREE_MARK, HEMISPHERE, MINUS, MINUTE_MARK, SECOND_MARK, angle_and_side
from ...base.errors import DataError
from .cells import number, with_packed_point
from .options import DEGREES, DM, DMS, PACKED

SIGN, FRACTION = rf"[+{MINUS}]?", r"(?:[.,]\d+)"
_GAP, _PART = r"\s{0,8}", rf"\d\d?{FRACTION}?"
MARKED = (
    rf"{SIGN}\d{{1,3}}{FRACTION}? ?{DEGREE_MARK}"
    rf"(?:{_GAP}{_PART} ?{MINUTE_MARK}(?:{_GAP}{_PART}(?: ?{SECOND_MARK}{FRACTION}?|[sс])|{_PART})?|{_PART})?"
)
_UNMARKED = {
    DMS: rf"{SIGN}\d{{1,3}}\s+\d\d?\s+{_PART}",
    DM: rf"{SIGN}\d{{1,3}}\s+{_PART}",
    DEGREES: rf"{SIGN}\d{{1,3}}{FRACTION}?",
}
_JOINED = rf"{SIGN}\d{{1,3}}[:-]\d\d?[:-]{_PART}"
_ANGLE = re.compile(rf"(?:{HEMISPHERE} ?)?(?:{MARKED}|{_JOINED}|{_UNMARKED[DMS]})(?: ?{HEMISPHERE})?|\d+:{_PART}")
_SIDED = re.compile(
    rf"{HEMISPHERE} ?(?:\d+ )?\d+{FRACTION}|(?:\d+ )?\d+{FRACTION} ?{HEMISPHERE}|{SIGN}\d{{1,3}} \d\d?{FRACTION}"
    rf"|\d{{2,3}}[0-5]\d[0-5]\d{HEMISPHERE}"
)
_DAMAGED = re.compile(rf"{SIGN}(?:\d\w*[.,°]+\w*\d|\d{{2,}}[.,]|\d{{5}}|T\d\d:\d)")
_DATE = re.compile(r"(?:\d\d?[./]\d\d?[./]\d\d(?:\d\d)?|\d{4}[-./]\d\d?[-./]\d\d?)(?![^\WT])")
_TIME = re.compile(r"(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:[.,]\d+)?")
_DECIMALS = re.compile(r"[.,](\d+)\D*$")


def _pairs(*forms: str) -> re.Pattern[str]:
    """Two angles of one form, as two groups."""
    return re.compile(r"(?<!\S)(?:" + "|".join(rf"({form})\s+({form})" for form in forms) + r")(?!\S)")


_BARE_FORMS = (MARKED, _JOINED, *_UNMARKED.values())
SIDED_PAIR = _pairs(
    *(rf"{HEMISPHERE}{_GAP}{form}" for form in _BARE_FORMS), *(rf"{form}{_GAP}{HEMISPHERE}" for form in _BARE_FORMS)
)
TRIPLES, MINUTES = _pairs(_UNMARKED[DMS]), _pairs(_UNMARKED[DM])


def spaced_pair(form: str | None) -> re.Pattern[str] | None:
    """Two angles whose parts only spaces divide. Unless another form is named, they are two triples."""
    return None if form in (DEGREES, PACKED) else MINUTES if form == DM else TRIPLES


def halves(pair: re.Match[str]) -> list[tuple[int, int]]:
    """Where the two angles of a pair stand."""
    last = pair.lastindex or 2
    return [pair.span(last - 1), pair.span(last)]


def is_number(text: str) -> bool:
    return not math.isnan(number(text))


def is_angle(text: str) -> bool:
    """Whether it is written as only an angle can be. It may yet have 61 minutes."""
    return len(text) < 80 and bool(_ANGLE.fullmatch(text) or _SIDED.fullmatch(text))


@lru_cache(maxsize=4096)  # each cell of a sample is asked about many times
def is_value(text: str) -> bool:
    return is_number(text) or is_angle(text)


def is_unsigned(text: str) -> bool:
    """Whether it starts with a digit, and names no hemisphere."""
    return text.lstrip()[:1].isdigit() and not angle_of(text)[1]


def is_damaged(text: str) -> bool:
    """Whether it starts as a coordinate does, whatever follows: `55.7x`, but not `12a` or a date."""
    return bool(_DAMAGED.match(text)) and not _DATE.match(text)


def is_date(text: str) -> bool:
    """Whether it is one, with or without a time."""
    return bool(_DATE.match(text))


def is_joined(text: str) -> bool:
    """Whether it is three whole numbers joined by colons or hyphens."""
    return bool(re.fullmatch(r"\d+[:-]\d+[:-]\d+", text))


def is_time(text: str) -> bool:
    """Whether it can be a time of day. So can a small angle."""
    return bool(_TIME.fullmatch(text))


def skeleton(text: str) -> str:
    """What the names of one series share: Rp9 for Rp1 and Rp12, and A for any one letter."""
    return "A" if len(text) == 1 and text.isalpha() else re.sub(r"\d+", "9", text.casefold())


def is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit()


def decimals(text: str) -> int:
    match = _DECIMALS.search(text)
    return len(match[1]) if match else 0


def look_alike(first: str, second: str) -> bool:
    """Whether two values are written to about the same fine precision, as the coordinates of a point are."""
    fewer, more = sorted((decimals(first), decimals(second)))
    return fewer >= 2 and (more - fewer <= 1 or fewer >= 5)


def magnitude(text: str, *, is_packed: bool = False) -> float:
    """The number or the angle; NaN if it is neither."""
    value = number(with_packed_point(text) if is_packed else text)
    return angle_of(text)[0] if math.isnan(value) else value


def angle_of(text: str) -> tuple[float, str]:
    try:
        return angle_and_side(text)
    except DataError:
        return math.nan, ""


def longest_run(flags: Sequence[bool]) -> int:
    return max(map(len, "".join("x" if flag else " " for flag in flags).split()), default=0)
