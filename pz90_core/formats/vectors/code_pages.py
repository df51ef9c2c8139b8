"""When the bytes of a table's texts overrule the code page that its file states."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from ...base.text import narrow_encoding

# Those that Russian files state wrongly. Any other is believed.
MAPINFO_CHARSETS = {"windowscyrillic": "cp1251", "codepage866": "cp866", "windowslatin1": "cp1252", "utf-8": "utf-8"}
_RUSSIAN_WORD = re.compile("[А-я]{3}")
_SAMPLE_TEXTS = 200


def evidence(texts: Iterable[bytes]) -> bytes:
    return b"\n".join(islice((text for text in texts if not text.isascii()), _SAMPLE_TEXTS))


def overruling(raw: bytes, stated: str) -> str | None:
    """The encoding that the bytes are plainly in, if it is not the stated one."""
    found = narrow_encoding(raw, True)
    with suppress(LookupError):
        said = codecs.lookup(stated).name
        if found is not None and said in MAPINFO_CHARSETS.values() and codecs.lookup(found).name != said:
            return found if found == "UTF-8" or _RUSSIAN_WORD.search(raw.decode(found, "replace")) else None
    return None
