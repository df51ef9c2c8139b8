import pytest

from pz90_core.base.optional import made_valid, shapely_module


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))", 2),
        ("POLYGON Z((0 0 1, 8 8 1, 8 0 1, 0 8 1, 0 0 1), (1 3 1, 2 3 1, 2 4 1, 1 4 1, 1 3 1))", 31),
    ],
)
def test_without_make_valid_a_bow_tie_keeps_both_halves(text, area, monkeypatch):
    """As on Shapely 1.7."""
    monkeypatch.delattr(shapely_module("validation"), "make_valid", raising=False)
    mended = made_valid(shapely_module("wkt").loads(text))
    assert mended.is_valid and mended.area == area
