"""Values of harmonic series on rings, and at single points, with no interpolation."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from .harmonics import Series
from .legendre import order_sums
from .spherical_coordinates import SphericalCoordinates

MAX_SUMS = 6_000_000  # complex numbers held at once
_BLOCK = 1_000_000  # numbers in one matrix of waves, or one batch of transforms


def synthesize(series: Series, tables: Sequence[Floats], places: SphericalCoordinates, feedback: Feedback) -> Floats:
    """The value of each table at the places, along a new first axis. Every point or ring costs a full recurrence."""
    values = np.empty((len(tables), *places.shape))
    # Lowest first, so that a batch in orbit can stop at a low degree.
    by_radius = np.argsort(places.radius.ravel(), kind="stable")
    batches = np.array_split(by_radius, math.ceil(len(by_radius) * len(tables) * len(series.table) / MAX_SUMS))
    for index, batch in enumerate(batches):
        part = places.take(batch)
        weights = np.ones((1, series.degree_at(part.radius.min()) + 1))
        progress = feedback.part(index / len(batches), (index + 1) / len(batches))
        sums = order_sums(tables, weights, part.latitude.ravel(), series.radius / part.radius.ravel(), progress)[:, 0]
        if places.are_rings:
            values[:, batch] = along_rings(sums, part.longitude, feedback)
        else:
            values[:, batch] = np.einsum("tpm,pm->tp", sums.view(float), waves(part.longitude, sums.shape[-1]))
    return values


def waves(longitude: Floats, orders: int) -> Floats:
    """cos mλ and -sin mλ in turn, a row for each longitude: what multiplies complex sums seen as pairs of numbers."""
    # Products of two short tables, because a sine costs twenty multiplications.
    size = math.isqrt(orders) + 1
    fine = np.exp(-1j * np.outer(longitude, np.arange(size)))
    coarse = np.exp(-1j * np.outer(longitude, np.arange(0, orders, size)))
    return (coarse[:, :, None] * fine[:, None, :]).reshape(len(longitude), -1).view(float)[:, : 2 * orders]


def along_rings(sums: Floats, longitude: Floats, feedback: Feedback) -> Floats:
    """Values at the longitudes from the sums of each order, which lie along the last axis."""
    orders = sums.shape[-1]
    rings = np.ascontiguousarray(sums).reshape(-1, orders)
    values = np.empty((len(rings), len(longitude)))
    period = _period(longitude)
    # A transform of the whole circle costs about as much as 150 orders by matrix product.
    if period >= 2 * orders and 150 * period < orders * len(longitude):
        shift = np.exp(1j * longitude[0] * np.arange(orders)) * np.where(np.arange(orders), period / 2, period)
        columns = np.arange(len(longitude)) % period if len(longitude) > period else slice(len(longitude))
        size = max(1, _BLOCK // period)
        for start in range(0, len(rings), size):
            feedback.check()
            values[start : start + size] = np.fft.irfft(rings[start : start + size] * shift, period)[:, columns]
    else:
        size = max(1, _BLOCK // orders)
        for start in range(0, len(longitude), size):
            feedback.check()
            values[:, start : start + size] = rings.view(float) @ waves(longitude[start : start + size], orders).T
    return values.reshape(*sums.shape[:-1], -1)


def _period(longitude: Floats) -> int:
    """Into how many equal steps the longitudes part the circle; 0 if they do not."""
    if len(longitude) < 2 or longitude[-1] <= longitude[0]:
        return 0
    period = max(1, round(math.tau * (len(longitude) - 1) / (longitude[-1] - longitude[0])))
    misfit = longitude - longitude[0] - np.arange(len(longitude)) * (math.tau / period)
    return period if np.abs(misfit).max() < 1e-12 else 0
