"""Filters, kernels and sums on a lattice, beside closed forms and plain quadrature."""

import numpy as np
import pyproj
import pytest
from numpy.polynomial import legendre

from pz90_core.base.errors import UsageError
from pz90_core.base.grid import Lattice
from pz90_core.regional import convolution, kernels, planar
from pz90_core.regional.convolution import CapWeights, convolve
from pz90_core.regional.kernels import HOTINE, STOKES
from pz90_core.regional.modifications import CapKernel, check_kernel, natural_cap, taper
from pz90_core.regional.prisms import Prisms, Template
from pz90_core.regional.weighted_kernel import WeightedKernel, Weighting, weighted_kernel

from ..progress import watched

RADIUS = 6_371_000
SPHERE = pyproj.Geod(a=RADIUS, b=RADIUS)


def polar(centre, longitude, latitude):
    """Metres north + i east of the centre, along great circles."""
    longitude, latitude = (each + 0.0 for each in np.broadcast_arrays(longitude, latitude))
    azimuth, _, distance = SPHERE.inv(0 * longitude + centre[0], 0 * latitude + centre[1], longitude, latitude)
    return distance * np.exp(1j * np.radians(azimuth))


def offsets(lattice, centre):
    return polar(centre, lattice.longitudes, lattice.latitudes[:, None])


def gauss(low, high, count=200):
    nodes, weights = legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


def test_fast_lengths():
    smooth = np.sort(np.outer(np.outer(2 ** np.arange(9), 3 ** np.arange(5)), 5 ** np.arange(4)).ravel())
    assert list(map(planar.fast_length, range(1, 240))) == smooth[np.searchsorted(smooth, range(1, 240))].tolist()


@pytest.mark.parametrize("row", [25, 75])
def test_filters_on_a_bell_and_on_a_buried_mass(row):
    lattice = Lattice(30, 66, 0.03, 0.02, 70, 100)
    centre = lattice.longitudes[33], lattice.latitudes[row]
    widths, height = planar.cell_sizes(lattice)
    place = offsets(lattice, centre)
    assert (widths[row], height) == pytest.approx(abs(place[[row, row + 1], [34, 33]]), rel=1e-6)
    bell, squared = np.exp(-(abs(place / 4000) ** 2) / 2), abs(place) ** 2
    flatness = 5000 / RADIUS  # the filters work on a plane
    assert np.abs(planar.smoothed(bell, lattice, 3000) - 0.64 * np.exp(-squared / 5000**2 / 2)).max() < flatness
    slopes = planar.transformed(bell, lattice, lambda f, north, east: [1j * north * f[1], 1j * east * f[1]], powers=2)
    assert np.abs((slopes[0] + 1j * slopes[1]) * 4000 + 2 * place / 4000 * bell**2).max() < 5e-3
    depth = 7000  # over three cells, so that the lattice holds the whole field
    gradient = planar.vertical_gradient(depth**3 / (squared + depth**2) ** 1.5, lattice)
    misses = gradient * depth - depth**3 * (squared - 2 * depth**2) / (squared + depth**2) ** 2.5
    assert np.abs(misses[abs(place) < 30_000]).max() < 4e-3


def test_mirrored_values_die_away_by_half_a_cosine():
    lattice, seen = Lattice(30, 60.1, 0.04, 0.01, 12, 20), []
    planar.transformed(np.ones(lattice.shape), lattice, lambda f, *_: seen.append(f[0]) or f, fade=22_000)
    padded = np.fft.irfft2(seen[0])
    assert padded.shape == (60, 32) and padded[20:40, 10:22] == pytest.approx(1)
    assert padded[:21, 15] == pytest.approx((1 - np.cos(np.linspace(0, np.pi, 21))) / 2)


def test_bicubic_is_exact_for_cubics_and_centred():
    def cubic(x, y):
        return (x - 179) ** 3 * (y - 60) ** 2 - (y - 61) ** 3 + x

    lattice = Lattice(178, 62, 0.5, 0.25, 9, 7)
    x, y = np.random.default_rng(0).uniform((177.5, 60.2), (182.5, 62.2), (60, 2)).T
    found = planar.bicubic(cubic(*lattice.nodes()).reshape(lattice.shape), lattice, (x + 180) % 360 - 180, y)
    assert found == pytest.approx(cubic(np.clip(x, 178, 182), np.clip(y, 60.5, 62)), abs=1e-10)
    spike = np.outer(np.ones(7), np.arange(9) == 4)
    assert planar.bicubic(spike, lattice, np.arange(178.75, 181.3, 0.5), np.full(6, 61.0)) * 16 == pytest.approx(
        [0, -1, 9, 9, -1, 0]
    )


def test_the_rim_of_a_cap_bounds_the_plain_quadrature():
    psi, weights = kernels.cap_quadrature(0.7, 300)
    for degree, polynomial in enumerate(kernels.legendre_polynomials(psi, 300)):
        if degree in (0, 7, 300):
            exact = legendre.Legendre.basis(degree).integ(lbnd=np.cos(0.7))(1)
            assert weights @ polynomial == pytest.approx(exact, abs=1e-13)


