"""The datum that an ordinary table names, in the titles of its coordinates or in a line above them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..fields import HORIZONTAL_ROLES
from ..titles import read_title

_DATUMS = {
    name: re.compile(rf"(?i)(?<![^\W_])(?:{pattern})(?!\d)")
    for name, pattern in {
        "SK-42": r"[сcs][кk][-_ ]?(?:19)?42|(?:pulkovo|пулково)[-_ ]?(?:19)?42",
        "SK-95": r"[сcs][кk][-_ ]?(?:19)?95|(?:pulkovo|пулково)[-_ ]?(?:19)?95",
        "GSK-2011": r"(?:гск|gsk)[-_ ]?2011",
        "PZ-90.11": r"(?:пз|pz)[-_ ]?90[.,]11",
        "WGS84": r"(?:wgs|вгс)[-_ ]?(?:19)?84",
    }.items()
}
_DECLARATION = re.compile(r"(?i)систем\w+ координат|координат\w* в|^\W*ск ?[:=]|\bcrs\b|\bdatum\b|coordinate system")
# Such a line names the datum of something else, or a system that only rests on one.
_OTHER_MATTER = re.compile(
    r"(?i)мск|msk|местн|[сcs][кk][-_ ]?63|local|исходн|\bиз\b|\bот\b|\bfrom\b|source|ellips|эллипс"
)


def stated_frame(headers: Sequence[str], titles: Sequence[str], above: Sequence[str]) -> str | None:
    """`headers` are those of the columns that are read, among all the `titles`."""
    own = [header for header in headers if read_title(header).role in HORIZONTAL_ROLES]
    is_only_pair = sum(read_title(title).role in HORIZONTAL_ROLES for title in titles) <= 2
    declarations = [line for line in above if _DECLARATION.search(line)] if is_only_pair else []
    for texts in (own, declarations):
        named = {name for name, pattern in _DATUMS.items() if any(map(pattern.search, texts))}
        if named:
            return named.pop() if len(named) == 1 and not any(map(_OTHER_MATTER.search, texts)) else None
    return None
