"""Every quick way of summing a series, beside the textbook's recurrence. Flat spectra leave no degree unseen."""

from functools import cache

import numpy as np
import pytest
from numpy.polynomial import chebyshev

from pz90_core.base.ellipsoids import PZ90, Ellipsoid
from pz90_core.base.feedback import SILENT
from pz90_core.formats.models.coefficients import Coefficients
from pz90_core.gravity.normal import spherical_position
from pz90_core.gravity.synthesis import interpolation, legendre, moritz, point_masses, ring_table, summation
from pz90_core.gravity.synthesis.chebyshev import Panel, groups
from pz90_core.gravity.synthesis.disturbance import Disturbance
from pz90_core.gravity.synthesis.harmonics import Series
from pz90_core.gravity.synthesis.moritz import MoritzSeries
from pz90_core.gravity.synthesis.point_masses import PointMasses
from pz90_core.gravity.synthesis.spherical_coordinates import SphericalCoordinates

from ...progress import watched

RADIUS = PZ90.semimajor_axis


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    """So that progress comes in order."""
    monkeypatch.setattr(legendre, "_THREADS", 1)


def functions(degree, latitude):
    """Fully normalised, as [n, m, point], by the forward column method of Holmes and Featherstone (2002)."""
    table, sine = np.zeros((degree + 1, degree + 1, len(latitude))), np.sin(latitude)
    table[0, 0] = 1
    for n in range(1, degree + 1):
        m = np.arange(n)[:, None]
        a = np.sqrt((2 * n - 1) * (2 * n + 1) / ((n - m) * (n + m)))
        b = np.sqrt((2 * n + 1) * (n + m - 1) * (n - m - 1) / ((n - m) * (n + m) * abs(2 * n - 3)))
        table[n, :n] = a * sine * table[n - 1, :n] - b * table[max(n - 2, 0), :n]
        table[n, n] = np.sqrt(3 if n == 1 else 1 + 0.5 / n) * np.cos(latitude) * table[n - 1, n - 1]
    return table


@cache
def flat(degree):
    """Random terms C + iS that make a potential of about 1, and their series."""
    cosine, sine = np.tril(np.random.default_rng(degree).normal(size=(2, degree + 1, degree + 1))) / degree
    return cosine + 1j * sine, Series.of(Coefficients("", RADIUS, RADIUS, None, cosine, sine))


def by_degree(terms, longitude, latitude, radius=RADIUS):
    n = np.arange(len(terms))[:, None]
    waves = np.einsum("nm,nmp,mp->np", terms, functions(len(terms) - 1, latitude), np.exp(-1j * n * longitude))
    return waves.real * (RADIUS / radius) ** (n + 1)


def scattered(count, longitudes, latitudes, heights):
    longitude, latitude, height = (
        np.random.default_rng(count).uniform(*zip(longitudes, latitudes, heights), (count, 3)).T
    )
    return SphericalCoordinates(np.radians(longitude), *spherical_position(PZ90, latitude, height))


def plain(degree, places):
    return by_degree(flat(degree)[0], places.longitude, places.latitude, places.radius).sum(axis=0)


def calls_of(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **more: calls.append(given) or function(*given, **more))
    return calls


@pytest.mark.parametrize("degree", [1, 2, 7, 60, 301])
def test_single_points_in_small_batches(degree, monkeypatch):
    monkeypatch.setattr(summation, "MAX_SUMS", 3 * (degree + 2))
    sums, places = calls_of(monkeypatch, summation, "order_sums"), scattered(9, (-180, 180), (-90, 90), (0, 3e4))
    series = flat(degree)[1]
    (found,), shown = watched(lambda feedback: summation.synthesize(series, [series.table], places, feedback))
    assert found == pytest.approx(plain(degree, places), abs=1e-10)
    assert [len(call[2]) for call in sums] == [3, 3, 3] and {1 / 3, 2 / 3} < set(shown)


