"""The built-in quasigeoid and series, against national grids, ICGEM's file of the same model, and each other."""

import shutil

import numpy as np
import pyproj
import pytest

from pz90_core import GravityField, Pz90Error, Transformer
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.frames.heights import built_in

# Inside each country and the built-in grid: beyond its border a national grid is only extrapolated.
COUNTRIES = {
    "hu_bme_geoid2014.tif": (19.0, 46.3, 21.2, 48.0),
    "sk_gku_Slovakia_ETRS89h_to_Baltic1957.tif": (19.0, 48.5, 22.0, 49.15),
}


def anomaly(longitude, latitude, **options):
    transformer = Transformer.from_crs("WGS84/3d", "WGS84", always_xy=True, to_height="normal", **options)
    return 200 - np.asarray(transformer.transform(longitude, latitude, 200 + 0 * np.asarray(longitude))[2])


def places(box, count=400):
    return np.random.default_rng(1).uniform(box[:2], box[2:], (count, 2)).T


@pytest.mark.parametrize("name", COUNTRIES)
def test_it_meets_the_official_quasigeoids(data, name):
    """The mean is the national datum's offset from the world's zero level, a few centimetres in both."""
    there = places(COUNTRIES[name])
    difference = read_grid(data / "official-quasigeoids" / name).interpolate(*there) - anomaly(*there)
    assert difference.std() < 0.04
    assert abs(difference.mean()) < 0.05


def test_it_has_the_zero_level_of_the_series_on_plains_and_height_anomalies_in_mountains():
    """The series lacks waves of a decimetre, which average out. In the Pamir a geoid would lie 1.6 m lower."""
    for box, reach in (((35, 52, 55, 62), 0.02), ((72, 37.5, 75, 39), 0.25)):
        there = places(box)
        height = 150 if reach < 0.1 else 4300
        series = GravityField("egm2008-360", frame="WGS84").at(
            "height-anomaly", longitude=there[0], latitude=there[1], height=height
        )
        assert abs(np.mean(anomaly(*there) - series)) < reach


def test_the_series_is_icgems_file(data):
    own = GravityField("egm2008-360", max_degree=120).at("gravity-anomaly", latitude=43.35, longitude=42.44)
    assert own == pytest.approx(
        GravityField(data / "models" / "EGM2008_120.gfc").at("gravity-anomaly", latitude=43.35, longitude=42.44)
    )


def test_it_is_smooth_across_180_degrees_and_ends_where_it_says():
    west, middle, east = anomaly([179.99, 180.0, -179.99], [66.0] * 3)
    assert middle == pytest.approx((west + east) / 2, abs=0.003)
    with pytest.raises(Pz90Error, match="elsewhere take egm2008-360"):
        anomaly([2.3], [48.8])


def test_its_error_is_centimetres_on_plains_and_decimetres_in_high_mountains():
    transformer = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal")
    moscow, pamir = transformer.summary(55.75, 37.62, 165.0), transformer.summary(38.9, 72.0, 5000.0)
    assert (moscow.largest_part, round(moscow.error, 2)) == ("grid", 0.05)
    assert 0.2 < pamir.error < 0.5
    assert sum("not the Baltic 1977 datum" in line for line in moscow.lines) == 1


def test_stock_proj_runs_its_pipeline(cli):
    pipeline = cli("pipeline", "--from", "WGS84/3d", "--to", "WGS84", "--to-height", "normal").out
    found = pyproj.Transformer.from_pipeline(pipeline).transform(37.62, 55.75, 200.0)[2]
    assert 200 - found == pytest.approx(anomaly(37.62, 55.75, geoid="EGM2008-grid"), abs=1e-6)


def test_it_serves_from_a_folder_that_proj_cannot_name(tmp_path, monkeypatch):
    expected = anomaly(*places((20, 40, 170, 80), 20))
    monkeypatch.setattr(built_in, "GRID_FILE", tmp_path / "Иванов, И.tif")
    shutil.copy(built_in.data_file("egm2008-grid.tif"), built_in.GRID_FILE)
    monkeypatch.setattr(built_in, "_step", built_in._step.__wrapped__)
    monkeypatch.setattr(built_in, "_grid", built_in._grid.__wrapped__)
    assert anomaly(*places((20, 40, 170, 80), 20)) == pytest.approx(expected, abs=1e-5)


def test_it_is_the_base_of_a_fit_where_it_reaches(cli, tmp_path):
    for row, base in (("A 55.75 37.62 165.0 150.5", "egm2008-grid"), ("A 45.7 3.0 500.0 450.0", "TM-60")):
        outcome = cli("fit-quasigeoid", "-", "--frame", "WGS84", "-o", tmp_path / "fit.tif", stdin=row)
        assert f"{base} is fitted" in outcome.err


def test_orthometric_heights_still_need_a_geoid():
    with pytest.raises(Pz90Error, match="geoid's grid"):
        Transformer.from_crs("WGS84/3d", "WGS84", to_height="orthometric")
