"""Which column of the file is which column of the job: by titles, or by position."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from string import digits

from ...base.errors import DataError, UsageError
from ...base.messages import phrase, tr
from ..records import ELLIPSOIDAL, NORMAL, ORTHOMETRIC
from .columns import ANGLES, EASTING, EPOCH, HEIGHT, LATITUDE, LONGITUDE, METRES, NAME, NORTHING, NUMBER, Column
from .titles import DEGREES_IN, FEET, METRES_IN, SERIAL, Title, X, Y, Z, read_title

NORTH_KINDS, EAST_KINDS = (LATITUDE, NORTHING), (LONGITUDE, EASTING)
_LENGTHS = (NORTHING, EASTING, HEIGHT, METRES)
_MOST_READINGS = 4
_TURNS = frozenset(["omega", "kappa", "theta", "psi", "ω", "κ", "омега", "каппа"])
_NAMESAKES = {"phi": _TURNS, "fi": _TURNS, "φ": _TURNS, "ϕ": _TURNS, "b": frozenset("g")}
HORIZONTAL_ROLES = (*NORTH_KINDS, *EAST_KINDS, X, Y)
HEIGHT_NAMES = {
    ELLIPSOIDAL: phrase("ellipsoidal heights"),
    NORMAL: phrase("normal heights"),
    ORTHOMETRIC: phrase("orthometric heights"),
}


@dataclass(frozen=True)
class Field:
    """A column of the file. `key` is a `Column`'s, `NAME`, or empty for one that only passes through."""

    key: str
    header: str = ""
    scale: float = 1.0
    side: str = ""  # of the angles that have no sign of their own


def positional(columns: Sequence[Column], *, east_first: bool = False) -> list[Column]:
    """The columns that a file without a header may have, in its order."""
    placed = [column for column in columns if not column.header_only]
    for index in range(len(placed) - 1) if east_first else ():
        if placed[index].kind in NORTH_KINDS and placed[index + 1].kind in EAST_KINDS:
            placed[index : index + 2] = placed[index + 1], placed[index]
    return placed


def required(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.required]


def for_count(placed: Sequence[Column], count: int) -> list[Column]:
    """The columns that `count` numbers in a row stand for."""
    needed = required(placed)
    if count >= len(placed) or count <= len(needed):
        return list(placed) if count >= len(placed) else needed
    if list(placed[: len(needed)]) == needed and len({column.kind for column in placed[count - 1 : count + 1]}) > 1:
        return list(placed[:count])
    raise DataError(
        tr(
            "rows have {count} numbers, which is more than {short} and fewer than {full}. Name them with --columns.",
            count=count,
            short=listed(needed),
            full=listed(placed),
        )
    )


def listed(columns: Sequence[Column]) -> str:
    return ",".join(column.key for column in columns)


def match_titles(
    texts: Sequence[str], columns: Sequence[Column], *, east_first: bool = False, unusable: Collection[int] = ()
) -> list[dict[int, Column]]:
    """The columns that the titles name, by their place: several such readings, if titles have equal claims.

    An `unusable` column, which is empty or holds text, gives way to any other that is plainly titled.
    """
    titles = _in_context([read_title(text) for text in texts])
    readings: list[dict[int, Column]] = []
    for turn in range(_MOST_READINGS):
        found = _matched(titles, columns, east_first, unusable, turn)
        if found in readings:
            break
        readings.append(found)
    return readings


def _matched(
    titles: Sequence[Title], columns: Sequence[Column], east_first: bool, unusable: Collection[int], turn: int
) -> dict[int, Column]:
    """Of equal claims it takes that of its `turn`, so that the second X goes with the second Y."""
    found: dict[int, Column] = {}
    texts, kinds = {title.text for title in titles}, {title.height for title in titles} - {None}
    for column in sorted(columns, key=lambda column: (column.height not in kinds, column.key not in texts)):
        claims = sorted(
            (strength, place)
            for place, title in enumerate(titles)
            if place not in found and (strength := _claim(title, column, east_first)) is not None
        )
        if any(place not in unusable and strength[0] <= 0 for strength, place in claims):
            claims = [claim for claim in claims if claim[1] not in unusable]
        best = [place for strength, place in claims if strength == claims[0][0]]
        if column.kind == HEIGHT and _after_pair(found) in best and all(_follows_pair(titles, at) for at in best):
            best = [_after_pair(found)]  # each pair has its own
        has_twin = sum(other.kind == column.kind for other in columns if other not in found.values()) > 1
        if best:
            found[best[0 if has_twin and column.key[-1].isdigit() else min(turn, len(best) - 1)]] = column
    _take_own_height(titles, found)
    _match_last_value(titles, columns, found)
    return found


def _after_pair(found: dict[int, Column]) -> int:
    return max((place for place, column in found.items() if column.kind in NORTH_KINDS + EAST_KINDS), default=-2) + 1


def _follows_pair(titles: Sequence[Title], place: int) -> bool:
    return place > 0 and titles[place - 1].role in HORIZONTAL_ROLES


