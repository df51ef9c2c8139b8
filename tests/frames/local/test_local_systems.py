"""Local systems. Expected coordinates come from plain PROJ strings, and from EPSG's own SK-63 zones."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import pytest

from pz90_core import Transformer, crs
from pz90_core.frames.crs.saved import save_systems, saved_systems
from pz90_core.frames.local.keys import Key, from_key

PLACE = (37.6178, 55.7558)
TMERC = "+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566"
KEY = ["--datum", "SK-42", "--meridian", "38°29'", "--false-easting", "2250000", "--false-northing", "-5712900.566"]
MAPINFO = "7, 38.48333333333, 0, 1, 2250000, -5712900.566"


def into(name, source="SK-42", **options):
    return Transformer.from_crs(source, name, always_xy=True, **options).transform(*PLACE)


def projected(place=PLACE):
    return pyproj.Proj(f"{TMERC} +ellps=krass")(*place)


def test_a_key_is_usable_by_any_spelling_of_its_name(cli):
    assert cli("system", "define", "МСК-50 зона 2", *KEY).code == 0
    assert into("msk50 zona 2") == into("PZ90:100001") == pytest.approx(projected(), abs=1e-4)
    row = cli("transform", "--from", "SK-42", "--to", "МСК-50, зона 2", "-", stdin="A 55.7558 37.6178").rows[0]
    assert (float(row["y"]), float(row["x"])) == pytest.approx(projected(), abs=1e-4)
    assert cli("system", "define", "МСК-50 зона 2", *KEY).code == 0
    assert "--replace" in cli("system", "define", "МСК-50 зона 2", *KEY, "--scale", "1.0001").err
    assert [row["name"] for row in cli("system", "list").rows] == ["МСК-50 зона 2"]
    assert cli("system", "remove", "МСК-50 зона 2").code == 0 and not saved_systems()


def test_turning_the_axes_clockwise_lessens_bearings(cli):
    cli("system", "define", "Site", *KEY, "--rotation", "90", "--pivot", "468000", "2195000")
    east, north = projected()
    assert into("Site") == pytest.approx((2195000 - (north - 468000), 468000 + (east - 2195000)), abs=1e-4)


@pytest.mark.parametrize("name", ["SK-42", "4326", "EPSG:1", 'a"b', "+proj=x", "---"])
def test_names_that_mean_something_else_are_refused(cli, name):
    assert cli("system", "define", *KEY, "--", name).code == 2


@pytest.mark.parametrize(
    ("entry", "datum", "edition"),
    [
        (f'"--- MSK ---"\n"Zone", 8, 1001, {MAPINFO}', "SK-42", "2017"),
        (f'"Zone\\p123", 2008, 1013, {MAPINFO}, 0, 0, 9e6, 9e6', "SK-42", "2001"),
        (f'"Zone", 8, 1014, {MAPINFO}', "SK-95", "2001"),
        (f'"Zone", 8, 9999, 3, 23.57, -140.95, -79.8, 0, -0.35, -0.79, -0.22, 0, {MAPINFO}', "SK-42", "2017"),
        (f'CoordSys Earth Projection 8, 1013, "m"{MAPINFO[1:]} Bounds (0, 0) (1, 1)', "SK-42", "2001"),
        (f"Zone; {TMERC} +ellps=krass +towgs84=24.47,-130.89,-81.56,0,0,0.13,-0.22", "SK-95", "2017"),
        (f"+title=Zone {TMERC} +ellps=krass +towgs84=23.92,-141.27,-80.9,0,0.35,0.82,-0.12", "SK-42", "2001"),
    ],
)
def test_a_known_shift_is_its_datum_and_edition(cli, tmp_path, entry, datum, edition):
    (tmp_path / "zone.prj").write_bytes(entry.encode("utf-16"))
    assert cli("system", "import", tmp_path / "zone.prj").code == 0
    assert into("Zone", "WGS84") == pytest.approx(projected(into(datum, "WGS84", edition=edition)), abs=1e-4)
    assert into(crs("Zone").to_wkt(), "WGS84") == into("Zone", "WGS84")


@pytest.mark.parametrize("form", ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019"])
def test_wkt_of_each_kind(cli, tmp_path, form):
    (tmp_path / "list.txt").write_text(pyproj.CRS(3350).to_wkt(form, pretty=True))
    assert cli("system", "import", tmp_path / "list.txt").code == 0
    assert into(saved_systems()[0].name) == pytest.approx(into(3350), abs=1e-4)


def test_mapinfos_affine_and_a_shift_of_its_own(cli, tmp_path):
    line = f'"Zone", 1008, 9999, 3, 25, -141, -78.5, 0, -0.35, -0.736, 0, 0, {MAPINFO}, 7, 1, 0.01, 5, -0.01, 1, 7'
    (tmp_path / "a.prj").write_text(line)
    assert cli("system", "import", tmp_path / "a.prj").code == 0
    peer = f"{TMERC} +ellps=krass +towgs84=25,-141,-78.5,0,0.35,0.736,0"
    x, y = pyproj.Transformer.from_crs(4326, peer, always_xy=True).transform(*PLACE)
    assert into("Zone", "WGS84") == pytest.approx((x + 0.01 * y + 5, y - 0.01 * x + 7), abs=1e-4)
    assert into(crs("Zone").source_crs.to_wkt(), "WGS84") == into("Zone", "WGS84")  # as a file keeps it


def test_a_bad_entry_stops_the_whole_import(cli, tmp_path):
    (tmp_path / "a.prj").write_text(f'"A", 8, 1001, {MAPINFO}\n"B", 8, 62, {MAPINFO}\n"C", 8, 1001, 7, 39')
    assert "line 2: MapInfo's datum 62" in cli("system", "import", tmp_path / "a.prj").err and not saved_systems()
    assert "line 3" in cli("system", "import", tmp_path / "a.prj", "--skip-bad").err
    assert len(saved_systems()) == 1


def test_the_whole_shared_list(cli, data):
    path = data / "local-systems" / "WKT-RusMSK.txt"
    assert "reversed: 380" in cli("system", "import", path).err and not saved_systems()
    lines, places = path.read_text("utf-8-sig").splitlines(), []
    for choice in ("official", "as-written"):
        assert cli("system", "import", path, "--reversed-signs", choice, "--replace").code == 0
        assert len(saved_systems()) == len(lines) == 385
        places.append(into("Russia-MSK40-Zona1", "WGS84"))
    written = next(line for line in lines if "MSK40-Zona1" in line)
    assert places[1] == pytest.approx(
        pyproj.Transformer.from_crs(4326, written, always_xy=True).transform(*PLACE), abs=1e-3
    )
    assert 15 < np.hypot(*np.subtract(*places)) < 35
    moscow = pyproj.Transformer.from_crs(4326, lines[0], always_xy=True).transform(*PLACE)
    assert into("Russia-MGGT", "WGS84") == pytest.approx(moscow, abs=1e-3)


def test_two_runs_at_once_lose_nothing():
    systems = [from_key(f"Site {number}", Key(39), "SK-42") for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda saved: save_systems([saved]), systems))
    assert len({saved.code for saved in saved_systems()}) == 8


def test_the_stored_format(cli, home):
    entry = {"code": 100001, "name": "Старая", "datum": "SK-42", "projection": TMERC, "plane": [1, 1, 0, 2, 0, 1]}
    for version, code in ((1, 0), (2, 0), (3, 1)):
        (home / "systems.json").write_text(json.dumps({"version": version, "systems": [entry]}) + " " * version)
        assert cli("pipeline", "--from", "SK-42", "--to", "старая").code == code
    (home / "systems.json").write_text("{")
    assert "Mend the file" in cli("system", "define", "Site", *KEY).err and (home / "systems.json").read_text() == "{"
    assert cli("pipeline", "--from", "EPSG:28407", "--to", "GSK-2011").code == 0
