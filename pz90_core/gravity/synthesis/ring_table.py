"""A series at one height as a double Fourier series, which is cached: with it, rings need no Legendre functions.

Along a meridian, an even order is a series of cosines of the polar distance, and an odd one a series of sines.
"""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.cache import cached_arrays, keep_arrays
from ...base.ellipsoids import Ellipsoid
from ...base.feedback import Feedback
from ...base.units import DEGREE
from ..normal import spherical_position
from .harmonics import Series
from .interpolation import wave_number
from .legendre import order_count, order_sums
from .summation import along_rings

VERSION = 1
MIN_DEGREE, MAX_DEGREE = 700, 3000  # below, the recurrence costs less than reading a file; above, the file is too large
_RINGS_AT_ONCE = 200
_ORDERS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class FourierForm:
    """`terms` are indexed [table, order, (real, imaginary), wave]. Single precision keeps a height to 0.01 mm."""

    terms: Floats

    def on_rings(self, longitude: Floats, latitude: Floats, feedback: Feedback) -> Floats:
        """Values as [table, latitude, longitude], from geodetic degrees."""
        tables, orders, _, count = self.terms.shape
        # A geodetic latitude is at most 0.2° farther from the equator than the geocentric one.
        orders = int(order_count(orders - 1, math.cos(max(np.abs(latitude).min() - 0.2, 0) * DEGREE)))
        phases = np.outer((90 - latitude) * DEGREE, np.arange(count))
        sums = np.empty((tables, len(latitude), orders, 2))
        for parity, waves in enumerate((np.cos(phases), np.sin(phases))):
            for start in range(parity, orders, 2 * _ORDERS_AT_ONCE):
                feedback.check()
                chosen = slice(start, min(start + 2 * _ORDERS_AT_ONCE, orders), 2)
                terms = self.terms[:, chosen].astype(float).reshape(-1, count)
                sums[:, :, chosen] = (waves @ terms.T).reshape(len(latitude), tables, -1, 2).swapaxes(0, 1)
        return along_rings(sums.view(complex)[..., 0], longitude * DEGREE, feedback)


def fourier_form(
    series: Series, ellipsoid: Ellipsoid, height: float, with_gradient: bool, rings: int, feedback: Feedback
) -> FourierForm | None:
    """The cached form; or a new one, if that costs little more than the `rings` wanted would; or None."""
    if not MIN_DEGREE <= series.degree_at(ellipsoid.semiminor_axis + height) <= series.max_degree + 1 <= MAX_DEGREE:
        return None
    # The ellipsoid widens the band: it bends latitudes, and its radius changes the high degrees many times over.
    half = math.ceil((wave_number(series.max_degree) + 0.012 * series.max_degree + 24) / 2)
    digest = hashlib.sha256(f"{series.radius!r} {ellipsoid.proj} {height!r} {with_gradient}".encode())
    digest.update(series.table.data)
    name = f"fourier-{VERSION}-{digest.hexdigest()[:32]}"
    cached = cached_arrays(name, "terms")
    if cached is not None:
        return FourierForm(cached[0])
    if rings < half / 2:
        return None
    latitude, radius = spherical_position(ellipsoid, 90 - (np.arange(half) + 0.5) * 90 / half, height)
    tables = series.tables(with_gradient)
    terms = np.empty((len(tables), len(series.table), 2, 2 * half), dtype=np.float32)
    for index, table in enumerate(tables):
        progress = feedback.part(index / len(tables), (index + 1) / len(tables))
        _analyse(_meridians(table, latitude, series.radius / radius, progress), terms[index], feedback)
    keep_arrays(name, {"terms": terms})
    return FourierForm(terms)


def _meridians(table: Floats, latitude: Floats, ratio: Floats, feedback: Feedback) -> Floats:
    """The sums of each order from pole to pole, as [order, ring], given the northern rings."""
    sums = np.zeros((len(table), 2 * len(latitude)), dtype=complex)
    north, south = sums[:, : len(latitude)], sums[:, : len(latitude) - 1 : -1]
    for start in range(0, len(latitude), _RINGS_AT_ONCE):
        rings = slice(start, start + _RINGS_AT_ONCE)
        progress = feedback.part(start / len(latitude), min(rings.stop / len(latitude), 1))
        both = order_sums([table], np.ones((1, len(table))), latitude[rings], ratio[rings], progress, mirrored=True)
        orders = both.shape[-1]
        north[:orders, rings], south[:orders, rings] = both[0, 0].T, both[1, 0].T
    return sums


def _analyse(sums: Floats, terms: Floats, feedback: Feedback) -> None:
    """Cosine and sine transforms, through a Fourier transform of the meridian carried on over the pole."""
    count = sums.shape[1]
    shift = np.exp(-0.5j * math.pi * np.arange(count) / count) / count
    shift[0] /= 2
    for parity, sign in enumerate((1, -1)):
        for start in range(parity, len(sums), 2 * _ORDERS_AT_ONCE):
            feedback.check()
            chosen = slice(start, start + 2 * _ORDERS_AT_ONCE, 2)
            parts = np.stack([sums[chosen].real, sums[chosen].imag], axis=1)
            spectrum = np.fft.rfft(np.concatenate([parts, sign * parts[..., ::-1]], axis=-1))[..., :count] * shift
            terms[chosen] = -spectrum.imag if parity else spectrum.real
