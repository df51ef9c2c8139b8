"""Sums of fully normalised Legendre functions over degree, at the speed of matrix products.

With x = sin φ and e_n = sqrt((n² - m²) / (4n² - 1)), handbook (4.28) is x P_n = e_(n+1) P_(n+1) + e_n P_(n-1).
Used twice, it links every second function of an order: y_k = P_l / x, where l = m + 2k + 1. The functions between are
P_(l-1) = e_l y_k + e_(l-1) y_(k-1), so they go into the coefficients, and the recurrence takes half the steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import SILENT, Feedback

PADDING = 3  # columns of zeros that a table of terms needs past its last degree
_THREADS = 2  # more would only wait for the interpreter's lock
# Steps times orders times rings: enough to hide NumPy's overhead, and too few for OpenBLAS to start threads of its own.
_BLOCK = 128_000
_MAX_ORDERS = 128
_STEPS = 24  # of a block; twice as many where there are many sums to add to after each
_HUGE = 1e120  # the steps of a block grow a value by less than the rest of the double range


@dataclass(frozen=True)
class _Recurrence:
    """z_(k+1) = (slope x² + offset) z_k - z_(k-1), where y_k = norm z_k. Arrays are indexed [order, k]."""

    factors: Floats  # [k, order, (slope, offset)]
    norm: Floats
    below: Floats  # norm e_l
    above: Floats  # norm e_(l+1)
    log_start: Floats  # of y_0 on the equator, by order


@lru_cache(maxsize=2)
def _recurrence(degree: int) -> _Recurrence:
    steps, order = degree // 2 + 1, np.arange(degree + 1.0)
    factors = np.zeros((steps, degree + 1, 2))
    norm, below, above = np.zeros((3, steps, degree + 1))
    n = np.arange(2.0 * degree + 5)
    squares, inverse = n**2, 1 / np.abs(4 * n**2 - 1)
    current = np.ones(degree + 1)
    for k in range(steps):
        count = degree + 1 - 2 * k
        lower, middle, upper = (
            (squares[start : start + count] - squares[:count]) * inverse[start : start + count]
            for start in range(2 * k + 1, 2 * k + 4)
        )
        current = current[:count]
        factors[k, :count, 0] = slope = 4 * current**2
        factors[k, :count, 1] = -slope * (lower + middle)
        norm[k, :count], below[k, :count], above[k, :count] = current, current * lower**0.5, current * middle**0.5
        current = 1 / (4 * np.sqrt(middle * upper) * current)
    growth = np.log((2 * order[1:] + 1) / (2 * order[1:]))
    log_start = (np.concatenate([[0], math.log(2) + np.cumsum(growth)]) + np.log(2 * order + 3)) / 2
    return _Recurrence(factors, norm.T, below.T, above.T, log_start)


def order_count(degree: Floats | int, cosine: Floats | float) -> Floats:
    """How many orders matter at a latitude: past the turning point, n cos φ, the functions die away."""
    return np.minimum(degree * np.asarray(cosine) + 10 * degree ** (1 / 3) + 10, degree + 1).astype(int)


def order_sums(
    tables: Sequence[Floats],
    weights: Floats,
    latitude: Floats,
    ratio: Floats,
    feedback: Feedback = SILENT,
    *,
    mirrored: bool = False,
) -> Floats:
    """The sums over n of table[m, n - m] weights[layer, n] ratio^(n+1) P_nm, indexed [table, layer, ring, m].

    Each ring has a geocentric `latitude` in radians and a `ratio` of the series' radius to its own. Tables are complex.
    The length of `weights` sets the last degree. Orders that matter on no ring are left out.
    If `mirrored`, the tables come a second time, for the rings of the opposite latitudes.
    """
    layers, degree = len(weights), weights.shape[1] - 1
    recurrence = _recurrence(len(tables[0]) - 1)
    padded = np.pad(weights, ((0, 0), (0, _MAX_ORDERS + PADDING)))
    counts = order_count(degree, np.cos(latitude))
    steps = _STEPS if len(tables) * layers < 3 else 2 * _STEPS
    sums = np.zeros((len(tables) * (1 + mirrored), layers, len(latitude), counts.max()), dtype=complex)
    # By degree: before an order matters on any ring, its recurrence runs but adds nothing.
    reach = order_count(np.arange(degree + 1), np.cos(latitude).max())

    def add_batch(orders: slice, rings: Floats) -> None:
        feedback.check()
        first = max(int(np.searchsorted(reach, orders.start, "right")) - orders.stop, 0) // (2 * steps) * steps
        rows = _rows(tables, padded, recurrence, orders, slice(first, (degree - orders.start) // 2 + 1))
        sine, ring_ratio = np.sin(latitude[rings]), ratio[rings]
        blocks = _blocks(recurrence.factors[: first + rows.shape[-1], orders], sine, ring_ratio, steps)
        total, log_scale = _accumulate(rows, first, blocks, len(rings))
        scale = np.exp(log_scale + _log_start(recurrence, orders, latitude[rings], ring_ratio))[:, None]
        parts = total.reshape(len(total), 3, -1, len(rings))
        even, odd = (
            parts[:, 0] * (scale / ring_ratio) + parts[:, 2] * (scale * ring_ratio),
            parts[:, 1] * (scale * sine),
        )
        combined = np.hstack([even + odd, even - odd]) if mirrored else even + odd
        pairs = combined.reshape(len(total), -1, layers, 2, len(rings)).transpose(1, 2, 4, 0, 3)
        sums[:, :, rings, orders] = np.ascontiguousarray(pairs).view(complex)[..., 0]

    batches = list(_batches(counts, steps))
    with ThreadPoolExecutor(_THREADS) as executor:
        added = executor.map(add_batch, *zip(*batches))
        for orders, _ in batches:  # from one thread, so that progress never runs backwards
            feedback.progress(1 - (1 - orders.start / sums.shape[-1]) ** 2)
            next(added)
    return sums


def _batches(counts: Floats, steps: int) -> Iterator[tuple[slice, Floats]]:
    """Runs of orders, each with the rings on which they matter."""
    first = 0
    while first < counts.max():
        rings = np.flatnonzero(counts > first)
        last = min(first + min(max(_BLOCK // (steps * len(rings)), 1), _MAX_ORDERS), counts.max())
        yield slice(first, last), rings
        first = last


def _log_start(recurrence: _Recurrence, orders: slice, latitude: Floats, ratio: Floats) -> Floats:
    """The logarithm of y_0 ratio^(m+2), which itself would underflow at high orders."""
    order = np.arange(orders.start, orders.stop)[:, None]
    return recurrence.log_start[orders, None] + order * np.log(np.abs(np.cos(latitude)) * ratio) + 2 * np.log(ratio)


def _rows(tables: Sequence[Floats], weights: Floats, recurrence: _Recurrence, orders: slice, steps: slice) -> Floats:
    """What multiplies z_k, as [order, row, k]; rows run over degrees l - 1, l and l + 1, table, layer, and part."""
    rows = np.empty((orders.stop - orders.start, 3, len(tables), len(weights), 2, steps.stop - steps.start))
    by_order = np.lib.stride_tricks.sliding_window_view(weights, 2 * steps.stop + 1, axis=1)[:, orders].swapaxes(0, 1)
    for shift, norm in enumerate((recurrence.below, recurrence.norm, recurrence.above)):
        degrees = slice(2 * steps.start + shift, 2 * steps.stop + shift, 2)
        weight, factor = np.ascontiguousarray(by_order[:, :, None, degrees]), norm[orders, steps].copy()
        for index, table in enumerate(tables):
            terms = np.stack([table[orders, degrees].real * factor, table[orders, degrees].imag * factor], axis=1)
            np.multiply(terms[:, None], weight, out=rows[:, shift, index])
    return rows.reshape(len(rows), -1, rows.shape[-1])


def _accumulate(rows: Floats, first: int, blocks: Iterator[tuple[int, Floats]], rings: int) -> tuple[Floats, Floats]:
    """The sums from k = `first` of rows times blocks, as [order, row, ring], and the logarithm of their divisor."""
    total, log_scale = np.zeros((*rows.shape[:2], rings)), np.zeros((len(rows), rings))
    product = np.empty_like(total)
    for start, block in blocks:
        if start >= first:
            terms = rows[:, :, start - first : start - first + len(block) - 2]
            total += np.matmul(terms, block[1:-1].swapaxes(0, 1), out=product)
        if np.abs(block[-1]).max() > _HUGE:
            size = np.maximum(np.abs(block[-1]), 1)
            block[-2:] /= size
            total /= size[:, None]
            log_scale += np.log(size)
    return total, log_scale


def _blocks(factors: Floats, sine: Floats, ratio: Floats, steps: int) -> Iterator[tuple[int, Floats]]:
    """Runs of z_k ratio^2k from z_0 = 1, as [k, order, ring], with one more step at either end.

    The recurrence goes on from the last two steps of a run, so the caller may rescale them.
    """
    powers = np.stack([(sine * ratio) ** 2, ratio**2])
    damping = np.tile(ratio**4, factors.shape[1])
    buffer = np.empty((steps + 2, factors.shape[1], len(sine)))
    buffer[0], buffer[1] = 0.0, 1.0
    slices, spare = list(buffer.reshape(steps + 2, -1)), np.empty_like(damping)
    for start in range(0, len(factors), steps):
        end = min(steps, len(factors) - start) + 2
        np.matmul(factors[start : start + steps].reshape(-1, 2), powers, out=buffer[2:end].reshape(-1, len(sine)))
        for previous, current, following in zip(slices, slices[1:], slices[2:end]):
            following *= current
            following -= np.multiply(previous, damping, spare)
        yield start, buffer[:end]
        buffer[:2] = buffer[end - 2 : end]


def degree_sums(degree: int, values: Floats, latitude: Floats, ratio: Floats, feedback: Feedback = SILENT) -> Floats:
    """The transpose of `order_sums`: the sums over rings of values[ring, m] ratio^(n+1) P_nm, indexed [n, m]."""
    recurrence = _recurrence(degree)
    sums = np.zeros((degree + _MAX_ORDERS + PADDING, degree + 1), dtype=complex)
    for orders, rings in _batches(order_count(degree, np.cos(latitude)), _STEPS):
        feedback.progress(1 - (1 - orders.start / (degree + 1)) ** 2)
        sine, ring_ratio = np.sin(latitude[rings]), ratio[rings]
        order = np.arange(orders.start, orders.stop)[:, None]
        weighted = values[rings, orders].T[:, :, None] * np.stack([1 / ring_ratio, sine, ring_ratio], axis=-1)
        log_scale = _log_start(recurrence, orders, latitude[rings], ring_ratio)
        factors = recurrence.factors[: (degree - orders.start) // 2 + 1, orders]
        for start, block in _blocks(factors, sine, ring_ratio, _STEPS):
            scaled = np.ascontiguousarray(weighted * np.exp(log_scale)[:, :, None])
            parts = (block[1:-1].swapaxes(0, 1) @ scaled.view(float)).view(complex)
            steps = np.arange(start, start + len(block) - 2)
            for shift, norm in enumerate((recurrence.below, recurrence.norm, recurrence.above)):
                sums[order + 2 * steps + shift, order] += parts[:, :, shift] * norm[order, steps]
            size = np.maximum(np.abs(block[-1]), 1)
            block[-2:] /= size
            log_scale += np.log(size)
    return sums[: degree + 1]
