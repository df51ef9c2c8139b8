"""What the title of a column means, in Russian or English."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ...base.units import FOOT
from ..records import ELLIPSOIDAL, NORMAL, ORTHOMETRIC
from .columns import EASTING, EPOCH, HEIGHT, LATITUDE, LONGITUDE, NAME, NORTHING

X, Y, Z, SERIAL = "x", "y", "z", "serial"
_LOOK_ALIKES = str.maketrans("хунвеё", "xyhbee")
# As a word beside "height", or joined to an H: Hэлл, h_ell, Нормальная высота.
_HEIGHT_WORDS = {
    ELLIPSOIDAL: r"ell?|ell?ip\w*|ae|geod|geodetic|эл|элл?|элл?ипс\w*|г|гео|геод|геодез\w*",
    ORTHOMETRIC: r"ort|orth|ortho\w*|a?msl|egm|navd|sea|орт|орто\w*",
    NORMAL: r"norm|normal|balt\w*|bsv|evrf|kron|γ|норм|нормальн\w+|балт\w*|бсв?|абс|абсолютн\w+",
}
_ANY_HEIGHT_WORD = "|".join(_HEIGHT_WORDS.values())
_HEIGHT_KINDS = {kind: re.compile(rf"[hнz]?(?:{words})(?:height|ht|h)?") for kind, words in _HEIGHT_WORDS.items()}
_LEVELLED = re.compile(r"отметк[аи]|отм|otmetka|моря|hн")
# A receiver's own height, if the title says no more. Its "altitude" or "elevation" is often above the sea.
_RECEIVER = "(?:wgs|gps|gnss|гнсс)"
_RECEIVED = re.compile(rf"(?:[hнz]|height|высота){_RECEIVER}\d*|{_RECEIVER}\d*(?:h|height|высота)")
# The first that fits any word wins, so that "X (east)" is an easting and "east longitude" a longitude.
_ROLES = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        (LATITUDE, r"lat|latitude|широта|шир|shirota|phi|fi|φ|ϕ"),
        (LONGITUDE, r"lon|long|lng|longitude|долгота|долг|dolgota|lambda|lam|λ"),
        (NORTHING, r"north|northings?|север|северн\w+|сев"),
        (EASTING, r"east|eastings?|восток|восточн\w+|вост"),
        (X, r"x|xcoord|абсцисса"),
        (Y, r"y|ycoord|ордината"),
        (Z, r"z|zcoord"),
        (LATITUDE, r"b|ш|сш|юш"),
        (LONGITUDE, r"l|д|вд|зд"),
        (HEIGHT, r"h|hgt|ht|height|heights|elev|elevation|alt|altitude|ele|высот[аы]|выс|отметк[аи]|отм|альтитуда"),
        (HEIGHT, rf"[hнz](?:{_ANY_HEIGHT_WORD}|{_RECEIVER})|(?:{_ANY_HEIGHT_WORD})(?:height|ht|h)|hн"),
        (HEIGHT, r"ellipsoidal|orthometric|ortho|a?msl|эллипсоидальная|ортометрическая|нормальная|otmetka|vysota"),
        (EPOCH, r"epoch|эпоха"),
        (SERIAL, r"№|#|no|nr|num|number|id|fid|номер|ном|пп|n"),
        (NAME, r"name|имя|название|наименование|назв|обозначение|label"),
        (NAME, r"point|pt|pnt|station|site|mark|пункта?|точк[аи]|репера?|станци[яи]|знака?"),
        (EASTING, r"e"),
    )
)
# These make a title that of something else: an error, a rate, a correction, a kind.
_OTHER_THINGS = re.compile(
    r"sigma|σ|sd|std|stdev|rms|err|error|accuracy|residual|diff|delta|δ|d|s|v|vel|velocity|rate|shift|anomaly|antenna|"
    r"ant|geoid|quasigeoid|type|code|class|скп|ско|ошибка|погрешность|точность|невязка|поправка|скорость|приращение|"
    r"аномалия|антенны|инструмента|геоида|квазигеоида|тип|код|класс"
)
_FILLERS = re.compile(
    r"coord|coordinate|координат[аы]|geodetic|геодезическая|ellipsoidal|ellipsoid|ell|normal|orthometric|"
    r"нормальная|эллипсоидальная|ортометрическая|абсолютная|абс|of|п"
)
_SETS = {
    **dict.fromkeys(["1", "from", "src", "source", "old", "исх", "исходная", "нач"], "1"),
    **dict.fromkeys(["2", "to", "dst", "target", "new", "цел", "целевая", "кон"], "2"),
}
METRES_IN = {"km": 1e3, "км": 1e3, "cm": 1e-2, "см": 1e-2, "mm": 1e-3, "мм": 1e-3}
FEET = {"ft": FOOT, "feet": FOOT}
DEGREES_IN = {"rad": 180 / math.pi, "radians": 180 / math.pi, "рад": 180 / math.pi, "gon": 0.9, "гон": 0.9}
_MINUTES_AND_SECONDS = {"min", "мин", "минуты", "minutes", "sec", "сек", "секунды", "seconds"}
_UNITS = {
    *METRES_IN,
    *FEET,
    *DEGREES_IN,
    *_MINUTES_AND_SECONDS,
    *("m", "м", "metres", "meters", "метры", "deg", "degree", "degrees", "dd", "dms", "град", "градусы", "гр", "гмс"),
    *("mgal", "мгал", "yr", "year", "год"),
}
# What must be rewritten before a title is cut into words, or its single letters would pass for B, L and Y.
_PHRASES = tuple(
    (re.compile(phrase), word)
    for phrase, word in (
        (r"(?<=[a-z]{2})(?=[A-Z])(?!Gal)", " "),
        (r"(?i)\b([сю])\. ?ш\b", r"\1ш"),
        (r"(?i)\b([вз])\. ?д\b", r"\1д"),
        (r"(?:(?<=[(\[°])|(?<=deg )|(?<=° ))S\b", " south"),  # a bare S is seconds, or a sigma
        (r"(?i)\b(?:н\. ?|над )у\. ?м\b", "моря"),
        (r"\bНн\b", "Hн"),  # in capitals it heads the rows' numbers
        (r"(?<=[ (])в (?=\w)", ""),
        (r"(?i)над геоидом|above.(?:the )?geoid", "ortho"),
        (r"(?i)над квазигеоидом|above.(?:the )?quasi-?geoid", "normal"),
    )
)
_HEIGHT_OF_THING = re.compile(
    r"высота (?:прибора|вех|вешки|отражателя|призмы|наведения|знака|сигнала|штатива|здани|дерев|опоры|столба|подвеса|"
    r"цели|антенны|инструмента|геоида|квазигеоида)\w*|"
    r"\b(?:pole|rod|instrument|prism|reflector|tripod|building|tree|tower|antenna) (?:height|ht|hgt)"
)
# How tall a thing is, how high it flies above the ground, or where its base station stood, is no height of a point.
_TALLNESS = re.compile(rf"{_HEIGHT_OF_THING.pattern}|\b(?:baro\w*|agl|rel|relative|баро\w*|относительная|base|базы)\b")
_SIDES = {LATITUDE: ("S", re.compile(r"south|южн\w+|юш")), LONGITUDE: ("W", re.compile(r"w|west|западн\w+|зап|зд"))}
_USUAL_SIDES = re.compile(r"n|e|north|east|сш|вд|сев\w*|вост\w*")
_SIDE_WORDS = re.compile(r"(?i)(?:северн|южн|восточн|западн)\w+|сев\.|вост\.|зап\.|north|south|east|west")
_WORD = re.compile(r"[^\W\d_]+|\d+|[№#]")


@dataclass(frozen=True)
class Title:
    """`bare` is the title without its units and marks. The lower its `rank`, the surer its `role`."""

    text: str
    bare: str
    role: str = ""
    rank: int = 0
    set: str = ""
    units: tuple[str, ...] = ()
    height: str | None = None  # its kind
    side: str = ""  # S or W, if it says that its unsigned angles are so


@lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    plain = text[:200]
    for phrase, word in _PHRASES:
        plain = phrase.sub(word, plain)
    words = _WORD.findall(plain.lower())
    units = tuple(word for word in words[1:] if word in _UNITS)
    words = words[:1] + [word for word in words[1:] if word not in _UNITS]
    words = [word.translate(_LOOK_ALIKES) if len(word) == 1 else word for word in words]
    bare = "".join(words) if len("".join(words)) > 3 else "".join(words).translate(_LOOK_ALIKES)
    role = next((role for role, pattern in _ROLES if any(map(pattern.fullmatch, words))), "")
    is_tallness = role == HEIGHT and _TALLNESS.search(" ".join(words))
    if not role or is_tallness or any(map(_OTHER_THINGS.fullmatch, words)):
        return Title(text, bare, units=units)
    height = _height_kind(words) if role in (HEIGHT, Z) else None
    unknown = [
        word for word in words if word not in _SETS and not _is_known(word) and not (height and _height_kind([word]))
    ]
    side = _side(words, unknown, role)
    # In "X (E)" and "Y, N" the letter names the direction.
    if role in (X, Y) and {"n", "e"} & set(words):
        role = NORTHING if "n" in words else EASTING
    is_repeat = bool(re.search(r" #\d+$", text))
    which = next((_SETS[word] for word in words if word in _SETS and not is_repeat), "")
    return Title(text, bare, role, bool(unknown) + is_repeat, which, units, height, side)


def _side(words: list[str], unknown: list[str], role: str) -> str:
    """Not where a title names both sides, or says more, as "west corner" and "west negative" do."""
    side, said = _SIDES.get(role, ("", None))
    if said is None or not any(map(said.fullmatch, words)) or any(map(_USUAL_SIDES.fullmatch, words)):
        return ""
    return side * all(map(said.fullmatch, unknown))


def _height_kind(words: list[str]) -> str | None:
    worded = (kind for kind, pattern in _HEIGHT_KINDS.items() if any(map(pattern.fullmatch, words)))
    received = ELLIPSOIDAL if _RECEIVED.fullmatch("".join(words)) else None
    return next(worded, NORMAL if any(map(_LEVELLED.fullmatch, words)) else received)


def _is_known(word: str) -> bool:
    return bool(_FILLERS.fullmatch(word)) or any(pattern.fullmatch(word) for _, pattern in _ROLES)


def name_directions(texts: Iterable[str]) -> bool:
    """Whether titles say northing or easting, which, unlike X and Y, leave no doubt of the order."""
    return any(read_title(text).role in (NORTHING, EASTING) for text in texts)


def is_unit(text: str) -> bool:
    """Whether it holds nothing but units and marks, as `(м)`, `mm/yr` and `°` do."""
    return all(word in _UNITS for word in _WORD.findall(text.lower())) and text not in ("#", "№")


def is_angle_part(text: str) -> bool:
    """Whether it can head the minutes, the seconds or the hemisphere of an angle that takes several columns."""
    words = set(_WORD.findall(text.lower()))
    is_side = bool(re.fullmatch(r"(?i)n/?s|e/?w|hem\w*", text))
    is_part = bool(words & _MINUTES_AND_SECONDS) or text.endswith(("'", '"', "′", "″"))
    return text != "-" and (is_unit(text) or is_part or is_side)


def spaced_titles(line: str, width: int | None = None) -> list[str]:
    """The titles of a header that only spaces divide, where `X, м` and `Имя пункта` are each one.

    If they outnumber the `width` of the rows, wide gaps may show which words belong together.
    """
    titles: list[str] = []
    for gap, word in re.findall(r'(\s*)("[^"]*"|\([^()]*\)|\[[^\[\]]*\]|\S+)', line):
        if titles and (is_unit(word) or word[0] in "([" or (len(gap) == 1 and _continues(titles, word))):
            titles[-1] += " " + word
        else:
            titles.append(word[1:-1] if word[0] == word[-1] == '"' else word)
    wide = re.split(r"\s{2,}|\t", line.strip())
    return wide if len(wide) == width and len(titles) > width and _coordinates(wide) == _coordinates(titles) else titles


def _coordinates(titles: list[str]) -> list[str]:
    return [role for title in titles if (role := read_title(title).role) not in ("", NAME, SERIAL)]


def _continues(titles: list[str], word: str) -> bool:
    title = titles[-1]
    before, after, last = read_title(title), read_title(word), word.lower().rstrip(",.")
    if _HEIGHT_OF_THING.fullmatch(f"{title.lower()} {last}") or (title, last) == ("Geoid", "height"):
        return True
    if _SIDE_WORDS.fullmatch(title) and after.role in (LATITUDE, LONGITUDE) and len(last) > 3:
        return word.islower() or not title.isascii()  # "North East Latitude Longitude" are four
    if _OTHER_THINGS.fullmatch(last) and before.role in _coordinates(titles[:-1]):
        return True  # the second Northing is that of "Northing RMS"
    if _FILLERS.fullmatch(title.lower()) or last in ("п/п", "пункта", "точки", "репера", "знака", "высоты"):
        return True
    if before.role in (NAME, SERIAL) and after.role in (NAME, SERIAL):
        return before.bare in ("point", "station", "site", "pt") and last in ("name", "id", "no", "number")
    return before.role not in ("", NAME, SERIAL) and bool(_FILLERS.fullmatch(last)) and word.islower()
