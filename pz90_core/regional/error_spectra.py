"""What residual gravity is made of, degree by degree: the model's errors, what it omits, and the survey's errors.

Each part has a known shape and an unknown size. The long waves, which satellites fix, show the survey's errors; what
exceeds those at shorter waves is the model's. The sizes are averaged over all that the data allow, so a small region
leans on the usual ones. Degree variances are in mGal².
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS, PZ90
from ..base.feedback import Feedback
from ..base.units import KILOMETRE
from ..formats.models.coefficients import Coefficients
from ..gravity.analysis.spectra import spectrum
from ..gravity.models.gravity_model import Model
from ..gravity.models.tm60 import TM60_DEGREE
from .blocks import Blocks, Covariances
from .residual_terrain import EDGE, LEAST_DEGREE

# What the model omits comes in bands, since fields differ in how fast they fade. The SEAM is where the residual terrain
# meets the model. The last two parts are the blocks' `patterns`.
MODEL, *_OMITTED, SEAM, SAMPLING, PATCHES, SURVEYS, BIAS, RUGGEDNESS = range(12)
_SIGNAL = slice(MODEL, SAMPLING)
_LENGTHS = {PATCHES: 15 * KILOMETRE, SURVEYS: 80 * KILOMETRE}  # over which the survey's errors are alike
# Before the data speak: each part's size, and the doubt of its logarithm. A model states its errors as means over the
# globe, and does better where there are surveys. These were chosen on the closed loops of benchmarks/regional_loops.py.
_USUAL_SIZES = np.array([0.6, 0.2, 0.2, 0.2, 0.2, 0.2, 0.3, 1.0, 0.5, 0.3, 1.0, 4.0])
_DOUBTS = np.array([1.3, 2.5, 0.8, 0.8, 0.8, 0.8, 0.7, 0.6, 1.5, 1.5, 2.0, 1.0])  # a band's is from the one before
# Times the usual size. A worse model's long waves would mimic any short ones; and with no bound, the faint roughness of
# a smooth mountain would take the blame for the masses beneath it.
_WORST = {MODEL: 100.0, RUGGEDNESS: 4.0}
_DOUBT_OF_A_GUESS = 2.0  # for a model that states no errors
_LEAST_DEGREES, _DETAILED_DEGREE = 2400, 360
_LAST_BAND, _NARROWEST_BANDS = 800, 2.0  # where it begins: a degree, and at least so many times the model's last
_USED_MODES, _LEAST_MODES = 0.45, 30  # the rest are aliased
_WALKERS, _STEPS, _KEPT_EVERY = 48, 400, 5
_FLOOR = 1e-4  # mGal²: no block's mean is better


@dataclass(frozen=True, eq=False)
class ErrorSpectra:
    """`parts` is [part, degree], and `weights` the share of each degree that the survey should give."""

    parts: Floats
    sizes: Floats
    weights: Floats
    last_degree: int
    has_stated_errors: bool

    @property
    def signal(self) -> Floats:
        """What the model lacks."""
        return self.parts[_SIGNAL].sum(axis=0)

    @property
    def noise(self) -> Floats:
        """The survey's errors, but for those that follow the patterns."""
        return self.parts[SAMPLING:BIAS].sum(axis=0)

    def among(self, blocks: Blocks, covariances: Covariances) -> Floats:
        """The covariance matrix of the blocks' means."""
        smooth = np.delete(self.parts, SAMPLING, axis=0).sum(axis=0, keepdims=True)
        (matrix,) = covariances.between(blocks.positions, blocks.positions, smooth * _averaged(blocks, smooth))
        matrix += blocks.patterns.T * self.sizes[BIAS:] @ blocks.patterns
        return matrix + np.diag(self.sizes[SAMPLING] * blocks.noise + _in_gaps(blocks, smooth[0]) + _FLOOR)


def last_degree(model: Model) -> int:
    return model.max_degree or TM60_DEGREE


