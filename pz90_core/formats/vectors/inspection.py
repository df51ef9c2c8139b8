"""What GDAL would pass over in an input file: a cut-off end, objects that it cannot parse, an unstated code page."""

from __future__ import annotations

import struct
from collections import deque
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import cannot_read
from ...base.messages import tr
from .access import GdalError, field_definitions, opened, rows_of
from .code_pages import evidence, overruling
from .mapinfo import tab_encoding
from .mif_text import Census

_SAMPLE_ROWS = 3000
_SHAPES_HEADER = struct.Struct(">24xI")  # the file's length in 16-bit words
_TABLE_HEADER = struct.Struct("<4xIHH")  # rows, and the bytes of the header and of a row


def refuse_cut_shapefile(path: Path) -> None:
    for file in filter(Path.is_file, (path, path.with_suffix(".DBF" if path.suffix.isupper() else ".dbf"))):
        try:
            with file.open("rb") as stream:
                head = stream.read(_SHAPES_HEADER.size).ljust(_SHAPES_HEADER.size, b"\0")
        except OSError as error:
            raise cannot_read(file, error) from error
        rows, header, row = _TABLE_HEADER.unpack_from(head)
        stated = 2 * _SHAPES_HEADER.unpack(head)[0] if file == path else header + rows * row
        if file.stat().st_size < stated:
            text = tr("{path} is cut off: it has {size} bytes of {stated}. Get a whole copy.")
            raise DataError(text.format(path=file.name, size=file.stat().st_size, stated=stated))


def refuse_cut_tab(path: Path, feedback: Feedback) -> None:
    """Where its .map, .dat or .id ends too soon, the rows just end."""
    from osgeo import gdal

    with suppress(GdalError), opened(path) as file:
        gdal.ErrorReset()
        deque(rows_of(file.GetLayer(0), feedback), 0)
        if gdal.GetLastErrorType() < gdal.CE_Failure:
            return
    raise DataError(tr("{path} or one of its files is damaged or cut off. Get a whole copy.", path=path.name))


def can_open(path: Path) -> bool:
    with suppress(GdalError), opened(path):
        return True
    return False


def as_gdal_reads(path: Path) -> Census:
    """At an object that it cannot parse, the rows just end."""
    found = Census()
    with suppress(GdalError), opened(path) as file:
        for row in iter(file.GetLayer(0).GetNextFeature, None):
            found.rows += 1
            found.shapes += row.GetGeometryRef() is not None
    return found


def raw_texts(path: Path) -> bytes:
    """A sample of the texts of a shapefile or a MapInfo table that are not ASCII. Empty where GDAL recodes them."""
    texts, are_recoded = _texts(path)
    return b"" if are_recoded else texts


def is_mislabelled(tab: Path) -> bool:
    """Whether a .tab's texts are plainly not in the code page that it states, from which GDAL recodes them."""
    stated = tab_encoding(tab)
    if stated is None:
        return False
    texts, are_recoded = _texts(tab)
    return are_recoded and overruling(texts.decode("utf-8", "replace").encode(stated, "ignore"), stated) is not None


def _texts(path: Path) -> tuple[bytes, bool]:
    from osgeo import ogr

    with opened(path, SHAPE_ENCODING="") as file:
        layer = file.GetLayer(0)
        fields = field_definitions(layer)
        places = [at for at, each in enumerate(fields) if each.GetType() == ogr.OFTString]
        rows = islice(iter(layer.GetNextFeature, None), _SAMPLE_ROWS if places else 0)
        texts = chain((each.GetName() for each in fields), (row.GetFieldAsString(at) for row in rows for at in places))
        raw = (text if isinstance(text, bytes) else text.encode("utf-8", "surrogateescape") for text in texts)
        return evidence(raw), bool(layer.TestCapability(ogr.OLCStringsAsUTF8))
