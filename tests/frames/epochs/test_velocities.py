"""Plates, belts and stations, against PROJ's files and the closed forms of collocation with one station."""

import re
from pathlib import Path

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error
from pz90_core.base.ellipsoids import GRS80, local_axes
from pz90_core.frames.datums.definitions import ITRF2020
from pz90_core.frames.epochs.celestial import EarthOrientation
from pz90_core.frames.epochs.outlines import COARSE_OUTLINES, plates_at, rigid_miss
from pz90_core.frames.epochs.own_velocities import OwnVelocities
from pz90_core.frames.epochs.plates import PLATE_MODELS, PLATES, find_plate, find_plate_model
from pz90_core.frames.epochs.stations import Stations, stations_at
from pz90_core.frames.epochs.velocities import VelocityField, VelocitySources

POSITION = np.array([[2845456.0, 2160954.0, 5265993.0]])


def at(longitude, latitude):
    return GRS80.geocentric(np.atleast_1d(longitude), np.atleast_1d(latitude))


@pytest.mark.parametrize("name", PLATE_MODELS)
def test_every_plate_moves_as_in_projs_files(name):
    file = Path(pyproj.datadir.get_data_dir()) / name
    if pyproj.proj_version_str < "9.5" and name != "ITRF2014":
        pytest.skip("this PROJ lacks ITRF2020, and has a wrong sign in ITRF2008")
    ending = "" if name == "ITRF2014" else "_T"
    steps = dict(re.findall(rf"<(\w{{4}}){ending}> (.*)", file.read_text()))
    for plate in set(PLATES) - {"OKHO"}:
        if plate not in steps:
            with pytest.raises(Pz90Error, match="has no plate"):
                PLATE_MODELS[name].yearly(plate)
            continue
        moved = pyproj.Transformer.from_pipeline(f"{steps[plate]} +t_epoch=2000").transform(*POSITION[0], 2100)[:3]
        assert 100 * PLATE_MODELS[name].yearly(plate).displacement(POSITION)[0] == pytest.approx(
            moved - POSITION[0], abs=1e-6
        ), plate


def test_names_of_plates_and_models():
    assert [find_plate(name) for name in ("eura", "Евразия", "PA", "Авто")] == ["EURA", "EURA", "PCFC", "auto"]
    for find in (find_plate, find_plate_model):
        with pytest.raises(Pz90Error, match="There is no plate"):
            find("ITRF97")


@pytest.mark.parametrize(
    ("longitude", "latitude", "plate", "miss"),
    [
        (37.6, 55.8, "EURA", 1),  # Moscow
        (-9.1, 38.7, "EURA", 1),  # Lisbon
        (-14.4, 65.3, "EURA", 1),  # the east of Iceland
        (-20, 45, "EURA", 1),
        (-35, 45, "NOAM", 1),
        (-51.7, 64.2, "NOAM", 1),  # Nuuk
        (44.8, 41.7, "EURA", 10),  # Tbilisi
        (104.3, 52.3, "EURA", 1),  # Irkutsk
        (106.9, 47.9, "AMUR", 3),  # Ulaanbaatar
        (131.9, 43.1, "AMUR", 6),  # Vladivostok
        (142.7, 47.0, "OKHO", 10),  # Yuzhno-Sakhalinsk
        (150.8, 59.6, "OKHO", 5),  # Magadan
        (158.6, 53.0, "OKHO", 30),  # Petropavlovsk
        (-173.2, 64.4, "NOAM", 5),  # Provideniya
        (-157.9, 21.3, "", 1),  # Honolulu
        (3.4, 6.5, "", 1),  # Lagos
    ],
)
def test_towns_lie_on_their_plates_and_in_their_belts(longitude, latitude, plate, miss):
    place = np.array([longitude], float), np.array([latitude], float)
    assert plates_at(COARSE_OUTLINES, *place).tolist() == [plate]
    assert rigid_miss(*place)[0] == pytest.approx([miss / 1000])
    assert len(rigid_miss(*place)[1]) == (miss > 1)


