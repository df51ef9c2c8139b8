"""Why a fit is plainly wrong: the usual mistakes are undone one by one, to see which makes the points agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...base.arrays import Floats
from ...base.least_squares import point_rms
from ...base.messages import tr
from .fit import AFFINE, LEAST_POINTS, SEVEN, SIMILARITY, Fit, least_squares_fit, suspects_of

GROSS, STANDS_OUT = 0.5, 10  # a blunder is gross past so many metres, and so many times the others' RMS
_RELATIVE_RMS, _LARGEST_RMS = 1 / 2000, 20.0  # of the points' distance from their middle; metres
_SCALE_ERROR = 0.005  # three times that at the edge of a 6° zone
_NOISE = 0.05  # m
_MOST_PAIRED, _ENOUGH_FREEDOM = 12, 10


def judged(fit: Fit, source: Floats, target: Floats, tolerated: float = GROSS) -> Fit:
    """With its suspects, faults and doubts. A misfit under `tolerated` metres is never a fault."""
    kind, names, limit = fit.kind, fit.names, rms_limit(source, tolerated)
    if kind != SEVEN and len(source) > 2 and _is_mirrored(fit, source, target, limit):
        text = tr("One set of points is the mirror image of the other. Are x and y swapped in one of them?")
        return replace(fit, suspects=[], faults=(text,), is_mirrored=True)
    suspects, rest = fit.suspects, _without(fit.suspects, kind, source, target)
    pairs = _mixed_up(fit, rest, source, target, limit)
    if rest.rms > limit:
        suspects = [*suspects, *(index for pair in pairs for index in pair)] or _least_rigid(kind, source, target)
        rest = _without(suspects, kind, source, target) if len(source) - len(suspects) >= LEAST_POINTS[kind] else rest
    text = tr("The points “{first}” and “{second}” seem to be mixed up: each fits with the other's coordinates.")
    faults = [text.format(first=names[first], second=names[second]) for first, second in pairs]
    misses = np.linalg.norm(target - rest.applied(source), axis=1)
    # A few points can agree closely by chance, and an ordinary one then stands out.
    is_sure = (misses > limit) | (rest.freedom >= _ENOUGH_FREEDOM) | (misses > STANDS_OUT**2 * rest.rms)
    is_gross = is_sure & (misses > max(tolerated, STANDS_OUT * rest.rms))
    is_gross[[index for pair in pairs for index in pair]] = False
    gross = {names[index]: float(misses[index]) for index in suspects if is_gross[index]}
    faults += blunder_fault(gross) + scale_fault(rest) + rms_fault(rest.rms, limit)
    return replace(fit, suspects=suspects, faults=tuple(faults), doubts=(*fit.doubts, *_on_one_line(fit, source)))


def rms_limit(source: Floats, tolerated: float = GROSS) -> float:
    """Old networks disagree by more the larger they are."""
    return max(tolerated, min(point_rms(source - source.mean(axis=0)) * _RELATIVE_RMS, _LARGEST_RMS))


def rms_fault(rms: float, limit: float) -> list[str]:
    text = tr("An RMS of {rms:.2f} m is too large for these points. Check their coordinates, and the CRS.")
    return [text.format(rms=rms)] * (rms > limit)


def blunder_fault(misses: dict[str, float]) -> list[str]:
    listed = [tr("“{name}” by {miss:.2f} m", name=name, miss=miss) for name, miss in misses.items()]
    shown = "; ".join(listed[:_MOST_PAIRED] + ["…"] * (len(listed) > _MOST_PAIRED))
    return [tr("Some points miss what the others give: {misses}.", misses=shown)] * bool(listed)


def scale_fault(fit: Fit) -> list[str]:
    scale = max(np.linalg.svd(fit.matrix, compute_uv=False), key=lambda each: abs(each - 1))
    text = tr("A scale of {scale:.6g} is not that of two surveys in metres. Check the units, the CRS and the pairs.")
    return [text.format(scale=scale)] * bool(abs(scale - 1) > _SCALE_ERROR)


def _without(suspects: Sequence[int], kind: str, source: Floats, target: Floats) -> Fit:
    return least_squares_fit(kind, (), *(np.delete(side, list(suspects), axis=0) for side in (source, target)))


def _is_mirrored(fit: Fit, source: Floats, target: Floats, limit: float) -> bool:
    """Along a road the mirror image nearly fits too, so the two are compared, not judged alone."""
    if fit.kind == AFFINE and np.linalg.det(_without(fit.suspects, AFFINE, source, target).matrix) < 0:
        return True
    direct, mirrored = (_without((), SIMILARITY, source, each) for each in (target, target[:, ::-1]))
    gain = direct.rms / max(mirrored.rms, 1e-6)
    is_no_chance = gain > max(2, 1000 ** (1 / direct.freedom)) or (gain > 3 and direct.rms > limit >= mirrored.rms)
    if direct.rms <= _NOISE or is_no_chance:
        return direct.rms > _NOISE
    if direct.rms <= limit:
        return False
    odd, odd_mirrored = (suspects_of(SIMILARITY, source, each) for each in (target, target[:, ::-1]))
    direct, mirrored = (
        _without(odd, SIMILARITY, source, target),
        _without(odd_mirrored, SIMILARITY, source, target[:, ::-1]),
    )
    return mirrored.rms <= limit and (direct.rms > max(limit, 3 * mirrored.rms) or len(odd) > len(odd_mirrored))


def _mixed_up(fit: Fit, rest: Fit, source: Floats, target: Floats, limit: float) -> list[tuple[int, int]]:
    """Among the suspects; or among all, where the points are too few for a majority to name any."""
    is_few = rest.rms > limit and not fit.suspects and len(source) <= _MOST_PAIRED
    tried = range(len(source)) if is_few else sorted(fit.suspects[:_MOST_PAIRED])
    pairs = []
    for first, second in combinations(tried, 2):
        mended = target.copy()
        mended[[first, second]] = target[[second, first]]
        trial = _without([index for index in fit.suspects if index not in (first, second)], fit.kind, source, mended)
        fits = trial.rms <= (limit if is_few else max(3 * rest.rms, _NOISE)) and trial.rms < fit.rms / STANDS_OUT
        if fits and not scale_fault(trial):
            pairs.append((first, second))
    return pairs[:1] if is_few else pairs


def _least_rigid(kind: str, source: Floats, target: Floats) -> list[int]:
    """With one point to spare, any others fit exactly. But only the right ones keep their distances."""
    if len(source) != LEAST_POINTS[kind] + 1 or kind == SEVEN:
        return []

    def stretch(index: int) -> float:
        try:
            matrix = _without([index], kind, source, target).matrix
            return float(np.abs(np.linalg.svd(matrix, compute_uv=False) - 1).max())
        except np.linalg.LinAlgError:  # the others lie on a line
            return math.inf

    (best, index), (second, _) = sorted((stretch(index), index) for index in range(len(source)))[:2]
    return [index] if best < _SCALE_ERROR and 3 * best < second else []


def _on_one_line(fit: Fit, source: Floats) -> list[str]:
    if fit.kind != SIMILARITY or len(source) < 3 or fit.suspects:
        return []
    width = np.linalg.svd(source - source.mean(axis=0), compute_uv=False)[1] / math.sqrt(len(source))
    text = tr("The points lie on one line, so swapped axes would go unseen. Add a point to one side of it.")
    return [text] * bool(width < min(max(fit.rms, _NOISE), GROSS))
