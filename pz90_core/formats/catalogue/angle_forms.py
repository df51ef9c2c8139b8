"""Numbers with no marks, which may be whole angles or their parts: what settles it, and the error if nothing does."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.errors import DataError
from ...base.messages import tr
from .cell_kinds import (
    MINUTES,
    SIDED_PAIR,
    TRIPLES,
    decimals,
    halves,
    is_value,
    is_whole,
    magnitude,
    spaced_pair,
)
from .columns import ANGLES, Column
from .fields import required
from .options import DM

Run = Sequence[str]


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
