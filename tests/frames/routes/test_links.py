"""Foreign datums and NTv2 grids. The peer is pyproj, with the standard's part from our own route to WGS 84."""

import pickle
import struct

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.frames.routes.route import Route

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
KYIV, KALININGRAD = (50.45, 30.52), (54.71, 20.51)


@pytest.mark.parametrize(("crs", "place"), [(5561, KYIV), (4258, KALININGRAD), (4179, KALININGRAD)])
def test_a_foreign_datum_joins_the_official_route_by_projs_operation(crs, place):
    peer, transformer = pyproj.Transformer.from_crs(crs, 4326), Transformer.from_crs(crs, "SK-42")
    moved = transformer.transform(*place)
    assert moved == pytest.approx(Transformer.from_crs("WGS84", "SK-42").transform(*peer.transform(*place)), abs=3e-8)
    assert transformer.transform(*moved, direction="INVERSE") == pytest.approx(place, abs=3e-8)
    assert transformer.summary(*place).error == pytest.approx(np.hypot(1.0, 4.1), abs=0.01)  # EPSG states 1 m


def test_each_point_takes_the_operation_of_its_place_as_in_pyproj(cli):
    places = {"Madrid": (40.4, -3.7), "Ankara": (39.9, 32.85), "Copenhagen": (55.68, 12.57)}
    text = "".join(f"{name} {b} {east}\n" for name, (b, east) in places.items())
    outcome = cli("transform", "--from", "EPSG:4230", "--to", "WGS84", "-", stdin=text)
    for row, place in zip(outcome.rows, places.values()):
        peer = pyproj.Transformer.from_crs(4230, 4326).transform(*place)
        assert (float(row["B"]), float(row["L"])) == pytest.approx(peer, abs=1e-8)
    assert "holds one operation" in cli("pipeline", "--from", "EPSG:4230", "--to", "SK-42").err


@pytest.mark.parametrize("ends", [(4230, 4326), (4326, 4230)])
def test_a_pipeline_for_a_place_holds_the_operation_of_that_place(ends):
    for place in [(-3.7, 40.4), (32.85, 39.9), (12.57, 55.68)]:
        route, peer = Route(*ends).for_export(at=place), pyproj.Transformer.from_crs(*ends, always_xy=True)
        found = pyproj.Transformer.from_pipeline(route.pipeline).transform(*place)
        assert found == pytest.approx(peer.transform(*place), abs=1e-8)
        assert not any("holds one operation" in text for text in route.warnings)
    with pytest.raises(Pz90Error, match="no operation"):
        Route(*ends).for_export(at=(150, -30))


def test_a_point_beyond_every_operation_is_refused_unless_the_checks_are_off():
    with pytest.raises(Pz90Error, match="no operation"):
        Transformer.from_crs(5561, "SK-42").transform(55.0, 83.0)
    assert np.isfinite(Transformer.from_crs(5561, "SK-42", check=False).transform(55.0, 83.0)).all()


def test_normal_heights_on_a_foreign_datum():
    """ETRS89 is WGS 84 to EPSG, and UCS-2000's ellipsoid lies some 25 m higher."""
    expected = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(*KYIV, 200.0)[2]
    assert Transformer.from_crs(4937, 4258, to_height="normal").transform(*KYIV, 200.0)[2] == pytest.approx(
        expected, abs=1e-3
    )
    there = pyproj.Transformer.from_crs(4979, 5560).transform(*KYIV, 200.0)
    for target in (5561, "GSK-2011/gk"):
        assert Transformer.from_crs(5560, target, to_height="normal").transform(*there)[2] == pytest.approx(
            expected, abs=1e-3
        )


@pytest.mark.parametrize(
    "pair", [("+proj=longlat +ellps=intl", "SK-42"), (4007, "SK-42"), ("+proj=longlat +ellps=intl", 4326), (4024, 4326)]
)
def test_a_ballpark_is_refused(pair):
    with pytest.raises(Pz90Error):
        Transformer.from_crs(*pair)


