"""Which of a catalogue's columns of heights to take, where their kind is only presumed."""

from __future__ import annotations

from ...formats.catalogue.columns import HEIGHT, LATITUDE
from ...formats.catalogue.titles import read_title
from ...formats.records import ELLIPSOIDAL, NORMAL
from ..coordinates.catalogue_preview import Preview


def order_for_heights(read: Preview, kind: str | None = None) -> str | None:
    """An order of the columns that takes the one titled with this kind in place of a bare H. None if all is well.

    Beside `Hэлл` a bare H is a normal height, and to convert it would put the point 15 m too low.
    With no `kind`, it is the usual one: ellipsoidal beside degrees, and normal beside x and y.
    """
    key = next((column.key for column in read.columns if column.kind == HEIGHT), None)
    if key is None or key not in read.keys or read.choices:
        return None
    kind = kind or (ELLIPSOIDAL if read.columns[0].kind == LATITUDE else NORMAL)
    titles, keys, taken = list(map(read_title, read.titles)), list(read.keys), read.keys.index(key)
    better = [place for place, title in enumerate(titles) if title.height == kind and not keys[place]]
    if titles[taken].height or not better:
        return None
    keys[taken], keys[better[0]] = "", key
    return ",".join(each or "-" for each in keys)