def estimate_spectra(model: Model, blocks: Blocks, covariances: Covariances, feedback: Feedback) -> ErrorSpectra:
    shapes, is_stated = _shapes(model, blocks)
    matrices = covariances.between(blocks.positions, blocks.positions, shapes * _averaged(blocks, shapes))
    matrices = [matrix + np.diag(_in_gaps(blocks, shape)) for matrix, shape in zip(matrices, shapes)]
    matrices[SAMPLING] = np.diag(blocks.noise)
    modes = _modes(matrices, feedback)
    variances = np.maximum([np.sum(matrix @ modes * modes, axis=0) for matrix in matrices], 0)
    doubts = _DOUBTS if is_stated else np.append(_DOUBT_OF_A_GUESS, _DOUBTS[1:])
    sizes = _likely_sizes(variances, blocks.patterns @ modes, blocks.values @ modes, doubts, feedback)
    signal, noise = sizes[:, _SIGNAL] @ shapes[_SIGNAL], sizes[:, SAMPLING:BIAS] @ shapes[SAMPLING:BIAS]
    weights, middle = np.mean(signal / (signal + noise), axis=0), np.median(sizes, axis=0)
    weights[last_degree(model) + 1 :] = 1
    return ErrorSpectra(middle[:BIAS, None] * shapes, middle, weights, last_degree(model), is_stated)


def _modes(matrices: list[Floats], feedback: Feedback) -> Floats:
    """The region's own waves, a column each, whose amplitudes are nearly independent whatever the sizes.

    The eigenvectors of a smooth covariance come in order of length, and the shortest are aliased. The rest are turned
    to suit the usual covariance too, or the strong short waves would leak into the weak long ones at the data's edge.
    """
    count = max(round(_USED_MODES * len(matrices[0])), _LEAST_MODES)
    lengths, waves = (each[..., -count:] for each in np.linalg.eigh(matrices[SURVEYS]))
    feedback.check()
    usual = waves.T @ sum(size * matrix for size, matrix in zip(_USUAL_SIZES, matrices)) @ waves
    scale = 1 / np.sqrt(np.maximum(lengths, _FLOOR))
    modes = waves * scale @ np.linalg.eigh(scale[:, None] * usual * scale)[1]
    feedback.check()
    return modes / np.linalg.norm(modes, axis=0)


def _averaged(blocks: Blocks, spectra: Floats) -> Floats:
    return blocks.smoothing(np.arange(spectra.shape[-1], dtype=float)) ** 2


def _in_gaps(blocks: Blocks, degree_variances: Floats) -> Floats:
    """A block that is partly empty averages the short waves less. The hundredth allows for their unknown shape."""
    return (blocks.gaps**2 / 2 + 0.01) * (degree_variances @ (1 - _averaged(blocks, degree_variances)))


def _shapes(model: Model, blocks: Blocks) -> tuple[Floats, bool]:
    last = last_degree(model)
    n = np.arange(max(_LEAST_DEGREES, last + 600), dtype=float)
    shapes = np.zeros((BIAS, len(n)))
    usual = (n > 2) * 425.28 * (n - 1) / (np.maximum(n - 2, 1) * (n + 24)) * 0.999617 ** (n + 2)  # Tscherning and Rapp
    stated = _stated_errors(model, len(n))
    resolved = max(last, _DETAILED_DEGREE) if isinstance(model.source, Coefficients) else last
    shapes[MODEL] = np.where(stated > 0, stated, 0.1 * usual * (n / resolved) ** 2) * (n <= last)
    band = np.searchsorted(np.geomspace(last, max(_LAST_BAND, _NARROWEST_BANDS * last), len(_OMITTED)), n)
    shapes[_OMITTED] = usual * (band == np.array(_OMITTED)[:, None])
    seam = max(last, LEAST_DEGREE)
    shapes[SEAM] = blocks.relief / seam * np.minimum(n / seam, 1) ** 4 / (1 + ((n / seam - 1) / EDGE) ** 2) ** 2
    shapes[SAMPLING] = blocks.noise.mean() * blocks.side**2 * (n + 0.5) / math.tau
    for part, length in _LENGTHS.items():  # of an exponential covariance
        waves = (n + 0.5) * length / MEAN_RADIUS
        shapes[part] = waves * length / MEAN_RADIUS / (1 + waves**2) ** 1.5
    return shapes, bool(np.mean(stated[: last + 1] > 0) > 0.5)