def _take_own_height(titles: Sequence[Title], found: dict[int, Column]) -> None:
    """In N, E, Z, B, L, H each pair has its own height, and the two are of different kinds."""
    own = _after_pair(found)
    if not 0 < own < len(titles) or own in found or titles[own].role != Z or titles[own].height:
        return
    for place in [place for place, column in found.items() if column.kind == HEIGHT and not titles[place].height]:
        if place and place - 1 not in found and titles[place - 1].role in (LATITUDE, LONGITUDE) and own not in found:
            found[own] = found.pop(place)


def _in_context(titles: list[Title]) -> list[Title]:
    """N is the northing beside an E, and a number otherwise. Phi beside kappa is a turn, and B after G a colour."""
    bare = [title.bare for title in titles]
    for place, text in enumerate(bare):
        if text in _NAMESAKES and not _NAMESAKES[text].isdisjoint(bare[max(place - 1, 0) : place + 2]):
            is_paired = LONGITUDE in [title.role for title in titles[max(place - 1, 0) : place + 2]]
            titles[place] = titles[place] if is_paired else Title(titles[place].text, "")
    eastings = [place for place, title in enumerate(titles) if title.role == EASTING and title.bare.startswith("e")]
    for east in eastings:
        twin = "n" + titles[east].bare[1:].rstrip(digits)
        beside = [place for place in (east - 1, east + 1) if 0 <= place < len(titles)]
        for place in [place for place in beside if titles[place].bare.rstrip(digits) == twin][-1:]:
            titles[place] = replace(titles[place], role=NORTHING)
    return titles


def _claim(title: Title, column: Column, east_first: bool) -> tuple[int, ...] | None:
    """How well a title names a column, the least being best; None if it does not."""
    if contradicts(title.height, column.height):
        return None
    if title.height and column.height:
        return (-1, title.height != column.height, title.set not in ("", column.key[-1]), title.rank)
    is_horizontal = column.kind in NORTH_KINDS + EAST_KINDS
    is_spelled = title.bare in {read_title(name).bare for name in (column.key, *column.aliases)}
    if is_spelled and not (is_horizontal and title.role in HORIZONTAL_ROLES):
        return (0, 0, title.text != column.key, not title.text.startswith(column.key))
    roles = _roles(column, east_first)
    which = column.key[-1] if column.key[-1] in "12" else ""
    if title.role not in roles or (which and title.set not in ("", which)):
        return None
    is_loose, order = title.rank + (title.set != which), roles.index(title.role) + (not is_horizontal)
    return (is_loose, order, title.text != column.key, not is_spelled, title.height == ELLIPSOIDAL)


def contradicts(stated: str | None, asked: str | None) -> bool:
    """Normal and orthometric heights are centimetres apart, and titles mix them up; ellipsoidal ones are not."""
    return bool(stated and asked) and (stated == ELLIPSOIDAL) != (asked == ELLIPSOIDAL)


def refuse_other_heights(texts: Sequence[str], found: Sequence[str], columns: Sequence[Column]) -> None:
    """A height that was asked for and not `found` must not be there under a title of the other kind."""
    for column in (column for column in columns if column.key not in found):
        for title in map(read_title, texts):
            if contradicts(title.height, column.height):
                raise DataError(
                    tr(
                        "the column “{title}” holds {stated}, but {asked} are expected. Name the kind of height "
                        "(--from-height), or, if the title is wrong, list the columns (--columns).",
                        title=title.text,
                        stated=tr(HEIGHT_NAMES[title.height or ""]),
                        asked=tr(HEIGHT_NAMES[column.height or ""]),
                    )
                )


def _roles(column: Column, east_first: bool) -> tuple[str, ...]:
    north, east = (Y, X) if east_first else (X, Y)
    if column.kind == METRES:
        return {"x": (X,), "y": (Y,), "z": (Z,), "h": (HEIGHT,)}.get(column.key.rstrip("12").lower(), ())
    return {
        LATITUDE: (LATITUDE, NORTHING, north),
        LONGITUDE: (LONGITUDE, EASTING, east),
        NORTHING: (NORTHING, north),
        EASTING: (EASTING, east),
        HEIGHT: (HEIGHT, Z),
        EPOCH: (EPOCH,),
    }.get(column.kind, ())


def _match_last_value(titles: Sequence[Title], columns: Sequence[Column], found: dict[int, Column]) -> None:
    """A measured value goes by many names: it is the one column left after the coordinates."""
    missing = [column for column in required(positional(columns)) if column not in found.values()]
    if len(missing) == 1 and missing[0].kind == NUMBER:
        left = [
            place
            for place, title in enumerate(titles)
            if place > min(found, default=len(titles)) and place not in found and title.text
            if title.role not in (NAME, SERIAL, EPOCH, *HORIZONTAL_ROLES)
        ]
        if len(left) == 1:
            found[left[0]] = missing[0]


