"""The parameters that say how a catalogue is read."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterBoolean

from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.options import DEGREES, DM, DMS, PACKED, ReadOptions

from ..running import definitions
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
    return [
        definitions.text("COLUMNS", tr("Order of the columns, such as name,y,x,-,H"), optional=True),
        QgsProcessingParameterBoolean("EAST_FIRST", tr("Longitude or easting comes first"), False),
        definitions.choice("ANGLES", tr("Angles without marks"), _ANGLES),
        definitions.choice("SEPARATOR", tr("Separator"), _SEPARATORS),
        definitions.choice("DECIMAL", tr("Decimal mark"), _MARKS),
        definitions.text("ENCODING", tr("Encoding"), optional=True),
        definitions.integer("SKIP_LINES", tr("Lines to skip"), 0, minValue=0),
        definitions.text("WORKSHEET", tr("Worksheet"), optional=True),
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
        checks=run.flag("CHECK"),
    )
