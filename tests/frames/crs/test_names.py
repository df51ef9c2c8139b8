import pyproj
import pytest

from pz90_core import Pz90Error, Transformer, crs
from pz90_core.frames.crs.zones import Zoning
from pz90_core.frames.datums.definitions import GSK2011, SK42, SK95


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("SK-42", 4284),
        ("ск42", 4284),
        ("CK-95", 4200),
        ("ГСК-2011", 7683),
        ("gsk2011/XYZ", 7681),
        ("ПЗ-90.11", 9475),
        ("pz90.02", 9474),
        ("PZ-90", 4740),
        ("wgs-84", 4326),
        ("ITRF2014/xyz", 7789),
        ("СК-42/гк7", 28407),
        ("GSK-2011/gk32", 20932),
        (32637, 32637),
    ],
)
def test_names_give_epsg_systems(name, code):
    assert crs(name) == pyproj.CRS.from_epsg(code)


@pytest.mark.parametrize("name", ["SK-42/gk", "SK-42/gk61", "SK-43", "foo", "", None])
def test_what_is_not_one_crs_is_refused(name):
    with pytest.raises(Pz90Error):
        crs(name)


@pytest.mark.parametrize("datum", [SK42, SK95, GSK2011])
@pytest.mark.parametrize("width", [3, 6])
def test_zone_codes_have_epsgs_meridians_and_false_eastings(datum, width):
    zoning = Zoning(datum, width)
    zones = [zone for zone in range(1, zoning.count + 1) if zoning.epsg_code(zone)]
    assert len(zones) == (29 if width == 6 else 58)
    for zone in zones:
        found = crs(zoning.name(zone))
        values = {parameter.name: parameter.value for parameter in found.coordinate_operation.params}
        assert found.geodetic_crs.to_epsg() == datum.geographic_code
        assert values["Longitude of natural origin"] % 360 == pytest.approx(zoning.central_meridian(zone) % 360)
        assert values["False easting"] == zoning.false_easting(zone)


def test_chukotka_lies_in_zones_past_180_degrees():
    northing, easting = Transformer.from_crs("SK-42", "SK-42/gk").transform([65, 65], [-175, 185])
    peer = pyproj.Transformer.from_crs(4284, 28431).transform(65, -175)
    assert (northing, easting) == ([pytest.approx(peer[0], abs=1e-6)] * 2, [pytest.approx(peer[1], abs=1e-6)] * 2)


def test_a_neighbouring_zone_can_be_forced():
    ours = Transformer.from_crs("SK-42/gk", "SK-42/gk8").transform(6182347.54, 7680000.0)
    assert ours == pytest.approx(pyproj.Transformer.from_crs(28407, 28408).transform(6182347.54, 7680000.0), abs=1e-6)


@pytest.mark.parametrize(
    ("source", "point", "cause"),
    [
        ("SK-42/gk7", (7413219.0, 6182347.0), "swapped"),
        ("SK-42/gk7", (6182347.0, 8413219.0), "prefix of zone 8"),
        ("SK-42/gk7", (6182347.0, 413219.0), "no zone prefix"),
        ("SK-42/gk", (6182347.0, 413219.0), "no zone prefix"),
        ("SK-42/gk7", (55.7, 37.6), "degrees"),
        ("SK-42", (131.9, 43.1), "swapped"),
        ("SK-42", (6182347.0, 7413219.0), "not degrees"),
        ("SK-42/xyz", (55.7, 37.6, 150.0), "inside the Earth"),
    ],
)
def test_impossible_coordinates_name_the_likely_cause(source, point, cause):
    with pytest.raises(Pz90Error, match=cause):
        Transformer.from_crs(source, "GSK-2011").transform(*point)
