"""Map sheets by name, however the name is typed."""

from __future__ import annotations

import re
from dataclasses import replace

from ..base.angles import MINUS
from ..base.errors import UsageError
from ..base.messages import tr
from ..frames.routes.bounds import Box
from .sheet_grid import BELTS, CAP, COLUMNS, CYRILLIC, LATIN, MILLION, ROMAN, SPLITS, Sheet

_LONGEST = 100
_SOUTH = re.compile(r"\s*\(?\s*Ю\.?\s*П\.?\s*\)?$|\s*\(S\)$|^[XS](?=[A-VZ](?![A-Z]))", re.IGNORECASE)
_NORTH = re.compile(r"^N(?=[A-V](?![A-Z]))", re.IGNORECASE)
_WORD = re.compile(r"[0-9]+|[^\W\d_]+")
_OTHER_MARK = re.compile(rf"[^\w\s,;.{MINUS}]")
_BELT_LETTERS = str.maketrans("АВЕКМОРТЛ0", "ABEKMOPTLO")
_ROMAN_LETTERS = str.maketrans("ХІ", "XI")
# These look like one Latin letter and sound like another, whose belt is the one that crosses Russia.
_TWO_BELTS = {"Н": ("N", "H"), "С": ("S", "C")}
_QUARTERS = {letter: place for place, letters in enumerate(("АA1", "БB2", "ВCСV3", "ГDG4")) for letter in letters}
_SCALES = {splits: scale for scale, splits in SPLITS.items()}


def sheet_bounds(name: str) -> Box:
    """West, south, east and north of a sheet, in degrees. Columns 1 to 30 have negative longitudes."""
    return find_sheet(name).bounds


def parse_scale(text: str) -> int:
    """The denominator from `100000`, `1:100 000`, `100k` or `1M`."""
    plain = re.sub(r"^1:|[\s,.'_]", "", text.strip().lower())
    digits = re.sub("[kк]$", "000", re.sub("[mм]$", "000k", plain))
    if digits not in map(str, SPLITS):
        known = ", ".join(map(str, SPLITS))
        raise UsageError(tr("There are no sheets of the scale “{text}”. Choose from: {known}.", text=text, known=known))
    return int(digits)


def find_sheet(name: str, scale: int | None = None, alphabet: str | None = None) -> Sheet:
    """A single or a joined sheet. `scale` settles what a number means, and `alphabet` what a Latin B does."""
    try:
        sheet = _joined(name.strip(), scale, alphabet)
        if scale not in (None, sheet.scale):
            raise UsageError(tr("it is of 1:{found}, not of 1:{scale}", found=sheet.scale, scale=scale))
    except UsageError as error:
        raise UsageError(
            tr("Cannot read the sheet name “{name}”: {reason}.", name=name[:_LONGEST], reason=error)
        ) from error
    return sheet


def _joined(name: str, scale: int | None, alphabet: str | None) -> Sheet:
    plain, is_south = _SOUTH.subn("", name[: _LONGEST + 1])
    if len(name) > _LONGEST or _OTHER_MARK.search(plain):
        raise _unknown_form()
    if plain.upper() == CAP:
        return Sheet(MILLION, -1 - len(BELTS) if is_south else len(BELTS), 0, COLUMNS)
    # File names join sheets with an underscore; where there is no hyphen, it stands for one.
    pieces = [_WORD.findall(piece) for piece in re.split("[,;_]" if "-" in plain else "[,;]", _NORTH.sub("", plain))]
    alphabet = alphabet or _alphabet([word for piece in pieces for word in piece][2:])
    words, sheets = pieces[0], []
    for piece in pieces:
        if not 0 < len(piece) <= len(words):
            raise _unknown_form()
        words = words[: len(words) - len(piece)] + piece
        sheets.append(_single(words, bool(is_south), scale, alphabet))
    first = sheets[0]
    for step, sheet in enumerate(sheets):
        is_next = (sheet.bounds[0] - replace(first, column=first.column + step).bounds[0] + 1e-9) % 360 < 1e-6
        if (sheet.scale, sheet.row) != (first.scale, first.row) or not is_next:
            raise UsageError(tr("joined sheets must follow one another from west to east"))
    return replace(first, width=len(sheets))


