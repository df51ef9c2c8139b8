"""Whatever is typed, or stands in a small file, its parser gives a result or our own error."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pz90_core.base.angles import parse_angle, parse_step
from pz90_core.base.dates import parse_epoch, parse_moment
from pz90_core.base.errors import Pz90Error
from pz90_core.base.feedback import SILENT
from pz90_core.base.numbers import parse_number, parse_numbers
from pz90_core.base.text import read_text
from pz90_core.formats.iers_finals import read_finals
from pz90_core.formats.records import Record, read_beside, write_beside
from pz90_core.frames.areas.regions import find_region
from pz90_core.frames.crs.local_names import parse_name
from pz90_core.frames.crs.saved import saved_systems
from pz90_core.frames.crs.systems import system
from pz90_core.frames.epochs.outlines import plates_at, read_outlines
from pz90_core.frames.epochs.stations import read_stations
from pz90_core.gravity.field.reference_field import parse_w0
from pz90_core.survey.sheets import find_sheet, parse_scale

from ..conftest import ROOT
from ..spoiling import EXAMPLES, spoiled

NUMBERS = {
    parse_angle: "55° 45′ 20,9″ N",
    parse_step: "2.5 m",
    parse_epoch: "02.07.2025",
    parse_number: "-1234,5",
    parse_numbers: "23.57 -140.95; 0,35",
}
NAMES = [
    (parse_moment, "2024-07-02T12:30:00.5Z"),
    (parse_w0, "62636856.0"),
    (parse_scale, "1:25 000"),
    (find_sheet, "N - 37 - 4 - А - б - 1"),
    (find_sheet, "P-37-XI,XII"),
    (parse_name, "МСК-26 от СК-95 зона 1"),
    (find_region, "50:21:0010203:45"),
]
SYSTEMS = [
    "МСК-26 от СК-95 зона 1",
    "SK-63/X4",
    "GSK-2011/3gk13",
    "+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22",
]
SSC = b"""ITRF2014 STATION POSITIONS AT EPOCH 2010.0 AND VELOCITIES
12345M001 Place GNSS ABCD  2850000.100  2200000.200  5250000.300 0.001 0.001 0.001  1 00:000:00000 10:100:00000
12345M001                                 -.0210       0.0120       0.0060 .0001 .0001 .0001
"""
SINEX = b"%=SNX 2.02\n+SOLUTION/ESTIMATE\n" + b"".join(
    b" 1 %s ABCD A 1 15:001:00000 m 2 %.5E 1.0E-3\n" % pair
    for pair in zip(b"STAX STAY STAZ VELX VELY VELZ".split(), (2.85e6, 2.2e6, 5.25e6, -0.02, 0.01, 0.006))
)
FINALS = b"".join(
    b"17 1 %d 5775%d.00 I  0.080406 0.000032  0.263110 0.000030  I 0.5912870 0.0000065\n" % (day, day + 3)
    for day in (1, 2)
)
OUTLINES = b"""{ "type": "FeatureCollection", "features": [ { "properties": { "code": "EURA" }, "geometry":
{ "type": "Polygon", "coordinates": [ [ [ 30 , 50 ] , [ 40 , 50 ] , [ 40 , 60 ] , [ 30 , 50 ] ] ] } } ] }"""
FILES = {
    "ssc": (SSC, read_stations),
    "sinex": (SINEX + b"-SOLUTION/ESTIMATE\n", read_stations),
    "finals": (FINALS, read_finals),
    "outlines": (OUTLINES, lambda path: plates_at(read_outlines(path), np.array([38.0]), np.array([52.0]))),
    "text": ("имя;x\nРп1;2\n".encode("utf-16"), read_text),
}


def typed(sample):
    return spoiled(sample.encode()).map(lambda raw: raw.decode(errors="replace")) | st.text(max_size=12)


@pytest.mark.parametrize("parse", NUMBERS)
@EXAMPLES
@given(choices=st.data())
def test_a_typed_number_is_finite_or_refused(parse, choices):
    with suppress(Pz90Error):
        assert all(map(math.isfinite, np.ravel(parse(choices.draw(typed(NUMBERS[parse]))))))


@pytest.mark.parametrize(("parse", "sample"), NAMES)
@EXAMPLES
@given(choices=st.data())
def test_a_typed_name_is_found_or_refused(parse, sample, choices):
    with suppress(Pz90Error):
        text = choices.draw(typed(sample))
        assert parse(text) == parse(text)


# PROJ takes a good part of a second to search its names for one that it does not know.
@pytest.mark.long
@settings(max_examples=EXAMPLES.max_examples // 2)
@given(text=st.sampled_from(SYSTEMS).flatmap(typed))
def test_a_typed_system_is_found_or_refused(text):
    with suppress(Pz90Error):
        assert system(text).datum


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
@EXAMPLES
@given(choices=st.data())
def test_small_files(tmp_path, name, choices):
    content, read = FILES[name]
    (tmp_path / name).write_bytes(choices.draw(spoiled(content)))
    with suppress(Pz90Error):
        assert read(tmp_path / name) is not None


@EXAMPLES
@given(choices=st.data())
def test_saved_systems(tmp_path_factory, monkeypatch, choices):
    home = tmp_path_factory.mktemp("spoiled")
    monkeypatch.setenv("PZ90_HOME", str(home))
    sample = choices.draw(st.sampled_from(sorted((ROOT / "tests" / "released").glob("systems-*.json"))))
    (home / "systems.json").write_bytes(choices.draw(spoiled(sample.read_bytes().replace(b",\n", b" ,\n"))))
    with suppress(Pz90Error):
        assert all(system(each.name).datum for each in saved_systems())


@EXAMPLES
@given(choices=st.data())
def test_the_record_beside_a_file(tmp_path, choices):
    (tmp_path / "a.txt").write_text("1 2 3")
    write_beside(tmp_path / "a.txt", Record("normal", epoch=2020.5))
    (beside,) = tmp_path.glob("a.txt?*")
    beside.write_bytes(choices.draw(spoiled(beside.read_bytes().replace(b",", b" ,"))))
    with suppress(Pz90Error):
        record = read_beside(tmp_path / "a.txt", SILENT)
        assert record.epoch is None or math.isfinite(record.epoch)


@EXAMPLES
@given(choices=st.data())
def test_a_list_of_systems(cli, tmp_path, choices):
    lines = (
        '"Город" , 8 , 9999 , 3 , 24 , -141 , -80 , 0 , -0.3 , -0.8 , -0.2 , 0 , 7 , 37.5 , 0 , 1 , 25e4 , -5e6\n',
        'Посёлок\nCoordSys Earth Projection 8 , 1001 , "m" , 38.5 , 0 , 1 , 25e4 , -5e6 Bounds ( 0 , 0 ) ( 9 , 9 )\n',
    )
    (tmp_path / "list.prj").write_bytes(choices.draw(spoiled(choices.draw(st.sampled_from(lines)).encode())))
    outcome = cli("system", "import", "--replace", tmp_path / "list.prj")
    assert outcome.code == 0 or (outcome.code in (1, 2) and outcome.err and "Traceback" not in outcome.err)


def test_the_unspoiled_samples_are_read(tmp_path):
    assert all(parse(sample) for parse, sample in [*NUMBERS.items(), *NAMES]) and all(map(system, SYSTEMS))
    for name, (content, read) in FILES.items():
        (tmp_path / name).write_bytes(content)
        assert read(tmp_path / name) is not None
