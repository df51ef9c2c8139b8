"""Rows that can be read in two ways: what settles it, and the error when nothing does."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...base.errors import DataError
from ...base.messages import tr
from .cell_kinds import (
    MINUTES,
    SIDED_PAIR,
    TRIPLES,
    decimals,
    halves,
    is_angle,
    is_value,
    is_whole,
    look_alike,
    magnitude,
    spaced_pair,
)
from .cells import LIMITS, is_blank
from .columns import ANGLES, HEIGHT, NAME, Column
from .fields import listed, required
from .options import DM

HIGHEST_GROUND = 9000.0
Run = Sequence[str]


def is_plausible(values: Run, placed: Sequence[Column]) -> bool:
    """Whether the values can be the columns asked for, in that order."""
    columns = placed if len(values) >= len(placed) else required(placed)
    if len(values) < len(columns):
        return False
    # Above latitude and longitude a height may be a satellite's; on a map grid it is on the ground.
    limits = LIMITS if placed[0].kind in ANGLES else {HEIGHT: HIGHEST_GROUND}
    has_spare_angle = any(map(is_angle, values[len(columns) :]))
    for text, column in zip(values, columns):
        if not is_blank(text) and not abs(magnitude(text)) <= limits.get(column.kind, math.inf):
            return False
        if is_angle(text) != (column.kind in ANGLES) and (is_angle(text) or has_spare_angle):
            return False
    return True


def starts_with_names(runs: Sequence[Run], placed: Sequence[Column]) -> bool:
    """`runs` are the values that rows start with. If nothing tells, that is an error."""
    width = max(map(len, runs))
    firsts = [run[0] for run in runs]
    if width <= len(required(placed)) or any(map(is_angle, firsts)):
        return False
    full = [run for run in runs if len(run) > len(required(placed))]
    if all(is_angle(run[1]) and is_angle(run[2]) for run in full if len(run) > 2) and is_angle(full[0][1]):
        return True
    # One bad row must not turn the reading of the others, so each reading needs only most of them.
    as_named = 2 * sum(is_plausible(run[1:], placed) for run in runs) > len(runs)
    as_plain = sum(is_plausible(run, placed) for run in runs) / len(runs)
    judge = _whole_numbers if all(map(is_whole, firsts)) else _fractions
    verdict = judge(runs, placed, as_plain) if as_named or (not as_plain and judge is _whole_numbers) else False
    if verdict is None:
        raise DataError(
            tr(
                "in “{row}” the first number may be a name or a coordinate. "
                "Give --columns {named} or --columns {plain}.",
                row=" ".join(full[0]),
                named=f"{NAME},{column_order(placed, width - 1)}",
                plain=column_order(placed, width),
            )
        )
    return verdict


def column_order(placed: Sequence[Column], count: int) -> str:
    return listed(placed if count >= len(placed) else required(placed))


def _fractions(runs: Sequence[Run], placed: Sequence[Column], as_plain: float) -> bool | None:
    """Names such as 1.1 and 1.2 are rare: they must be coarser than what follows, or impossible as coordinates."""
    if placed[0].kind not in ANGLES and not as_plain:
        return all(abs(magnitude(run[0])) < HIGHEST_GROUND for run in runs)
    is_coarser = all(len(run) > 2 and decimals(run[0]) + 2 <= min(map(decimals, run[1:3])) for run in runs)
    if not is_coarser or not all(look_alike(run[1], run[2]) for run in runs):
        return False
    return None if max(map(len, runs)) > len(placed) or decimals(runs[0][2]) > 4 or not as_plain else False


def _whole_numbers(runs: Sequence[Run], placed: Sequence[Column], as_plain: float) -> bool | None:
    firsts, width = [run[0] for run in runs], max(map(len, runs))
    distinct, sizes = len(set(firsts)), (len(required(placed)), len(placed))
    is_repeated = 2 * distinct <= len(firsts)
    if any(first[0] == "0" and len(first) > 1 for first in firsts) or (as_plain < 1 and not is_repeated):
        return True
    pairs = [(run[1], run[2]) for run in runs if len(run) > 2]
    fewest = min((decimals(value) for pair in pairs for value in pair), default=0)
    is_fine = 2 * sum(look_alike(*pair) for pair in pairs) > len(runs)
    is_large = placed[0].kind not in ANGLES and min(map(len, firsts)) > 4 and not is_fine
    if width in sizes and is_large and all(abs(magnitude(third)) < HIGHEST_GROUND for _, third in pairs):
        return False
    if width not in sizes:
        return True if is_fine or _counts_up(firsts) or (width - 1 in sizes and not is_large) else None
    if is_repeated:
        return None if is_fine else not as_plain
    if is_fine and (len(runs) > 1 or fewest >= 4 or placed[0].kind not in ANGLES):
        return True
    return True if _counts_up(firsts) and len(runs) >= (2 if fewest else 3) else None


def _counts_up(firsts: Sequence[str]) -> bool:
    return len(firsts) > 1 and list(firsts[:100]) == [str(number) for number in range(1, min(len(firsts), 100) + 1)]


def numbers_precede_angles(lines: Sequence[str], form: str | None) -> bool:
    """Whether lines such as `1 55 45 20 37 37 04` start with a name, rather than end with a height."""
    pair = spaced_pair(form)
    rests = [line.split(None, 1)[-1] for line in lines]
    if pair is None or not all(map(pair.match, rests)):
        return False
    firsts = [pair.match(line.strip()) for line in lines]
    are_valid = all(
        match
        and all(abs(magnitude(match.string[slice(*span)])) <= limit for span, limit in zip(halves(match), (90, 360)))
        for match in firsts
    )
    if are_valid and not _counts_up([line.split()[0] for line in lines]):
        raise DataError(
            tr(
                "in “{row}” the first number may be a name or degrees. List the columns with --columns.",
                row=" ".join(lines[0].split())[:120],
            )
        )
    return True


def find_minutes(rows: Sequence[Run], placed: Sequence[Column]) -> str | None:
    """`DM` if the cells or words of the rows read best as degrees and minutes with no marks."""
    least = len(required(placed)) + sum(column.kind in ANGLES for column in placed)
    found = [(row, start) for row in rows if (start := _minutes_start(row, least)) is not None]
    if placed[0].kind not in ANGLES or 2 * len(found) <= len(rows):
        return None
    fewest = max(min(decimals(row[start + 1]), decimals(row[start + 3])) for row, start in found)
    # How many numbers decimal degrees would leave unexplained.
    spare = max(sum(map(is_value, row[1:])) for row, _ in found) - len(placed)
    if fewest >= (1 if spare > 0 else 3):
        return DM
    if fewest or spare > 0:
        raise DataError(
            tr(
                "“{row}” may be degrees and minutes, or decimal degrees and further numbers. "
                "Give --angles dm or --angles degrees.",
                row=" ".join(found[0][0])[:120],
            )
        )
    return None


def _minutes_start(row: Run, least: int) -> int | None:
    if any(pair.search(" ".join(row[:20])) for pair in (TRIPLES, SIDED_PAIR)):
        return None
    for start, word in enumerate(row[: max(len(row) - least + 1, 0)][:10]):
        words = row[start : start + least]
        if MINUTES.fullmatch(" ".join(words[:4])) and all(map(is_value, words)):
            return start if max(magnitude(words[1]), magnitude(words[3])) < 60 else None
        if start and is_value(word) and not is_whole(word):
            break
    return None


def refuse_split_fractions(rows: Sequence[Sequence[str]], placed: Sequence[Column]) -> None:
    """`P,55,75,37,62` may be four numbers or two."""
    runs = [[cell for cell in row if is_value(cell)] for row in rows]
    least = max(2 * len(required(placed)), len(placed) + 1)
    if max(map(len, runs)) >= least and not any(decimals(cell) or " " in cell for run in runs for cell in run):
        raise DataError(
            tr(
                "in “{row}” commas may divide the columns or mark fractions. If these are whole numbers, "
                "give --decimal point; if not, save the file with semicolons.",
                row=",".join(rows[0])[:120],
            )
        )
