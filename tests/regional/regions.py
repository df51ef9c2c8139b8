"""Made-up regions that differ as real ones do, with a known answer: ranges of mountains, a model's errors, a survey's.

They lie on the equator, where degrees make a plane, and repeat themselves beyond the part that is used. The field is
a sum of plane waves, with nothing of the product in it but the normal field.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from unittest.mock import Mock, patch

import numpy as np

from pz90_core.base.ellipsoids import PZ90
from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.formats.models.coefficients import Coefficients
from pz90_core.formats.rasters.geotiff import Band, Header, write_geotiff
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.models.gravity_model import Model
from pz90_core.gravity.normal import NormalField
from pz90_core.regional import quasigeoid
from pz90_core.regional.observations import Observations
from pz90_core.regional.quasigeoid import ERROR, MODEL_ALONE, QUANTITIES, Method, RegionalField

SIZE, STEP, RADIUS, GAMMA, PLATE, LAST = 768, 1 / 120, 6.357e6, 978_000, 0.111969, 360
HALF = SIZE * STEP / 2
FIXED_DEGREES = (120, 200, 280, 360)  # of Wong and Gore's kernel
BOX = (-0.75, -0.75, 0.75, 0.75)
CELL = np.radians(STEP) * RADIUS
NORTH, EAST = -np.fft.fftfreq(SIZE, CELL)[:, None] * 2 * np.pi, np.fft.rfftfreq(SIZE, CELL) * 2 * np.pi
WAVES = np.maximum(np.hypot(NORTH, EAST), 1e-12)
DEGREES = np.maximum(WAVES * RADIUS, 20)
LONGITUDE, LATITUDE = np.meshgrid((np.arange(SIZE) + 0.5) * STEP - HALF, HALF - (np.arange(SIZE) + 0.5) * STEP)
# Error degree variances of gravity in mGal², at degrees 2, 60, 100, 200 and 360.
MODELS = {
    "good": (1e-9, 1e-6, 2e-5, 1e-3, 6e-3),  # satellites to degree 200, and good ground data
    "even": (1e-8, 1e-4, 8e-3, 8e-3, 9e-3),  # like EGM2008
    "poor": (1e-8, 1e-4, 2e-3, 0.1, 0.25),  # no ground data of this region went in
}


def errors(name, degree):
    return np.exp(np.interp(degree, (2, 60, 100, 200, LAST), np.log(MODELS[name])))


@cache
def stated_field(name):
    """The normal field, as a model with these errors."""
    cosine, n = np.zeros((LAST + 1, LAST + 1)), np.arange(LAST + 1.0)
    zonals = NormalField(PZ90).coefficients(PZ90.gm, PZ90.semimajor_axis)
    cosine[: len(zonals), 0] = zonals
    each = np.sqrt(errors(name, n) / (2 * n + 2)) / (GAMMA * np.maximum(n - 1, 1))
    sigma = np.tril(each[:, None] + 0 * cosine)
    source = Coefficients(name, PZ90.gm, PZ90.semimajor_axis, "tide-free", cosine, 0 * cosine, sigma, sigma)
    return GravityField(Model(name, source), w0="ellipsoid")


def random_spectrum(random, degree_variances):
    density = degree_variances / (2 * np.pi * DEGREES) * (2 * np.pi / np.radians(STEP)) ** 2
    return np.fft.rfft2(random.normal(size=(SIZE, SIZE))) * np.sqrt(density) * (WAVES > 1e-11)


def harmonic(potential, height):
    """Gravity anomaly, ζ, ξ and η on the ground, by Taylor's series."""
    factors = WAVES - 1.5 / RADIUS, 1 / GAMMA, -206265j * NORTH / GAMMA, -206265j * EAST / GAMMA
    terms = [(potential * (-WAVES) ** n, height**n / factorial) for n, factorial in enumerate((1, 1, 2, 6))]
    return np.array([sum(np.fft.irfft2(factor * waves) * rise for waves, rise in terms) for factor in factors])


@lru_cache(2)
def mountains(seed, ruggedness):
    """Heights, and the field of their waves beyond the model: Molodensky's series less Parker's."""
    random = np.random.default_rng([seed, 0])
    ranges, ridges = (
        np.fft.irfft2(random_spectrum(random, shape))
        for shape in (np.exp(-DEGREES / 150), DEGREES / (DEGREES + 1200) ** 3 * np.exp(-((DEGREES / 12_000) ** 4)))
    )
    ranges = 1 / (1 + np.exp(-2 * ranges / ranges.std()))
    height = np.maximum(200 + ruggedness * ranges * (3.5 + ridges / ridges.std()), 0)
    first, second, third = (np.fft.rfft2(height**n) * (WAVES > 1e-11) for n in (1, 2, 3))

    def cubic(factor):
        parts = zip((third, second, first), (1, -3 * height, 3 * height**2))
        return sum(np.fft.irfft2(factor * WAVES * power) * share for power, share in parts) / 6

    zeta, xi, eta = (
        (np.fft.irfft2(factor * first / WAVES) + cubic(factor)) / GAMMA
        for factor in (1, -206265j * NORTH, -206265j * EAST)
    )
    correction = height * np.fft.irfft2(WAVES * first) - np.fft.irfft2(WAVES * second) / 2
    zeta -= (height.var() + (height - height.mean()) ** 2) / 2 / GAMMA  # the mean, which the waves lack
    whole = np.array([height - height.mean() - correction - 1.5 * GAMMA * zeta / RADIUS, zeta, xi, eta])
    known = (first / WAVES + second / 2 + WAVES * third / 6) * (DEGREES < LAST + 1)
    return height, PLATE * (whole - harmonic(known, height))