def test_one_station_fades_with_distance_and_leaves_its_share_of_the_error():
    """With c = exp(−d / 250 km) and noise 0.02, the weight is c / 1.02, and the variance left 1 − c² / 1.02."""
    plates = VelocityField(VelocitySources(), ITRF2020)
    station, excess = at(131.9, 44.0), np.array([0.004, -0.007, 0.002])
    velocity = plates.at(station).velocity + excess @ local_axes(131.9, 44.0)
    field = VelocityField(VelocitySources(stations=Stations("one", station, velocity.reshape(1, 3))), ITRF2020)
    longitude, latitude = np.array([131.9, 133.0, 130.1, 131.9]), np.array([44.0, 45.1, 47.9, 49.0])
    found, plain = field.at(at(longitude, latitude)), plates.at(at(longitude, latitude))
    correlation = np.exp(-np.linalg.norm(at(longitude, latitude) - station, axis=1) / 250e3) * [1, 1, 1, 0]
    local = np.einsum("pij,pj->pi", local_axes(longitude, latitude), found.velocity - plain.velocity)
    assert local == pytest.approx(np.outer(correlation / 1.02, excess), abs=1e-9)
    assert found.error == pytest.approx([*np.hypot(0.006 * np.sqrt(1 - correlation[:3] ** 2 / 1.02), 0.0003), 0.006])
    assert ["Khabarovsk" in found.warnings[0], "beyond the stations" in found.warnings[1]] == [True, True]
    assert field.at(station).warnings == []


def test_a_station_across_a_boundary_counts_only_if_it_is_on_no_known_plate_and_the_plate_is_named():
    for place, target, plate, counts in [
        ((142.7, 47), (141.0, 47.5), "auto", False),
        ((142.7, 47), (141.0, 47.5), "AMUR", False),
        ((35, 38.5), (35, 41.5), "auto", False),
        ((35, 38.5), (35, 41.5), "EURA", True),
    ]:
        stations = Stations("one", at(*place), np.array([[0.05, 0.0, 0.0]]))
        given, plain = (VelocityField(VelocitySources(plate, stations=each), ITRF2020) for each in (stations, None))
        assert (given.at(at(*target)).velocity != plain.at(at(*target)).velocity).any() == counts, (place, plate)


def test_a_named_plate_is_doubted_where_another_lies():
    field = VelocityField(VelocitySources("AMUR"), ITRF2020)
    assert field.at(at([37.6, 3.4], [55.8, 6.5])).warnings == ["Some points seem to be on the plate EURA, not on AMUR."]


def test_stations_from_a_layer():
    own = OwnVelocities.among({"vn": "vn, mm/yr", "ve": "ve, mm/yr"})
    vectors = own.vectors({"vn": np.array([11.0, np.nan]), "ve": np.array([23.0, np.nan])})
    longitude, latitude = np.array([37.6, 40.0]), np.array([55.8, 50.0])
    stations = stations_at("layer", ITRF2020, longitude, latitude, own, vectors)
    assert stations.positions == pytest.approx(at(37.6, 55.8))
    assert local_axes(37.6, 55.8).reshape(3, 3) @ stations.velocities[0] == pytest.approx([0.011, 0.023, 0])
    assert own.columns(vectors)["ve"][0] == pytest.approx(23)
    with pytest.raises(Pz90Error, match="station 2: its velocity is over"):
        stations_at("layer", ITRF2020, longitude, latitude, own, np.array([[0.01, 0, 0], [0.31, 0, 0]]))
    with pytest.raises(Pz90Error, match="has 0 stations"):
        stations_at("layer", ITRF2020, longitude, latitude, own, np.full((2, 3), np.nan))


@pytest.mark.parametrize(
    "given",
    [
        (0.1, None, None),
        (None, (0.1, 0.2), None),
        (0.1, (0.1, 0.2), "finals"),
        (0.1, None, "finals"),
        (None, (0.1, 0.2), "finals"),
    ],
)
def test_the_earths_orientation_is_given_whole_and_once(given):
    with pytest.raises(Pz90Error, match="Give both"):
        EarthOrientation.of(*given)


@pytest.mark.parametrize("given", [(37, (0.1, 0.2)), (0.1, (100, 0.2)), (0.1, (0.1,))])
def test_the_earths_orientation_in_other_units_is_refused(given):
    with pytest.raises(Pz90Error, match="each less than 1"):
        EarthOrientation.of(*given, None)


def test_a_table_of_the_earths_orientation_is_interpolated_and_not_extended():
    table = EarthOrientation(
        table=np.array([[60000, 0.1, 0.3, -0.4], [60001, 0.2, 0.5, -0.42], [60002, 0.2, 0.5, 0.56]])
    )
    assert (
        pytest.approx(np.array([[0.125, 0.35, -0.405], [0.2, 0.5, -0.43], [0.2, 0.5, 0.56]]))
        == np.array(table.at(np.array([60000.25, 60001.5, 60002]))).T
    )
    for day in (59999.9, 60003):
        with pytest.raises(Pz90Error, match=f"does not hold MJD {day:.0f}"):
            table.at(np.array([60001, day]))
