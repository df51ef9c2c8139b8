"""The readings that the types of the columns allow, and the judging between them.

Each reading gathers doubt for whatever it leaves odd. Those within `MARGIN` of the least doubtful survive: one survivor
is read, and several are a question.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ...base.errors import DataError
from ...base.messages import tr
from .cell_kinds import is_joined
from .cells import LIMITS
from .column_types import COUNTER, DATE, EMPTY, ERROR, MARKED_ANGLE, MEASURE, TEXT, TIME, WHOLE, ColumnType
from .columns import ANGLES, HEIGHT, NAME, Column
from .fields import for_count, required
from .options import Ground

HIGHEST_GROUND = 9000.0
MARGIN = 3
_LEFT_OVER, _DOTTED_NAME, _UNLIKE_SIZES = 3, 4, 4
_REPEATED_NAME = _FURTHER_NUMBER = _COUNTER_AS_COORDINATE = 6
_OFF_THE_GROUND = _OTHER_COORDINATES = 7
_IMPOSSIBLE, _FAR_FETCHED = 9, 12
_MOST_LEADING = 24  # columns
_MAP_SIZE = 10_000.0  # metres: what is larger is no height and no angle
_NEARER = 30  # times


@dataclass(frozen=True)
class Reading:
    """`keys` give each column of the table a job's key, `NAME`, or nothing. `pair` are the first two coordinates.

    One that `is_far_fetched` passes over what may be a coordinate, and is never taken unasked.
    """

    keys: Sequence[str]
    types: Sequence[ColumnType]
    pair: Sequence[ColumnType]
    doubt: float
    is_possible: bool
    is_far_fetched: bool = False

    @property
    def is_sound(self) -> bool:
        return self.is_possible and self.doubt < _OFF_THE_GROUND

    @property
    def order(self) -> str:
        """As `--columns` takes it."""
        return ",".join(key or "-" for key in self.keys)

    @property
    def first_row(self) -> str:
        return "; ".join(f"{key} = {kind.cells[0][:40] or '—'}" for key, kind in zip(self.keys, self.types) if key)


class Question(DataError):
    """`choices` map each value of `--columns` to the first row as it would be read."""

    def __init__(self, text: str, choices: Mapping[str, str]) -> None:
        super().__init__(text)
        self.choices = choices

    @classmethod
    def of(cls, text: str, choices: Mapping[str, str]) -> Question:
        return cls("\n".join([text, *(f"  {row}  (--columns {order})" for order, row in choices.items())]), choices)


def choose(readings: Sequence[Reading]) -> Reading:
    """If no reading is possible, the likeliest is taken, so that its first bad cell gets named."""
    ranked = sorted(readings, key=lambda reading: reading.doubt)
    close = [reading for reading in ranked if reading.doubt < ranked[0].doubt + MARGIN]
    possible = [reading for reading in close if reading.is_possible]
    survivors = _nearest([reading for reading in possible if not reading.is_far_fetched]) or possible or close[:1]
    if len(survivors) == 1 and not survivors[0].is_far_fetched:
        return survivors[0]
    choices = {reading.order: reading.first_row for reading in survivors[:4]}
    raise Question.of(tr("it is not clear which column is which. Choose the right reading:"), choices)


def _nearest(readings: Sequence[Reading]) -> list[Reading]:
    """The points of one catalogue lie together, so a reading that scatters them far more than another loses."""
    spreads = [[kind.spread for kind in reading.pair] for reading in readings]
    least = min((max(pair) for pair in spreads if pair and min(pair) > 0), default=np.inf)
    if not readings or len(readings[0].types[0].cells) < 3:
        return list(readings)
    return [reading for reading, pair in zip(readings, spreads) if max(pair, default=0) <= _NEARER * least]


def titled_reading(
    keys: Sequence[str], types: Sequence[ColumnType], columns: Sequence[Column], ground: Ground | None
) -> Reading:
    """One of several that the titles allow."""
    taken = [(column, types[keys.index(column.key)]) for column in columns if column.key in keys]
    is_possible = all(_can_hold(kind, column) for column, kind in taken if column.required)
    doubt = _IMPOSSIBLE * (not is_possible) + _ground_doubt(taken, ground)
    return Reading(keys, types, (), doubt, is_possible)


def untitled_readings(
    types: Sequence[ColumnType], placed: Sequence[Column], starts: range, ground: Ground | None
) -> list[Reading]:
    """The coordinates stand side by side in the order of `placed`, from any column among `starts`."""
    readings: list[Reading] = []
    refusals: list[DataError] = []
    for start in starts[:_MOST_LEADING]:
        if start + len(required(placed)) > len(types) and (readings or refusals):
            break
        if start < len(types) and not types[start].is_numeric and all(kind.kind == EMPTY for kind in types[:start]):
            continue  # names
        try:
            readings += _readings_from(start, types, placed, ground)
        except DataError as error:  # more numbers than the required ones, and fewer than all
            refusals.append(error)
    if refusals and not any(reading.is_possible and not reading.is_far_fetched for reading in readings):
        raise refusals[0]
    return readings


def _readings_from(
    start: int, types: Sequence[ColumnType], placed: Sequence[Column], ground: Ground | None
) -> Iterator[Reading]:
    # After coordinates in metres, an angle is a bearing.
    stops = (TEXT, DATE) if any(column.kind in ANGLES for column in placed) else (TEXT, DATE, MARKED_ANGLE, TIME)
    run = next((at for at, kind in enumerate(types[start:]) if kind.kind in stops), len(types) - start)
    while run > len(required(placed)) and types[start + run - 1].kind == EMPTY and run != len(placed):
        run -= 1
    present = for_count(placed, run)
    lead, taken = types[:start], list(zip(present, types[start:]))
    name = _name_place(lead)
    keys = [NAME * (place == name) for place in range(start)] + [column.key for column in present]
    keys += [""] * (len(types) - len(keys))
    pair = [kind for _, kind in taken[:2]]
    is_possible = len(taken) == len(present) and all(_can_hold(kind, column) for column, kind in taken)
    is_angular = placed[0].kind in ANGLES
    passed = _lead_doubt(lead, [kind for _, kind in taken], is_angular)
    left = [kind for kind in types[start + len(present) : start + run] if kind.is_numeric]
    doubt = passed + _LEFT_OVER * bool(left) + _ground_doubt(taken if len(taken) == len(present) else (), ground)
    is_far_fetched = passed >= _FAR_FETCHED or _are_codes(pair, types[start + len(present) :])
    doubt += _pair_doubt(pair, is_angular, is_first=not any(kind.kind != EMPTY for kind in lead))
    doubt += _later_doubt(pair, types[start + 2 : start + run], has_numbers=any(kind.is_numeric for kind in lead[1:]))
    if not is_possible:
        doubt += MARGIN - 1 if _fits_swapped(taken) else _IMPOSSIBLE
    elif not is_angular and any(column.kind == HEIGHT and kind.size > HIGHEST_GROUND for column, kind in taken):
        doubt += _IMPOSSIBLE
    yield Reading(keys, types, pair, doubt, is_possible, is_far_fetched)
    if (
        left
        and present[-1].kind == HEIGHT
        and pair[0].decimals
        and _is_code_before_height(*types[start + len(present) - 1 :][:2])
    ):
        last = start + len(present) - 1
        shifted = [*keys[:last], "", keys[last], *keys[last + 2 :]]
        yield Reading(shifted, types, pair, doubt + 1, is_possible, is_far_fetched)


def _can_hold(kind: ColumnType, column: Column) -> bool:
    if not kind.is_numeric:
        return kind.kind == EMPTY and not column.required
    is_marked = kind.kind in (MARKED_ANGLE, TIME)
    return not kind.size > LIMITS.get(column.kind, np.inf) and (column.kind in ANGLES or not is_marked)


def _fits_swapped(taken: Sequence[tuple[Column, ColumnType]]) -> bool:
    """Longitude first is a common slip, which must be named, not read around."""
    return len(taken) > 1 and all(
        kind.kind == MEASURE and _can_hold(kind, column) for (column, _), (_, kind) in zip(taken[:2], taken[1::-1])
    )


def _are_codes(pair: Sequence[ColumnType], later: Sequence[ColumnType]) -> bool:
    """A few whole numbers, over and over, while the measurements stand further on."""
    places = list(zip(*(kind.cells for kind in pair)))
    is_repeated = all(kind.kind == WHOLE for kind in pair) and 4 * len(set(places)) <= len(places)
    return is_repeated and sum(kind.kind == MEASURE and kind.decimals > 0 for kind in later) > 1


def _is_code_before_height(first: ColumnType, second: ColumnType) -> bool:
    return first.kind == WHOLE and first.size > 0 and second.decimals >= 2 and 1 <= second.size <= HIGHEST_GROUND


def _name_place(lead: Sequence[ColumnType]) -> int | None:
    """Text before numbers; and of numbers, the one that follows the serial number."""
    filled = [place for place, kind in enumerate(lead) if kind.kind != EMPTY]
    texts = [place for place in filled if lead[place].kind == TEXT]
    if texts and (lead[filled[0]].kind not in (WHOLE, COUNTER) or np.isfinite(lead[filled[0]].values).all()):
        return texts[0]
    numbers = [place for place in filled if lead[place].kind in (WHOLE, COUNTER)]
    if len(numbers) > 1 and lead[numbers[0]].cells[0] == "1" and not lead[numbers[1]].is_repeated:
        return numbers[1]
    return next(iter(numbers + filled), None)


def _lead_doubt(lead: Sequence[ColumnType], values: Sequence[ColumnType], is_angular: bool) -> float:
    """How odd it is that these columns stand before the coordinates."""
    filled = [kind for kind in lead if kind.kind != EMPTY]
    if not filled:
        return 0
    measures = [kind for kind in filled if kind.kind in (MEASURE, ERROR, MARKED_ANGLE)]
    if measures == filled and len(filled) == 1 and all(map(is_joined, filled[0].cells)):
        return _DOTTED_NAME * is_angular  # 12-3-4 is a name as well as an angle
    are_plain = _are_plainly_coordinates(values, is_angular)
    is_apart = all(map(_is_serial, filled[:-1])) or (are_plain and not is_angular)
    if measures == filled[-1:] and is_apart and _may_be_dotted_names(measures[0], values):
        return _DOTTED_NAME
    if measures:
        are_others = len(measures) > 1 or (is_angular and measures[0].size > _MAP_SIZE)
        return _OTHER_COORDINATES if are_others and are_plain else _FAR_FETCHED
    # A gap just before the coordinates, or text there in a single row, may be the first of them, lost.
    last = lead[-1]
    if last is not filled[0] and (last.kind == EMPTY or (last.kind == TEXT and len(last.cells) == 1)):
        is_name = len(filled) == 2 and filled[0].kind == WHOLE and last.kind == TEXT
        return 0 if is_name else _OTHER_COORDINATES if are_plain else _FAR_FETCHED
    # Whole numbers next to the coordinates could be coordinates themselves; those before some text could not.
    numbers = list(takewhile(lambda kind: kind.kind in (WHOLE, COUNTER) and not kind.is_label, reversed(filled)))
    doubt = _UNLIKE_SIZES * any(kind.size >= _MAP_SIZE and not is_angular for kind in numbers)
    for place, kind in enumerate(filled):
        is_run = len(kind.cells) > 1 and (np.diff(kind.values) == 1).all()
        if kind in numbers and place and not is_run:
            is_name = (
                place == 1 and _is_serial(filled[0]) and all(one.decimals or one.size > _MAP_SIZE for one in values[:2])
            )
            doubt += MARGIN - 1 if is_name or _is_serial(kind) else _FURTHER_NUMBER
    is_lattice = last.is_repeated and (last.kind == WHOLE or any(kind.is_repeated for kind in values[:1]))
    return doubt + _REPEATED_NAME * (is_lattice and numbers == filled[:1])


def _is_serial(kind: ColumnType) -> bool:
    return kind.kind == COUNTER or list(kind.cells) == ["1"]


def _may_be_dotted_names(kind: ColumnType, values: Sequence[ColumnType]) -> bool:
    """Names such as 1.1 are coarser or far smaller than the coordinates after them."""
    if kind.kind != MEASURE or (kind.values < 0).any() or not kind.size < HIGHEST_GROUND:
        return False
    return all(kind.decimals + 2 <= other.decimals or 100 * kind.size < other.size for other in values[:2])


def _are_plainly_coordinates(values: Sequence[ColumnType], is_angular: bool) -> bool:
    least = 4 if len(values) > 2 else 6
    return all(
        kind.kind == MARKED_ANGLE or (kind.kind == MEASURE and kind.decimals >= least)
        if is_angular
        else kind.size >= _MAP_SIZE
        for kind in values[:2]
    )


def _pair_doubt(pair: Sequence[ColumnType], is_angular: bool, *, is_first: bool) -> float:
    """The two coordinates of a point are written alike, and neither counts the rows."""
    if len(pair) < 2 or not all(kind.is_numeric for kind in pair):
        return 0
    first, second = pair
    marks = [kind.kind in (MARKED_ANGLE, TIME) for kind in pair]
    if any(marks):
        return 0 if all(marks) else _COUNTER_AS_COORDINATE
    doubt = _IMPOSSIBLE * (first.is_label and (is_first or first.decimals < second.decimals))
    doubt += _COUNTER_AS_COORDINATE * (first.kind == COUNTER and not second.is_repeated)
    doubt += _is_serial(first) and second.decimals > 0
    fewer, more = sorted((first.decimals, second.decimals))
    if fewer == 0:
        doubt += min(more, 3) * (2 if len(first.cells) > 1 or not is_angular else 1)
    elif fewer < 5:
        doubt += min(max(more - fewer - 1, 0), 2)
    smaller, larger = sorted((first.size, second.size))
    return doubt + _UNLIKE_SIZES * (not is_angular and larger >= _MAP_SIZE and 50 * smaller < larger)


def _later_doubt(pair: Sequence[ColumnType], later: Sequence[ColumnType], *, has_numbers: bool) -> float:
    """Small round numbers before a finer pair are rather names and codes; tiny ones after others, errors."""
    if has_numbers and any(kind.kind == ERROR for kind in pair):
        return _COUNTER_AS_COORDINATE
    is_round = all(kind.kind in (WHOLE, COUNTER) and kind.size < _MAP_SIZE for kind in pair)
    is_finer = [kind.size >= _MAP_SIZE or (kind.kind == MEASURE and kind.decimals > 0) for kind in later[:2]]
    return _LEFT_OVER * (is_round and sum(is_finer) == 2)


def _ground_doubt(taken: Sequence[tuple[Column, ColumnType]], ground: Ground | None) -> float:
    is_whole = taken and all(np.isfinite(kind.values).any() for column, kind in taken if column.required)
    if ground is None or not is_whole:
        return _OFF_THE_GROUND * (ground is not None)
    return _OFF_THE_GROUND * (not ground({column.key: kind.values for column, kind in taken}))
