"""Lists of CRSs: WKT, PROJ strings, and MapInfo's .prj lines and CoordSys clauses, in any mixture."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..base.errors import DataError
from ..base.messages import tr
from .coordsys import PULKOVO, parse_clause, parse_numbers

_ENTRY = re.compile(
    r"^(?P<name>[^\n\[]*?)(?:"
    r"\b(?P<wkt>(?:BOUNDCRS|PROJCRS|DERIVEDPROJCRS|GEOGCRS|GEODCRS|COMPOUNDCRS|PROJCS|GEOGCS|COMPD_CS)\s*\[)"
    r"|(?P<proj>\+(?:proj|init|title)=.*)"
    r"|(?P<coordsys>(?:CoordSys\s+)?(?:Earth\s+Projection|NonEarth)\b.*)"
    r')|^[ \t]*"(?P<label>[^"\n]*)"[ \t]*,(?P<prj>[ \t]*\d.*)',
    re.MULTILINE | re.IGNORECASE,
)
_BRACKET = re.compile(r'"[^"]*"|[\[\]]')
_LONGEST_LINE = 20_000


@dataclass(frozen=True)
class Entry:
    """`text` is for PROJ. MapInfo adds a `plane` (see `LocalSystem`), and `is_pulkovo` for its datum 1001."""

    line: int
    name: str
    text: str
    plane: tuple[float, ...] | None = None
    is_pulkovo: bool = False
    problem: str = ""


def list_entries(text: str) -> Iterator[Entry]:
    position = line = 0
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    text = re.sub(r'(?<=],)"(?=[A-Z]+\[")', "", text)  # a stray quote before a keyword, as in a widely copied list
    if max(map(len, text.split("\n"))) > _LONGEST_LINE:
        raise DataError(tr("A line is over the limit of {limit} characters.", limit=_LONGEST_LINE))
    while match := _ENTRY.search(text, position):
        end = _end_of_wkt(text, match.end()) if match["wkt"] else match.end()
        line += text.count("\n", position, match.start())
        name = re.sub(r"\\p\d+$", "", match["label"] or match["name"] or "").strip(' \t;,:="')
        if match["wkt"]:
            yield Entry(line + 1, name, text[match.start("wkt") : end])
        elif match["proj"]:
            title = re.search(r"\+title=([^+]*)", match["proj"])
            string = re.sub(r'\+title=[^+]*|<>|["\s;,]+$', "", match["proj"])
            yield Entry(line + 1, title[1].strip(' "') if title else name, string)
        else:
            yield _mapinfo(line + 1, name, match["prj"], match["coordsys"])
        line, position = line + text.count("\n", match.start(), end), end


def _end_of_wkt(text: str, start: int) -> int:
    depth = 1
    for match in _BRACKET.finditer(text, start):
        depth += {"[": 1, "]": -1}.get(match[0], 0)
        if not depth:
            return match.end()
    return len(text)


def _mapinfo(line: int, name: str, numbers: str | None, clause: str) -> Entry:
    try:
        parsed = parse_numbers(numbers) if numbers else parse_clause(clause)
    except DataError as error:
        return Entry(line, name, "", problem=str(error))
    return Entry(line, name, f"{parsed.projection} {parsed.datum}", parsed.plane, parsed.datum_code == PULKOVO)
