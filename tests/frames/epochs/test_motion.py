import csv
import io
import pickle
from datetime import date

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer

# Handbook, Appendix 4.
MDVJ, VELOCITY = (2845456.0813, 2160954.2453, 5265993.2296), (-0.0212, 0.0124, 0.0072)
PRINTED = (2845455.8945, 2160954.3562, 5265993.2945)
EXAMPLE = ["transform", "--from", "ITRF2008/xyz", "--to", "PZ-90.11/xyz", "--to-epoch", "2013.9", "-"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def xyz(row, keys="XYZ"):
    return [float(row[key]) for key in keys]


def line(*values):
    return ";".join(map(str, ["MDVJ", *MDVJ, *values]))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name;X;Y;Z;vx;vy;vz\n" + line(*VELOCITY), ["--from-epoch", "2005.0"]),
        ("Пункт;X;Y;Z;Vx, мм/год;Vy, мм/год;Vz, мм/год;Эпоха\n" + line(-21.2, 12.4, 7.2, "01.01.2005"), []),
        (
            line(-21.2, 12.4, 7.2),
            ["--from-epoch", "2005-01-01", "--columns", "name,X,Y,Z,vx,vy,vz", "--velocity-unit", "mm/yr"],
        ),
    ],
)
def test_the_handbooks_example(cli, text, options):
    row = cli(*EXAMPLE, *options, stdin=text).rows[0]
    assert xyz(row) == pytest.approx(PRINTED, abs=1.001e-4)
    assert row.get("Эпоха", "2013.9000") == "2013.9000"


@pytest.mark.parametrize(
    ("header", "values", "message"),
    [
        ("vx;vy;vz", (-21.2, 12.4, 7.2), "over 0.3 m/yr"),
        ("vx mm;vy mm;vz mm", VELOCITY, "Is it in m/yr"),
        ("vx;vy;vz", (0.01, "", 0.01), "lacks a component"),
        ("vx;vy", (0.01, 0.01), "need vx, vy and vz"),
    ],
)
def test_an_implausible_velocity_is_caught(cli, header, values, message):
    outcome = cli(*EXAMPLE, "--from-epoch", "2005", stdin=f"name;X;Y;Z;{header}\n{line(*values)}")
    assert outcome.code == 1 and message in outcome.err


def test_local_velocities_move_north_east_and_up(cli):
    given = "name,B,L,h,vn,ve,vu\nA,55,37,100,0.01,0.02,0.003"
    row = cli(
        "transform",
        "--from",
        "ITRF2014/3d",
        "--to",
        "ITRF2014/3d",
        "--from-epoch",
        "2010",
        "--to-epoch",
        "2020",
        "-",
        stdin=given,
    ).rows[0]
    azimuth, _, distance = pyproj.Geod(ellps="GRS80").inv(37, 55, float(row["L"]), float(row["B"]))
    assert (distance, float(row["h"])) == pytest.approx((np.hypot(0.1, 0.2), 100.03), abs=2e-4)
    assert azimuth == pytest.approx(np.degrees(np.arctan(2)), abs=0.05)


def test_velocities_are_transformed_as_proj_moves_the_point(cli):
    peer = pyproj.Transformer.from_crs(7789, 4919)
    ends = [peer.transform(*np.add(MDVJ, np.multiply(VELOCITY, years)), 2010 + years)[:3] for years in (0, 10)]
    words = [
        "transform",
        "--from",
        "ITRF2014/xyz",
        "--to",
        "ITRF2000/xyz",
        "--from-epoch",
        "2010",
        "--to-epoch",
        "2020",
        "-",
    ]
    row = cli(*words, stdin="name;X;Y;Z;vx;vy;vz\n" + line(*VELOCITY)).rows[0]
    assert xyz(row) == pytest.approx(ends[1], abs=1e-4)
    assert xyz(row, ["vx", "vy", "vz"]) == pytest.approx(np.subtract(ends[1], ends[0]) / 10, abs=1e-6)


