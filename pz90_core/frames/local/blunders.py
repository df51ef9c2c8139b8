"""Several blunders hide one another from least squares, so the search starts from the majority that agrees best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.least_squares import LEAST_BLUNDER, adjust, is_outlier, suspects

_TRIALS, _JUDGES = 200, 500  # smallest sets tried, and the points that each is judged on
_LEAST_SPAN = 1e-6  # of a smallest set's singular values, below which it fixes nothing
_MOST_CHOICES, _CAUTION = 100_000, 10
_BATCH = 1.3  # points that miss by up to this many times the next one's miss join with it


def robust_suspects(design: Floats, observed: Floats) -> list[int]:
    """The points that the majority disagrees with, the worst first. `design` is [point, coordinate, parameter]."""
    is_good = _forward_search(design, observed)
    good, bad = np.flatnonzero(is_good), np.flatnonzero(~is_good)
    misses = _misses(design, observed, adjust(design[good], observed[good]).parameters)
    return [*bad[np.argsort(-misses[bad])].tolist(), *good[suspects(design[good], observed[good])].tolist()]


def _forward_search(design: Floats, observed: Floats) -> Flags:
    """Atkinson and Riani's: the majority takes in the nearest points until the next one stands out."""
    count, size, _ = design.shape
    is_good = _best_majority(design, observed)
    fit = adjust(design[is_good], observed[is_good])
    while not is_good.all():
        misses = np.where(is_good, np.inf, _misses(design, observed, fit.parameters))
        nearest, outside = int(misses.argmin()), int((~is_good).sum())
        more = is_good | (np.arange(count) == nearest)
        squares = np.sum(adjust(design[more], observed[more]).residuals ** 2)
        # The majority was picked as the tightest of many, and the test allows for that.
        choices = _CAUTION * outside * min(math.comb(count, min(outside, 20)), _MOST_CHOICES)
        if misses[nearest] > LEAST_BLUNDER:
            share = max(1 - np.sum(fit.residuals**2) / squares, 0)
            if is_outlier(share, size, fit.freedom, choices):
                break
        is_good = is_good | (misses <= max(_BATCH * misses[nearest], LEAST_BLUNDER))
        fit = adjust(design[is_good], observed[is_good])
    return is_good


def _best_majority(design: Floats, observed: Floats) -> Flags:
    """By the least trimmed squares of the fits to smallest sets. It has a point to spare."""
    count, size, unknowns = design.shape
    least = math.ceil(unknowns / size)
    majority = max(count // 2, least) + 1
    best, is_good = math.inf, np.ones(count, dtype=bool)
    if majority >= count:
        return is_good
    scaled = design / np.abs(design).max(axis=(0, 1))
    judges = slice(None, None, 1 + count // _JUDGES)
    for chosen in _smallest_sets(count, least):
        parameters, _, _, spans = np.linalg.lstsq(
            scaled[chosen].reshape(-1, unknowns), observed[chosen].ravel(), rcond=None
        )
        ranked = np.sort(_misses(scaled[judges], observed[judges], parameters))
        trimmed = np.sum(ranked[: len(ranked) * majority // count] ** 2)
        if trimmed < best and spans[-1] > _LEAST_SPAN * spans[0]:
            misses = _misses(scaled, observed, parameters)
            misses[chosen] = 0
            best, is_good = trimmed, np.isin(np.arange(count), np.argsort(misses)[:majority])
    return is_good


def _smallest_sets(count: int, least: int) -> Iterator[list[int]]:
    if math.comb(count, least) <= _TRIALS:
        return map(list, combinations(range(count), least))
    return iter(np.random.default_rng(0).integers(count, size=(_TRIALS, least)).tolist())


def _misses(design: Floats, observed: Floats, parameters: Floats) -> Floats:
    return np.linalg.norm(observed - design @ parameters, axis=1)
