"""The rules of docs/heights.md, as a table."""

import numpy as np
import pytest

from pz90_core import Pz90Error, crs
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.records import Record
from pz90_core.frames.crs.systems import system
from pz90_core.frames.heights import built_in
from pz90_core.frames.heights.conversion import model_error
from pz90_core.frames.heights.kinds import contradicts, height_kinds, with_crs_heights
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.height_routes import height_route, on_own_ellipsoid
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

from .. import handbook

FLAT, SOLID, XYZ, BALTIC, EGM = "GSK-2011", "GSK-2011/3d", "GSK-2011/xyz", "EPSG:7683+5705", "EPSG:7683+3855"
E, N, O, K = "ellipsoidal", "normal", "orthometric", "keep"  # noqa: E741


@pytest.mark.parametrize(
    ("source", "target", "before", "after", "has_grid", "recorded", "expected"),
    [
        (FLAT, FLAT, None, None, False, None, (K, K)),
        (FLAT, FLAT, None, None, True, None, "which way"),
        (FLAT, SOLID, K, None, False, None, (K, K)),
        (FLAT, FLAT, K, N, False, None, "both kept and converted"),
        (FLAT, FLAT, K, None, True, None, "both kept and converted"),
        (FLAT, XYZ, K, None, False, None, "both kept and converted"),
        (FLAT, FLAT, None, N, False, None, (E, N)),
        (FLAT, FLAT, N, None, False, None, (K, K)),
        (FLAT, FLAT, N, None, True, None, (N, E)),
        (SOLID, FLAT, None, None, False, None, (E, E)),
        (SOLID, FLAT, None, None, True, None, (E, N)),
        (FLAT, SOLID, None, None, True, None, (N, E)),
        (SOLID, SOLID, None, None, True, None, "on both sides"),
        (FLAT, FLAT, None, E, False, N, (N, E)),
        (FLAT, FLAT, None, E, True, E, "already ellipsoidal"),
        (FLAT, FLAT, E, E, True, E, "on both sides"),
        (FLAT, FLAT, None, N, False, N, "already normal"),
        (FLAT, SOLID, E, None, False, N, "this call takes them as ellipsoidal"),
        (XYZ, FLAT, None, N, False, N, (E, N)),
        (SOLID, FLAT, None, O, False, None, "need a geoid"),
        (BALTIC, BALTIC, None, None, False, None, (K, K)),
        (BALTIC, EGM, None, None, False, None, "two runs"),
        (FLAT, FLAT, N, O, False, None, "two runs"),
        (BALTIC, FLAT, E, None, False, None, "does not hold"),
        (FLAT, XYZ, None, N, False, None, "does not hold"),
        (FLAT, FLAT, "baltic", None, False, None, "not a kind of height"),
    ],
)
def test_which_heights_go_in_and_come_out(source, target, before, after, has_grid, recorded, expected):
    call = system(source), system(target), before, after, built_in.built_in_quasigeoid() if has_grid else None
    if isinstance(expected, tuple):
        assert height_kinds(*call, Record(recorded)) == expected
    else:
        with pytest.raises(Pz90Error, match=expected):
            height_kinds(*call, Record(recorded))


def test_what_a_record_contradicts():
    assert [contradicts(Record(N), kind) for kind in (E, N, O, K)] == [True, False, False, False]
    assert not contradicts(Record(), E)
    assert [
        with_crs_heights(Record(each), system(name)).height for each, name in ((None, SOLID), (N, SOLID), (None, FLAT))
    ] == [E, N, None]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (FLAT, RouteOptions(to_height=N), (E, N)),
        (FLAT, RouteOptions(to_height=E), (N, E)),
        (BALTIC, RouteOptions(to_height=E), (N, E)),
        (SOLID, RouteOptions(to_height=E, checks_coordinates=False), (N, E)),
        (SOLID, RouteOptions(to_height=E), "already ellipsoidal"),
        (BALTIC, RouteOptions(to_height=N, checks_coordinates=False), "already normal"),
        (XYZ, RouteOptions(to_height=N), "have no height"),
    ],
)
def test_a_change_of_heights_alone(name, options, expected):
    if isinstance(expected, tuple):
        route = height_route(crs(name), options)
        assert (route.from_height, route.to_height) == expected
    else:
        with pytest.raises(Pz90Error, match=expected):
            height_route(crs(name), options)


def test_a_height_that_was_kept_is_brought_to_the_new_ellipsoid():
    """By the handbook's (3.2), in the tests' own arithmetic."""
    given = np.array([[37.62], [55.76], [2150.0]])
    route = Route("WGS84", "SK-42")
    kept = route.apply(Points(*given.copy()))
    record = Record(E, "WGS 84", is_flat=True)
    found = on_own_ellipsoid("SK-42", kept, record)
    true = handbook.between("WGS84", "SK-42", handbook.geocentric("WGS84", *given))
    # x and y were moved at height 0, which leaves the distance from the centre as it is.
    assert np.linalg.norm(handbook.geocentric("SK-42", found.x, found.y, found.z)) == pytest.approx(
        np.linalg.norm(true), abs=5e-4
    )
    assert on_own_ellipsoid("WGS84", kept, record).z == 2150


def test_the_built_in_lattices_are_those_of_the_files():
    lattice = read_grid(built_in.GRID_FILE).lattice
    assert tuple(vars(lattice).values()) == pytest.approx(tuple(vars(built_in.LATTICE).values()))
    assert (built_in.ERROR_LATTICE.east, built_in.ERROR_LATTICE.south) == (191, 35)
    # The low of the Indian Ocean and the high of New Guinea, as the NGA gives EGM2008's extremes.
    assert built_in.approximate_anomaly(np.array([78.8, 147.3]), np.array([4.7, -8.3])) == pytest.approx(
        [-106, 85], abs=2
    )


def test_a_models_error_by_kaulas_rule():
    assert (model_error("tm-60", 60), model_error("other", None)) == (3, None)
    assert model_error("other", 160) == pytest.approx(np.sqrt(0.07**2 + 0.4**2))
