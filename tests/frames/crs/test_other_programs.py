"""CRSs as QGIS, ArcGIS and MapInfo save them. The parcel's corner is x 470000, y 2220000 in MSK-50 zone 2."""

from contextlib import suppress

import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer, crs
from pz90_core.formats.coordsys import parse_clause
from pz90_core.frames.crs.lost_shifts import shifts_in_name
from pz90_core.frames.crs.mapinfo import coordsys_crs
from pz90_core.frames.crs.systems import system

CORNER, PLACE = (2220000.0, 470000.0), (55.767659697, 38.003509756)
MSK50 = "+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566"
CLAUSE = 'CoordSys Earth Projection 8, {}, "m", 38.48333333333, 0, 1, 2250000, -5712900.566 Bounds (0, 0) (9e6, 9e6)'
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def prj(datum, projection="Gauss_Kruger", meridian=38.48333333333):
    return (
        f'PROJCS["unknown",GEOGCS["GCS_unknown",DATUM["{datum}",SPHEROID["Krasovsky_1940",6378245.0,298.3]],'
        f'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["{projection}"],'
        'PARAMETER["False_Easting",2250000.0],PARAMETER["False_Northing",-5712900.566],'
        f'PARAMETER["Central_Meridian",{meridian}],PARAMETER["Scale_Factor",1.0],'
        'PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]'
    )


@pytest.mark.parametrize(
    "datum",
    [
        "D_Pulkovo_1942",
        "D_Krasovsky_1940",
        "D_unknown",
        "D_Unknown_based_on_Krassovsky_1942_ellipsoid",
        "D_Unknown_based_on_Krassovsky_1942_ellipsoid_using_towgs84_23_57_-140_95_-79_8_0_0_35_0_79_-0_22",
    ],
)
@pytest.mark.parametrize("projection", ["Gauss_Kruger", "Transverse_Mercator"])
def test_a_prj_with_a_built_in_key_is_recognised_and_named(datum, projection):
    assert system(prj(datum, projection)).name == "MSK-50/2"
    assert Transformer.from_crs(prj(datum, projection), "WGS84").transform(*CORNER) == pytest.approx(PLACE, abs=1e-8)


@pytest.mark.parametrize(("name", "datum"), [("D_Russia_SK42", "SK-42"), ("D_Russia_SK95", "SK-95")])
def test_mapinfos_datum_as_gdal_names_it_outweighs_the_key(name, datum):
    assert system(prj(name)).datum.name == datum


def test_a_prj_with_an_unknown_key_and_no_datum_is_not_guessed_at():
    with pytest.raises(Pz90Error, match="SK-42 or SK-95"):
        system(prj("D_Krasovsky_1940", meridian=38.3))


@pytest.mark.parametrize("name", ["MSK-50/2", "MGGT", "MSK-1964", "МСК-26 от СК-95 зона 1", "SK-63/X4"])
def test_a_built_in_system_survives_a_prj(name):
    own, found = system(name), system(crs(name).to_wkt("WKT1_ESRI"))
    assert found.datum == own.datum and own.identity.built_in[0] in found.identity.built_in


@pytest.mark.parametrize(
    "shift", ["24.47,-130.89,-81.56,0,0,0.13,-0.22", "25,-141,-78.5,0,0.35,0.736,0", "28,-130,-95"]
)
def test_a_shift_is_read_back_from_the_datums_name(shift):
    name = "D_Unknown_based_on_Krassovsky_1942_ellipsoid_using_towgs84_" + shift.replace(",", "_").replace(".", "_")
    found = Transformer.from_crs(prj(name), "WGS84").transform(*CORNER)
    peer = pyproj.Transformer.from_crs(f"{MSK50} +ellps=krass +towgs84={shift}", 4326).transform(*CORNER)
    assert found == pytest.approx(peer, abs=2e-7)  # a published sum is rounded to a centimetre


@pytest.mark.parametrize("datum", ["1001", "1013", "9999, 3, 23.57, -140.95, -79.8, 0, -0.35, -0.79, -0.22, 0"])
def test_mapinfos_sk42(datum):
    found = Transformer.from_crs(coordsys_crs(CLAUSE.format(datum)), "WGS84").transform(*CORNER)
    assert found == pytest.approx(PLACE, abs=1e-8)


@pytest.mark.parametrize(
    ("datum", "name"),
    [
        ("1014", "SK-95"),
        ("9999, 56, 0.013, -0.092, -0.03, 0.001738, -0.003559, 0.004263, 0.0074, 0", "GSK-2011"),
        ("9999, 57, 0.013, -0.106, -0.022, 0.0023, -0.00354, 0.00421, 0.008, 0", "PZ-90.11"),
    ],
)
def test_mapinfos_other_datums(datum, name):
    """The last two lie within 0.3 m of WGS 84, whichever way a list has them."""
    found = Transformer.from_crs(coordsys_crs(CLAUSE.format(datum)), name).transform(*CORNER)
    ellipsoid = crs(name).ellipsoid
    peer = pyproj.Proj(f"{MSK50} +a={ellipsoid.semi_major_metre} +rf={ellipsoid.inverse_flattening}")
    assert found[::-1] == pytest.approx(peer(*CORNER, inverse=True), abs=1e-9 if datum == "1014" else 5e-6)


def test_a_plan_has_no_crs_and_a_short_clause_is_refused():
    assert coordsys_crs('CoordSys NonEarth Units "m" Bounds (0, 0) (1, 1)') is None
    with pytest.raises(Pz90Error, match="a value is missing"):
        coordsys_crs('CoordSys Earth Projection 8, 1001, "m", 39 Bounds (0, 0) (1, 1)')


WORDS = ["8", "1", "1008", "9999", "999", "1001", "3", "7", '"m"', "0", "-1.5", "1e999", "Affine", "Bounds", ",", "_"]


@given(st.lists(st.sampled_from(WORDS) | st.binary(max_size=4).map(lambda raw: raw.decode("cp866")), max_size=30))
def test_any_clause_or_name_gives_a_result_or_our_error(words):
    with suppress(Pz90Error):
        assert parse_clause(" ".join(words)).projection.startswith("+proj=")
    assert len(shifts_in_name("towgs84_" + "_".join(words))) < 100
