"""The ITRFs, the IGS names and the realisations of WGS 84."""

import itertools

import numpy as np
import pyproj
import pytest

from pz90_core import Transformer, crs
from pz90_core.frames.crs.systems import system
from pz90_core.frames.datums.definitions import DATUMS, ITRF2020, ITRFS, PZ90_11
from pz90_core.frames.datums.editions import official_chain

from .. import handbook

pytestmark = pytest.mark.filterwarnings("ignore:No epoch is given")
MOSCOW = (2845456.0813, 2160954.2453, 5265993.2296)


@pytest.mark.parametrize(("source", "target"), list(itertools.permutations(ITRFS, 2)), ids=lambda datum: datum.name)
@pytest.mark.parametrize("epoch", [1995.0, 2030.0])
def test_iers_sets_are_those_in_projs_database(source, target, epoch):
    """Both evaluate the same 14 numbers, so only rounding is left."""
    peer = pyproj.Transformer.from_crs(source.geocentric_code, target.geocentric_code)
    (leg,) = official_chain(source, target)
    ours = pyproj.Transformer.from_pipeline(f"+proj=pipeline +step {leg.at(epoch).step}")
    assert ours.transform(*MOSCOW) == pytest.approx(peer.transform(*MOSCOW, epoch)[:3], abs=1e-6)


@pytest.mark.parametrize("datum", DATUMS, ids=lambda datum: datum.name)
@pytest.mark.parametrize("form", ["", "/xyz", "/3d", "/gk7"])
def test_every_datum_has_its_crss_in_any_proj(datum, form):
    assert system(crs(datum.name + form).to_wkt()).datum == datum


@pytest.mark.parametrize(
    ("name", "same"),
    [
        ("IGS20", "ITRF2020"),
        ("igb14", "ITRF2014"),
        ("IGS08", "ITRF2008"),
        ("WGS84 (G2296)", "ITRF2020"),
        ("WGS84-G2139", "ITRF2014"),
        ("G1762", "ITRF2008"),
        ("G1674", "ITRF2008"),
        ("G1150", "WGS84"),
    ],
)
def test_other_names_of_a_frame(name, same):
    results = [Transformer.from_crs(f"{each}/xyz", "GSK-2011/xyz").transform(*MOSCOW) for each in (name, same)]
    assert np.abs(np.subtract(*results)).max() < 1e-8


def test_epsgs_igs_codes_are_recognised():
    assert [system(code).datum.name for code in (8227, 9380, 9012)] == ["ITRF2014", "ITRF2014", "ITRF2005"]


def test_itrf2020_reaches_pz90_through_itrf2014():
    assert [leg.target.name for leg in official_chain(ITRF2020, PZ90_11)] == ["ITRF2014", "PZ-90.11"]


def test_the_tie_to_itrf2014_is_that_of_the_handbooks_2020_edition():
    tie = (-0.0053, -0.0040, -0.0032, 0.035, -0.087, 0.036, 0)
    expected = handbook.rotation_and_scale(tie) @ MOSCOW + tie[:3]
    assert Transformer.from_crs("PZ-90.11/xyz", "ITRF2014/xyz").transform(*MOSCOW) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("name", ["G1674", "G2139", "G2296"])
def test_a_realisation_of_wgs84_is_reached_and_left_through_its_itrf(name):
    datum = system(name).datum
    there, back = official_chain(PZ90_11, datum), official_chain(datum, PZ90_11)
    assert there[-1].source == back[0].target == datum.same_as
    assert [leg.target for leg in there[:-1]] == [leg.target for leg in official_chain(PZ90_11, datum.same_as)]
