import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.formats.wkb import Geometries

geometry, wkb = pytest.importorskip("shapely.geometry"), pytest.importorskip("shapely.wkb")
affinity = pytest.importorskip("shapely.affinity")

vertex = st.tuples(*[st.integers(-1000, 1000).map(float)] * 3)
simple = st.one_of(
    vertex.map(geometry.Point),
    vertex.map(lambda xyz: geometry.Point(xyz[:2])),
    st.lists(vertex, min_size=2, max_size=5).map(geometry.LineString),
    st.lists(vertex, min_size=4, max_size=6).map(lambda ring: geometry.Polygon(ring, [ring[::-1]])),
    st.lists(vertex, min_size=1, max_size=3).map(geometry.MultiPoint),
)


@given(st.lists(st.none() | simple, max_size=6))
def test_moving_vertices_in_place_equals_shapelys_translation(shapes):
    found = Geometries([b"" if shape is None else wkb.dumps(shape) for shape in shapes])
    x, y, z = found.coordinates()
    assert np.all(np.diff(found.owner) >= 0)
    expected = [b"" if shape is None else wkb.dumps(affinity.translate(shape, 1, 2, 3)) for shape in shapes]
    assert found.with_coordinates(x + 1, y + 2, z + 3) == expected
