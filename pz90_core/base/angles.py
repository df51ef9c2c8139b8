"""Angles in degrees: as people write them, as grid steps, and as longitudes."""

from __future__ import annotations

import math
import re

import numpy as np

from .arrays import Floats
from .errors import DataError, UsageError
from .messages import tr

_PER_DEGREE = {"": 1, "d": 1, "°": 1, "m": 60, "м": 60, "'": 60, "′": 60, "s": 3600, "с": 3600, '"': 3600, "″": 3600}
MINUS = "−–—‒‐‑-"  # the hyphen is last, so that this can end a character class
_NUMBER = r"\d{1,3}(?:[.,]\d*)?"
DEGREE_MARK = r"(?:[°º˚⁰ᵒ∘^*]|град\.?|гр\.?|deg|[dD]|[oо](?![^\W\d]))"
SECOND_MARK = r"""(?:["″”“˝ʺ]|['′’‘`´ʹʼ]{2}|сек\.?|sec)"""
MINUTE_MARK = r"(?:['′’‘`´ʹʼ]|мин\.?|min|[mM])"
HEMISPHERE = r"(?i:[сcю]\.? ?ш\.?|[вз]\.? ?д\.?|[NSEWСЮВЗЕ])"
_SIDES = {"n": "N", "с": "N", "c": "N", "s": "S", "ю": "S", "e": "E", "е": "E", "в": "E", "w": "W", "з": "W"}
_ANGLE = re.compile(
    rf"(?P<before>{HEMISPHERE})? ?(?P<sign>[+{MINUS}])? ?(?P<degrees>{_NUMBER}|[.,]\d+)"
    rf"(?:(?: ?{DEGREE_MARK} ?|[ :-])(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?(?P<minute_mark>{MINUTE_MARK}) ?|[ :-])(?P<seconds>{_NUMBER})"
    rf"(?: ?{SECOND_MARK}(?P<fraction>[.,]\d+)?| ?(?P<letter>[sSс])(?![. ]*ш))?| ?{MINUTE_MARK})?| ?{DEGREE_MARK})?"
    rf" ?(?P<after>{HEMISPHERE})?"
)
_LONGEST = 80


def parse_step(text: str) -> float:
    """Degrees from `0.25`, `2.5m` or `30s`."""
    match = re.fullmatch(r"([\d.,]+(?:e-?\d+)?)\s*(\D?)", text.strip().lower().replace("''", '"'))
    try:
        step = float(match[1].replace(",", ".")) / _PER_DEGREE[match[2]] if match else 0.0
    except (ValueError, KeyError):
        step = 0.0
    if not 0 < step < math.inf:
        raise UsageError(tr("“{text}” is not a step: give degrees (0.25), minutes (2.5m) or seconds (30s).", text=text))
    return step


def longitude_near(longitude: Floats, centre: Floats | float = 0.0) -> Floats:
    """The same meridians, within 180 degrees of `centre`."""
    return longitude - 360.0 * np.round((longitude - centre) / 360.0)


def parse_angle(text: str, *, packed: bool = False) -> float:
    """Degrees from `55.75`, `55°45'20.9"N`, `55 45 20,9` and the like; with `packed`, from DD.MMSS."""
    return angle_and_side(text, packed=packed)[0]


def angle_and_side(text: str, *, packed: bool = False) -> tuple[float, str]:
    """The signed angle in degrees, and its hemisphere as N, S, E or W, or empty if it names none."""
    match = _ANGLE.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if match is None:
        raise DataError(tr("“{text}” is not an angle", text=text[:_LONGEST]))
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts[-1] += match["fraction"] or ""
    if packed and len(parts) == 1:
        parts = _unpack(parts[0])
    if not all(part.isdigit() for part in parts[:-1]) or len(re.findall("[.,]", parts[-1])) > 1:
        raise DataError(tr("in “{text}” only the last part may have a fraction", text=text))
    numbers = [float(part.replace(",", ".")) for part in parts]
    if any(number >= 60 for number in numbers[1:]):
        raise DataError(tr("in “{text}” minutes and seconds must be under 60", text=text))
    side, is_negative = _side(match, text), match["sign"] not in (None, "+")
    value = sum(number / 60**place for place, number in enumerate(numbers))
    return -value if is_negative or side in ("S", "W") else value, side


def _unpack(number: str) -> list[str]:
    degrees, _, digits = number.replace(",", ".").partition(".")
    digits = digits.ljust(4, "0")
    return [degrees or "0", digits[:2], f"{digits[2:4]}.{digits[4:]}"]


def _side(match: re.Match[str], text: str) -> str:
    sides = [match["before"], match["after"]]
    # A last "s" is seconds where minutes are "m" too, or where another letter names the hemisphere; else it is south.
    mark, letter = match["minute_mark"] or "", match["letter"]
    if letter and not any(sides) and not (mark[:1].isalpha() and mark[0].islower() == letter.islower()):
        sides.append(letter)
    named = [_SIDES[side[0].lower()] for side in sides if side]
    if len(named) > 1 or (named and match["sign"] not in (None, "+")):
        raise DataError(tr("“{text}” gives its sign twice", text=text))
    return named[0] if named else ""


def format_dms(degrees: float, decimals: int = 5, sides: str = "") -> str:
    """`55°45'20.88000"`. With `sides`, such as `NS`, a letter follows in place of the sign."""
    # Rounded once, as a whole number of the last digit, so that 59.999999" carries into the minutes.
    unit = 10**decimals
    count = round(abs(degrees) * 3600 * unit)
    seconds, fraction = divmod(count, unit)
    minutes, seconds = divmod(seconds, 60)
    whole, minutes = divmod(minutes, 60)
    text = f"{whole}°{minutes:02}'{seconds:02}" + (f'.{fraction:0{decimals}}"' if decimals else '"')
    is_negative = bool(degrees < 0 and count > 0)
    return text + sides[is_negative] if sides else "-" * is_negative + text
