"""From a dropped file to the right place in three clicks, and the rest of the window, as a Russian user meets it.

Expected places are those of `Transformer`. QGIS's own way to WGS 84, by which they are read, may be 2 m off.
"""

import json

import pytest

from pz90_core import Transformer
from tools.sample_extract import EAST, NORTH
from tools.window import run_in_window

TO_DEGREES = Transformer.from_crs("MSK-50/2", "WGS84", always_xy=True).transform
FIRST_OF_SURVEY = (38.060141686, 55.565571165, 162.796)
IN_MSK = Transformer.from_crs("WGS84/3d", "MSK-50/2", to_height="normal", always_xy=True).transform(*FIRST_OF_SURVEY)
METRES_3 = 5e-5  # degrees


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("window")
    run_in_window("tests.plugin.window_scenarios:as_a_user", folder, "ru_RU")
    return json.loads((folder / "seen.json").read_text(encoding="utf-8"))


def test_a_shapefile_with_no_crs_lies_in_its_place(seen):
    layers = [seen["shapefile"], *seen["no hint"], seen["swapped"]]
    assert [layer["clicks"] for layer in layers] == [2, 3, 3, 2]
    for layer in layers:
        assert layer["degrees"] == pytest.approx(TO_DEGREES(2_223_450, 447_850), abs=METRES_3)


def test_a_mapinfo_layer_that_qgis_misreads_takes_its_files_crs(seen):
    assert seen["misread"]["degrees"] == pytest.approx(TO_DEGREES(2_220_000, 470_000), abs=METRES_3)


def test_a_gnss_list_becomes_msk_coordinates_with_normal_heights(seen):
    assert (seen["gnss"]["clicks"], seen["gnss"]["name"]) == (3, "survey — МСК-50 зона 2")
    assert seen["gnss"]["vertex"] == pytest.approx(IN_MSK, abs=1e-4)


def test_an_extract_is_on_the_map(seen):
    assert seen["extract"]["clicks"] == 0
    assert seen["extract"]["degrees"] == pytest.approx(TO_DEGREES(EAST, NORTH), abs=0.002)


def test_a_text_file_opens_in_its_preview(seen):
    assert seen["text file"]["vertex"] == [2_223_450.5, 447_850.25, 151.2]


def test_the_calculator_gives_what_the_layer_has(seen):
    east, north, height = (f"{each:.3f}" for each in IN_MSK)
    picked, pasted = (seen[key].replace(",", ".") for key in ("picked", "pasted"))
    assert f"МСК-50 зона 2\t{north}\t{east}" in picked and f"Нормальная высота\t\t\t{height}" in picked
    assert f"Т1\t{north}\t{east}\t{height}" in pasted and pasted.count("\n") == 7
    assert seen["added"]["vertex"] == pytest.approx(FIRST_OF_SURVEY)


def test_the_locator_goes_there(seen):
    point, sheet, degrees = seen["located"]
    assert point == ["МСК-50 зона 2", *(pytest.approx(each, abs=METRES_3) for each in TO_DEGREES(2_220_000, 470_000))]
    assert "N-37-4" in sheet[0] and sheet[1:] == pytest.approx([37.75, 55 + 5 / 6], abs=0.005)
    assert degrees[0] == "WGS 84" and degrees[1:] == pytest.approx([38.1, 55.75], abs=METRES_3)


def test_the_start_of_qgis_loads_no_algorithm_and_of_the_core_only_its_base(seen):
    assert [name for name in seen["at the start"] if ".algorithms." in name] == []
    assert {name.split(".")[2] for name in seen["at the start"] if "pz90_core." in name} == {"base"}
    assert not {"arrays", "grid", "optional"} & {name.rpartition(".")[2] for name in seen["at the start"]}
