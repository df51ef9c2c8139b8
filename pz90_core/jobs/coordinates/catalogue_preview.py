"""The beginning of a catalogue as it would be read, for a user to look at first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

from ...base.errors import Pz90Error
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import GROUP, BadRow, Column
from ...formats.catalogue.layout import Layout
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.preamble import cells_of
from ...formats.catalogue.reader import Catalogue
from ...formats.catalogue.readings import Question
from ...formats.catalogue.source import Source
from ...frames.operations.stages import Points
from .catalogue_input import CatalogueImport

_ROWS, _MESSAGES = 100, 3


@dataclass
class Preview:
    """`titles`, `keys` and `cells` have an item for each column of the file, and a key is one of `columns`, or a name.

    `choices` are the readings of a file that has several, by their orders of columns. `groups` has the headings
    between the rows, if there are any. `problems` would stop the import.
    """

    columns: Sequence[Column] = ()
    titles: Sequence[str] = ()
    keys: Sequence[str] = ()
    cells: Sequence[Sequence[str]] = ()
    groups: Sequence[str] = ()
    choices: Mapping[str, str] = field(default_factory=dict)
    points: Points | None = None
    place: str = ""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def preview(source: Source, crs: Any, options: ReadOptions) -> Preview:
    """Whatever is wrong with the file is part of the preview, not an error."""
    found = Preview()
    feedback = Feedback(warn=found.warnings.append)
    try:
        job = CatalogueImport(crs, replace(options, batch=1), feedback)
        found.columns = job.columns
        with Catalogue(source, job.columns, job.options, feedback) as catalogue:
            _show_raw(found, catalogue)
            _show_rows(found, catalogue, _layout(found, catalogue), job)
    except Pz90Error as error:
        found.problems.append(str(error))
    return found


def _show_raw(found: Preview, catalogue: Catalogue) -> None:
    """So that roles can be given even to the columns of a file that has no reading."""
    rows = (cells_of(row, catalogue.preamble.separator) for row in catalogue.sample[:_ROWS])
    found.cells = list(zip_longest(*rows, fillvalue=""))
    found.keys, titles = [""] * len(found.cells), catalogue.preamble.titles
    found.titles = titles if len(titles) == len(found.cells) else found.keys


def _layout(found: Preview, catalogue: Catalogue) -> Layout:
    try:
        return catalogue.layout()
    except Question as question:
        found.choices = question.choices
        return catalogue.layout(next(iter(question.choices)))


def _show_rows(found: Preview, catalogue: Catalogue, layout: Layout, job: CatalogueImport) -> None:
    found.keys, found.cells = [each.key for each in layout.fields], layout.splitter.split(catalogue.sample[:_ROWS])[0]
    if len(found.titles) != len(found.keys) or not any(found.titles):
        found.titles = ["" if each.header == each.key else each.header for each in layout.fields]
    bad: list[BadRow] = []
    rows = next(catalogue.batches(layout, bad.append), None)
    if rows is not None:
        if len(rows.others) > found.keys.count(""):
            groups = dict(zip(rows.texts, dict(rows.others)[GROUP]))
            found.groups = [groups.get(text, "") for text in catalogue.sample[:_ROWS]]
        rows = job.checked(rows, catalogue.lines.name, bad.append)
        found.points, found.place = job.points(rows), job.place
    found.problems += [row.reason for row in sorted(bad, key=lambda row: row.line)[:_MESSAGES]]
    if len(bad) > _MESSAGES:
        found.problems.append(tr("Further bad rows: {count}.", count=len(bad) - _MESSAGES))
