"""Remove, compute, restore: height anomalies and deflections from measured gravity on top of a global model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import phrase, tr
from ..base.units import ARCSECOND, DEGREE, MGAL
from ..frames.routes.bounds import Box
from ..gravity.field.gravity_field import GravityField
from ..gravity.field.quantities import HEIGHT_ANOMALY
from .convolution import CapWeights, convolve
from .error_model import ErrorModel
from .error_spectra import BIAS, MODEL, PATCHES, last_degree
from .kernels import HOTINE, STOKES, Kernel
from .modifications import BY_ERRORS, MODIFICATIONS, USUAL_DEGREE, WONG_GORE, CapKernel, check_kernel, natural_cap
from .observations import DISTURBANCE, Observations
from .planar import bicubic, cell_sizes
from .residuals import LAST_LATITUDE, MOLODENSKY, NO_TERRAIN, RESIDUAL_TERRAIN, YURKINA, Residuals, remove_model
from .weighted_kernel import NARROWEST_CAP, Weighting, weighted_kernel

QUANTITIES = (HEIGHT_ANOMALY, "xi", "eta")
COVERAGE = "coverage"  # the share of a point's cap that has data
ERROR = "zeta_error"  # RMS
MODEL_ALONE = "model"  # its height anomaly
TERRAINS = {
    MOLODENSKY: phrase("Molodensky's first correction"),
    YURKINA: phrase("Yurkina's simple layer through the point, then Molodensky's correction"),
    NO_TERRAIN: phrase("no correction"),
    RESIDUAL_TERRAIN: phrase("residual terrain model, then Molodensky's correction"),
}
_MASSES_DEGREE = 20  # to which TM-60 can be trusted
_CAP_TIMES_DEGREE, _WIDEST_CAPS = 400, (2.0, 10.0)  # degrees: the waves that a model lacks must fit into the cap
_PAST_DATA = 0.7  # degrees, over which a survey still says something of the field
_DOUBTED_MODEL = 2.0  # times its stated errors


@dataclass(frozen=True)
class Method:
    """None leaves the degree to the model, and the cap, in degrees, to the kernel. `height` is for results aloft.

    The errors need no degree: with one, the kernel is Wong and Gore's.
    """

    modification: str = BY_ERRORS
    degree: int | None = None
    cap: float | None = None
    terrain: str = RESIDUAL_TERRAIN
    height: float | None = None

    def __post_init__(self) -> None:
        for given, known in ((self.modification, MODIFICATIONS), (self.terrain, TERRAINS)):
            if given not in known:
                raise UsageError(tr("“{text}” is none of: {known}.", text=given, known=", ".join(known)))


class RegionalField:
    """Within a box, in the frame of `field`."""

    def __init__(
        self,
        data: Observations,
        field: GravityField,
        dem: PathLike | None,
        box: Box,
        method: Method,
        feedback: Feedback,
    ) -> None:
        self.field, self.method = field, method
        plain = HOTINE if data.kind == DISTURBANCE else STOKES
        fixed = self._fixed_kernel(plain)
        for note in field.notes():
            feedback.note(note)
        margin, past_data = (self._widest_cap(box), _PAST_DATA) if fixed is None else (fixed.cap / DEGREE, math.inf)
        residuals = remove_model(data, field, dem, box, margin, feedback.part(0, 0.7), past_data=past_data)
        ratio = 1.0 if method.height is None else self._ratio(method.height, box, residuals)
        self.errors = ErrorModel(residuals, field.model, plain, ratio, box, feedback.part(0.7, 0.85))
        if fixed is None:
            kernel = self._weighted_kernel(plain, ratio, margin)
            residuals = replace(residuals, smooth_values=self.errors.completed())
        else:
            kernel = replace(fixed, ratio=ratio)
        # Aloft the ground is far, and its gravity is integrated with the rest.
        is_aloft = method.height is not None
        self._terrain = MOLODENSKY if is_aloft and method.terrain == RESIDUAL_TERRAIN else method.terrain
        self.residuals, self.kernel = residuals, kernel
        self._describe(feedback)
        series = residuals.level_series(self._terrain)[: 1 if is_aloft else None]
        lattice = self.residuals.lattice
        first, end = (int((lattice.north - latitude) / lattice.latitude_step) for latitude in (box[3], box[1]))
        rows = range(max(first - 1, 0), min(end + 4, lattice.rows))
        self._lattice = replace(lattice, north=lattice.latitudes[rows.start], rows=len(rows))
        self._integrals, self._coverage = convolve(
            series, residuals.has_data, CapWeights(lattice, kernel), rows, feedback.part(0.85, 1)
        )

    def at(
        self,
        quantities: Sequence[str],
        longitude: Floats,
        latitude: Floats,
        ground: Floats,
        feedback: Feedback,
        *,
        with_prisms: bool = True,
    ) -> dict[str, Floats]:
        """At points with these normal heights; where one is NaN, at the DEM's.

        The result also has the COVERAGE, the ERROR and the MODEL_ALONE. Prisms add what the DEM shows within a working
        cell, and are too slow for the nodes of a grid.
        """
        place, residuals = (longitude, latitude), self.residuals
        if with_prisms and np.isnan(ground).any():
            ground = np.where(np.isnan(ground), residuals.relief.finer(*place, feedback), ground)
        ground = np.where(np.isnan(ground), bicubic(residuals.relief.heights, residuals.lattice, *place), ground)
        height = self.method.height
        if height is None:
            height = ground + self.field.at_points([HEIGHT_ANOMALY], *place, 0.0, feedback.part(0, 0.2))[HEIGHT_ANOMALY]
        model = self.field.at_points(sorted({HEIGHT_ANOMALY, *quantities}), *place, height, feedback.part(0.2, 0.7))
        ellipsoid, angle = self.field.frame.ellipsoid, latitude * DEGREE
        # A cell is not as large on the ellipsoid as on the mean sphere.
        radius = np.sqrt(ellipsoid.meridian_radius(angle) * ellipsoid.prime_vertical_radius(angle)) + residuals.level
        integrals = np.polynomial.polynomial.polyval(
            ground - residuals.level, bicubic(self._integrals, self._lattice, *place), tensor=False
        )
        added = np.stack([radius * integrals[0], *(self.kernel.ratio / ARCSECOND * integrals[1:])])
        if self._terrain == RESIDUAL_TERRAIN:
            terrain = residuals.terrain.field(*place, ground, feedback.part(0.7, 1) if with_prisms else None)
            added += residuals.density * terrain * [[1], [-1 / ARCSECOND], [-1 / ARCSECOND]]
        added *= MGAL / self.field.reference.normal.gravity(latitude, height)
        found = {name: model[name] + added[QUANTITIES.index(name)] for name in quantities}
        found[COVERAGE] = np.clip(bicubic(self._coverage, self._lattice, *place), 0, 1)
        found[ERROR] = self.errors.error_at(*place, self.kernel)
        found[MODEL_ALONE] = model[HEIGHT_ANOMALY]
        return found

    def _fixed_kernel(self, plain: Kernel) -> CapKernel | None:
        method, model = self.method, self.field.model
        if method.modification == BY_ERRORS and method.degree is None:
            check_kernel(NARROWEST_CAP if method.cap is None else method.cap, 0)
            return None
        last = model.max_degree or _MASSES_DEGREE
        degree = min(USUAL_DEGREE, last) if method.degree is None else method.degree
        if degree > (model.max_degree or degree):
            text = tr("Degree {degree} was asked for, but {name} ends at degree {last}.")
            raise UsageError(text.format(degree=degree, name=model.name, last=last))
        cap = natural_cap(plain, degree) if method.cap is None else method.cap * DEGREE
        return CapKernel(plain, cap, WONG_GORE if method.modification == BY_ERRORS else method.modification, degree)

    def _widest_cap(self, box: Box) -> float:
        useful = float(np.clip(_CAP_TIMES_DEGREE / last_degree(self.field.model), *_WIDEST_CAPS))
        return self.method.cap or max(min(useful, LAST_LATITUDE - 0.01 - max(-box[1], box[3])), NARROWEST_CAP)

    def _weighted_kernel(self, plain: Kernel, ratio: float, widest: float) -> CapKernel:
        spectra = self.errors.spectra
        caps = NARROWEST_CAP, float(np.clip(self.errors.data_radius + _PAST_DATA, NARROWEST_CAP, widest))
        widths, height = cell_sizes(self.errors.residuals.lattice)
        weighting = Weighting(spectra.weights, spectra.signal, spectra.noise, max(*widths, height) / MEAN_RADIUS)
        return weighted_kernel(
            plain, weighting, spectra.last_degree, ratio, (widest, widest) if self.method.cap else caps
        )

    def _ratio(self, height: float, box: Box, residuals: Residuals) -> float:
        middle = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        normal = height - self.field.at_points([HEIGHT_ANOMALY], *middle)[HEIGHT_ANOMALY].item()
        if not normal >= residuals.relief.heights.max():
            raise UsageError(tr("The height must be above all the ground. For results on the ground, leave it out."))
        return (MEAN_RADIUS + residuals.level) / (MEAN_RADIUS + normal)

    def _describe(self, feedback: Feedback) -> None:
        kernel, spectra = self.kernel, self.errors.spectra
        text = tr(
            "Errors of the survey, from the data: a bias of {bias:+.1f} mGal, and {patches:.1f} mGal that neighbours "
            "share. The survey outweighs the model from degree {degree}."
        )
        shared, crossing = math.sqrt(spectra.sizes[PATCHES:BIAS].sum()), np.flatnonzero(spectra.weights < 0.5)[-1] + 1
        feedback.note(text.format(bias=self.errors.bias, patches=shared, degree=crossing))
        if not spectra.has_stated_errors:
            feedback.note(tr("The model states no errors, so they are estimated from the data too."))
        elif spectra.sizes[MODEL] > _DOUBTED_MODEL**2:
            text = tr("Here the model errs {times:.1f} times as much as it states.")
            feedback.note(text.format(times=math.sqrt(spectra.sizes[MODEL])))
        text = tr(
            "Kernel: {kernel}; {modification}, to degree {degree}; a cap of {cap:.2f}°, beyond which the model serves. "
            "Terrain: {terrain}.",
            kernel=tr("Neumann-Koch (Hotine)") if kernel.kernel is HOTINE else tr("Stokes and Vening Meinesz"),
            modification=tr(MODIFICATIONS[kernel.modification]),
            degree=kernel.degree,
            cap=math.degrees(kernel.cap),
            terrain=tr(TERRAINS[self._terrain]),
        )
        feedback.note(text)
        if self.field.model.caution and (self.field.model.max_degree or 0) < USUAL_DEGREE:
            feedback.warn(self.field.model.caution)
