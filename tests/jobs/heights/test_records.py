"""What Z means goes from command to command, in rasters and beside catalogues."""

import numpy as np
import pytest
from hypothesis import given, strategies

from pz90_core import Pz90Error, Transformer
from pz90_core.base.feedback import SILENT
from pz90_core.formats.rasters.reader import open_raster
from pz90_core.formats.records import KEYS, Record, read_beside

from ...conftest import ROOT
from ...rasters import write_raster

CASES = ROOT / "tests" / "cases"
TO_NORMAL = ("--to-height", "normal")


def test_a_dem_is_not_converted_to_what_its_crs_says_it_is(cli, tmp_path):
    warped, out = tmp_path / "warped.tif", ("-o", tmp_path / "out.tif")
    assert cli("warp", CASES / "rasters" / "dem_baltic.tif", "--to", "GSK-2011/gk7", "-o", warped).code == 0
    for dem, kind in ((warped, "normal"), (CASES / "rasters" / "dem_ell.tif", "ellipsoidal")):
        outcome = cli("dem", dem, "--to-height", kind, *out)
        assert outcome.code == 1
        assert f"its heights are {kind}" in outcome.err
    assert cli("dem", warped, "--to-height", "ellipsoidal", *out).code == 0


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4979"])
def test_a_warped_dem_keeps_the_ellipsoid_of_its_heights(cli, tmp_path, crs):
    dem = write_raster(tmp_path / "dem.tif", np.full((20, 20), 165.0), (37.6, 0.001, 0, 55.8, 0, -0.001), crs)
    assert cli("warp", dem, "--to", "SK-42/gk7", "-o", tmp_path / "warped.tif").code == 0
    assert cli("dem", tmp_path / "warped.tif", *TO_NORMAL, "-o", tmp_path / "normal.tif").code == 0
    with open_raster(tmp_path / "normal.tif") as result:
        found = np.nanmedian(result.read())
    expected = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(55.79, 37.61, 165.0)[2]
    assert found == pytest.approx(expected, abs=0.002)


def test_catalogues_chain_through_files(cli, tmp_path):
    given, first, second = CASES / "heights" / "gnss.csv", tmp_path / "first.csv", tmp_path / "second.xlsx"
    zone = ("--from", "SK-42/gk7", "--to", "SK-42/gk7")
    direct = cli("transform", given, "--from", "WGS84", "--to", "SK-42/gk7", *TO_NORMAL).rows
    assert cli("transform", given, "--from", "WGS84", "--to", "SK-42/gk7", "-o", first).code == 0
    assert cli("transform", first, *zone, *TO_NORMAL, "-o", second).code == 0
    for row, expected in zip(cli("transform", second, *zone).rows, direct):
        assert [float(row[key]) for key in "xyH"] == pytest.approx([float(expected[key]) for key in "xyH"], abs=0.002)
    assert "already normal" in cli("transform", second, *zone, *TO_NORMAL).err
    assert (
        "made with egm2008-grid" in cli("transform", second, *zone, "--from-height", "normal", "--geoid", "tm-60").err
    )


def test_benchmarks_are_read_by_their_titles(cli, tmp_path):
    for name in ("benchmarks-H-Hnorm.csv", "benchmarks-Hgeod-Hnorm.csv"):
        fit = ("--frame", "WGS84", "--geoid", "tm-60", "-o", tmp_path / "fit.tif")
        assert cli("fit-quasigeoid", CASES / "heights" / name, *fit).code == 0
        route = ("--from", "WGS84/3d", "--to", "WGS84", "--geoid", tmp_path / "fit.tif")
        (row,) = cli("transform", *route, "-", stdin="A 55.7512 37.6184 165.231").rows
        assert float(row["H"]) == pytest.approx(150.712, abs=0.01)  # the mark's own residual from a bias


def test_a_fit_keeps_the_warning_of_its_base(cli, tmp_path):
    grid, words = tmp_path / "base.gtx", ("--bbox", 48, 55, 50, 57, "--model", "egm2008-360", "--frame", "WGS84")
    assert cli("grid", "height-anomaly", *words, "-o", grid).code == 0
    grid.with_name("base.gtx.aux.xml").unlink()
    marks = CASES / "heights" / "benchmarks-kazan.csv"
    outcome = cli("fit-quasigeoid", marks, "--frame", "WGS84", "--geoid", grid, "-o", tmp_path / "fit.tif")
    assert "Warning: base.gtx does not state its frame" in outcome.err
    assert float(outcome.rows[0]["before"]) == pytest.approx(
        1.1 - Transformer.from_crs("WGS84", "WGS84/3d", from_height="normal").transform(55.79, 49.1, 0.0)[2], abs=0.2
    )


def test_the_summary_comes_last_and_the_full_record_only_when_asked_for(cli):
    words = ("transform", "-", "--from", "ITRF2014/3d", "--to", "GSK-2011/gk", "--from-epoch", "2025", *TO_NORMAL)
    short, full = (cli(*words, *more, stdin="A 55.75 37.62 165.0").err.splitlines() for more in ((), ("--verbose",)))
    assert [line.partition(":")[0] for line in short[-4:]] == ["From", "To", "Where", "Total error"]
    assert full[-4:] == short[-4:]
    assert [any("W0 = 62636856.0" in line for line in lines) for lines in (short, full)] == [False, True]


def test_the_total_error_is_its_parts_in_quadrature():
    transformer = Transformer.from_crs("ITRF2014/3d", "SK-95/gk", to_height="normal", from_epoch=2025)
    summary = transformer.summary(53.0, 158.6, 100.0)
    assert summary.parts["epoch"] == pytest.approx(transformer.uncertainty(53.0, 158.6, 100.0))
    assert summary.error == pytest.approx(np.linalg.norm(list(summary.parts.values())))
    assert summary.parts[summary.largest_part] == max(summary.parts.values())


def test_a_record_of_a_rewritten_file_is_set_aside(cli, tmp_path):
    route, out = ("--from", "WGS84", "--to", "WGS84", *TO_NORMAL), tmp_path / "out.csv"
    assert cli("transform", "-", *route, "-o", out, stdin="A 55.75 37.62 165.0").code == 0
    out.write_text("B 55.7 37.6 170.0\n")
    outcome = cli("transform", out, *route)
    assert outcome.code == 0
    assert "has changed since" in outcome.err


@given(strategies.dictionaries(strategies.sampled_from(KEYS), strategies.text(max_size=6)), strategies.binary())
def test_any_record_is_read_or_refused(tmp_path, items, junk):
    (tmp_path / "a.csv").write_text("a")
    (tmp_path / "a.csv.pz90").write_bytes(junk)
    for read in (lambda: Record.from_items(items, "a"), lambda: read_beside(tmp_path / "a.csv", SILENT)):
        try:
            record = read()
        except Pz90Error:
            continue
        assert Record.from_items(record.items(), "a").height == record.height


def test_a_key_has_no_error_against_itself_but_two_keys_have(cli):
    def error_line(target):
        return cli("transform", "--from", "MSK-50/2", "--to", target, "-", stdin="A 470000 2220000").err.splitlines()[
            -1
        ]

    assert "under 1 mm" in error_line("MSK-50/2") and "the key of the local system" in error_line("MSK-69/3")
