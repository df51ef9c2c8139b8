"""The parameters that say how a catalogue is read."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterBoolean

from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.options import DEGREES, DM, DMS, PACKED, ReadOptions

from ..running import definitions as parameters
from ..running.run import Run

_FOUND = phrase("find from the file")
_ANGLES = {
    None: _FOUND,
    DEGREES: phrase("decimal degrees"),
    DM: phrase("degrees and minutes"),
    DMS: phrase("degrees, minutes and seconds"),
    PACKED: phrase("packed angles, DD.MMSS"),
}
_SEPARATORS = {
    None: _FOUND,
    "\t": phrase("tabs"),
    ";": phrase("semicolons"),
    ",": phrase("commas"),
    " ": phrase("spaces"),
}
_MARKS = {None: _FOUND, ".": phrase("decimal point"), ",": phrase("decimal comma")}


def reading_parameters() -> list[Any]:
    """Each label has the name by which the core's messages call it."""
    return [
        parameters.text("COLUMNS", tr("Order of the columns, such as name,y,x,-,H (--columns)"), optional=True),
        QgsProcessingParameterBoolean("EAST_FIRST", tr("Longitude or easting comes first (--east-first)"), False),
        parameters.choice("ANGLES", tr("Angles without marks (--angles)"), _ANGLES),
        parameters.choice("SEPARATOR", tr("Separator (--separator)"), _SEPARATORS),
        parameters.choice("DECIMAL", tr("Decimal mark (--decimal)"), _MARKS),
        parameters.text("ENCODING", tr("Encoding (--encoding)"), optional=True),
        parameters.integer("SKIP_LINES", tr("Lines to skip (--skip-lines)"), 0, minValue=0),
        parameters.text("WORKSHEET", tr("Worksheet (--worksheet)"), optional=True),
    ]


def read_options(run: Run) -> ReadOptions:
    return ReadOptions(
        encoding=run.text("ENCODING") or None,
        separator=run.choice("SEPARATOR", _SEPARATORS),
        decimal=run.choice("DECIMAL", _MARKS),
        columns=run.text("COLUMNS") or None,
        angles=run.choice("ANGLES", _ANGLES),
        east_first=run.flag("EAST_FIRST"),
        skip_lines=int(run.number("SKIP_LINES")),
        worksheet=run.text("WORKSHEET") or None,
    )