@pytest.mark.parametrize(("kernel", "ratio"), [(STOKES, 1), (HOTINE, 1 - 2e-4)])
@pytest.mark.parametrize(("latitude", "across"), [(-33.0, 0.03), (64.0, 0.03)])
def test_the_weights_are_right_for_every_cubic_about_the_node(kernel, ratio, latitude, across):
    """Under a window of 12 cells, in units of the cell's height. The corrections are tenths of such a unit."""
    capped, cell = CapKernel(kernel, np.radians(0.6), "wong-gore", 300, ratio), np.radians(0.02)
    weights = CapWeights(Lattice(0, 0, across, 0.02, 1, 1), capped).at(latitude)
    down, along = (np.arange(size) - size // 2 for size in weights.shape[1:])
    nodes = polar((0, latitude), across * along, latitude - 0.02 * down[:, None]) / RADIUS / cell
    psi, shares = gauss(0, 1, 150)
    psi, shares = 30 * cell * psi[:, None] ** 2, 60 * cell * psi[:, None] * shares[:, None]
    turns = np.exp(2j * np.pi * np.arange(16) / 16)
    exact = np.array(
        [capped.value(psi) + 0 * turns.real, capped.slope(psi) * turns.real, capped.slope(psi) * turns.imag]
    )
    exact = exact * np.sin(psi) * shares / 32
    for north, east in [(total - east, east) for total in range(4) for east in range(total + 1)]:
        found, expected = (
            np.sum(kinds * place.real**north * place.imag**east * np.exp(-(abs(place / 12) ** 6)), axis=(1, 2))
            for kinds, place in ((weights[:3], nodes), (exact, psi / cell * turns))
        )
        scaled = (found - expected) * [1 / cell, 1, 1] * 4 * np.pi
        assert np.abs(scaled).max() < 0.03, (north, east, scaled)
    # The mean of ψ² over a small cap is half that on its rim.
    assert np.sum(weights[3] * abs(nodes) ** 2) == pytest.approx(30**2 / 2, rel=2e-3)
    assert weights[3, [0, -1]].max() < 0.6 * weights[3].max() and weights[3, :, [0, -1]].max() < weights[3].max()


@pytest.mark.parametrize(("is_smooth", "tolerance"), [(True, 2e-4), (False, 2e-3)])
def test_the_transform_gives_the_plain_sum_in_every_row(is_smooth, tolerance, monkeypatch):
    monkeypatch.setattr(convolution, "_BAND_NODES", 25 * 30)
    lattice, random = Lattice(0, 71, 0.2, 0.1, 30, 70), np.random.default_rng(0)
    kernel = CapKernel(STOKES, natural_cap(STOKES, 720), "wong-gore", 720) if is_smooth else CapKernel(STOKES, 0.01)
    weights, rows = CapWeights(lattice, kernel), range(3, 68)
    asked, at = [], CapWeights.at
    monkeypatch.setattr(CapWeights, "at", lambda *given: asked.append(given) or at(*given))
    fields = random.normal(size=(3, *lattice.shape))
    (integrals, means), shown = watched(lambda feedback: convolve(fields[:2], fields[2], weights, rows, feedback))
    assert max(shown) > 0.95 and len(asked) == 15 if is_smooth else 15 < len(asked) < 65
    for row in (3, 20, 41, 67):
        own = weights.at(lattice.latitudes[row])
        reach, span = np.array(own.shape[1:]) // 2
        for column in (0, 14, 29):
            around = np.pad(fields, ((0, 0), (reach, reach), (span, span)))[:, row:, column:][
                :, : 2 * reach + 1, : 2 * span + 1
            ]
            sums = np.einsum("fij,kij->fk", around, own)
            misses = (integrals[:, :, row - 3, column] - sums[:2, :3]) / np.linalg.norm(own[:3], axis=(1, 2))
            assert np.abs(misses).max() < 10 * tolerance and means[row - 3, column] == pytest.approx(
                sums[2, 3], abs=5e-3
            )


def test_wong_and_gore_take_the_low_degrees_out_under_a_taper():
    shares = [1] * 7 + [0.9330127, 0.75, 0.5, 0.25, 0.0669873, 0, 0]
    assert taper(np.arange(14), 12) == pytest.approx(shares)
    psi, weights = gauss(0, np.pi)
    taken = CapKernel(HOTINE, 0.1, "wong-gore", 12).taken(psi)[0]
    assert taken * weights * np.sin(psi) @ legendre.legvander(np.cos(psi), 13) * np.arange(1, 15) / 2 == pytest.approx(
        shares
    )
    assert not np.any(CapKernel(STOKES, 0.1, "none", 12).taken(psi))


def test_molodenskys_kernel_has_no_low_degrees_beyond_its_cap():
    kernel, (psi, weights) = CapKernel(STOKES, 0.3, "molodensky", 9, 0.999), gauss(0.3, np.pi)
    beyond = (kernels.stokes(psi, 0.999) - kernel.taken(psi)[0]) * weights * np.sin(psi)
    moments = np.abs(beyond @ legendre.legvander(np.cos(psi), 10))
    assert moments[:10].max() < 1e-10 and moments[10] > 1e-3
    inside = np.array([0.01, 0.2, 0.44])
    assert kernel.value(inside) + kernel.taken(inside)[0] == pytest.approx(kernels.stokes(inside, 0.999), abs=1e-5)
    assert kernel.slope(inside) == pytest.approx(
        (kernel.value(inside + 1e-4) - kernel.value(inside - 1e-4)) / 2e-4, rel=1e-3
    )


def test_the_natural_cap_is_the_second_zero_and_the_limits():
    cap = natural_cap(STOKES, 200)
    values = CapKernel(STOKES, cap, "wong-gore", 200).value(cap * np.array([0.01, 0.6, 0.998, 1.002]))
    assert np.sign(values).tolist() == [1, -1, -1, 1] and natural_cap(STOKES, 4) == pytest.approx(np.radians(20))
    for cap, degree in ((0.01, 0), (20, 720)):
        check_kernel(cap, degree)
    for cap, degree in ((0.009, 0), (20.1, 0), (1, -1), (1, 721)):
        with pytest.raises(UsageError):
            CapKernel(STOKES, np.radians(cap), "wong-gore", degree)


DEGREES = np.arange(601.0)
WEIGHTING = Weighting(
    1 / (1 + (100 / (DEGREES + 1)) ** 6), 1e-2 * ((DEGREES + 1) / 100) ** 2, 1e-2 * (100 / (DEGREES + 1)) ** 4, 1e-4
)


def test_a_weighted_kernel_ends_at_zero_and_states_its_misfit():
    kernel = WeightedKernel(STOKES, 0.08, 300, 1.0, WEIGHTING)
    assert kernel.taken(np.array(0.08))[0] == pytest.approx(kernels.stokes(np.array(0.08)), abs=1e-9)
    inside = np.array([0.011, 0.05, 0.079])
    ahead, behind = (kernel.taken(inside + step)[0] for step in (1e-7, -1e-7))
    assert kernel.taken(inside)[1] == pytest.approx((ahead - behind) / 2e-7, rel=1e-5)
    # Wenzel's weights leave signal × noise / (signal + noise) of each degree.
    plain, signal, noise = STOKES.spectrum(600), WEIGHTING.signal, WEIGHTING.noise
    added = (kernel.response(600) - WEIGHTING.weights * plain) ** 2 @ (signal + noise)
    assert kernel.misfit == pytest.approx(added / np.sum((plain**2 / (1 / signal + 1 / noise))[60:]), rel=1e-2)
    assert kernel.misfit < 0.01


def test_a_weighted_kernel_has_no_term_that_bends_within_three_cells():
    for cell, terms in ((0.08 / 3 / 4.2, 4), (1e-4, 9)):  # or within 1.5 half-waves of the last degree
        kernel = WeightedKernel(
            STOKES, 0.076 + 0.004 * (terms == 4), 300, 1.0, Weighting(**{**vars(WEIGHTING), "cell": cell})
        )
        series = np.polynomial.chebyshev.chebinterpolate(
            lambda x, kernel=kernel: kernel.taken(abs(x) * kernel.cap)[0], 30
        )
        assert np.flatnonzero(abs(series) > 1e-8).max() == 2 * terms


def test_the_narrowest_harmless_cap_is_taken():
    caps = np.radians(np.geomspace(0.5, 16, 6))
    found = weighted_kernel(STOKES, WEIGHTING, 300, 1.0, (0.5, 16))
    narrower = WeightedKernel(STOKES, found.cap / 2, 300, 1.0, WEIGHTING)
    assert np.isclose(caps[1:-1], found.cap).any() and found.misfit < 0.01 < narrower.misfit


def test_a_template_tiles_a_square_with_a_hole():
    template, hole = Template(900, 50, 6), 900 / 27
    cells = template.prisms(np.array(1.0))
    assert np.sum((cells.east - cells.west) * (cells.north - cells.south)) == pytest.approx(4 * (900**2 - hole**2))
    assert (cells.west.min(), cells.north.max()) == pytest.approx((-900, 900))
    assert template.distances == pytest.approx(np.hypot(cells.east + cells.west, cells.north + cells.south) / 2)
    flat = template.moments(1)
    assert flat[0].sum() == pytest.approx(8 * np.arcsinh(1) * (900 - hole))
    assert template.moments(3)[0].sum() == pytest.approx(4 * 2**0.5 * (1 / hole - 1 / 900), rel=1e-5)
    assert template.prisms(np.array(1e-2)).field()[:3] * 100 == pytest.approx(flat, rel=1e-4)


def test_a_prism_is_a_plate_when_wide_and_a_point_when_far():
    assert Prisms(*np.array([-1e7, 1e7, -1e7, 1e7, -30, -10])).gravity() == pytest.approx(2 * np.pi * 20, rel=1e-5)
    found = Prisms(*np.array([29, 31, 39, 41, -121, -119.0])).field()
    assert found == pytest.approx(8 / 130 * np.array([1, 40 / 130**2, 30 / 130**2, 120 / 130**2]), rel=1e-5)