@pytest.mark.parametrize("latitude", [0.3, 1.1, 1.55])
def test_sums_either_way_with_rescaling_at_every_step(latitude, monkeypatch):
    for name, value in (("_HUGE", 10), ("_STEPS", 3), ("_MAX_ORDERS", 32)):
        monkeypatch.setattr(legendre, name, value)
    (terms, series), rings, ratio = flat(140), np.array([latitude, -latitude]), np.array([1.003, 1.003])
    expected = functions(140, rings) * ratio ** np.arange(1, 142)[:, None, None]
    (sums, shown) = watched(
        lambda feedback: legendre.order_sums(
            [series.table], np.ones((1, 141)), rings[:1], ratio[:1], feedback, mirrored=True
        )
    )
    by_order = np.einsum("nm,nmp->pm", terms.conj(), expected)
    by_order[:, 0] = by_order[:, 0].real
    assert np.pad(sums[:, 0, 0], ((0, 0), (0, 141 - sums.shape[-1]))) == pytest.approx(by_order, abs=1e-11)
    # The work is a triangle of degrees and orders.
    assert 1 - np.sqrt(1 - np.array(shown)) == pytest.approx(np.arange(0, sums.shape[-1], 32) / sums.shape[-1])
    values = np.outer([1, 2j], np.arange(1, 142))
    found, shown = watched(lambda feedback: legendre.degree_sums(140, values, rings, ratio, feedback))
    assert np.abs(found - np.einsum("nmp,pm->nm", expected, values)).max() < 1e-9
    assert 141 * (1 - np.sqrt(1 - np.array(shown))) == pytest.approx(32 * np.arange(len(shown)))


def test_the_orders_that_are_left_out_are_nothing_and_few_that_are_kept_are():
    latitude = np.array([0.2, 0.9, 1.2, 1.5])
    sizes, counts = np.abs(functions(400, latitude)[400]), legendre.order_count(400, np.cos(latitude))
    needed = [np.flatnonzero(each > 1e-13).max() + 1 for each in sizes.T]
    assert counts[0] == 401 and (needed <= counts).all() and (counts < np.add(needed, 55)).all()


def test_the_gradient_is_that_of_the_plain_sum():
    places = scattered(4, (-180, 180), (-80, 80), (0, 1e5))
    found = Disturbance(flat(9)[1]).evaluate(places, True)
    for axis, step in enumerate(np.eye(3)[:, :, None] * 10):
        ahead, behind = (
            plain(
                9, SphericalCoordinates(np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), np.sqrt(x * x + y * y + z * z))
            )
            for x, y, z in (places.position + step, places.position - step)
        )
        assert found[1 + axis] == pytest.approx((ahead - behind) / 20, abs=1e-14)


def test_the_last_degree_that_is_felt():
    """A degree is dropped where it has faded by e^28; the gradient takes one more, and two are to spare."""
    series = flat(60)[1]
    assert series.max_degree == 60 and [series.degree_at(RADIUS * each) for each in (0.99, 1, 1.01)] == [61] * 3
    assert series.degree_at(RADIUS * np.exp(28 / 19.5)) == 20 + 1 + 2
    assert Disturbance(series).degree_at(RADIUS * np.exp(28 / 19.5) - PZ90.semiminor_axis) == 23


@pytest.mark.parametrize(
    ("longitude", "is_transformed"),
    [
        (17.3 + np.arange(720) / 2, True),
        (-170.2 + np.arange(900) / 2, True),
        (17.3 + np.arange(700) / 2, True),
        (17.3 + np.arange(360), False),  # too few for the orders
        (17.3 + np.arange(100) / 2, False),
        (17.3 - np.arange(720) / 2, False),
        (17.3 + np.arange(720) / 2 + 1e-6 * (np.arange(720) == 5), False),
        (np.array([17.3]), False),
    ],
)
def test_rings_take_a_fourier_transform_where_it_is_exact_and_pays(longitude, is_transformed, monkeypatch):
    monkeypatch.setattr(summation, "_BLOCK", 1500)
    sums = np.random.default_rng(0).normal(size=(5, 200, 2)) @ [1, 1j]
    transforms, longitude = calls_of(monkeypatch, np.fft, "irfft"), np.radians(longitude)
    expected = (sums @ np.exp(1j * np.outer(np.arange(200), longitude))).real
    assert np.abs(summation.along_rings(sums, longitude, SILENT) - expected).max() < 1e-9
    assert len(transforms) == 3 * is_transformed


@pytest.mark.parametrize("phase", [0.3, 4, 37, 150])
def test_a_panel_has_enough_nodes_for_a_wave_and_few_more(phase):
    panel, places = Panel.for_waves(1.5, 5.5, phase / 2), np.linspace(1.5, 5.5, 400)
    assert sorted(panel.nodes) == pytest.approx(3.5 + 2 * chebyshev.chebpts1(panel.count))

    def miss(count):
        fewer = Panel(1.5, 5.5, count)
        return np.abs(fewer.matrix(places) @ np.exp(0.5j * phase * fewer.nodes) - np.exp(0.5j * phase * places)).max()

    assert miss(panel.count) < 2e-6 < miss(panel.count - 6)
    assert Panel.for_waves(2, 2, phase).matrix(places[:1]).tolist() == [[1]]