def is_header(texts: Sequence[str], columns: Sequence[Column], *, side_by_side: bool) -> bool:
    """Whether the titles name two coordinates, if not of the kind that is asked for. A sentence has them apart."""
    spellings = {read_title(name).bare for column in required(columns) for name in (column.key, *column.aliases)}
    titles = _in_context([read_title(text) for text in texts])
    named = [
        title.role if title.role in HORIZONTAL_ROLES else title.bare * (title.bare in spellings) for title in titles
    ]
    if side_by_side and len(required(columns)) > 1:
        return any(first and second and first != second for first, second in zip(named, named[1:]))
    return len(set(filter(None, named))) >= min(2, len(required(columns)))


def says_east_first(texts: Sequence[str], *, east_first: bool) -> bool:
    """The order that some titles give, or else the one that was asked for."""
    roles = [title.role for title in _in_context([read_title(text) for text in texts])]
    worded = next((role for role in roles if role in NORTH_KINDS + EAST_KINDS), None)
    if worded is not None:
        return worded in EAST_KINDS
    return east_first != (next((role for role in roles if role in (X, Y)), X) == Y)


def titled_fields(
    texts: Sequence[str], columns: Sequence[Column], *, east_first: bool = False, unusable: Collection[int] = ()
) -> list[list[Field]]:
    """The fields of a header that names every required column, for each reading that it allows."""
    readings = match_titles(texts, columns, east_first=east_first, unusable=unusable)
    return [_fields(texts, columns, found) for found in readings]


def _fields(texts: Sequence[str], columns: Sequence[Column], found: dict[int, Column]) -> list[Field]:
    spare = [text for place, text in enumerate(texts) if place not in found]
    refuse_other_heights(spare, [column.key for column in found.values()], columns)
    for column in required(columns):
        if column not in found.values():
            raise DataError(_missing(column, texts))
    name = _name_place(texts, found)
    return [
        Field(found[place].key, text, _scale(text, found[place]))
        if place in found
        else Field(NAME * (place == name), text)
        for place, text in enumerate(texts)
    ]


def _missing(column: Column, texts: Sequence[str]) -> str:
    header = ", ".join(filter(None, texts))[:200]
    if column.kind in _LENGTHS and any(read_title(text).role == LATITUDE for text in texts):
        return tr(
            "the header ({header}) gives latitude and longitude, but {key} in metres is needed. "
            "Check the CRS, or name the columns with --columns.",
            header=header,
            key=column.key,
        )
    return tr(
        "the header ({header}) has no column {key}. Check the CRS, or name the columns with --columns.",
        header=header,
        key=column.key,
    )


def _name_place(texts: Sequence[str], found: dict[int, Column]) -> int | None:
    titles = {place: read_title(text) for place, text in enumerate(texts) if place not in found}
    first = min(found, default=0)
    claims = [
        (title.text != NAME, title.rank, title.role != NAME, title.bare in ("fid", "№пп"), place)
        for place, title in titles.items()
        # After the coordinates, N is as likely a geoid height, and "point cloud" anything.
        if title.role in (NAME, SERIAL) and (place < first or (title.bare != "n" and not title.rank))
    ]
    if claims:
        return min(claims)[-1]
    unknown = [place for place, title in titles.items() if place < first and not title.role]
    return next((place for place in unknown if texts[place]), unknown[-1] if unknown else None)


def _scale(text: str, column: Column) -> float:
    """Coordinates come in metres and degrees; the unit of any other column is the job's to read."""
    if column.kind in ANGLES:
        factors = {} if re.search("(?i)mm|мм", text) else DEGREES_IN
    else:
        factors = {**METRES_IN, **(FEET if column.kind == HEIGHT else {})} if column.kind in _LENGTHS else {}
    units = () if column.header_only else read_title(text).units
    return next((factors[unit] for unit in units if unit in factors), 1.0)


def listed_titles(order: str) -> list[str]:
    return [text.strip() or "-" for text in re.split(r"[,;]" if re.search("[,;]", order) else r"\s+", order.strip())]


def named_fields(order: str, columns: Sequence[Column], *, east_first: bool = False) -> list[Field]:
    """The fields that `--columns` lists."""
    texts = ["" if text == "-" else text for text in listed_titles(order)]
    try:
        (fields,) = titled_fields(texts, columns, east_first=east_first)
    except (DataError, ValueError) as error:
        raise UsageError(
            tr(
                "--columns {order} must name each of {keys} once. It may also have: {others}, "
                "and - for any other column.",
                order=order,
                keys=listed(required(columns)),
                others=", ".join([NAME, *(column.key for column in columns if not column.required)]),
            )
        ) from error
    return [field if field.header else Field("") for field in fields]


def check_titles(fields: Sequence[Field], columns: Sequence[Column]) -> None:
    """A header in mostly unknown words must not contradict the order that was assumed."""
    wanted = {column.key: column for column in columns}
    for field in fields:
        title, column = read_title(field.header), wanted.get(field.key)
        refuse_other_heights([field.header], (), [column] if column else [])
        is_coordinate = title.role in (*HORIZONTAL_ROLES, HEIGHT)
        if column and is_coordinate and column.kind != NUMBER and title.role not in _roles(column, False):
            raise DataError(_missing(column, [field.header for field in fields]))
