"""What a release gave stays: its names, and the files here, which it wrote and which are never made again."""

import pickle
import shutil
from pathlib import Path

import pytest

from pz90_core import GravityField, Transformer, read_catalogue
from tools.surface import command_names, python_names, released

HERE = Path(__file__).parent


def test_no_public_name_is_lost_and_none_is_added_unawares():
    assert {*python_names(), *command_names()} == released("python", "pz90"), "to add names: python -m tools.surface"


def test_saved_systems_of_version_1(home):
    """The key's own arithmetic, on the PHOTOMOD point: zone 7 without its prefix, and that turned by a right angle."""
    shutil.copy(HERE / "systems-1.json", home / "systems.json")
    for name, expected in (("Плоская", (413219.362, 6182347.540)), ("Повёрнутая", (-5682347.540, -86780.638))):
        assert Transformer.from_crs("SK-42", name).transform(55.7558, 37.6178) == pytest.approx(expected, abs=1e-3)


def test_saved_systems_of_version_2(home):
    """Marks that they were fitted on: one of resources/sample/control.csv, and a corner of a square with a bump."""
    shutil.copytree(HERE / "systems-2", home, dirs_exist_ok=True)
    site = Transformer.from_crs("WGS84/3d", "Площадка").transform(55.561223512, 38.050445238, 162.109)
    assert site == pytest.approx((85.0, 120.0, 148.31), abs=0.005)
    net = Transformer.from_crs("SK-42/gk7", "Сеть").transform(6190000.0, 7420000.0)
    assert net == pytest.approx((7420000.5, 6190001.0), abs=1e-5)


def test_a_grid_of_version_1():
    """TM-60's independently computed height anomaly at a node, with W0 = U0."""
    with pytest.warns(UserWarning, match="TM-60 is coarse"):
        lower = Transformer.from_crs("PZ-90.11/3d", "PZ-90.11", to_height="normal", geoid=HERE / "quasigeoid-1.tif")
    assert lower.transform(55.75, 37.62, 0.0)[2] == pytest.approx(-12.5893, abs=1e-4)


def test_a_table_of_masses_of_version_1():
    """One mass, 1000 km from the centre towards the point, adds GM m / distance to the potential."""
    found = GravityField(HERE / "masses-1.txt").at("disturbing-potential", latitude=0, longitude=0)
    assert found == pytest.approx(3.986004418e14 * 1e-7 / (6378136 - 1e6), rel=1e-9)


def test_a_pickled_transformer_of_version_1():
    """The PHOTOMOD point."""
    transformer = pickle.loads((HERE / "transformer-1.pickle").read_bytes())
    assert transformer.transform(55.7558, 37.6178) == pytest.approx((6182347.540, 7413219.362), abs=1e-3)


def test_the_record_beside_a_catalogue_of_version_1(cli):
    """It was made from h = 165 in ITRF2014 at 2020.5."""
    points = read_catalogue(HERE / "catalogue-1.csv", "ITRF2014")
    assert (points.height, points.epoch) == ("normal", 2020.5)
    (row,) = cli(
        "transform", "--from", "ITRF2014", "--to", "ITRF2014", "--to-height", "ellipsoidal", HERE / "catalogue-1.csv"
    ).rows
    assert float(row["h"]) == pytest.approx(165, abs=1e-4)