def _stated_errors(model: Model, count: int) -> Floats:
    """On the ellipsoid, which lies within the series' sphere, so that short waves are stronger there."""
    variances = np.zeros(count)
    if isinstance(model.source, Coefficients) and model.source.cosine_errors is not None:
        found = spectrum(model.coefficients())
        sines = (np.arange(20) + 0.5) / 20
        weakening = np.exp(-2 * PZ90.flattening * np.outer(found["degree"], sines**2)).mean(axis=1)
        variances[found["degree"]] = np.nan_to_num(found["gravity_anomaly_error"] ** 2) / weakening
    return variances


def _likely_sizes(variances: Floats, patterns: Floats, values: Floats, doubts: Floats, feedback: Feedback) -> Floats:
    """Sets of sizes, drawn as often as they are probable: Metropolis' walk, with ter Braak's differential steps.

    `variances` is [part, mode], for a size of 1, as are the `patterns`; `values` are what the modes hold.
    """

    def odds(logarithms: Floats) -> Floats:
        # Student's law, since stated errors and old surveys can be far worse than is usual.
        prior = -2.5 * np.log1p((logarithms / doubts) ** 2 / 4).sum(axis=1)
        return prior + _likelihood(_sizes(logarithms), variances, patterns, values)

    random = np.random.RandomState(0)  # its numbers never change, so neither does a result
    walkers = doubts * random.standard_normal((_WALKERS, len(doubts)))
    current, kept = odds(walkers), []
    for step in range(_STEPS):
        feedback.check()
        stride = walkers[random.permutation(_WALKERS)] - walkers[random.permutation(_WALKERS)]
        stride = (0.7 * stride + 0.02 * random.standard_normal(stride.shape)) * (random.rand(*stride.shape) < 0.3)
        tried = np.clip(walkers + stride, -20, 15)
        found = odds(tried)
        is_taken = found - current > np.log(random.rand(_WALKERS))
        walkers, current = np.where(is_taken[:, None], tried, walkers), np.where(is_taken, found, current)
        if step >= _STEPS // 2 and not step % _KEPT_EVERY:
            kept.append(walkers)
    return _sizes(np.concatenate(kept))


def _sizes(logarithms: Floats) -> Floats:
    chained = logarithms.copy()
    chained[:, _OMITTED] = np.cumsum(logarithms[:, _OMITTED], axis=1)
    for part, times in _WORST.items():
        chained[:, part] = np.minimum(chained[:, part], math.log(times))
    return _USUAL_SIZES * np.exp(chained)


def _likelihood(sizes: Floats, variances: Floats, patterns: Floats, values: Floats) -> Floats:
    """Its logarithm, for each set of sizes. A pattern moves all the modes together (Woodbury's identity)."""
    weights = 1 / (sizes[:, :BIAS] @ variances + _FLOOR)
    normal = np.tensordot(weights, patterns[:, None] * patterns, (1, 2)) + np.eye(len(patterns)) / sizes[:, BIAS:, None]
    sums = weights @ (patterns * values).T
    explained = np.sum(sums * np.linalg.solve(normal, sums[..., None])[..., 0], axis=1)
    determinant = np.linalg.slogdet(normal)[1] + np.log(sizes[:, BIAS:]).sum(axis=1) - np.log(weights).sum(axis=1)
    return (explained - weights @ values**2 - determinant) / 2
