import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer
from pz90_core.jobs.lookup.place_search import search_places


def wgs84(system, *point):
    east_first = point if len(point) == 3 else point[::-1]
    return Transformer.from_crs(system, "WGS84", always_xy=True).transform(*east_first)[:2]


@pytest.mark.parametrize(
    ("text", "system", "point"),
    [
        ("мск50 470000 2220000", "MSK-50/2", (470000, 2220000)),
        ("МСК-50, зона 2: 470 000,00; 2 220 000,00", "MSK-50/2", (470000, 2220000)),
        ("2220000 470000 msk 50", "MSK-50/2", (470000, 2220000)),
        ("Тверь 300000 2270000", "MSK-69/2", (300000, 2270000)),
        ("ск42 6182347 7413219", "EPSG:28407", (6182347, 7413219)),
        ("ск-42 6182347 13413219", "EPSG:28413", (6182347, 13413219)),
        ("epsg:20907 x=6182347 y=7413219", "EPSG:20907", (6182347, 7413219)),
        ("гск2011 2849872.803 2195930.716 5249085.005", "EPSG:7681", (2849872.803, 2195930.716, 5249085.005)),
        ("СК-42 55 45 00 37 30 00", "SK-42", (55.75, 37.5)),
        ("55.75, 37.5", "WGS84", (55.75, 37.5)),
        ("N55.75 E37.5", "WGS84", (55.75, 37.5)),
        ("55°45' с.ш. 37°30' в.д.", "WGS84", (55.75, 37.5)),
    ],
)
def test_coordinates(text, system, point):
    assert search_places(text)[0].outline[0] == pytest.approx(wgs84(system, *point), abs=1e-8)


def test_bare_metres_are_first_taken_in_the_maps_system_and_then_near_the_view():
    first, second = search_places("300000 2270000", "MSK-69/2", (38.0, 54.2))[:2]
    assert first.place == "Tver Oblast" and second.place in ("Tula Oblast", "Ryazan Oblast", "Moscow Oblast")


def test_a_sheet_is_framed_on_sk42_and_a_latin_b_gives_both_quarters():
    (sheet,) = search_places("n-37-4")
    assert sheet.outline[0] == pytest.approx(wgs84("SK-42", 56, 37.5), abs=1e-8)
    assert np.ptp(sheet.outline, axis=0) == pytest.approx([0.5, 1 / 3], abs=1e-3)
    assert len(search_places("N-37-4-B")) == 2


@pytest.mark.parametrize("text", ["buffer 2", "Ленина 12 5", "5 7", "roads_2023 v2", "", "1 " * 500])
def test_other_searches_find_nothing(text):
    assert search_places(text) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [("N-37-400", "1 to 144"), ("мск50 зона 7 470000 2220000", "not built in"), ("мск50 55.7 37.6", "degrees")],
)
def test_a_near_miss_is_explained(text, cause):
    with pytest.raises(Pz90Error, match=cause):
        search_places(text)


@given(
    st.lists(
        st.sampled_from(["мск50", "ск42", "N-37", "epsg:1", "55.7", "0", "1e400", "9" * 30, "-", "°", "\0", "\ud800"])
    )
)
def test_any_words_give_places_or_our_error(words):
    with contextlib.suppress(Pz90Error):
        assert all(np.isfinite(each.outline).all() for each in search_places(" ".join(words)))
