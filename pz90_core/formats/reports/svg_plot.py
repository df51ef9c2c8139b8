"""Line plots as SVG, since QGIS need not have Matplotlib."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ...base.arrays import Floats, floats

_WIDTH, _HEIGHT = 720, 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 80, 700, 44, 350
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555")  # Okabe and Ito's, for any eyesight
_LEGEND_COLUMNS = 3
_MOST_TICKS = 8
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Curve:
    """`as_points` draws dots with no line."""

    label: str
    x: Floats
    y: Floats
    is_dashed: bool = False
    as_points: bool = False


class _Axis:
    """Round ticks about the values, which on a logarithmic axis are exponents."""

    def __init__(self, values: Floats, is_log: bool, start: int, end: int) -> None:
        low, high = float(values.min()), float(values.max())
        span = max(high - low, abs(high) * 1e-6) if high > low else abs(high) or 1.0
        power = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
        step = next(power * factor for factor in (1, 2, 5, 10) if span <= power * factor * _MOST_TICKS * 1.001)
        step = max(step, 1.0) if is_log else step
        first = math.floor(low / step + 1e-9)
        self.ticks = step * np.arange(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)
        self.labels = [f"{10.0**tick:g}" if is_log else f"{tick:.8g}" for tick in self.ticks.tolist()]
        self._pixels = start, end

    def place(self, values: Floats) -> Floats:
        return np.interp(values, self.ticks[[0, -1]], self._pixels)


def line_plot(curves: Sequence[Curve], x_label: str, y_label: str, *, log_x: bool = False, log_y: bool = False) -> str:
    """Empty if no curve has a point to show."""
    scaled = [(curve, _scaled(curve.x, log_x), _scaled(curve.y, log_y)) for curve in curves]
    shown = [(curve, x + 0 * y, y + 0 * x) for curve, x, y in scaled if np.isfinite(x + y).any()]
    if not shown:
        return ""
    across = _Axis(np.concatenate([x[~np.isnan(x)] for _, x, _ in shown]), log_x, _LEFT, _RIGHT)
    up = _Axis(np.concatenate([y[~np.isnan(y)] for _, _, y in shown]), log_y, _BOTTOM, _TOP)
    parts = list(_frame(across, up, x_label, y_label))
    for index, (curve, x, y) in enumerate(shown):
        colour = _COLOURS[index % len(_COLOURS)]
        parts += _trace(curve, across.place(x), up.place(y), colour)
        left = _LEFT + index % _LEGEND_COLUMNS * (_RIGHT - _LEFT) / _LEGEND_COLUMNS
        level = 12 + index // _LEGEND_COLUMNS * 17
        parts += _trace(curve, floats([left, left + 22]), floats([level, level]), colour)
        parts.append(_text(curve.label, left + 28, level + 4, "start"))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'font-family="sans-serif" font-size="12">{"".join(parts)}</svg>'
    )


def _scaled(values: Floats, is_log: bool) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.log10(floats(values)) if is_log else floats(values)
    return np.where(np.isfinite(scaled), scaled, np.nan)


def _frame(across: _Axis, up: _Axis, x_label: str, y_label: str) -> Iterator[str]:
    yield f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>'
    for x, label in zip(across.place(across.ticks), across.labels):
        yield f'<path d="M{x:.1f} {_TOP}V{_BOTTOM}" stroke="#ddd"/>' + _text(label, x, _BOTTOM + 17, "middle")
    for y, label in zip(up.place(up.ticks), up.labels):
        yield f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#ddd"/>' + _text(label, _LEFT - 6, y + 4, "end")
    yield f'<path d="M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}Z" fill="none" stroke="#555"/>'
    yield _text(x_label, (_LEFT + _RIGHT) / 2, _HEIGHT - 10, "middle")
    yield f'<g transform="rotate(-90)">{_text(y_label, -(_TOP + _BOTTOM) / 2, 16, "middle")}</g>'


def _trace(curve: Curve, x: Floats, y: Floats, colour: str) -> Iterator[str]:
    """A line for each stretch between gaps, and a dot for a point that stands alone."""
    kept = np.flatnonzero(~np.isnan(x))
    dashes = ' stroke-dasharray="6,4"' if curve.is_dashed else ""
    for stretch in np.split(kept, np.flatnonzero((np.diff(kept) > 1) | curve.as_points) + 1):
        if len(stretch) == 1:
            yield f'<circle cx="{x[stretch[0]]:.1f}" cy="{y[stretch[0]]:.1f}" r="2.5" fill="{colour}"/>'
        else:
            points = " ".join(f"{x[index]:.1f},{y[index]:.1f}" for index in stretch)
            yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.6"{dashes}/>'


def _text(text: str, x: float, y: float, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(_NOT_XML.sub(" ", text))}</text>'
