"""Routes against the handbook's formulas, PHOTOMOD, EPSG and stock cct."""

import itertools
import shutil
import subprocess

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer, crs

from .. import handbook
from ..handbook import apart, places

PAIRS = list(itertools.permutations(handbook.ELLIPSOIDS, 2))


def move(source, target, *coordinates, **options):
    return np.array(Transformer.from_crs(source, target, always_xy=True, **options).transform(*coordinates))


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_every_pair_follows_equation_3_2_and_comes_back(source, target):
    """The tolerances are the project's targets: 0.5 mm, and round trips of 0.3 mm in 3D and 2 mm in 2D."""
    longitude, latitude, height = given = places()
    xyz = handbook.geocentric(source, *given)
    expected = handbook.between(source, target, xyz)
    assert np.abs(move(f"{source}/xyz", f"{target}/xyz", *xyz) - expected).max() < 5e-4

    there = move(f"{source}/3d", f"{target}/3d", *given)
    assert apart(there, handbook.geodetic(target, expected)) < 5e-4
    assert apart(move(f"{target}/3d", f"{source}/3d", *there), given) < 3e-4

    flat = move(source, target, *given)
    at_zero = handbook.between(source, target, handbook.geocentric(source, longitude, latitude, 0))
    assert apart(flat[:2], handbook.geodetic(target, at_zero)[:2]) < 5e-4
    assert np.array_equal(flat[2], height)
    assert apart(move(target, source, *flat), given) < 2e-3


def test_photomod_points():
    """PHOTOMOD GeoCalculator's values are printed to 1 mm."""
    points = {
        "WGS84/xyz": (2849872.803, 2195930.716, 5249085.005),
        "PZ-90.11/xyz": (2849872.632, 2195930.804, 5249085.058),
        "SK-42/xyz": (2849849.364, 2196061.234, 5249170.796),
    }
    for source, target in itertools.permutations(points, 2):
        assert move(source, target, *points[source]) == pytest.approx(points[target], abs=1e-3)
    assert move("SK-42", "SK-42/gk7", 37.6178, 55.7558) == pytest.approx((7413219.362, 6182347.540), abs=1e-3)


def test_gauss_kruger_series():
    """The handbook states 1 mm for (3.5)-(3.10)."""
    longitude, latitude, _ = places(2000)
    x, y = handbook.gauss_kruger(longitude, latitude)
    assert np.abs(move("SK-42", "SK-42/gk", longitude, latitude) - [y, x]).max() < 1e-3
    assert apart(move("SK-95/gk", "SK-95", y, x), handbook.from_gauss_kruger(x, y)) < 1e-3


@pytest.mark.parametrize("source", ["SK-42", "SK-95", "WGS84"])
def test_corrections_3_4(source):
    """The handbook states 1 mm for each coordinate after the second iteration."""
    exact, series = move(f"{source}/3d", "PZ-90.11/3d", *places()), handbook.by_corrections(source, *places())
    assert apart(exact[:2], series[:2]) < 1e-3 * 2**0.5
    assert np.abs(exact[2] - series[2]).max() < 1e-3


@pytest.mark.parametrize(
    ("source", "edition", "code"),
    [("SK-42", "2001", 1267), ("SK-95", "2001", 1281), ("SK-42", "2008", 5044), ("SK-95", "2008", 5043)],
)
def test_older_editions_sum_to_epsg_operations(source, edition, code):
    """EPSG rounds the sums to 5 mm, in each of three translations."""
    longitude, latitude, _ = places()
    peer = pyproj.Transformer.from_pipeline(f"urn:ogc:def:coordinateOperation:EPSG::{code}")
    ours = move(source, "WGS84", longitude, latitude, edition=f"gost-51794-{edition}")
    assert apart(ours, peer.transform(latitude, longitude)[::-1]) < 0.009


def test_an_edition_that_lacks_a_datum_names_those_that_have_it():
    with pytest.raises(Pz90Error, match=r"no parameters for GSK-2011.*gost-32453-2017"):
        Transformer.from_crs("SK-42", "GSK-2011", edition="gost-51794-2008")


@pytest.mark.parametrize(
    "target", ["EPSG:32637", "EPSG:3857", "EPSG:20907", "EPSG:3350", "EPSG:5940", "EPSG:3576", "PZ-90.11/3gk13"]
)
@pytest.mark.filterwarnings("ignore:Some points lie so far")
def test_a_projection_is_projs_own_after_the_official_shift(target):
    longitude, latitude = np.array([37.6, 38.9]), np.array([55.7, 60.1])
    base = crs(target).geodetic_crs
    expected = pyproj.Transformer.from_crs(base, crs(target), always_xy=True).transform(
        *move("SK-95", base, longitude, latitude)
    )
    assert np.abs(move("SK-95", target, longitude, latitude) - expected).max() < 1e-6


@pytest.mark.parametrize(
    "name", ["EPSG:4007", "EPSG:4024", "+proj=longlat +ellps=krass", "+proj=tmerc +ellps=GRS80 +lon_0=39", "EPSG:5705"]
)
def test_an_unknown_datum_is_an_error(name):
    with pytest.raises(Pz90Error) as caught:
        Transformer.from_crs(name, "GSK-2011")
    assert isinstance(caught.value, pyproj.exceptions.CRSError)


def test_own_parameters_in_either_convention():
    xyz = handbook.geocentric("SK-42", *places())
    expected = handbook.between("SK-42", "PZ-90.11", xyz)
    for convention, sign in (("coordinate-frame", 1), ("position-vector", -1)):
        values = [23.557, -140.844, -79.778, -0.0023 * sign, -0.34646 * sign, -0.79421 * sign, -0.228]
        moved = move("SK-42/xyz", "PZ-90.11/xyz", *xyz, helmert=values, convention=convention)
        assert np.abs(moved - expected).max() < 1e-6
    with pytest.raises(Pz90Error, match="convention"):
        Transformer.from_crs("SK-42", "WGS84", helmert=values)


@pytest.mark.skipif(not shutil.which("cct"), reason="needs PROJ's cct")
@pytest.mark.parametrize(
    ("source", "target", "point"),
    [
        ("SK-42", "GSK-2011", (37.6, 55.7, 150.0)),
        ("SK-42/gk7", "EPSG:32637", (7413219.362, 6182347.54, 150.0)),
        ("WGS84/xyz", "SK-95/gk7", (2849872.803, 2195930.716, 5249085.005)),
    ],
)
def test_stock_cct_runs_the_pipeline(cli, source, target, point):
    pipeline = cli("pipeline", "--from", source, "--to", target).out
    text = " ".join(map(str, point)) + " 0\n"
    printed = subprocess.run(["cct", "-d", "10", *pipeline.split()], input=text, text=True, capture_output=True).stdout
    assert [float(word) for word in printed.split()[:3]] == pytest.approx(move(source, target, *point), abs=1e-8)
