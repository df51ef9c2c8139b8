"""The thin Python names give what a publication, a peer or the command gives."""

import pickle

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer, direct, fit_quasigeoid, inverse

from ..conftest import ROOT

SAMPLES = ROOT / "resources" / "sample"
KRASOVSKY = pyproj.Geod(ellps="krass")


def test_the_inverse_problem_is_geods_for_numbers_arrays_and_files():
    azimuth, _, length = KRASOVSKY.inv(37.6178, 55.7558, 38.0601, 55.5656)
    one = inverse((55.7558, 37.6178), (55.5656, 38.0601), frame="SK-42")
    assert (one.geodesic, one.geodesic_azimuth12) == pytest.approx((length, azimuth), abs=1e-6)
    assert isinstance(one.chord, float) and "Krasovsky" in one.summary
    many = inverse((55.7558, 37.6178), (np.full((2, 3), 55.5656), 38.0601), frame="SK-42")
    assert many.geodesic == pytest.approx(np.full((2, 3), length))
    assert pickle.loads(pickle.dumps(inverse(SAMPLES / "lines.csv", frame="SK-42"))).geodesic == pytest.approx([length])


def test_the_direct_problem_is_geods_and_undoes_the_inverse():
    longitude, latitude, _ = KRASOVSKY.fwd(37.6178, 55.7558, 127.25, 5000)
    for given in (((55.7558, 37.6178), 127.25, 5000), (SAMPLES / "sights.csv",)):
        found = direct(*given, line="geodesic", frame="SK-42")
        assert np.ravel([found.B2, found.L2]) == pytest.approx([latitude, longitude], abs=1e-11)
    with pytest.warns(UserWarning, match="taken as ellipsoidal"):
        line = inverse((55.7, 37.6, 150.0), (56.1, 38.3, 900.0))
        end = direct((55.7, 37.6, 150.0), line.azimuth12, line.chord, zenith=line.zenith12)
    assert (end.B2, end.L2, end.h2 / 1e5) == pytest.approx((56.1, 38.3, 900.0 / 1e5), abs=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda: inverse((95.0, 37.0), (55.0, 38.0)),
        lambda: inverse((55.0, 37.0)),
        lambda: inverse(([55.0] * 2, [37.0] * 3), (55.0, 38.0)),
        lambda: direct((55.0, 37.0), 30.0),
        lambda: direct((55.0, 37.0), 30.0, 10.0, line="rhumb"),
        lambda: fit_quasigeoid(([55.0], [37.0], [165.0]), "out.tif", frame="WGS84"),
    ],
)
def test_a_wrong_call_is_our_error(call):
    with pytest.raises(Pz90Error):
        call()


def test_a_fitted_quasigeoid_gives_back_the_levelled_heights(tmp_path):
    """The benchmarks lie 0.3 m from the built-in grid exactly, so a bias meets them."""
    north, east, height = [55.7, 55.8, 55.75], [37.5, 37.55, 37.7], [165.0, 171.0, 180.0]
    normal = np.add(
        Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(north, east, height)[2], 0.3
    )
    fit = fit_quasigeoid((north, east, height, normal), tmp_path / "a.tif", frame="WGS84", names="ABC")
    assert fit.before == pytest.approx([-0.3] * 3, abs=1e-5)
    assert fit.error < 1e-4 and fit.summary.splitlines()[-1].startswith("Total error")
    found = Transformer.from_crs("WGS84/3d", "WGS84", geoid=fit.path).transform(north, east, height)[2]
    assert found == pytest.approx(normal, abs=1e-3)
    assert len(fit_quasigeoid(SAMPLES / "control.csv", tmp_path / "b.tif", frame="WGS84").names) > 3
