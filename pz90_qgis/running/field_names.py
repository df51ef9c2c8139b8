"""The core's messages name the command line's flags; in QGIS they name the dialog's fields instead."""

from __future__ import annotations

import re
from typing import Any

from pz90_core.base.messages import tr, without_flags

from .. import compat

VALUES = "pz90_values"  # in a choice's metadata: what the command line calls each option
# A flag's field has the flag's name in capitals, or else the first of these that the algorithm has.
_FIELDS = {
    "from": ("SOURCE_CRS", "CRS"),
    "to": ("TARGET_CRS", "NOMINAL_CRS"),
    "east-first": ("SWAP_AXES",),
    "no-check": ("CHECK",),
    "geoid": ("QUASIGEOID",),
    "format": ("FORM",),
    "model": ("GRAVITY_MODEL",),
}
# A value follows a flag only as a list of columns, or as one of the field's own options.
_FLAG = re.compile(r"(?<![\w/\\-])--(?P<flag>[a-z][a-z0-9-]*)(?: (?P<value>[\w-]+(?:[,/][\w-]+)*))?")


def with_field_names(text: str, algorithm: Any = None) -> str:
    """A remark in brackets whose flag has no field here is dropped."""

    def has_field(remark: str) -> bool:
        return any(_field(algorithm, each["flag"]) for each in _FLAG.finditer(remark))

    def name(found: re.Match[str]) -> str:
        field = _field(algorithm, found["flag"])
        return found[0] if field is None else _named(field, found["flag"], found["value"])

    return _FLAG.sub(name, without_flags(text, has_field))


def _field(algorithm: Any, flag: str) -> Any:
    names = (flag.upper().replace("-", "_"), *_FIELDS.get(flag, ())) if algorithm is not None else ()
    fields = (algorithm.parameterDefinition(name) for name in names)
    return next((field for field in fields if field is not None and not field.flags() & compat.HIDDEN), None)


def _named(field: Any, flag: str, value: str | None) -> str:
    # A label's examples and conditions follow a colon or stand in brackets.
    label = re.split(r": | \(", field.description().lstrip("…"))[0]
    text = tr("“{label}”", label=label)
    values = field.metadata().get(VALUES, [])
    if value in values:
        text, value = f"{text} = {tr('“{label}”', label=field.options()[values.index(value)])}", None
    elif value and "," in value:
        text, value = f"{text} = {value}", None
    if field.flags() & compat.ADVANCED:
        text = tr("Advanced parameters → {field}", field=text)
    if flag.startswith("no-"):
        text = tr("{field}: clear the box", field=text)
    return f"{text} {value}" if value else text