def test_a_ppp_result_goes_to_gsk_2011_in_one_step():
    """Appendix 4 step by step, with PROJ's own time-dependent Helmert for the plate and the IERS's set."""
    plate = (
        "+dx=0.00037 +dy=0.00035 +dz=0.00074 +drx=-0.000085 +dry=-0.000519 +drz=0.000753 +convention=position_vector"
    )

    def moved(point, years):
        return pyproj.Transformer.from_pipeline(f"+proj=helmert {plate} +t_epoch=0").transform(*point, years)[:3]

    at_2010 = Transformer.from_crs("ITRF2020/xyz", "GSK-2011/xyz").transform(*moved(MDVJ, -15))
    expected = np.add(moved(at_2010, 1), (0, -0.0001, 0.0002))  # a year of ITRF2014's drift from ITRF2020
    ours = Transformer.from_crs("ITRF2020/xyz", "GSK-2011/xyz", from_epoch=date(2025, 1, 1))
    assert ours.transform(*MDVJ) == pytest.approx(expected, abs=2e-5)
    assert np.linalg.norm(expected - MDVJ) == pytest.approx(0.35, abs=0.02)
    assert ours.uncertainty(*MDVJ) == pytest.approx(0.014)
    assert pickle.loads(pickle.dumps(ours)).transform(*MDVJ) == ours.transform(*MDVJ)
    with pytest.warns(UserWarning, match="Eurasian"):
        assert pyproj.Transformer.from_pipeline(ours.to_proj4()).transform(*MDVJ) == pytest.approx(expected, abs=2e-5)


@given(st.floats(30, 170), st.floats(52, 70), st.floats(1990, 2040), st.sampled_from(["GSK-2011", "ITRF2000", "SK-42"]))
def test_there_and_back(longitude, latitude, epoch, target):
    move = Transformer.from_crs(
        "ITRF2020/3d", f"{target}/xyz", always_xy=True, from_epoch=epoch, to_epoch=2011, plate="EURA"
    )
    back = move.transform(*move.transform(longitude, latitude, 0.0), direction="INVERSE")
    assert back == pytest.approx((longitude, latitude, 0), abs=3e-4) and back[1] == pytest.approx(latitude, abs=3e-9)


@pytest.mark.parametrize("target", ["GSK-2011/xyz", "ITRF2000/xyz"])
def test_each_point_may_have_its_own_epoch(target):
    epochs = np.array([2005.0, 2025.0])
    *moved, ends = Transformer.from_crs("ITRF2020/xyz", target).transform(*np.tile(MDVJ, (2, 1)).T, epochs)
    for index, epoch in enumerate(epochs):
        alone = Transformer.from_crs("ITRF2020/xyz", target, from_epoch=epoch).transform(*MDVJ)
        assert np.transpose(moved)[index] == pytest.approx(alone, abs=1e-6)
    assert ends.tolist() == ([2011, 2011] if "GSK" in target else [2005, 2025])


def test_the_log_says_what_is_at_stake(cli):
    words = ["transform", "--from", "ITRF2020", "--to", "GSK-2011", "-"]
    assert "m is at stake" in cli(*words, stdin="A 55.5 37.5").err
    outcome = cli(
        *words, "--from-epoch", "2025", "--uncertainty", "-v", stdin="Moscow 55.5 37.5\nPetropavlovsk 53.0 158.6"
    )
    assert [row["sigma"] for row in csv.DictReader(io.StringIO(outcome.out))] == ["0.0140", "0.4200"]
    assert "Kamchatka" in outcome.err and "0.014–0.420 m" in outcome.err and "coarse" in outcome.err


def test_outside_the_outlines_the_plate_is_asked_for():
    with pytest.raises(Pz90Error, match="Name its plate"):
        Transformer.from_crs("ITRF2020", "ITRF2020", from_epoch=2020, to_epoch=2025).transform(-33.9, 151.2)
    north = Transformer.from_crs("ITRF2020", "ITRF2020", from_epoch=2020, to_epoch=2025, plate="AUST").transform(
        -33.9, 151.2
    )[0]
    assert (north + 33.9) * 111e3 / 5 == pytest.approx(0.054, abs=0.002)  # Sydney's well-known 54 mm a year


def test_a_velocity_grid_is_applied_by_proj_and_by_us(cli, tmp_path):
    grid = tmp_path / "сетка скоростей.tif"
    assert cli("velocities", "--bbox", 36, 55, 39, 57, "--step", "0.5", "--plate", "NOAM", "-o", grid).code == 0
    common = {"crs_from": "ITRF2020/xyz", "crs_to": "ITRF2020/xyz", "from_epoch": 2010, "to_epoch": 2020}
    expected = Transformer.from_crs(**common, plate="NOAM").transform(*MDVJ)
    peer = pyproj.Transformer.from_pipeline(f'+proj=deformation +dt=10 +ellps=GRS80 +grids="{grid}"')
    assert peer.transform(*MDVJ) == pytest.approx(expected, abs=2e-5)
    assert Transformer.from_crs(**common, velocity_grid=grid).transform(*MDVJ) == pytest.approx(expected, abs=2e-5)
    assert "Name its plate" in cli("velocities", "--bbox", 20, -30, 21, -29, "-o", tmp_path / "b.tif").err
