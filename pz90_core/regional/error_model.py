"""What follows from the errors of a model and a survey: the survey's bias, its gaps, and the error of a result."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS
from ..base.feedback import Feedback
from ..base.messages import tr
from ..base.units import DEGREE, MGAL
from ..frames.routes.bounds import Box
from ..gravity.models.gravity_model import Model
from .blocks import Blocks, Covariances
from .collocation import distances, on_sphere
from .error_spectra import BIAS, SAMPLING, estimate_spectra
from .kernels import Kernel
from .modifications import BY_ERRORS, CapKernel
from .planar import bicubic
from .residuals import Residuals

METRES_A_MGAL = MEAN_RADIUS * MGAL / 9.81 / 2  # times a kernel's spectrum
_TILE = 12  # blocks a side, where one matrix cannot hold all
_RESOLVED = 2.2  # radians of a wave's phase across a block


class ErrorModel:
    """Least-squares collocation on the blocks' means. `ratio` is R / r, as in kernels.py."""

    def __init__(
        self, residuals: Residuals, model: Model, kernel: Kernel, ratio: float, box: Box, feedback: Feedback
    ) -> None:
        self.residuals, self._blocks = residuals, Blocks.of(residuals)
        blocks, lattice = self._blocks, self._blocks.lattice
        self._centre = on_sphere(np.array((box[0] + box[2]) / 2), np.array((box[1] + box[3]) / 2))
        self._covariances = Covariances(lattice, min(math.ceil(math.tau / blocks.side), 2400))
        self.spectra = estimate_spectra(model, blocks.around(self._centre), self._covariances, feedback)
        degree = np.arange(len(self.spectra.weights), dtype=float)
        self._lift = METRES_A_MGAL * kernel.spectrum(len(degree) - 1, ratio)
        self._long = np.exp(-((degree * blocks.side / _RESOLVED) ** 6))
        self._short = self._lift**2 * (1 - self._long**2)
        nodes = on_sphere(lattice.longitudes, lattice.latitudes[:, None])
        self._fields = np.empty((4, *lattice.shape))
        side = _TILE if blocks.are_many else max(lattice.shape)
        tiles = list(product(*([slice(at, at + side) for at in range(0, size, side)] for size in lattice.shape)))
        for index, (rows, columns) in enumerate(tiles):
            feedback.progress(index / len(tiles))
            tile = nodes[rows, columns]
            self._fields[:, rows, columns] = self._predict(tile.reshape(-1, 3)).reshape(4, *tile.shape[:2])
        # The survey errs by the bias plus this share of the roughness: the ground is rougher than any DEM.
        self.bias, self.ruggedness = self._fields[2:].mean(axis=(1, 2)).tolist()

    @property
    def data_radius(self) -> float:
        """From the extent's centre to the farthest data, in degrees."""
        return float(distances(self._blocks.positions, self._centre[None]).max() / MEAN_RADIUS / DEGREE)

    def completed(self) -> Floats:
        """The smooth values less the survey's systematic errors, and carried beyond the data by their covariance."""
        lattice, sampling = self.residuals.lattice, self.residuals.sampling
        values = self.residuals.smooth_values - self.bias - self.ruggedness * self.residuals.relief.roughness
        expected = self._fields[0] + self._fields[2] - self.bias
        expected = bicubic(expected, self._blocks.lattice, lattice.longitudes, lattice.latitudes[:, None])
        return values + (expected - values) * sampling.remoteness(self._blocks.side * MEAN_RADIUS)

    def error_at(self, longitude: Floats, latitude: Floats, kernel: CapKernel) -> Floats:
        """The RMS error of a height anomaly in metres: the least possible, and what this kernel adds to it."""
        spectra, residuals = self.spectra, self.residuals
        long = np.exp(bicubic(np.log(self._fields[1]), self._blocks.lattice, longitude, latitude))
        reach = bicubic(residuals.sampling.reach, residuals.lattice, longitude, latitude)
        unseen = -np.expm1(-((np.abs(reach) / (0.7 * self._blocks.side * MEAN_RADIUS)) ** 3))
        missed = self._short @ np.maximum(spectra.signal - spectra.noise, 0)
        return np.sqrt(long + unseen * missed + self._everywhere(kernel))

    def largest_part(self, kernel: CapKernel, error: float) -> str:
        """Of an RMS error. What exceeds that of the best surveyed place is laid to the lack of data."""
        response, least = self._response(kernel), self._fields[1].min() + self._everywhere(kernel)
        model = (self._lift - response) ** 2 @ self.spectra.signal
        survey = response**2 @ self.spectra.noise + self._shift(kernel)
        if error**2 - least > least * max(model, survey) / (model + survey):
            return tr("the lack of gravity data around")
        return tr("the global model's error") if model > survey else tr("the survey's error")

    def _response(self, kernel: CapKernel) -> Floats:
        return METRES_A_MGAL * kernel.response(len(self._lift) - 1)

    def _everywhere(self, kernel: CapKernel) -> float:
        """The variance from the survey's short waves, and from the kernel's not being the best."""
        spectra = self.spectra
        excess = (self._response(kernel) - spectra.weights * self._lift) ** 2 @ (spectra.signal + spectra.noise)
        return float(self._short @ np.minimum(spectra.noise, spectra.signal) + excess + self._shift(kernel))

    def _shift(self, kernel: CapKernel) -> float:
        """The square of what the survey's bias adds. Only for the weighted kernel is it taken out first."""
        return 0.0 if kernel.modification == BY_ERRORS else (METRES_A_MGAL * kernel.response(0)[0] * self.bias) ** 2

    def _predict(self, nodes: Floats) -> Floats:
        """The residual gravity, the error variance of the height anomaly's long waves, and the patterns' factors."""
        blocks, spectra = self._blocks.around(nodes.mean(axis=0)), self.spectra
        smoothing, lift = blocks.smoothing(np.arange(len(self._lift), dtype=float)), self._lift * self._long
        whole = spectra.parts.sum(axis=0) - spectra.parts[SAMPLING]
        wanted = np.stack([whole * smoothing**2, spectra.signal * lift * smoothing])
        gravity, height = self._covariances.between(blocks.positions, nodes, wanted)
        solved = np.linalg.solve(spectra.among(blocks, self._covariances), np.column_stack([blocks.values, height]))
        prior = spectra.signal @ lift**2
        variance = np.maximum(prior - np.sum(height * solved[:, 1:], axis=0), 1e-6 * prior + 1e-12)
        factors = spectra.sizes[BIAS:] * (blocks.patterns @ solved[:, 0])
        return np.stack(np.broadcast_arrays(solved[:, 0] @ gravity, variance, *factors))
