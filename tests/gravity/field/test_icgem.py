"""Against ICGEM's service. Tolerances: 0.1 mm, 0.002 mGal and 0.001″, or tighter where its formula is ours."""

import numpy as np
import pytest

from pz90_core.base.grid import Lattice
from pz90_core.frames.datums.definitions import ITRF2008, WGS84
from pz90_core.gravity.field.gravity_field import GravityField

from ..support import icgem_table, shared_model


@pytest.fixture(scope="module")
def egm96(data):
    return GravityField(shared_model(data, "egm96.gfc"), WGS84, "ellipsoid")


@pytest.fixture(scope="module")
def ggm05c(data):
    return GravityField(shared_model(data, "GGM05C.gfc.zip"), WGS84, "ellipsoid")


def test_ggm05c_height_anomalies_on_a_lattice_and_at_points(data, ggm05c):
    longitude, latitude, expected = icgem_table(data, "GGM05C_height_anomaly_ell.gdf")
    on_lattice = ggm05c.on_lattice("height-anomaly", Lattice.from_bounds(254, 32.5, 255, 33.5, 0.01))
    assert np.abs(on_lattice.ravel() - expected).max() < 1e-6
    assert np.abs(ggm05c.at_points(["height-anomaly"], longitude, latitude)["height-anomaly"] - expected).max() < 1e-6


def test_every_functional_of_ggm05c(data, ggm05c):
    table = icgem_table(data, "GGM05C_icgem_points_all_functionals.dat")
    columns = {
        "height-anomaly": (5, 1e-6),
        "gravity-disturbance": (8, 1e-5),
        "gravity-anomaly": (10, 0.002),
        "gravity-anomaly-spherical": (11, 1e-5),
        "gravity": (15, 1e-5),
        "potential": (16, 2e-5),
        "normal-gravity": (19, 1e-5),
        "eta": (22, 0.001),
        "xi": (23, 0.001),
    }
    found = ggm05c.at_points(list(columns), *table[1:4])
    for name, (column, tolerance) in columns.items():
        assert np.abs(found[name] - table[column - 1]).max() < tolerance, name


def test_egm96_at_moscow_on_grs80(data, egm96):
    table = np.genfromtxt(data / "icgem" / "EGM96_icgem_points_moscow.csv", delimiter=",", names=True)
    field, place = GravityField(egm96.model, ITRF2008, "ellipsoid"), (table["longitude"], table["latitude"])
    found = field.at_points(["height-anomaly", "gravity-anomaly-spherical", "gravity"], *place)
    assert found["height-anomaly"] == pytest.approx(table["height_anomaly_ell"], abs=1e-6)
    assert found["gravity-anomaly-spherical"] == pytest.approx(table["gravity_anomaly_sa"], abs=1e-5)
    assert found["gravity"] == pytest.approx(table["gravity_ell"], abs=1e-5)
    ground = field.at_points(["gravity-anomaly", "gravity-disturbance"], *place, table["h_over_geoid"] + table["geoid"])
    assert ground["gravity-anomaly"] == pytest.approx(table["gravity_anomaly"], abs=0.002)
    assert ground["gravity-disturbance"] == pytest.approx(table["gravity_disturbance"], abs=0.002)


def test_egm96_gravity_anomalies_on_the_ground_of_poland(data, egm96):
    longitude, latitude, ground, expected = icgem_table(data, "EGM96PolandGravityAnomaly.gdf")
    height = ground + egm96.at_points(["height-anomaly"], longitude, latitude)["height-anomaly"]
    found = egm96.at_points(["gravity-anomaly"], longitude, latitude, height)["gravity-anomaly"]
    # ICGEM's grid drifts from the exact value with height, by 0.006 mGal a kilometre, so only the lowland is a check.
    assert np.abs(found - expected)[ground < 250].max() < 0.002


@pytest.mark.parametrize(("quantity", "tolerance"), [("gravity", 0.002), ("potential", 2e-5)])
def test_egm96_round_the_globe_with_the_poles(data, egm96, quantity, tolerance):
    _, latitude, expected = icgem_table(data, f"EGM96_{quantity}_global10deg.gdf")
    found = egm96.on_lattice(quantity, Lattice.from_bounds(-180, -90, 180, 90, 10)).ravel()
    if quantity == "potential":  # ICGEM's is without the centrifugal part (4.8)
        from_axis = WGS84.ellipsoid.geocentric(0.0, latitude)[:, 0]
        found = found - (WGS84.ellipsoid.angular_velocity * from_axis) ** 2 / 2
    assert np.abs(found - expected).max() < tolerance