def _alphabet(words: list[str]) -> str | None:
    """What the other letters of a name say of its Latin B."""
    letters = "".join(words)
    is_cyrillic, is_latin = re.search("[абвгАБВГ]", letters), re.search("[bcdgvCDGV]|A.*B", letters)
    return None if bool(is_cyrillic) == bool(is_latin) else CYRILLIC if is_cyrillic else LATIN


def _single(words: list[str], is_south: bool, scale: int | None, alphabet: str | None) -> Sheet:
    if len(words) == 3 and _roman(words[0]) in ROMAN[:9] and not words[1].isdigit():
        words, steps = words[1:], [(3, ROMAN.index(_roman(words[0])))]
    elif 2 <= len(words) <= 6:
        steps = [_first_step(word, scale, alphabet, len(words) == 3) for word in words[2:3]]
        steps += [(2, _quarter(word, alphabet)) for word in words[3:]]
    else:
        raise _unknown_form()
    splits = tuple(split for split, _ in steps)
    if splits not in _SCALES:
        raise _unknown_form()
    row, column = _belt(words[0]), _place(words[1], COLUMNS)
    row = -1 - row if is_south else row
    for split, place in steps:
        row, column = row * split + split - 1 - place // split, column * split + place % split
    return Sheet(_SCALES[splits], row, column)


def _first_step(word: str, scale: int | None, alphabet: str | None, is_last: bool) -> tuple[int, int]:
    """Into how many rows the word cuts the sheet of 1:1,000,000, and which part it takes."""
    if not word.isdigit():
        if _roman(word) in ROMAN and scale != 500_000:
            return 6, ROMAN.index(_roman(word))
        if len(word) > 1:
            raise _unknown_form()
        return 2, _quarter(word, alphabet)
    if is_last and scale is None and re.fullmatch("0[1-9]", word):
        raise UsageError(
            tr(
                "{word} may be of 1:200,000 or of 1:100,000; write {roman} or {number}",
                word=word,
                roman=ROMAN[int(word) - 1],
                number=int(word),
            )
        )
    split = SPLITS[scale][0] if is_last and scale is not None and SPLITS[scale] else 12
    return split, _place(word, split**2)


def _quarter(word: str, alphabet: str | None) -> int:
    if word == "B" and alphabet != LATIN:
        if alphabet is None:
            raise UsageError(tr("a Latin B may stand for Б or for В; write the Cyrillic letter, or a small b for Б"))
        word = "В"
    if word.upper() not in _QUARTERS:
        raise UsageError(tr("“{word}” is not a quarter: А, Б, В, Г, or A, B, C, D, or 1 to 4", word=word))
    return _QUARTERS[word.upper()]


def _belt(word: str) -> int:
    letter = word.upper().translate(_BELT_LETTERS)
    if letter in _TWO_BELTS:
        sound, look = _TWO_BELTS[letter]
        raise UsageError(
            tr(
                "a Cyrillic {word} may stand for {sound} or {look}; write the Latin letter",
                word=word,
                sound=sound,
                look=look,
            )
        )
    if len(letter) != 1 or letter not in BELTS:
        raise UsageError(tr("“{word}” is not a belt, which is a letter from A to V", word=word))
    return BELTS.index(letter)


def _place(word: str, count: int) -> int:
    if not (word.isascii() and word.isdigit() and 1 <= int(word) <= count):
        raise UsageError(tr("“{word}” is not a number from 1 to {count}", word=word, count=count))
    return int(word) - 1


def _roman(word: str) -> str:
    return word.upper().translate(_ROMAN_LETTERS)


def _unknown_form() -> UsageError:
    return UsageError(tr("write it as N-37, N-37-А, N-37-XII, N-37-4, N-37-4-А, N-37-4-А-б or N-37-4-А-б-1"))
