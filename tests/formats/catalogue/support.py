"""The layouts that the commands ask for, and a short way to read a text by them."""

import math

from pz90_core.base.feedback import Feedback
from pz90_core.formats.catalogue.columns import EASTING, EPOCH, HEIGHT, LATITUDE, LONGITUDE, METRES, NORTHING, Column
from pz90_core.formats.catalogue.reader import ReadOptions, read_all


def point(north, east, height, kinds):
    return [Column(north, kinds[0]), Column(east, kinds[1]), Column(height, HEIGHT, required=False)]


DEGREES, GRID = (LATITUDE, LONGITUDE), (NORTHING, EASTING)
BLH, XYH = point("B", "L", "h", DEGREES), point("x", "y", "H", GRID)
XYZ = [Column(axis, METRES) for axis in "XYZ"]
LINES = point("B1", "L1", "h1", DEGREES) + point("B2", "L2", "h2", DEGREES)
PAIRS = point("x1", "y1", "H1", GRID) + point("x2", "y2", "H2", GRID)
GRAVITY = [*point("B", "L", "H", DEGREES), Column("anomaly")]
NODES = [*BLH[:2], Column("value")]
MOVING = [
    *XYZ,
    *(Column(f"v{axis}", required=False, header_only=True) for axis in "xyz"),
    Column("epoch", EPOCH, required=False, header_only=True),
]


def as_bytes(text):
    return text if isinstance(text, bytes) else text.encode()


def table(text, columns=BLH, /, **options):
    """Each row as its name (if any), its values (None where empty) to 1e-9, and its other cells."""
    rows = read_all(as_bytes(text), columns, ReadOptions(**options))
    values = [rows.values[column.key].tolist() for column in columns if column.key in rows.values]
    values = [[None if math.isnan(value) else round(value, 9) for value in column] for column in values]
    names = [] if rows.names is None else [rows.names]
    return list(zip(*names, *values, *(cells for _, cells in rows.others)))


def said(text, columns=BLH, /, **options):
    """The notes and warnings of a reading."""
    messages = []
    read_all(as_bytes(text), columns, ReadOptions(**options), Feedback(messages.append, messages.append))
    return "\n".join(messages)
