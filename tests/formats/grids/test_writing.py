"""Every format that we write, read by something other than its own reader."""

import struct

import numpy as np
import pyproj
import pytest

from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import gdal_or_none, open_raster
from pz90_core.gravity.field.quasigeoids import open_quasigeoid

from ...rasters import write_raster
from .support import CASES, VALUES

CELLS = (36.5, 1, 0, 56.5, 0, -1)
CAUTION = "Осторожно: модель груба. " * 30


@pytest.fixture
def convert(cli, tmp_path):
    def run(name, *options, values=VALUES, cells=CELLS):
        source = write_raster(tmp_path / "in.tif", values, cells, 7683, PZ90_CAUTION=CAUTION, PZ90_MODEL="Модель " * 40)
        return cli("convert-grid", source, *options, "-o", tmp_path / name)

    return run


@pytest.mark.parametrize("ending", ["tif", "gtx", "isg", "ggf", "gsf"])
def test_frame_heights_and_cautions_come_back(convert, tmp_path, ending):
    outcome = convert(f"a.{ending}", "--baltic")
    geoid = open_quasigeoid(tmp_path / f"a.{ending}")
    assert geoid.datum.name == "GSK-2011" and geoid.is_baltic and CAUTION.strip() in " ".join(geoid.warnings)
    assert read_grid(tmp_path / f"a.{ending}").values == pytest.approx(VALUES, abs=1e-5)
    assert ("No field controller has been tried" in outcome.err) == (ending in ("ggf", "gsf"))


@pytest.mark.parametrize("ending", ["tif", "gtx"])
def test_proj_applies_it(convert, tmp_path, ending):
    convert(f"a.{ending}")
    proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={tmp_path / f'a.{ending}'} +multiplier=1")
    assert proj.transform(38, 55.5, 0)[2] == pytest.approx((14.725 + 13.931) / 2, abs=1e-5)


@pytest.mark.parametrize("ending", ["tif", "gtx", "isg"])
def test_gdal_reads_it_however_much_there_is_to_say(convert, tmp_path, ending):
    if ending == "isg" and gdal_or_none() and int(gdal_or_none().VersionInfo()) < 3_100_000:
        pytest.skip("this GDAL reads ISG 2.0 by the rules of 1.0")
    convert(f"a.{ending}")
    with open_raster(tmp_path / f"a.{ending}") as raster:
        assert raster.transform == pytest.approx(CELLS) and raster.read() == pytest.approx(VALUES, abs=1e-5)


def test_an_isg_sent_alone_still_warns(convert, tmp_path):
    convert("a.isg")
    (tmp_path / "a.isg.aux.xml").unlink()
    assert read_grid(tmp_path / "a.isg").metadata["PZ90_CAUTION"].startswith("Осторожно: модель груба.")


def test_controller_files_equal_the_samples(cli, tmp_path):
    for name in ("a.ggf", "a.gsf"):
        assert cli("convert-grid", CASES / "trimble.ggf", "-o", tmp_path / name).code == 0
    ours, sample = (tmp_path / "a.ggf").read_bytes(), (CASES / "trimble.ggf").read_bytes()
    # They differ in the name, and in the no-data value, which the flags leave unused.
    assert (ours[:16], ours[48:120], ours[128:]) == (sample[:16], sample[48:120], sample[128:])
    assert np.loadtxt(tmp_path / "a.gsf") == pytest.approx(np.loadtxt(CASES / "carlson.gsf"), abs=1e-3)


def test_chukotka_gaps_and_the_wrong_ellipsoid(convert, tmp_path):
    convert("a.gsf", cells=(-175.5, *CELLS[1:]))
    assert np.loadtxt(tmp_path / "a.gsf")[:6].tolist() == [54, 185, 56, 188, 3, 2]
    gaps = np.where(VALUES > 15.5, np.nan, VALUES)
    convert("a.ggf", values=gaps, cells=(178.5, *CELLS[1:]))
    assert struct.unpack_from("<2d", (tmp_path / "a.ggf").read_bytes(), 64) == (179, 182)
    assert read_grid(tmp_path / "a.ggf").values == pytest.approx(gaps, abs=1e-5, nan_ok=True)
    assert "this grid has 1." in convert("b.gsf", values=gaps).err and not (tmp_path / "b.gsf").exists()
    assert "frame of your base station" in convert("c.ggf", "--to", "SK-42").err


@pytest.mark.parametrize("ending", ["ggf", "gsf"])
def test_a_fitted_quasigeoid_goes_into_a_controller(cli, tmp_path, ending):
    marks = "name B L h H\nA 55.75 37.62 165.0 150.0\nB 55.80 37.70 175.0 160.1\nC 55.70 37.75 155.0 140.1\n"
    for name in ("fit.tif", f"fit.{ending}"):
        outcome = cli("fit-quasigeoid", "-", "--frame", "GSK-2011", "-o", tmp_path / name, stdin=marks)
    assert "No field controller" in outcome.err and open_quasigeoid(tmp_path / name).is_baltic
    found, expected = (read_grid(tmp_path / each).interpolate(37.66, 55.76) for each in (name, "fit.tif"))
    assert found == pytest.approx(expected, abs=1e-4)
