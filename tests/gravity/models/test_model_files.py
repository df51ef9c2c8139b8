"""Expected coefficients are read off the files by eye, or follow from ICGEM's formulas."""

import gzip
import math

import numpy as np
import pytest

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.formats.models.fixed_columns import fixed_columns
from pz90_core.formats.models.gfc import write_gfc
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.models.files import Reading, is_model_file
from pz90_core.gravity.models.loading import ModelOptions, load_model

from ..support import kaula_model


def read(path, feedback=SILENT, **reading):
    return load_model(path, ModelOptions(reading=Reading(**reading)), feedback).source


@pytest.mark.parametrize(
    ("name", "reading", "degree", "c20"),
    [
        ("models/egm96.gfc", {}, 360, -0.484165371736e-03),
        ("models/EGM2008_120.gfc", {}, 120, -0.484165143790815e-03),
        ("models/ITU_GGC16_headerless.txt", {"gm": 3.986004415e14, "radius": 6378136.46}, 280, -0.484169522816829e-03),
        ("gfc-forms/EGM96-truncated-21x21", {}, 21, -0.484165371736e-03),
        ("gfc-forms/EGM2008_to2190_TideFree.ascii.gz", {}, 6, -0.484169317366974e-03),
        ("gfc-forms/g007_eigen_05c_coef", {}, 8, -0.484165270522e-03),
        ("gfc-forms/g007_eigen_05c_coef", {"epoch": 2014 + 274 / 366}, 8, -0.484165270522e-03 + 1.162755e-10),
        (
            "gfc-forms/ITSG-Grace2018s.gfc",
            {"epoch": 2012.25},
            10,
            -4.841694575411e-04 - 2.25 * 2.435335185383e-11 + 7.318081902372e-11,
        ),
        (
            "gfc-forms/eigen-6s-truncated",
            {"epoch": 2006},
            20,
            -4.84165299820e-04 - 1.26059939709e-11 + 4.10019292536e-11 + 3.33920225943e-11,
        ),
    ],
)
def test_every_shared_form(data, name, reading, degree, c20):
    model = read(data / name, with_errors=True, **reading)
    assert model.max_degree == degree and model.cosine[2, 0] == pytest.approx(c20, abs=1e-18)
    assert model.cosine[0, 0] == 1 and model.cosine_errors[2, 0] > 0 and is_model_file(data / name)


def test_version_2_takes_the_stretch_that_holds_the_epoch(data):
    path = data / "gfc-forms" / "EIGEN-6S4-v2-truncated"
    rows = [line.split() for line in path.read_text("latin-1").splitlines() if line.split()[1:3] == ["2", "0"]]
    rows = [row for row in rows if row[7] <= "19860702" < row[8]]
    waves = {"gfct": lambda *_: 1, "trnd": lambda years, _: years}
    waves.update(
        acos=lambda years, row: math.cos(math.tau * years / float(row[9])),
        asin=lambda years, row: math.sin(math.tau * years / float(row[9])),
    )
    expected = sum(float(row[3]) * waves[row[0]](1986.5 - int(row[7][:4]), row) for row in rows)
    model = read(path, epoch=1986.5)
    assert model.cosine[2, 0] == pytest.approx(expected, abs=1e-18) and model.cosine_rates[2, 0] == 2.24347107494e-11
    assert "at the epoch 2010" in load_model(path).summary
    with pytest.raises(DataError, match="no coefficients for the epoch"):
        read(path, epoch=1940)


def test_what_is_not_known_is_asked_and_what_is_wrong_is_reported(data):
    with pytest.raises(UsageError, match="--gm"):
        read(data / "models" / "ITU_GGC16_headerless.txt")
    with pytest.raises(DataError, match="another body"):
        read(data / "gfc-forms" / "GrazLGM300c.truncated")
    warnings = []
    read(data / "gfc-forms" / "EGM96-truncated-21x21", Feedback(warn=warnings.append))
    assert "cut off after degree 21 of 360" in warnings[0]


@pytest.fixture
def text(tmp_path):
    write_gfc(tmp_path / "a.gfc", kaula_model(12).coefficients(), ["Заметка"], SILENT)
    return (tmp_path / "a.gfc").read_text("utf-8")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("cp1251"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.replace("e-", "D-").replace("tidD-", "tide-").encode()),
        lambda text: "\n\n".join("\t".join(line.split()) for line in text.splitlines()).encode("utf-8-sig"),
    ],
)
def test_other_spellings_give_the_same_model(tmp_path, text, saved):
    (tmp_path / "b").write_bytes(saved(text))
    assert read(tmp_path / "b").sine == pytest.approx(kaula_model(12).source.sine, rel=1e-14, abs=0)


@pytest.mark.parametrize("cut", [2, 4, 5, 12, 30, 61, 62, 500, 3000])
def test_a_cut_off_file_is_refused(tmp_path, text, cut):
    (tmp_path / "b.gfc").write_text(text[:-cut], "utf-8")
    with pytest.raises(DataError, match="cut off"):
        read(tmp_path / "b.gfc")


def test_unnormalised_coefficients(tmp_path):
    """The textbook's J2 and C22 of EGM96."""
    (tmp_path / "a.txt").write_text("n m C S\n2 0 -1.08262668355e-3 0\n2 1 0 0\n2 2 1.57446037456e-6 0\n")
    model = read(tmp_path / "a.txt", gm=3.986004415e14, radius=6378136.3)
    assert model.cosine[2, ::2] == pytest.approx([-0.484165371736e-03, 0.243914352398e-05], rel=1e-10)


@pytest.mark.parametrize("form", ["%23.14e", "%20.11E", "%25.17e"])
def test_fixed_columns_agree_with_pythons_parser_or_decline(form):
    random = np.random.default_rng(0)
    values = random.normal(size=(200, 2)) * 10.0 ** random.integers(-30, 3, (200, 2))
    text = "".join(f"gfc {at:5}{at // 2:5}{form % c}{form % s}\n" for at, (c, s) in enumerate(values)).encode()
    for place in (None, *random.integers(0, len(text), 300)):
        damaged = text if place is None else text[:place] + random.choice(list("x -.5")).encode() + text[place + 1 :]
        table = fixed_columns(damaged, b"gfc", 2)
        if table is not None or place is None:
            expected = [list(map(float, line[3:].split()))[:4] for line in damaged.splitlines()]
            assert table == pytest.approx(np.array(expected), rel=5e-16, abs=0)


def test_a_large_model_comes_from_the_cache_until_its_file_changes(tmp_path, home):
    for seed in (1, 2):
        model = kaula_model(700, seed).coefficients()
        write_gfc(tmp_path / "a.gfc", model, [], SILENT)
        first, second = read(tmp_path / "a.gfc"), read(tmp_path / "a.gfc")
        assert np.array_equal(first.sine, second.sine) and np.array_equal(first.cosine, second.cosine)
        assert (
            np.allclose(second.sine, model.sine, rtol=1e-13, atol=0) and len(list(home.glob("cache/model-*"))) == seed
        )


def test_tm60_as_masses_equals_tm60_as_harmonics(cli, tmp_path):
    assert cli("model", "convert", "tm-60", "--max-degree", 200, "-o", tmp_path / "tm.gfc").code == 0
    places = np.random.default_rng(0).uniform((-180, -90, 0), (180, 90, 9000), (40, 3)).T
    masses, series = (
        GravityField(load_model(name)).at_points(["height-anomaly", "xi"], *places)
        for name in ("tm-60", tmp_path / "tm.gfc")
    )
    for name in masses:
        assert masses[name] == pytest.approx(series[name], abs=1e-6)
