"""Rows of degree, order, C and S, gathered into square arrays and checked for being whole."""

from __future__ import annotations

import io
import math
import warnings
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr
from .fixed_columns import fixed_columns

MAX_DEGREE = 5540
LARGEST_NUMBER = 1e30  # in a row; past it, sums could overflow
_FORTRAN = bytes.maketrans(b"Dd", b"ee")
_LAST_ORDER_OF_EGM2008 = 2159


def number(word: bytes | str) -> float:
    return float((word.encode() if isinstance(word, str) else word).translate(_FORTRAN).replace(b",", b"."))


def bad_line(path: Path, line: bytes) -> DataError:
    text = tr("{path}: “{text}” is not a whole row of coefficients. Is the file damaged or cut off?")
    return DataError(text.format(path=path, text=" ".join(line.decode("latin-1").split())[:100]))


class CoefficientRows:
    """`columns` is how many real numbers to take from each row: 2, or 4 with the errors, where a file has them."""

    def __init__(self, path: Path, prefix: bytes, columns: int) -> None:
        self._path, self._prefix, self._columns = path, prefix, columns
        self._tables: list[Floats] = []
        self._last_lines: list[bytes] = []

    def add_aligned(self, text: bytes) -> bool:
        """Whether the text was all rows of one layout, and so has been added."""
        table = fixed_columns(text, self._prefix, self._width(text))
        if table is not None:
            self._keep(table, text)
        return table is not None

    def add(self, text: bytes) -> None:
        """Lines that are all rows."""
        if not text.strip() or self.add_aligned(text):
            return
        plain = text.replace(self._prefix, b" ") if self._prefix else text
        is_listed = b"." in plain and b"," in plain
        plain = plain.replace(b",", b" " if is_listed else b".").replace(b";", b" ").translate(_FORTRAN)
        count = 2 + self._width(self._prefix + plain.lstrip())
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                table = np.loadtxt(io.BytesIO(plain), usecols=range(count)).reshape(-1, count)
        except (ValueError, IndexError) as error:
            raise bad_line(self._path, _first_bad(text, plain, count)) from error
        self._keep(table, text)

    def add_values(self, degree: int, order: int, values: list[float]) -> None:
        self._tables.append(np.array([[degree, order, *values[: self._columns]]]))

    def arrays(self) -> tuple[Floats, Floats, bool]:
        """C, S and any errors as [kind, degree, order]; which terms were given; and whether the last are lacking."""
        width = min((table.shape[1] for table in self._tables), default=0)
        if not width:
            raise DataError(
                tr("{path} is not a gravity model: it has no rows of degree, order, C and S.", path=self._path)
            )
        self._check_last_line()
        size = int(max(table[:, 0].max(initial=2) for table in self._tables)) + 1
        arrays, is_given = np.zeros((4 if width == 6 else 2, size, size)), np.zeros((size, size), dtype=bool)
        for table in self._tables:
            places = table[:, 0].astype(np.intp) * size + table[:, 1].astype(np.intp)
            is_given.ravel()[places] = True
            for array, values in zip(arrays, table.T[2:]):
                array.ravel()[places] = values
        if np.count_nonzero(is_given) < sum(map(len, self._tables)):
            raise DataError(tr("{path} gives some coefficient twice.", path=self._path))
        arrays[0, 0, 0] = arrays[0, 0, 0] if is_given[0, 0] else 1.0
        is_given[:2, :2] = np.tri(2)
        return arrays, is_given, _lacks_its_end(is_given)

    def _width(self, text: bytes) -> int:
        words = text[len(self._prefix) : 400].partition(b"\n")[0].split()
        return self._columns if len(words) >= 6 else 2

    def _keep(self, table: Floats, text: bytes) -> None:
        degree, order = table[:, 0], table[:, 1]
        is_good = (order >= 0) & (order <= degree) & (degree == np.floor(degree)) & (order == np.floor(order))
        for row in table[~(is_good & (np.abs(table) < LARGEST_NUMBER).all(axis=1))][:1]:
            raise bad_line(self._path, " ".join(f"{value:g}" for value in row).encode())
        if degree.max(initial=0) > MAX_DEGREE:
            raise DataError(tr("{path} goes past the limit of degree {limit}.", path=self._path, limit=MAX_DEGREE))
        self._tables.append(table)
        self._last_lines = [*self._last_lines, *text[-600:].splitlines(keepends=True)][-2:]

    def _check_last_line(self) -> None:
        """A number cut short, or short of its exponent, is still a number."""
        if len(self._last_lines) == 2 and not self._last_lines[1].endswith(b"\n"):
            before, last = (line.lower().translate(_FORTRAN).split() for line in self._last_lines)
            powers = [len(words[-1].partition(b"e")[2]) if words else 0 for words in (before, last)]
            if len(last) < len(before) or powers[1] < powers[0]:
                raise bad_line(self._path, self._last_lines[1])


def _first_bad(text: bytes, plain: bytes, count: int) -> bytes:
    for line, words in zip(text.split(b"\n"), map(bytes.split, plain.split(b"\n"))):
        try:
            if words and len([float(word) for word in words[:count]]) < count:
                return line
        except ValueError:
            return line
    return text[:100]


def _lacks_its_end(is_given: Floats) -> bool:
    """As a file sorted by degree or by order does when it is cut; some whole models stop at a lower order."""
    orders = np.flatnonzero(is_given.any(axis=0))
    return not is_given[-1, -1] and not (orders[-1] == _LAST_ORDER_OF_EGM2008 and is_given[-1, orders[-1]])


def whole_degree(is_given: Floats) -> int:
    """The last degree up to which no term is missing."""
    short = np.flatnonzero(is_given.sum(axis=1) <= np.arange(len(is_given)))
    return int(short[0] if len(short) else len(is_given)) - 1


def normalised(arrays: Floats) -> Floats:
    """From unnormalised coefficients, indexed [kind, degree, order]."""
    n, m = np.tril_indices(arrays.shape[1])
    logs = np.array([math.lgamma(count + 1) for count in range(2 * arrays.shape[1])])
    factor = np.zeros(arrays.shape[1:])
    factor[n, m] = np.exp(np.minimum((logs[n + m] - logs[n - m] - np.log((2 * n + 1) * np.where(m, 2, 1))) / 2, 700))
    with np.errstate(over="ignore"):
        return np.clip(arrays * factor, -LARGEST_NUMBER, LARGEST_NUMBER)
