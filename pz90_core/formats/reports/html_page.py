"""Self-contained HTML reports. Every text is escaped, and nothing is fetched or run."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path

from ...base.messages import without_flags
from .svg_plot import Curve, line_plot

__all__ = ["Curve", "Page"]

_STYLE = """
body { font-family: sans-serif; color: #1c1c1c; background: #fff; margin: 16px; max-width: 900px }
table { border-collapse: collapse; margin: 8px 0 }
th, td { padding: 3px 10px; border-bottom: 1px solid #ddd }
th { background: #eef1f5 }
svg { max-width: 100%; height: auto }
.left { text-align: left }
.right { text-align: right; white-space: nowrap }
p.warning { background: #fff3cd; padding: 6px }
"""


class Page:
    """Parts appear in the order in which they are added. Texts arrive translated."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(without_flags(text))}</p>")

    def warning(self, text: str) -> None:
        self._parts.append(f'<p class="warning">{escape(without_flags(text))}</p>')

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: int = 1) -> None:
        """The first `text_columns` are set to the left, and the rest, numbers, to the right. `header` may be empty."""
        lines = [_row("th", header, text_columns)] if header else []
        lines += [_row("td", row, text_columns) for row in rows]
        self._parts.append("\n".join(["<table>", *lines, "</table>"]))

    def plot(
        self, curves: Sequence[Curve], x_label: str, y_label: str, *, log_x: bool = False, log_y: bool = False
    ) -> None:
        """Values that an axis cannot show leave gaps, and a plot with nothing to show is left out."""
        drawing = line_plot(curves, x_label, y_label, log_x=log_x, log_y=log_y)
        if drawing:
            self._parts.append(f"<p>{drawing}</p>")

    def html(self) -> str:
        head = f'<meta charset="utf-8"><title>{self._title}</title><style>{_STYLE}</style>'
        return "\n".join(["<!DOCTYPE html>", f"<html><head>{head}</head><body>", *self._parts, "</body></html>\n"])

    def write(self, path: Path) -> None:
        """`path` comes from `staged`, or from an algorithm's outputs."""
        path.write_text(self.html(), encoding="utf-8", errors="replace")


def _row(tag: str, cells: Sequence[str], text_columns: int) -> str:
    sides = ["left" if place < text_columns else "right" for place in range(len(cells))]
    return (
        "<tr>" + "".join(f'<{tag} class="{side}">{escape(cell)}</{tag}>' for side, cell in zip(sides, cells)) + "</tr>"
    )
