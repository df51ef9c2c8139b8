import gzip
import io
import tarfile
import zipfile

import numpy as np
import pytest

from pz90_core.base.errors import DataError
from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.formats import archives
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import open_raster
from pz90_core.gravity.models.files import Reading, is_model_file, read_model

from ...rasters import write_raster
from .support import CASES, SPELLINGS, VALUES, ggf_bytes, netcdf_bytes, ngs_bytes, words

LATTICE = Lattice(37, 56, 1, 1, 4, 3)


def saved(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def packed(path, files):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return path
    with tarfile.open(path, "w:" + path.suffix[1:].replace("tar", "")) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return path


def normal_height(cli, geoid):
    words = ["--from", "WGS84/3d", "--to", "WGS84", "--to-height", "normal", "--geoid", geoid, "-"]
    return float([*cli("transform", *words, stdin="A 55.0 38.0 100.0").rows[0].values()][3])


@pytest.mark.parametrize("name", ["two-line-header.gri", "trimble.ggf", "carlson.gsf", "ngs.asc", "two-variables.nc"])
def test_cases_give_their_height_plain_and_packed(cli, tmp_path, name):
    archive = packed(
        tmp_path / "a.tar.gz", {"readme.txt": b"Read me. " * 999, f"grids/{name}": (CASES / name).read_bytes()}
    )
    assert normal_height(cli, CASES / name) == normal_height(cli, archive) == pytest.approx(86.069, abs=5e-4)


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_grid(tmp_path, name):
    for path in (
        saved(tmp_path / name, SPELLINGS[name]),
        saved(tmp_path / f"{name}.gz", gzip.compress(SPELLINGS[name])),
    ):
        grid = read_grid(path)
        assert grid.lattice == LATTICE and grid.values == pytest.approx(VALUES, abs=1e-5) and not is_model_file(path)


@pytest.mark.parametrize("name", [name for name in SPELLINGS if not name.endswith((".xyz", ".nc"))])
def test_a_cut_file_is_refused(tmp_path, name):
    with pytest.raises(DataError, match="cut off"):
        read_grid(saved(tmp_path / name, SPELLINGS[name][:-16]))


def test_geographiclib_agrees_with_nga(data):
    ours, nga = read_grid(CASES / "geographiclib.pgm"), read_grid(data / "grid-forms" / "us_nga_egm96_15.tif")
    # The sample is of a smoother model. Read one column aside, or upside down, it would miss by more.
    misses = ours.values - nga.interpolate(ours.lattice.longitudes, ours.lattice.latitudes[:, None])
    assert ours.lattice == Lattice(0, 90, 5, 5, 72, 37) and np.sqrt(np.mean(misses**2)) < 1


def test_western_longitudes_and_rounded_steps(tmp_path):
    assert read_grid(saved(tmp_path / "a.bin", ngs_bytes(">", 230))).lattice.west == -130
    across = read_grid(saved(tmp_path / "a.gsf", words([54, 358, 56, 1, 3, 2, *VALUES[::-1].ravel()], "\n")))
    assert across.interpolate(0, 55) == pytest.approx(12.265)
    wide = read_grid(saved(tmp_path / "a.gri", "54 54.0167 20 60 0.0167 0.0167\n" + "1.5 " * 2 * 2401))
    assert wide.lattice.longitude_step == pytest.approx(1 / 60)


@pytest.mark.parametrize("columns", [300, 1200])
def test_an_isg_with_a_rounded_step(tmp_path, columns):
    limits = f"lat min = 54\nlat max = 54.0333\nlon min = 20\nlon max = {20 + columns / 60}\nncols = {columns}\n"
    text = f"begin_of_head\n{limits}delta lat = 0.0167\ndelta lon = 0.0167\nnrows = 2\nend_of_head\n"
    lattice = read_grid(saved(tmp_path / "a.isg", text + "1.5 " * 2 * columns)).lattice
    assert (lattice.west, lattice.longitude_step) == pytest.approx((20 + 1 / 120, 1 / 60))


@pytest.mark.parametrize("name", ["little.bin", "big.bin"])
def test_gdal_reads_the_ngs_samples_as_we_do(tmp_path, name):
    with open_raster(saved(tmp_path / name, SPELLINGS[name])) as raster:
        assert raster.transform == (36.5, 1, 0, 56.5, 0, -1)
        assert np.array_equal(raster.read(), read_grid(tmp_path / name).values)


def test_what_is_not_understood_is_refused(tmp_path):
    for name, content, reason in [
        ("feet.ggf", ggf_bytes([0x80, 16, 2, 8, 2, 1], VALUES.astype("<f4")), "kind of GGF"),
        ("utm.gri", "6000000 6001000 400000 401000 1000 1000\n1 1 37\n1 2 3 4", "in degrees"),
        ("a.gfc", (CASES / "no-end-of-head.gfc").read_bytes(), "a gravity model, not a grid"),
        ("two.nc", netcdf_bytes(xi=VALUES, eta=VALUES), "several variables: xi, eta"),
    ]:
        with pytest.raises(DataError, match=reason):
            read_grid(saved(tmp_path / name, content))


@pytest.mark.parametrize("ending", ["zip", "tar", "tar.gz", "tar.bz2"])
def test_an_archive_gives_its_one_grid(tmp_path, ending):
    tiff = write_raster(tmp_path / "a.tif", VALUES, (36.5, 1, 0, 56.5, 0, -1), 4326).read_bytes()
    side = b'<PAMDataset><Metadata><MDI key="PZ90_FRAME">SK-95</MDI></Metadata></PAMDataset>'
    files = {"../g.tif": tiff, "../g.tif.aux.xml": side, "g_err.gri": SPELLINGS["a.gsf"], "paper.pdf": bytes(9999)}
    grid = read_grid(packed(tmp_path / f"a.{ending}", files))
    assert grid.values == pytest.approx(VALUES) and grid.metadata["PZ90_FRAME"] == "SK-95"
    with pytest.raises(DataError, match=r"several grids or models: east\.gri, west\.gri"):
        read_grid(packed(tmp_path / f"b.{ending}", dict.fromkeys(["east.gri", "west.gri"], SPELLINGS["one-line.gri"])))
    with pytest.raises(DataError, match=rf"c\.{ending} \(g\.gri\) is damaged"):
        read_grid(packed(tmp_path / f"c.{ending}", {"g.gri": SPELLINGS["one-line.gri"][:-9]}))


def test_a_damaged_or_huge_archive_is_refused(tmp_path, monkeypatch):
    whole = packed(tmp_path / "a.tar.gz", {"g.gri": SPELLINGS["one-line.gri"]}).read_bytes()
    with pytest.raises(DataError, match="damaged"):
        read_grid(saved(tmp_path / "b.tar.gz", whole[:-8] + bytes(8)))
    monkeypatch.setattr(archives, "LARGEST", 100)
    with pytest.raises(DataError, match="over 4 GB"):
        read_grid(tmp_path / "a.tar.gz")


def listed(tmp_path, rows, head="", likely=None):
    notes, warnings = [], []
    path = saved(tmp_path / "a.xyz", head + "\n".join(map(words, rows)))
    return read_grid(path, SILENT.recorded(notes, warnings), likely), " ".join(notes), " ".join(warnings)


NODES = np.array([(37 + i, 56 - j, value) for (j, i), value in np.ndenumerate(VALUES)])


@pytest.mark.parametrize("head", ["", "X Y Z\n"])
def test_the_order_of_gdal_and_gmt_is_recognised(tmp_path, head):
    grid, _, warnings = listed(tmp_path, NODES, head)
    assert grid.lattice == LATTICE and "longitude first" in warnings
    assert read_grid(CASES / "lon-lat.xyz").interpolate(54, 57) == pytest.approx(-3.252)


def test_latitude_first_needs_no_warning_unless_nothing_shows_it(tmp_path):
    grid, notes, warnings = listed(tmp_path, NODES[:, [1, 0, 2]])
    assert grid.lattice == LATTICE and "latitude first" in notes and not warnings
    grid, _, warnings = listed(tmp_path, np.random.default_rng(0).permutation(NODES[:, [1, 0, 2]]))
    assert grid.lattice == LATTICE and "nothing in it shows" in warnings


@pytest.mark.parametrize("columns", [[0, 1, 2], [1, 0, 2]])
def test_a_longitude_past_90_or_the_values_settle_any_order(tmp_path, columns):
    def surface(longitude, latitude):
        return 0.4 * latitude - 0.9 * longitude + 30

    for rows in (NODES, NODES[np.lexsort((-NODES[:, 0], NODES[:, 0]))], NODES[::-1]):
        assert listed(tmp_path, (rows + np.array([52, 0, 0]))[:, columns])[0].lattice.west == 89
        smooth = np.column_stack([rows[:, :2], surface(*rows.T[:2]) + 0.4])
        assert listed(tmp_path, smooth[:, columns], likely=surface)[0].lattice == LATTICE


def model(path, **constants):
    warnings = []
    return read_model(path, Reading(**constants), SILENT.recorded([], warnings)).source, " ".join(warnings)


def test_a_model_needs_no_end_of_head_and_may_be_in_a_tar(tmp_path):
    archive = packed(tmp_path / "m.tar.gz", {"m/model.txt": (CASES / "no-end-of-head.gfc").read_bytes(), "a.pdf": b" "})
    for path in (CASES / "no-end-of-head.gfc", archive):
        found, warnings = model(path)
        assert (found.cosine[2, 0], found.sine[4, 4]) == pytest.approx((-4.841651437908e-04, 3.088038821492e-07))
        assert found.name == "demo"
        assert is_model_file(path) and not warnings


@pytest.mark.parametrize(
    ("form", "is_harmful"), [(".2e", True), (".4e", True), (".5e", False), (".9f", True), (".12f", False), ("", False)]
)
def test_the_stated_cost_of_rounding_is_its_real_one(data, tmp_path, form, is_harmful):
    whole, warnings = model(data / "models" / "EGM2008_120.gfc")
    places = [(n, m) for n in range(2, 121) for m in range(n + 1)]
    text = "".join(f"{n} {m} {whole.cosine[n, m]:{form}} {whole.sine[n, m]:{form}}\n" for n, m in places)
    rounded, said = model(saved(tmp_path / "m.txt", text), gm=whole.gm, radius=whole.radius)
    real = whole.radius * np.sqrt(np.sum((rounded.cosine - whole.cosine) ** 2 + (rounded.sine - whole.sine) ** 2))
    assert not warnings and ("are rounded" in said) == is_harmful == (real > 0.01)
    if is_harmful:
        assert real / 2 < float(said.partition("off by ")[2].split()[0]) < 2 * real


def test_three_digits_are_warned_of():
    assert "1.8 m RMS" in model(CASES / "rounded-coefficients.txt", gm=3.986004415e14, radius=6378136.3)[1]


@pytest.mark.parametrize("name", ["a.gri", "a.txt"])
def test_a_title_and_remarks_are_passed_over(tmp_path, name):
    text = "Квазигеоид 2020\n# by hand\n54 55 37 38 1 1  # limits\n1.5 2.5\n3.5 4.5\n"
    grid = read_grid(saved(tmp_path / name, text))
    assert grid.lattice == Lattice(37, 55, 1, 1, 2, 2) and grid.values.tolist() == [[1.5, 2.5], [3.5, 4.5]]


def test_titled_nodes_that_could_start_a_header_stay_nodes(tmp_path):
    rows = "lon,lat,N\n30,31,29.0\n31,31,1.0\n30,32,2.0\n31,32,3.0\n"
    assert read_grid(saved(tmp_path / "a.csv", rows)).values.tolist() == [[2, 3], [29, 1]]
