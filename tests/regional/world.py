"""A made-up region whose field is known exactly: a global model, and buried masses whose waves it lacks."""

from functools import cache

import numpy as np

from pz90_core.base.ellipsoids import PZ90, local_axes
from pz90_core.base.grid import Lattice
from pz90_core.formats.rasters.geotiff import Band, Header, write_geotiff
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.regional.observations import Observations

from ..gravity.support import kaula_model

FIELD = GravityField(kaula_model(200))
LATTICE = Lattice.from_bounds(37.4, 43.2, 42.6, 46.8, 1 / 50)
BOX = (39.7, 44.8, 40.3, 45.2)
RANDOM = np.random.default_rng(5)
INSIDE = RANDOM.uniform(BOX[:2], BOX[2:], (150, 2)).T
NAMES = ("height-anomaly", "xi", "eta")


def mountain(longitude, latitude):
    return 2000 * np.exp(-(((longitude - 40) * 79) ** 2 + ((latitude - 45) * 111) ** 2) / (2 * 9**2))


def plain(longitude, latitude):
    return 0 * longitude


@cache
def _masses():
    """Each with others below it that cancel its long waves; and one that makes the mountain's 150 mGal."""
    longitude, latitude = np.append(
        np.random.default_rng(6).uniform((39, 44.3), (41, 45.7), (25, 2)), [[40, 45]], axis=0
    ).T
    strength = np.append(np.random.default_rng(7).normal(0, 8e4, 25), 9e5)
    tiers = [
        (PZ90.geocentric(longitude, latitude, -depth), share * strength)
        for depth, share in ((12e3, 1), (17e3, -2), (22e3, 1))
    ]
    return np.vstack([tier[0] for tier in tiers]), np.concatenate([tier[1] for tier in tiers])


def truth(quantity, longitude, latitude, normal_height, aloft=None):
    """By Newton's law on top of the model. `aloft` is an ellipsoidal height, in place of the normal one."""
    height = (
        normal_height + FIELD.at_points([NAMES[0]], longitude, latitude)[NAMES[0]]
        if aloft is None
        else aloft + 0 * longitude
    )
    position, potential, pull = PZ90.geocentric(longitude, latitude, height), 0, 0
    for place, strength in zip(*_masses()):
        distance = np.linalg.norm(position - place, axis=1)
        potential, pull = potential + strength / distance, pull + strength * (place - position) / distance[:, None] ** 3
    north, east, up = np.einsum("pij,pj->ip", local_axes(longitude, latitude), pull)
    gamma = FIELD.reference.normal.gravity(latitude, height)
    own = {
        "height-anomaly": potential / gamma,
        "xi": -north / gamma * 206265,
        "eta": -east / gamma * 206265,
        "gravity-disturbance": -up * 1e5,
        "gravity-anomaly": (-up - 2 * potential / 6.37e6) * 1e5,
    }
    return FIELD.at_points([quantity], longitude, latitude, height)[quantity] + own[quantity]


@cache
def survey(ground=plain, kind="anomaly", count=None):
    """At every node, or at so many scattered points."""
    longitude, latitude = (each.ravel() for each in np.meshgrid(LATTICE.longitudes, LATTICE.latitudes))
    if count:
        longitude, latitude = np.random.default_rng(8).uniform((38.6, 44), (41.4, 46), (count, 2)).T
    height = ground(longitude, latitude)
    value = truth(f"gravity-{kind}", longitude, latitude, height)
    if kind == "disturbance":
        height = height + truth("height-anomaly", longitude, latitude, height)
    return Observations(longitude, latitude, height, value, kind)


def dem(folder, ground, lattice=LATTICE):
    heights = ground(*np.meshgrid(lattice.longitudes, lattice.latitudes))
    write_geotiff(folder / "dem.tif", Header(lattice, 9475, [Band("height", "metre")]), [heights])
    return folder / "dem.tif"


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
