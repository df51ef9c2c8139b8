"""`pz90 cloud`. laspy writes the inputs and reads the results; the coordinates are those of the bare PROJ pipeline."""

import json
import shutil
import struct
import sys

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer, crs
from pz90_core.formats.clouds import reader
from pz90_core.formats.rasters.reader import open_raster

from ...clouds import UTM, attributes, laspy, make_cloud, scattered
from ...conftest import ROOT
from ...rasters import plane_grid

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HALF_STEP = 0.0005 + 1e-5  # m: the rounding to 1 mm, and the promise of the patches
GSK = "GSK-2011/gk7"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def moved(cli):
    def run(path, target, *options, source=UTM, output="out.las"):
        outcome = cli("cloud", path, *["--from", source] * bool(source), "--to", target, *options, "-o", output)
        assert outcome.code == 0, outcome.err
        run.said = outcome.err
        return laspy.read(output)

    return run


@pytest.fixture
def refused(cli, tmp_path):
    def run(*words, output="refused.las"):
        outcome = cli("cloud", *words, "-o", output)
        assert outcome.code and not (tmp_path / output).exists() and not list(tmp_path.glob(".pz90*"))
        return outcome.err

    return run


def by_proj(path, source, target, **options):
    pipeline = Transformer.from_crs(source, target, always_xy=True, **options).to_proj4()
    return np.transpose(pyproj.Transformer.from_pipeline(pipeline).transform(*laspy.read(path).xyz.T))


def record_of(cloud):
    (record,) = cloud.vlrs.get_by_id("pz90")
    return json.loads(record.record_data)


def patched(path, place, form, *values):
    content = bytearray(path.read_bytes())
    struct.pack_into(form, content, place, *values)
    path.write_bytes(content)


@pytest.mark.parametrize(
    "version, form", [("1.1", 0), ("1.1", 1), ("1.2", 2), ("1.2", 3), ("1.3", 4), ("1.3", 5), ("1.4", 1)]
    + [("1.4", form) for form in range(6, 11)],
)  # fmt: skip
def test_every_format_keeps_its_attributes_and_gets_a_true_header(moved, version, form):
    names = ("in.las", "out.laz") if form % 2 else ("in.laz", "out.las")
    extra = laspy.ExtraBytesParams("amplitude", "u2")
    source = laspy.read(make_cloud(names[0], None, version, form, prepare=lambda header: header.add_extra_dim(extra)))
    result = moved(names[0], GSK, output=names[1])
    header = result.header
    np.testing.assert_allclose(result.xyz, by_proj(names[0], UTM, GSK), rtol=0, atol=HALF_STEP)
    np.testing.assert_array_equal(attributes(result), attributes(source))
    np.testing.assert_array_equal(result.Z, source.Z)
    np.testing.assert_array_equal(result.amplitude, source.amplitude)
    assert (str(header.version), header.point_format.id, header.are_points_compressed) == (version, form, form % 2)
    assert header.parse_crs().to_epsg() == header.parse_crs(prefer_wkt=False).to_epsg() == 20907
    assert header.global_encoding.wkt == (form >= 6)
    np.testing.assert_array_equal([header.mins, header.maxs], [result.xyz.min(axis=0), result.xyz.max(axis=0)])
    assert list(header.number_of_points_by_return[:5]) == list(source.header.number_of_points_by_return[:5])
    assert ("waveforms" in moved.said) == (form in (4, 5, 9, 10))


