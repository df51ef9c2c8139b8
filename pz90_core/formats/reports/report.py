"""A report of tables and plots, as plain text or as a page."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .html_page import Curve, Page


@dataclass(frozen=True)
class Plot:
    """On logarithmic axes."""

    curves: Sequence[Curve]
    x_label: str
    y_label: str


@dataclass(frozen=True)
class Section:
    heading: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    plots: Sequence[Plot] = ()


@dataclass
class Report:
    """`facts` are the same figures for a program, unrounded."""

    title: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)

    def text(self) -> str:
        lines = [self.title]
        for section in self.sections:
            rows = [row for row in (section.header, *section.rows) if row]
            first, *widths = (max(map(len, column)) for column in zip(*rows))
            cells = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
            lines += ["", section.heading, *("  " + "  ".join(row).rstrip() for row in cells)]
        return "\n".join(lines) + "\n"

    def page(self) -> Page:
        page = Page(self.title)
        for warning in self.warnings:
            page.warning(warning)
        for note in self.notes:
            page.paragraph(note)
        for section in self.sections:
            page.heading(section.heading)
            for plot in section.plots:
                page.plot(plot.curves, plot.x_label, plot.y_label, log_x=True, log_y=True)
            page.table(section.header, section.rows)
        return page
