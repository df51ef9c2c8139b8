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
from .kernels import HOTINE, STOKES
from .modifications import MODIFICATIONS, USUAL_DEGREE, WONG_GORE, CapKernel, natural_cap
from .observations import DISTURBANCE, Observations
from .planar import bicubic
from .residuals import MOLODENSKY, NO_TERRAIN, YURKINA, remove_model

QUANTITIES = (HEIGHT_ANOMALY, "xi", "eta")
COVERAGE = "coverage"  # the share of a point's cap that has data
TERRAINS = {
    MOLODENSKY: phrase("Molodensky's first correction"),
    YURKINA: phrase("Yurkina's simple layer through the point, then Molodensky's correction"),
    NO_TERRAIN: phrase("no correction"),
}
_MASSES_DEGREE = 20  # to which TM-60 can be trusted


@dataclass(frozen=True)
class Method:
    """None leaves the degree to the model, and the cap, in degrees, to the degree. `height` is for results aloft."""

    modification: str = WONG_GORE
    degree: int | None = None
    cap: float | None = None
    terrain: str = MOLODENSKY
    height: float | None = None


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
        last = field.model.max_degree or _MASSES_DEGREE
        degree = min(USUAL_DEGREE, last) if method.degree is None else method.degree
        if degree > (field.model.max_degree or degree):
            raise UsageError(
                tr(
                    "Degree {degree} was asked for, but {name} ends at degree {last}.",
                    degree=degree,
                    name=field.model.name,
                    last=last,
                )
            )
        plain = HOTINE if data.kind == DISTURBANCE else STOKES
        kernel = CapKernel(
            plain,
            natural_cap(plain, degree) if method.cap is None else method.cap * DEGREE,
            method.modification,
            degree,
        )
        for note in field.notes():
            feedback.note(note)
        self.residuals = remove_model(data, field, dem, box, kernel.cap / DEGREE, feedback.part(0, 0.6))
        self._radius = MEAN_RADIUS + self.residuals.level
        self._describe(kernel, feedback)
        series = self.residuals.level_series(method.terrain)
        if method.height is not None:
            kernel, series = replace(kernel, ratio=self._ratio(method.height, box)), series[:1]
        lattice = self.residuals.lattice
        first, end = (int((lattice.north - latitude) / lattice.latitude_step) for latitude in (box[3], box[1]))
        rows = range(max(first - 1, 0), min(end + 4, lattice.rows))
        self._lattice, self._kernel = replace(lattice, north=lattice.latitudes[rows.start], rows=len(rows)), kernel
        self._integrals, self._coverage = convolve(
            series, self.residuals.has_data, CapWeights(lattice, kernel), rows, feedback.part(0.6, 1)
        )

    def at(
        self, quantities: Sequence[str], longitude: Floats, latitude: Floats, ground: Floats, feedback: Feedback
    ) -> dict[str, Floats]:
        """At points with these normal heights; where one is NaN, at the DEM's. The result also has the COVERAGE."""
        place, residuals = (longitude, latitude), self.residuals
        ground = np.where(np.isnan(ground), bicubic(residuals.relief.heights, residuals.lattice, *place), ground)
        height = self.method.height
        if height is None:
            height = ground + self.field.at_points([HEIGHT_ANOMALY], *place, 0.0, feedback.part(0, 0.2))[HEIGHT_ANOMALY]
        model = self.field.at_points(quantities, *place, height, feedback.part(0.2, 1))
        ellipsoid, angle = self.field.frame.ellipsoid, latitude * DEGREE
        # A cell is not as large on the ellipsoid as on the mean sphere.
        radius = np.sqrt(ellipsoid.meridian_radius(angle) * ellipsoid.prime_vertical_radius(angle)) + residuals.level
        scales = np.array([radius, *[np.full(radius.shape, self._kernel.ratio / ARCSECOND)] * 2]) * MGAL
        scales /= self.field.setting.normal.gravity(latitude, height)
        found = {COVERAGE: np.clip(bicubic(self._coverage, self._lattice, *place), 0, 1)}
        for name in quantities:
            feedback.check()
            terms = bicubic(self._integrals[:, QUANTITIES.index(name)], self._lattice, *place)
            total = np.polynomial.polynomial.polyval(ground - residuals.level, terms, tensor=False)
            found[name] = model[name] + total * scales[QUANTITIES.index(name)]
        return found

    def _ratio(self, height: float, box: Box) -> float:
        middle = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        normal = height - self.field.at_points([HEIGHT_ANOMALY], *middle)[HEIGHT_ANOMALY].item()
        if not normal >= self.residuals.relief.heights.max():
            raise UsageError(tr("The height must be above all the ground. For results on the ground, leave it out."))
        return self._radius / (MEAN_RADIUS + normal)

    def _describe(self, kernel: CapKernel, feedback: Feedback) -> None:
        text = tr(
            "Kernel: {kernel}; {modification}, to degree {degree}; a cap of {cap:.2f}°, beyond which the model serves. "
            "Terrain: {terrain}.",
            kernel=tr("Neumann-Koch (Hotine)") if kernel.kernel is HOTINE else tr("Stokes and Vening Meinesz"),
            modification=tr(MODIFICATIONS[kernel.modification]),
            degree=kernel.degree,
            cap=math.degrees(kernel.cap),
            terrain=tr(TERRAINS[self.method.terrain]),
        )
        feedback.note(text)
        if self.field.model.caution and (self.field.model.max_degree or 0) < USUAL_DEGREE:
            feedback.warn(self.field.model.caution)