@pytest.mark.parametrize(("pair", "place"), [((4326, 3857), KYIV), ((5561, 4326), KYIV), ((4258, 2180), (52.2, 21.0))])
def test_a_pair_with_no_russian_frame_is_pyprojs(pair, place):
    own, peer = Transformer.from_crs(*pair), pyproj.Transformer.from_crs(*pair)
    assert isinstance(own, Transformer)
    assert (own.description, own.definition, own.accuracy) == (peer.description, peer.definition, peer.accuracy)
    assert pickle.loads(pickle.dumps(own)).transform(*place) == pytest.approx(peer.transform(*place), abs=1e-9)
    assert own.summary(*place).place


def test_within_wgs84_a_bad_point_is_still_an_error():
    with pytest.raises(Pz90Error):
        Transformer.from_crs(4326, 3857).transform(95.0, 37.0)


def ntv2(path, north, east, axes=(6378245.0, 6378137.0)):
    """One shift in arc-seconds over 54-56° N, 37-39° E. NTv2 counts longitudes west."""

    def item(key, value):
        packed = (
            value.ljust(8).encode()
            if isinstance(value, str)
            else struct.pack("<q" if isinstance(value, int) else "<d", value)
        )
        return key.ljust(8).encode() + packed

    head = {
        "NUM_OREC": 11,
        "NUM_SREC": 11,
        "NUM_FILE": 1,
        "GS_TYPE": "SECONDS",
        "VERSION": "",
        "SYSTEM_F": "",
        "SYSTEM_T": "",
    }
    head |= {"MAJOR_F": axes[0], "MINOR_F": 0.0, "MAJOR_T": axes[1], "MINOR_T": 0.0}
    head |= {"SUB_NAME": "A", "PARENT": "NONE", "CREATED": "", "UPDATED": ""}
    head |= {
        key: 3600.0 * degrees
        for key, degrees in zip(("S_LAT", "N_LAT", "E_LONG", "W_LONG", "LAT_INC", "LONG_INC"), (54, 56, -39, -37, 1, 1))
    }
    body = struct.pack("<4f", north, -east, 0, 0) * 9
    path.write_bytes(b"".join(item(*each) for each in {**head, "GS_COUNT": 9}.items()) + body + item("END", 0))
    return path


def test_an_ntv2_grid_is_the_datum_shift_in_the_direction_of_its_ellipsoids(cli, tmp_path):
    grid, shifted = ntv2(tmp_path / "сдвиг 1.gsb", 0.125, -6.75), (55 + 0.125 / 3600, 38 - 6.75 / 3600)
    forward = Transformer.from_crs("SK-42", "WGS84", shift_grid=grid)
    assert forward.transform(55.0, 38.0, 150.0) == pytest.approx((*shifted, 150.0), abs=1e-9)
    assert forward.transform(*shifted, direction="INVERSE") == pytest.approx((55, 38), abs=1e-9)
    words = ("transform", "-", "--from", "WGS84", "--to", "SK-42", "--shift-grid", grid, "--to-height", "normal")
    (row,) = cli(*words, stdin="A {:.10f} {:.10f} 165.0".format(*shifted)).rows
    normal = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(*shifted, 165.0)[2]
    assert [float(row[key]) for key in "BLH"] == pytest.approx([55, 38, normal], abs=1e-4)
    assert "outside the grid of shifts" in cli(*words, stdin="A 57.0 38.0 165.0").err


def test_a_grid_of_other_datums_or_of_heights_is_refused(tmp_path):
    with pytest.raises(Pz90Error, match="joins ellipsoids"):
        Transformer.from_crs("SK-42", "WGS84", shift_grid=ntv2(tmp_path / "a.gsb", 1, 1, (6378388.0, 6378137.0)))
    with pytest.raises(Pz90Error, match="has no heights"):
        Transformer.from_crs("SK-42/3d", "WGS84/3d", shift_grid=ntv2(tmp_path / "b.gsb", 1, 1))
    (tmp_path / "c.gsb").write_text("not a grid")
    with pytest.raises(Pz90Error, match="not a grid of horizontal shifts"):
        Transformer.from_crs("SK-42", "WGS84", shift_grid=tmp_path / "c.gsb")