def test_a_crowd_in_several_batches_gets_normal_heights(moved, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_BYTES", 34 * 9000)
    result = moved(make_cloud("in.laz", scattered(20_000)), "MSK-50", "--to-height", "normal")
    expected = by_proj("in.laz", UTM, "MSK-50/2", to_height="normal")
    np.testing.assert_allclose(result.xyz, expected, rtol=0, atol=HALF_STEP)
    assert record_of(result)["PZ90_HEIGHTS"] == "normal" and not result.header.parse_crs().is_compound


@pytest.mark.parametrize("form", [3, 7])
def test_a_laz_of_several_chunks_is_read_on_while_its_blocks_are_copied(moved, monkeypatch, form):
    """A chunk has 50,000 points, and the result's header is made once the first batch is in."""
    monkeypatch.setattr(reader, "_BATCH_BYTES", 1 << 20)
    extra = laspy.ExtraBytesParams("amplitude", "u2")
    make_cloud("in.laz", scattered(60_000), "1.4", form, prepare=lambda header: header.add_extra_dim(extra))
    result = moved("in.laz", GSK)
    np.testing.assert_allclose(result.xyz, by_proj("in.laz", UTM, GSK), rtol=0, atol=HALF_STEP)
    np.testing.assert_array_equal(attributes(result), attributes(laspy.read("in.laz")))


@pytest.mark.parametrize("target", ["MSK-50/2", "MGGT", "SK-42", "WGS84/3d", "PZ-90.11/xyz", "EPSG:3857"])
def test_the_header_that_is_written_gives_the_next_job_its_crs(moved, target):
    there = moved(make_cloud("in.las"), target, "--from-height", "ellipsoidal", output="there.laz")
    expected = by_proj("in.las", UTM, target, from_height="ellipsoidal")
    assert (np.abs(there.xyz - expected) <= 0.52 * there.header.scales).all()
    assert max(there.header.scales[:2]) == (1e-9 if crs(target).is_geographic else 1e-3)
    back = moved("there.laz", UTM, "--from-height", "ellipsoidal", source=None)
    np.testing.assert_allclose(back.xyz, by_proj("there.laz", target, UTM, from_height="ellipsoidal"), 0, HALF_STEP)


@pytest.mark.parametrize("target", ["MSK-50/2", "MGGT", "SK-42/gk3"])
def test_gdal_reads_the_keys_of_a_system_with_no_code(moved, tmp_path, target):
    moved(make_cloud("in.las"), target, "--no-check")
    with reader.open_cloud("out.las") as cloud:
        stated = {block.kind[1]: block.content(cloud.file) for block in cloud.blocks if block.kind[1] > 30_000}
    tags = {
        tag: (3, struct.pack("<H", value)) for tag, value in {256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1}.items()
    }
    tags[33550], tags[33922] = (12, struct.pack("<3d", 1, 1, 0)), (12, struct.pack("<6d", 0, 0, 0, 5, 5, 0))
    tags.update({tag: (kind, stated[tag]) for tag, kind in ((34735, 3), (34736, 12), (34737, 2))})
    content, entries = bytes(2), b""
    for tag, (kind, data) in tags.items():
        value = data.ljust(4, b"\0") if len(data) <= 4 else struct.pack("<I", 8 + len(content))
        entries += struct.pack("<HHI", tag, kind, len(data) // {2: 1, 3: 2, 12: 8}[kind]) + value
        content += data + bytes(len(data) % 2)
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    (tmp_path / "keys.tif").write_bytes(struct.pack("<2sHI", b"II", 42, 8 + len(content)) + content + directory)
    with open_raster("keys.tif") as raster:
        found = Transformer.from_crs("WGS84", raster.crs, always_xy=True, check=False).transform(37.6, 55.7)
    expected = Transformer.from_crs("WGS84", target, always_xy=True, check=False).transform(37.6, 55.7)
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_record_keeps_the_order_of_jobs_from_mattering_and_stops_a_second_conversion(moved, refused):
    at_once = moved(make_cloud("in.las", scale=0.0001), "SK-42/gk7", "--to-height", "normal", output="once.las")
    moved("in.las", "SK-42/gk7", output="kept.las")
    in_turn = moved("kept.las", "SK-42/gk7", "--to-height", "normal", source=None)
    np.testing.assert_allclose(in_turn.xyz, at_once.xyz, rtol=0, atol=0.0003)
    assert "already normal" in refused("once.las", "--to", GSK, "--from-height=ellipsoidal", "--to-height=normal")
    assert "pz90 wrote" in refused("once.las", "--from", "SK-95/gk7", "--to", GSK)
    assert record_of(moved("once.las", GSK, source="SK-42/gk"))["PZ90_HEIGHTS"] == "normal"
    assert "Warning" not in moved.said


def test_a_turned_town_system_has_no_keys_and_is_known_by_its_wkt(cli, moved):
    key = "--datum SK-42 --origin 6182000 7413000 --local-origin 10000 20000 --rotation 1.5"
    assert cli("system", "define", "Город", *key.split()).code == 0
    moved(make_cloud("in.las"), "Город", output="town.las")
    assert "has no keys" in moved.said
    np.testing.assert_allclose(moved("town.las", UTM, source=None).xyz, by_proj("town.las", "Город", UTM), 0, HALF_STEP)


def test_an_epoch_is_applied_and_remembered(moved, refused):
    result = moved(make_cloud("in.las"), GSK, "--from-epoch", "2025", "--plate", "EURA")
    np.testing.assert_allclose(result.xyz, by_proj("in.las", UTM, GSK, from_epoch=2025, plate="EURA"), 0, HALF_STEP)
    assert "epoch is 2011" in refused("out.las", "--to", UTM, "--from-epoch", "2025")


def test_a_cloud_with_the_record_of_version_1():
    with reader.open_cloud(ROOT / "tests" / "released" / "cloud-1.las") as cloud:
        assert (cloud.record.height, cloud.record.grid, cloud.record.epoch) == ("normal", "egm2008-grid", 2011)


def with_keys(**keys):
    entries = [(1, 1, 0, len(keys)), *((int(key[1:]), 0, 1, value) for key, value in keys.items())]
    content = b"".join(struct.pack("<4H", *entry) for entry in entries)
    return lambda header: header.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", content))


def with_wkt(text):
    return lambda header: header.vlrs.append(laspy.VLR("LASF_Projection", 2112, "", text + b"\0"))


@pytest.mark.parametrize(
    "prepare",
    [
        with_keys(k1024=1, k3072=32637, k4096=5705),
        with_wkt(pyproj.CRS(f"{UTM}+5705").to_wkt("WKT1_GDAL").replace("WGS 84 / UTM", "Зона").encode("cp1251")),
    ],
)
def test_baltic_heights_in_a_header_are_carried_on_and_not_converted_again(moved, refused, prepare):
    make_cloud("in.las", prepare=prepare)
    for source in (None, UTM):
        assert [part.to_epsg() for part in moved("in.las", GSK, source=source).header.parse_crs().sub_crs_list] == [
            20907,
            5705,
        ]
    assert "already normal" in refused(
        "in.las", "--from", UTM, "--to", GSK, "--from-height=ellipsoidal", "--to-height=normal"
    )
    result = moved("in.las", GSK, "--to-height", "ellipsoidal", source=None)
    assert not result.header.parse_crs().is_compound and 13 < np.mean(result.z - laspy.read("in.las").z) < 16


def test_a_baltic_grid_is_named_in_the_header(moved, tmp_path):
    plane_grid(tmp_path / "geoid.tif")
    result = moved(make_cloud("in.las"), GSK, "--to-height", "normal", "--geoid", "geoid.tif", "--baltic")
    assert result.header.parse_crs().sub_crs_list[1].to_epsg() == 5705


def test_what_a_header_does_not_say_is_not_guessed(moved, refused):
    make_cloud("own.las", prepare=with_keys(k1024=1, k2048=4326, k3072=32767))
    assert "(--from)" in refused("own.las", "--to", GSK)
    make_cloud("feet.las", prepare=with_keys(k1024=1, k3072=32637, k4099=9002))
    assert "not in metres" in refused("feet.las", "--to", GSK)
    moved(make_cloud("other.las", prepare=with_keys(k1024=1, k3072=32636)), GSK)
    assert "says WGS 84 / UTM zone 36N" in moved.said


def test_blocks_are_carried_as_bytes_and_indexes_are_dropped(moved, tmp_path):
    def prepare(header):
        header.vlrs += [laspy.VLR("Maker", 7, "", "Земля_2".encode("cp1251")), laspy.VLR("copc", 2, "", b"")]
        header.evlrs = laspy.vlrs.vlrlist.VLRList(
            [laspy.VLR("LAStools", 30, "", b"i"), laspy.VLR("Maker", 8, "", b"w" * 99)]
        )
        header.system_identifier = "scanner"

    path = make_cloud(tmp_path / "in.las", None, "1.4", 9, prepare=prepare)
    patched(path, 227, "<Q", path.stat().st_size - 60 - 99)
    path.write_bytes(
        path.read_bytes().replace(b"scanner", "сканер!".encode("cp1251")).replace(b"copc\0", b"\xcf\xc7\0\0\0")
    )
    (tmp_path / "in.wdp").write_text("waves")
    for name in ("out.laz", "out.lax"):
        (tmp_path / name).write_text("old")
    with pytest.raises(UnicodeDecodeError):  # laspy by itself cannot read such names
        moved(path, GSK, output="out.laz")
    content = (tmp_path / "out.laz").read_bytes()
    assert all(word.encode("cp1251") in content for word in ("Земля_2", "сканер!")) and b"LAStools" not in content
    assert struct.unpack_from("<QQI", content, 227) == (len(content) - 159, len(content) - 159, 1)
    assert (tmp_path / "out.wdp").read_text() == "waves" and not (tmp_path / "out.lax").exists()


def test_a_wide_cloud_with_a_stale_box_takes_the_finest_scale_that_fits(moved, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_BYTES", 34 * 100)
    points = np.array([np.linspace(300_000, 700_000, 300), np.full(300, 6_180_000), np.zeros(300)])
    patched(make_cloud(tmp_path / "in.las", points, scale=0.001), 179, "<6d", *[0] * 6)
    result = moved("in.las", "WGS84")
    assert list(result.header.scales[:2]) == [1e-8, 1e-9] and "steps of 1.1 mm" in moved.said
    np.testing.assert_allclose(result.xyz, by_proj("in.las", UTM, "WGS84"), rtol=0, atol=0.51e-8)
    assert moved("in.las", "SK-42/gk").header.parse_crs().to_epsg() == 28407


def test_a_cloud_astride_180_degrees_stays_whole(moved):
    middle = Transformer.from_crs("SK-42", "SK-42/gk30", always_xy=True).transform(180, 66, 0)
    result = moved(make_cloud("in.las", scattered(middle=middle)), "WGS84", source="SK-42/gk30")
    assert np.ptp(result.x) < 0.1 and result.header.scales[0] == 1e-9


def test_swapped_axes_are_named_and_can_be_taken(moved, refused):
    points = scattered(middle=(7_412_000, 6_180_000, 170))
    make_cloud("swapped.las", points[[1, 0, 2]])
    assert "(--north-first)" in refused("swapped.las", "--from", "SK-42/gk7", "--to", GSK)
    result = moved("swapped.las", "GSK-2011/gk", "--north-first", source="SK-42/gk7")
    np.testing.assert_allclose(result.xyz, by_proj(make_cloud("in.las", points), "SK-42/gk7", GSK), 0, HALF_STEP)


def test_a_bad_point_stops_the_run_or_is_set_aside(moved, refused, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_BYTES", 34 * 100)
    points = scattered()
    points[:, 100:201] = 0
    source = laspy.read(make_cloud("in.las", points))
    assert "Point 101: " in refused("in.las", "--from", UTM, "--to", GSK)
    assert len(moved("in.las", GSK, "--rejects", "bad.laz")) == 199 and ": 101. Point 101" in moved.said
    np.testing.assert_array_equal(laspy.read("bad.laz").points.array, source.points.array[100:201])
    assert "Point 1: " in refused("in.las", "--from", "SK-42/gk9", "--to", GSK, "--rejects", "all.las")


def test_counts_and_versions_as_other_programs_write_them(moved, refused, tmp_path):
    assert len(moved(make_cloud("empty.las", np.empty((3, 0))), GSK, output="out.laz")) == 0
    patched(make_cloud(tmp_path / "old.las", None, "1.1", 1), 25, "B", 0)
    assert len(moved("old.las", GSK)) == 300
    path = make_cloud(tmp_path / "in.las", None, "1.4", 1)
    patched(path, 247, "<Q", 0)
    assert "300 points more than the 0" in refused(path, "--from", UTM, "--to", GSK)
    patched(path, 107, "<I", 290)
    assert len(moved(path, GSK)) == 290 and "10 points more" in moved.said
    assert struct.unpack_from("<I", (tmp_path / "out.las").read_bytes(), 107) == (290,)


def test_wave_packets_of_several_channels_are_never_spoiled(cli):
    source = laspy.read(make_cloud("in.las", scattered(3000), "1.4", 9))
    source.scanner_channel[2000:] = np.random.default_rng(0).integers(0, 4, 1000)
    source.write("in.las")
    outcome = cli("cloud", "in.las", "--from", UTM, "--to", GSK, "-o", "out.laz")
    assert "Try LAS" in outcome.err or np.array_equal(attributes(laspy.read("out.laz")), attributes(source))


def test_wrong_calls(cli, refused, tmp_path, monkeypatch):
    call = (make_cloud("in.las"), "--from", UTM, "--to", GSK)
    assert ".las or .laz" in refused(*call, output="out.csv") and "COPC" in refused(*call, output="out.copc.laz")
    assert "both named" in refused(*call, "--rejects", "refused.las")
    assert "is an input" in cli("cloud", *call, "-o", "in.las").err
    assert "not a LAS" in refused(shutil.copy(ROOT / "LICENSE", tmp_path), *call[1:])
    for name, output in (("lazrs", "out.laz"), ("laspy", "out.las")):
        monkeypatch.setitem(sys.modules, name, None)
        assert "pip install laspy lazrs" in refused(*call, output=output)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder, prepare = tmp_path_factory.mktemp("clouds"), with_keys(k1024=1, k3072=32637, k4096=5705)
    kinds = [("a.las", "1.2", 3), ("b.laz", "1.2", 3), ("c.laz", "1.4", 6)]
    return [make_cloud(folder / name, scattered(20), *kind, prepare=prepare) for name, *kind in kinds]


@settings(max_examples=200)
@given(
    st.integers(0, 2),
    st.lists(st.tuples(st.integers(-20, 700), st.binary(min_size=1, max_size=4)), max_size=3),
    st.integers(0, 30),
)
def test_any_bytes_give_points_or_our_own_error(originals, which, changes, cut):
    content = bytearray(originals[which].read_bytes())
    for place, new in changes:
        start = place % len(content)
        content[start : start + len(new)] = new
    path = originals[0].with_name("fuzzed.las")
    path.write_bytes(content if cut > 3 else content[: len(content) * cut // 4])
    try:
        with reader.open_cloud(path) as cloud:
            assert sum(map(len, cloud.batches())) == cloud.count
    except Pz90Error as error:
        assert "fuzzed.las" in str(error)
