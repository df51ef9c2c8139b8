"""Polynomials in three variables over a box: fitted at Chebyshev nodes, and evaluated on long arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.arrays import Floats

_DROPPED = 0.2  # of the tolerance, for the terms left out of each power of Z
_MOST_TERMS = 150  # with more, PROJ is as quick
_BLOCK = 8192  # points, whose monomials stay in the processor's cache
_ONE_THREAD = 1 << 18  # multiplications; a larger product wakes OpenBLAS's threads, which costs more than it gains


@dataclass(frozen=True)
class Box:
    centre: tuple[float, ...]
    reach: tuple[float, ...]

    def nodes(self, counts: Sequence[int]) -> Floats:
        """Three rows of coordinates, at which to fit."""
        return self._mesh([np.cos(_angles(count)) for count in counts])

    def probes(self, counts: Sequence[int]) -> Floats:
        """Between the nodes, and on the faces, edges and corners: there the error of a fit peaks."""
        return self._mesh([np.cos(np.linspace(0, np.pi, count + 1)) for count in counts])

    def _mesh(self, axes: Sequence[Floats]) -> Floats:
        scaled = [centre + reach * axis for centre, reach, axis in zip(self.centre, self.reach, axes)]
        return np.reshape(np.meshgrid(*scaled, indexing="ij"), (3, -1))


@dataclass(frozen=True)
class Polynomials:
    """Several over one box, a row of `coefficients` each. `degrees` are those in X and Y for each power of Z."""

    box: Box
    degrees: tuple[int, ...]
    coefficients: Floats

    @classmethod
    def fitted(cls, box: Box, counts: Sequence[int], values: Floats, tolerances: Floats) -> Polynomials | None:
        """The shortest that keep each row of values at the box's nodes within its tolerance, if there are any."""
        series = _along_axes(values.reshape(-1, *counts), [_to_chebyshev(count) for count in counts])
        weights = (np.abs(series) / tolerances[:, None, None, None]).max(axis=0)
        degree = np.add.outer(np.arange(counts[0]), np.arange(counts[1]))
        tails = [np.bincount(degree.ravel(), layer.ravel())[::-1].cumsum() for layer in np.moveaxis(weights, 2, 0)]
        needed = np.maximum.accumulate([np.count_nonzero(tail > _DROPPED) - 1 for tail in tails[::-1]])[::-1]
        degrees = tuple(needed[needed >= 0].tolist())
        if not degrees or not 0 < degrees[0] < min(counts[:2]) or sum(map(_terms, degrees)) > _MOST_TERMS:
            return None
        powers = _along_axes(series * (degree[:, :, None] <= needed), [_to_powers(count) for count in counts])
        order = [(n - j, j, k) for k, top in enumerate(degrees) for n in range(top + 1) for j in range(n + 1)]
        of_x, of_y, of_z = np.transpose(order)
        scales = np.prod(np.power(box.reach, order), axis=1)
        return cls(box, degrees, np.ascontiguousarray(powers[:, of_x, of_y, of_z] / scales))

    def at(self, x: Floats, y: Floats, z: Floats) -> Floats:
        """A row of values for each polynomial."""
        rows, terms = self.coefficients.shape
        width = _ONE_THREAD // (rows * terms)
        values, monomials = np.empty((rows, len(x))), np.empty((terms, min(len(x), _BLOCK)))
        monomials[0] = 1
        for start in range(0, len(x), _BLOCK):
            block = slice(start, start + _BLOCK)
            filled, results = monomials[:, : len(x) - start], values[:, block]
            self._fill(filled, x[block], y[block], z[block])
            for first in range(0, filled.shape[1], width):
                np.matmul(self.coefficients, filled[:, first : first + width], out=results[:, first : first + width])
        return values

    def _fill(self, monomials: Floats, x: Floats, y: Floats, z: Floats) -> None:
        """With u, v, w counted from the centre: 1, u, v, u², uv, v²…, then the first of those times w, times w²…"""
        centre = self.box.centre
        u, v = np.subtract(x, centre[0], out=monomials[1]), np.subtract(y, centre[1], out=monomials[2])
        start, end = 1, 3
        for degree in range(2, self.degrees[0] + 1):
            np.multiply(monomials[start:end], u, out=monomials[end : end + degree])
            np.multiply(monomials[end - 1], v, out=monomials[end + degree])
            start, end = end, end + degree + 1
        if len(self.degrees) > 1:
            start, w = 0, z - centre[2]
            for count in map(_terms, self.degrees[1:]):
                np.multiply(monomials[start : start + count], w, out=monomials[end : end + count])
                start, end = end, end + count


def _terms(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def _angles(count: int) -> Floats:
    return np.pi * (np.arange(count) + 0.5) / count


def _along_axes(cubes: Floats, matrices: Sequence[Floats]) -> Floats:
    for matrix in matrices:  # each product moves its axis to the end
        cubes = np.tensordot(cubes, matrix, axes=(1, 1))
    return cubes


@cache
def _to_chebyshev(count: int) -> Floats:
    """From values at the nodes to the coefficients of Chebyshev's series."""
    matrix = np.cos(np.outer(np.arange(count), _angles(count))) * 2 / count
    matrix[0] /= 2
    return matrix


@cache
def _to_powers(count: int) -> Floats:
    """From those to the coefficients of powers, by T(n) = 2x T(n-1) - T(n-2)."""
    matrix = np.eye(count)
    for n in range(2, count):
        matrix[:, n] = 2 * np.roll(matrix[:, n - 1], 1) - matrix[:, n - 2]
    return matrix
