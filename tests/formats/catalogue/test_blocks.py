"""The array paths give what Python's own `float`, `split` and `%f` give."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.formats.catalogue.blocks.digits import joined_numbers
from pz90_core.formats.catalogue.blocks.packed_cells import packed_table

DIGITS = "0123456789"
FRACTIONS = st.just("") | st.text(DIGITS, max_size=8).map(".".__add__)
NUMBERS = st.tuples(st.sampled_from(["", "-"]), st.text(DIGITS, min_size=1, max_size=7), FRACTIONS).map("".join)


def formatted(value, decimals):
    text = f"{value:.{decimals}f}" if math.isfinite(value) else ""
    return text if text.strip("-0.") else text.lstrip("-")


@pytest.mark.parametrize("decimals", [0, 3, 4, 9])
def test_numbers_are_written_as_python_writes_them(decimals):
    random = np.random.default_rng(decimals)
    ties = (random.integers(-(10**9), 10**9, 2000) + 0.5) / 10**decimals
    spread = random.normal(size=2000) * 10.0 ** random.integers(-12, 5, 2000)
    for values in (ties, spread, np.array([0, -0.0, np.nan, np.inf, 9.99999999999]), np.array([1e300, -1e-30, np.nan])):
        assert joined_numbers([(values, decimals)]) == [formatted(value, decimals) for value in values.tolist()]


@given(st.lists(NUMBERS, min_size=1, max_size=9))
def test_numbers_are_read_as_python_reads_them(cells):
    (column,) = packed_table("\n".join(cells), len(cells), ";")
    assert column.numbers(".").tolist() == list(map(float, cells))


@given(st.lists(st.text("1.-; я", max_size=7), min_size=1, max_size=4), st.sampled_from("; "))
def test_any_rows_are_cut_as_python_cuts_them_or_left_alone(lines, separator):
    rows = [line.split(separator.strip() or None) for line in lines]
    columns = packed_table("\n".join(lines), len(lines), separator)
    assert (columns is not None) == (len(set(map(len, rows))) == 1 and bool(rows[0]))
    for column, cells in zip(columns or (), zip(*rows)):
        assert tuple(column) == cells
        values = column.numbers(".")
        for value, cell in zip([] if values is None else values, cells):
            assert value == float(cell) if "1" in cell else math.isnan(value)
