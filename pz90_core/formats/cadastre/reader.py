"""The records of one XML extract, of any generation."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from functools import partial
from itertools import chain

import numpy as np

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...base.text import Decoder
from . import schemas
from .listed_xml import Node, cut_off, parse, plain_name, texts
from .records import Contour, Record, iso_date, number, record_of

_HEAD_BYTES = 2**14
_FARTHEST = 1e9  # metres; no easting with a zone's prefix comes near it
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(r"<([^\W\d][\w:.-]{0,99})[\s/>]")


def root_name(head: bytes) -> str | None:
    """The first element of what starts like XML."""
    try:
        text = Decoder().feed(head[:_HEAD_BYTES]).lstrip()
    except DataError:
        return None
    found = _FIRST_TAG.search(_COMMENT.sub("", text)) if text.startswith("<") else None
    return found[1] if found else None


def is_extract(head: bytes) -> bool:
    return schemas.ROOTS.fullmatch(plain_name(root_name(head) or "")) is not None


def read_records(chunks: Iterable[bytes], name: str, feedback: Feedback, tail: bytes | None = None) -> list[Record]:
    """`tail` is the end of a long file, by which one that is cut off is refused before it is read."""
    rest = iter(chunks)
    head = next(rest, b"")
    if not head:
        raise DataError(tr("{path} is empty. Download it again.", path=name))
    root = root_name(head)
    if root is None or not is_extract(head):
        if b"<!ENTITY" in head:
            parse(texts([head], name), name, Node())  # which refuses it for that
        raise _foreign(name, root)
    if tail is not None and f"</{root}".encode() not in tail.replace(b"\0", b""):
        raise cut_off(name)
    reading = _Reading()
    parse(texts(chain([head], rest), name), name, reading.tree())
    if reading.unread_contours:
        text = tr(
            "{path}: contours of survey projects or other objects, which are not read: {count}.",
            path=name,
            count=reading.unread_contours,
        )
        feedback.warn(text)
    return reading.finished(name, is_kpt=plain_name(root) == "regioncadastr")


def _foreign(name: str, root: str | None) -> DataError:
    if root is None:
        return DataError(tr("{path} is neither XML nor a zip archive. Give the extract as delivered.", path=name))
    return DataError(
        tr(
            "{path} is not a Rosreestr extract: its root is <{root}>, and not KPT, KVZU or extract_….",
            path=name,
            root=root,
        )
    )


class _Reading:
    """Each dictionary gathers the fields of the element being read, and is emptied where that ends."""

    def __init__(self) -> None:
        self._document: dict[str, str] = {}
        self._system: dict[str, str] = {}
        self._contour_fields: dict[str, str] = {}
        self._point: dict[str, str] = {}
        self._coordinates: list[float] = []
        self._errors: set[str] = set()
        self._contour = Contour()
        self._records: list[Record] = []
        self._quarter_start = 0
        self._system_names: dict[str, str] = {}
        self._references: list[tuple[Contour, str]] = []
        self.unread_contours = 0

    def tree(self) -> Node:
        anywhere = Node()
        anywhere.otherwise = anywhere
        anywhere.reach(schemas.CLOSED)
        anywhere.collect(schemas.DOCUMENT, self._document)
        for node in anywhere.reach("coordsystem"):
            node.collect(schemas.SYSTEM, self._system)
            node.on_end = self._end_system
        anywhere.reach("entityspatial")[0].on_end = self._count_unread
        for names, (kind, fields) in schemas.RECORDS.items():
            # A quarter holds the other records.
            node = self._record_node(kind, fields, anywhere if kind == schemas.QUARTER else None)
            anywhere.children.update(dict.fromkeys(names.split("|"), node))
        return anywhere

    def finished(self, file: str, *, is_kpt: bool) -> list[Record]:
        self._name_systems()
        date = iso_date(self._document.get("date", "")) or iso_date(self._document.get("upload_date", ""))
        for record in self._records:
            record.date, record.file = date, file
            record.omits_closing_points = self._document.get("version", "").lstrip("0") == "7" and is_kpt
        records, self._records = self._records, []  # the tree's circular references would keep them in memory
        return records

    def _record_node(self, kind: str, fields: dict[str, str], otherwise: Node | None) -> Node:
        values: dict[str, str] = {}
        contours: list[Contour] = []
        record, wrapper = Node(otherwise), Node()
        record.on_end = partial(self._end_record, kind, values, contours)
        record.collect(fields, values)
        record.children["entityspatial"] = self._contour_node(contours)
        for name, condition in schemas.CONDITIONS.items():
            for node in (*record.reach(name), *record.reach(f"keyparameters/{name}")):
                node.condition = condition
        wrappers = ["spatialdata"] if kind == schemas.QUARTER else schemas.WRAPPERS.split("|")
        if kind in (schemas.ZONE, schemas.BOUNDARY):
            wrappers += schemas.TERRITORY_WRAPPERS.split("|")
            for name, text in schemas.TYPE_MARKS.items():
                marked = record.reach(name)[0]
                marked.on_end = partial(values.update, marked_type=text)
                marked.children = record.children if name in wrappers else {}
        for name in wrappers:
            record.children.setdefault(name, wrapper)
        wrapper.children = record.children
        for member in record.reach(schemas.MEMBERS):
            member.children["entityspatial"] = record.children["entityspatial"]
        return record

    def _contour_node(self, contours: list[Contour]) -> Node:
        contour = Node()
        contour.collect(schemas.CONTOUR, self._contour_fields)
        contour.on_end = partial(self._end_contour, contours)
        for to_path, to_point, fields in schemas.POINTS:
            (path,) = contour.reach(to_path)
            (point,) = path.reach(to_point)
            point.collect(fields, self._point)
            path.on_end, point.on_end = self._end_path, self._end_point
        return contour

    def _end_point(self) -> None:
        point = self._point
        try:
            east, north = float(point["y"]), float(point["x"])
        except (KeyError, ValueError):
            east, north = np.array([number(point.get(axis, "")) for axis in "yx"], dtype=float).tolist()
        radius = number(point["r"]) if "r" in point else 0.0
        is_near = -_FARTHEST < east < _FARTHEST and -_FARTHEST < north < _FARTHEST
        if not is_near or radius is None or (radius and not 0 < radius < _FARTHEST):
            self._contour.is_damaged = True
        elif radius:
            self._contour.circles.append((east, north, radius))
        else:
            self._coordinates += east, north
        if "error" in point:
            self._errors.add(point["error"])
        point.clear()

    def _end_path(self) -> None:
        if self._coordinates:
            self._contour.paths.append(np.array(self._coordinates).reshape(-1, 2))
            self._coordinates.clear()

    def _end_contour(self, contours: list[Contour]) -> None:
        contour, self._contour = self._contour, Contour()
        contour.label = sys.intern(" ".join(self._contour_fields.get("label", "").split()))
        contour.point_error = max(filter(None, map(number, self._errors)), default=None)
        for part in contour.by_zone():
            contours.append(part)
            if "system_id" in self._contour_fields:
                self._references.append((part, self._contour_fields["system_id"]))
        self._contour_fields.clear()
        self._errors.clear()

    def _end_record(self, kind: str, values: dict[str, str], contours: list[Contour]) -> None:
        record = record_of(kind, values, contours.copy())
        values.clear()
        contours.clear()
        if record.number or record.contours:
            self._records.append(record)
        if kind == schemas.QUARTER:
            # Old files give only the end of a number, such as ":15". Each quarter numbers its systems afresh.
            for inner in self._records[self._quarter_start :]:
                inner.quarter = record.number
                inner.number = record.number + inner.number if inner.number.startswith(":") else inner.number
            self._quarter_start = len(self._records)
            if self._system_names:
                self._name_systems()

    def _end_system(self) -> None:
        self._system_names[self._system.get("id", "")] = " ".join(self._system.get("name", "").split())
        self._system.clear()

    def _name_systems(self) -> None:
        for contour, identifier in self._references:
            contour.label = self._system_names.get(identifier, "")
        self._references.clear()

    def _count_unread(self) -> None:
        self.unread_contours += 1
