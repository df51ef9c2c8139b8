"""The datum that an ordinary table names, in the titles of its coordinates or in a line above them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..fields import HORIZONTAL_ROLES
from ..preamble import COMMENT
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
_EPSG = r"(?i:epsg):\d{4,6}"
_CRS_LINE = re.compile(rf"{_EPSG}|\+proj=.*|WGS84 UTM \d\d? ?[NS]")
_PHOTO = re.compile(r"(?i)\S\.(?:jpe?g|tiff?|png|dng)(?!\S)")


def is_photo_list(lines: Sequence[str]) -> bool:
    """OpenDroneMap's geo.txt and gcp_list.txt: a CRS, and then rows that name a photo and have the easting first."""
    top = [line for line in lines[:20] if not COMMENT.match(line)]
    return len(top) > 1 and bool(_CRS_LINE.fullmatch(top[0].strip()) and _PHOTO.search(top[1]))


def stated_frame(headers: Sequence[str], titles: Sequence[str], above: Sequence[str]) -> str | None:
    """`headers` are those of the columns that are read, among all the `titles`."""
    own = [header for header in headers if read_title(header).role in HORIZONTAL_ROLES]
    is_only_pair = sum(read_title(title).role in HORIZONTAL_ROLES for title in titles) <= 2
    declarations = [line for line in above if _DECLARATION.search(line)] if is_only_pair else []
    for texts in (own, declarations):
        named = {name for name, pattern in _DATUMS.items() if any(map(pattern.search, texts))}
        if named:
            return named.pop() if len(named) == 1 and not any(map(_OTHER_MATTER.search, texts)) else None
    return next((line.strip() for line in above[:1] if is_only_pair and re.fullmatch(_EPSG, line.strip())), None)