@dataclass(frozen=True)
class Region:
    """`reach` is of the data from the centre, in degrees; `bias` and `patches` are the survey's errors in mGal.

    The model errs `times` as much as it states. The DEM's cells are `coarseness` times 30″.
    """

    model: str = "even"
    times: float = 1.0
    bias: float = 0.0
    patches: float = 0.0
    density: int = 250  # points in a square degree
    reach: float = 1.8
    ruggedness: float = 400.0
    in_valleys: bool = False
    coarseness: int = 2
    seed: int = 0

    def survey(self):
        random, (height, truth) = np.random.default_rng([self.seed, 2]), self.truth()
        odds = (np.maximum(np.abs(LONGITUDE), np.abs(LATITUDE)) < self.reach).astype(float)
        if self.in_valleys:
            rise = np.fft.irfft2(np.fft.rfft2(height) * -np.expm1(-((WAVES * 8e3) ** 2)))
            odds *= np.exp(-1.5 * rise / rise.std())
        at = random.choice(SIZE**2, round(self.density * 4 * self.reach**2), False, odds.ravel() / odds.sum())
        # Each survey of a patchwork has its own level.
        centres, levels = random.uniform(-HALF, HALF, (2, 60, 1)), random.normal(0, 1, 60)
        east, north = LONGITUDE.flat[at], LATITUDE.flat[at]
        shared = self.bias + self.patches * levels[np.hypot(*(centres - [[east], [north]])).argmin(axis=0)]
        return Observations(east, north, height.flat[at], truth[0].flat[at] + shared + random.normal(0, 0.5, len(at)))

    def truth(self):
        return _truth(self.model, self.times, self.seed, self.ruggedness)

    def dem(self, folder):
        size, step = SIZE // self.coarseness, STEP * self.coarseness
        heights = self.truth()[0].reshape(size, self.coarseness, size, -1).mean(axis=(1, 3))
        lattice = Lattice(step / 2 - HALF, HALF - step / 2, step, step, size, size)
        write_geotiff(folder / "dem.tif", Header(lattice, 9475, [Band("height", "metre")]), [heights])
        return folder / "dem.tif"

    def marks(self):
        """Their places and heights, and the true ζ, ξ and η."""
        at = np.flatnonzero(np.maximum(np.abs(LONGITUDE), np.abs(LATITUDE)) < BOX[2])[::157]
        height, truth = self.truth()
        return (LONGITUDE.flat[at], LATITUDE.flat[at], height.flat[at]), truth[1:].reshape(3, -1)[:, at]

    def outcome(self, folder):
        """The kernels share the gridding and the errors, which take most of the time."""
        data, field, dem, (places, truth) = self.survey(), stated_field(self.model), self.dem(folder), self.marks()
        regional = RegionalField(data, field, dem, BOX, Method(), SILENT)
        found = regional.at(QUANTITIES, *places, SILENT)
        misses = np.array([found[name] for name in QUANTITIES]) - truth

        def without_prisms(each):
            return each.at(QUANTITIES[:1], *places, SILENT, with_prisms=False)[QUANTITIES[0]]

        with patch.multiple(
            quasigeoid, remove_model=Mock(return_value=regional.errors.residuals), ErrorModel=lambda *_: regional.errors
        ):
            fixed = [RegionalField(data, field, dem, BOX, Method(degree=degree), SILENT) for degree in FIXED_DEGREES]
        others = np.array([without_prisms(each) for each in fixed]) - without_prisms(regional) + misses[0]
        return Outcome(misses[0], misses[1:], found[ERROR], others, found[MODEL_ALONE] - truth[0], regional)


@dataclass(frozen=True)
class Outcome:
    """Misses at the marks, by default, by each fixed kernel and by the model alone; and the `stated` error."""

    default: np.ndarray
    deflections: np.ndarray
    stated: np.ndarray
    fixed: np.ndarray
    model: np.ndarray
    regional: RegionalField


REGIONS = {
    "a good model, clean gravity": Region("good"),
    "a good model, biased gravity": Region("good", bias=2, patches=1.5),
    "an even model, clean gravity": Region(),
    "an even model, biased gravity": Region(bias=2, patches=1.5),
    "a poor model, clean gravity": Region("poor"),
    "a poor model, biased gravity": Region("poor", bias=2, patches=1.5),
    "sparse stations in valleys": Region(density=40, in_valleys=True),
    "data that end 0.15° past the extent": Region(reach=0.9, bias=1),
    "a model three times worse than stated": Region(times=3),
    "high mountains, biased valley stations": Region(
        times=0.5, bias=1, patches=1.5, reach=2.6, in_valleys=True, ruggedness=550
    ),
}


@lru_cache(2)
def _truth(model, times, seed, ruggedness):
    height, terrain = mountains(seed, ruggedness)
    geology = 40 / DEGREES * np.exp(-DEGREES / 1200)
    gravity = random_spectrum(
        np.random.default_rng([seed, 1]), np.where(DEGREES < LAST + 1, times**2 * errors(model, DEGREES), geology)
    )
    return height, terrain + harmonic(gravity / WAVES, height)