@pytest.mark.parametrize(("depth", "count"), [(1e-9, 1), (1e-4, 2), (1e-3, 3), (0.4, 5), (4, 10)])
def test_a_panel_has_the_fewest_nodes_for_a_decay(depth, count):
    """Chebyshev's bound 2 (depth / 4)^n / n! is to be under 2e-6, and under 2e-9 with one or two nodes."""
    panel, places = Panel.for_decay(3, 5, depth / 2), np.linspace(3, 5, 50)
    assert panel.count == count
    assert panel.matrix(places) @ np.exp(depth / 2 * (3 - panel.nodes)) == pytest.approx(
        np.exp(depth / 2 * (3 - places)), abs=2e-6
    )


def test_groups_are_equal_intervals():
    values = np.array([16.0, 10, 12.1, 11.9, 13.9, 14.1])
    assert [each.tolist() for each in groups(values, 2.5)] == [[1, 3], [2, 4], [0, 5]]
    assert [len(each) for each in groups(values, 6)] == [6]


@pytest.mark.parametrize(
    ("degree", "box", "left"),
    [
        (120, ((170, 200), (55, 70), (0, 5000)), 0),
        (120, ((-20, 30), (-89, -60), (0, 0)), 0),
        (20, ((-180, 180), (-90, 90), (0, 1.5e6)), None),
        (120, ((-180, 180), (-90, 90), (0, 3e5)), 1500),
    ],
)
def test_a_crowd_is_interpolated_and_a_thin_scatter_is_not(degree, box, left, monkeypatch):
    monkeypatch.setattr(interpolation, "_POINTS_AT_ONCE", 100)
    monkeypatch.setattr(interpolation, "_BLOCK_WIDTH", 40)
    count = 300 if left else 1500
    places, singly = scattered(count, *box), calls_of(monkeypatch, interpolation, "synthesize")
    (found,), shown = watched(lambda feedback: Disturbance(flat(degree)[1]).evaluate(places, False, feedback))
    some = slice(None, None, 50)
    assert found[some] == pytest.approx(plain(degree, places.take(some)), abs=2e-6)
    assert left is None or sum(len(call[2].radius) for call in singly) == min(left, count)
    assert left != 0 or shown[-1] == pytest.approx(1)


def test_the_surface_of_the_ellipsoid():
    x, _, z = PZ90.geocentric(0, [12.9, -71.3]).T
    assert interpolation.surface_radius(np.arctan2(z, x)) == pytest.approx(np.hypot(x, z), abs=1e-6)


@pytest.mark.parametrize("latitudes", [(89.7, 61.0), (-3.3, 4.1), (-90, -40.2)])
def test_a_table_of_rings_gives_any_ring_and_is_kept(latitudes, monkeypatch):
    monkeypatch.setattr(ring_table, "MIN_DEGREE", 100)
    monkeypatch.setattr(ring_table, "_BELTS_AT_ONCE", 1)
    series, latitude, longitude = flat(120)[1], np.linspace(*latitudes, 60), np.array([37.6, -101.0])
    assert ring_table.ring_table(series, PZ90, 700.0, False, latitude[::3], SILENT) is None
    _, shown = watched(lambda feedback: ring_table.ring_table(series, PZ90, 700.0, False, latitude, feedback))
    monkeypatch.setattr(ring_table, "order_sums", None)
    table = ring_table.ring_table(series, PZ90, 700.0, False, latitude[::59], SILENT)
    expected = plain(120, SphericalCoordinates(np.radians(-101.0), *spherical_position(PZ90, latitude[::7], 700.0)))
    assert table.on_rings(longitude, latitude[::7], SILENT)[0, :, 1] == pytest.approx(expected, abs=1e-6)
    assert max(shown) >= 0.5 and 120 < 2 * table.half < 1.7 * 120
    assert ring_table.ring_table(series, PZ90, 3e6, False, latitude, SILENT) is None


def test_a_table_of_rings_is_for_degrees_from_700_to_3000():
    for degree in (698, 3000):
        series = Series(RADIUS, np.broadcast_to(0j, (degree + 2, degree + 5)))
        assert ring_table.ring_table(series, PZ90, 0.0, False, np.zeros(1000), SILENT) is None


MASSES = PointMasses(np.array([3e-8, -2e-8]), PZ90.geocentric([40, -100], [33, -61], [-3.3e6, -4e6]))


def test_point_masses_by_newtons_law_and_by_their_harmonics(monkeypatch):
    monkeypatch.setattr(point_masses, "_PAIRS", 4)
    places, nothing = scattered(6, (-180, 180), (-90, 90), (0, 1e5)), Series(RADIUS, 0 * flat(2)[1].table)
    found, shown = watched(lambda feedback: Disturbance(nothing, MASSES).evaluate(places, True, feedback))
    towards = MASSES.positions[:, :, None] - places.position
    distance = np.linalg.norm(towards, axis=1)
    assert found[0] == pytest.approx(PZ90.gm * MASSES.masses @ (1 / distance), rel=1e-12)
    assert found[1:] == pytest.approx(
        np.tensordot(PZ90.gm * MASSES.masses, towards / distance[:, None] ** 3, 1), abs=1e-17
    )
    assert shown[-3:] == pytest.approx([0.1, 0.4, 0.7])
    cosine, sine = MASSES.harmonics(40)
    series = by_degree(cosine + 1j * sine, places.longitude, places.latitude, places.radius).sum(axis=0)
    assert PZ90.gm / RADIUS * series == pytest.approx(found[0], abs=1e-9)


def test_a_mass_is_felt_until_depth_has_weakened_it_by_e_to_the_22nd():
    mass = PointMasses(np.ones(2), PZ90.geocentric([40, 0], [33, 0]) * [[0.8], [0.1]])
    assert 0.8 ** mass.degree_at(0) == pytest.approx(np.exp(-22), rel=1e-6, abs=0)
    assert 0.4 ** mass.degree_at(RADIUS) == pytest.approx(np.exp(-22), rel=1e-6, abs=0)
    assert mass.degree_at(-0.21 * RADIUS) == np.inf


def test_moritzs_surface_series_holds_the_potential_on_the_ellipsoid(monkeypatch):
    monkeypatch.setattr(moritz, "_RINGS_AT_ONCE", 15)
    series, shown = watched(lambda feedback: MoritzSeries.of(flat(30)[1], PZ90, feedback))
    longitude, latitude = np.radians([37.6, -101.0, 5.5]), np.array([55.7, -21.2, 88.0])
    expected = plain(30, SphericalCoordinates(longitude, *spherical_position(PZ90, latitude, 0.0)))
    assert by_degree(series.surface, longitude, np.radians(latitude)).sum(axis=0) == pytest.approx(expected, abs=1e-8)
    assert series.radius == pytest.approx(6_371_000, abs=1) and 31 < len(series.surface) < 46
    assert shown == pytest.approx(np.array([0, 7.5, 15, 22.5, 30, 15 + len(series.surface) / 2]) / len(series.surface))


def test_moritzs_correction_is_the_term_in_e_squared_of_the_exact_anomaly():
    """On a nearly round ellipsoid Δg = -∂T/∂h + T (∂γ/∂h) / γ, where (∂γ/∂h) / γ = -2 (1 + f + m - 2 f sin²B) / a.

    That is Heiskanen and Moritz's (2-121); the series takes m = f = e² / 2.
    """
    body, (terms, series) = Ellipsoid("", RADIUS, 2e4), flat(8)
    found, e2 = MoritzSeries.of(series, body, SILENT), body.eccentricity_squared
    longitude, latitude = np.array([37.6, -101.0, 5.5, 140.0]), np.array([55.7, -21.2, 78.0, 3.0])
    below, level, above = (
        by_degree(terms, np.radians(longitude), *spherical_position(body, latitude, height)).sum(axis=0)
        for height in (-10, 0, 10)
    )
    exact = (below - above) / 20 - 2 * level / RADIUS * (1 + e2 - e2 * np.sin(np.radians(latitude)) ** 2)
    parts = np.array([found.by_degree(place) for place in zip(longitude, latitude)]).sum(axis=2)
    assert parts[:, 1] * RADIUS / e2 == pytest.approx((exact - parts[:, 0]) * RADIUS / e2, abs=2e-3)
    assert found.correction_at(longitude, latitude, SILENT) == pytest.approx(parts[:, 1], rel=1e-6, abs=0)
