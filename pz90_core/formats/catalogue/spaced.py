"""Rows whose cells only spaces divide, so that a name, an angle or a number may have several words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile, zip_longest

from ...base.errors import DataError
from ...base.messages import tr
from .angle_forms import numbers_precede_angles
from .blocks.packed_cells import packed_table
from .cell_kinds import decimals, is_angle, is_damaged, is_date, is_time, is_value
from .cells import is_blank
from .column_types import TEXT, column_type
from .columns import ANGLES, NAME, Column
from .delimited import Cells, surplus
from .fields import Field, for_count, required
from .name_ends import Evidence
from .options import PACKED, ReadOptions
from .readings import Reading, choose, untitled_readings
from .source import MOST_COLUMNS
from .words import GROUPED_WORDS, PLAIN_WORDS, Cut, Grammar

_NUMBER, _FRACTIONAL = r"([-+−]?[0-9]+(?:[.,][0-9]+)?)", r"([-+−]?[0-9]+[.,][0-9]+)"
_TEXT_WORD = r'[^\s\d"#/+−–—.,-]\S*'
_THOUSANDS = re.compile(r"[-−]?[1-9] \d{3}[.,]\d+")
_ONE_DIGIT, _MOST_FORMS = bytes.maketrans(b"012345678", b"9" * 9), 200
_WEST = re.compile(r"(?i)w|з\.? ?д\.?")


@dataclass(frozen=True)
class Spaced:
    """The first `lead` fields hold text; `count` values follow them in a full row."""

    grammar: Grammar
    evidence: Evidence
    fields: Sequence[Field]
    columns: Mapping[str, Column]
    lead: int
    count: int

    def split(self, lines: Sequence[str]) -> tuple[Cells, dict[int, str]]:
        """The cells of each field, and why any row has none."""
        blank, text = ("",) * len(self.fields), "\n".join(lines)
        problems: dict[int, str] = {}
        packed = packed_table(text, len(lines), " ") if self._has_a_word_a_cell(text) else None
        if packed is not None and len(packed) == len(blank):
            return packed, problems
        rows = self._plain_row.findall(text) if self._plain_row else [blank] * len(lines)
        for index in [index for index, row in enumerate(rows) if not row[0]]:
            try:
                rows[index] = self._cells(lines[index])
            except DataError as error:
                problems[index] = str(error)
        return list(zip(*rows)), problems

    def _has_a_word_a_cell(self, text: str) -> bool:
        """Rows that differ only in their digits read alike, so one of each form is tried."""
        forms = set(text.encode(errors="replace").translate(_ONE_DIGIT).split(b"\n"))
        if self._plain_row is None or len(forms) > _MOST_FORMS:
            return False
        return all(self._plain_row.findall(form) == [tuple(form.split())] for form in map(bytes.decode, forms))

    @cached_property
    def _plain_row(self) -> re.Pattern[str] | None:
        """The fast path: full rows of ordinary numbers, which have one reading. Any other row gives empty groups."""
        notes = self.fields[self.lead + self.count :]
        if self.lead > 1 or len(notes) > 1 or any(field.key for field in notes) or self.count < 2:
            return None
        if self.grammar.words is not PLAIN_WORDS:
            return None
        name = rf'([^\s"]+(?: {_TEXT_WORD})*' + (")" if notes else r"(?: [0-9]{1,4})?)")
        first = _FRACTIONAL if self.lead or self.count > 3 else _NUMBER
        cells = [name] * self.lead + [first, first] + [_NUMBER] * (self.count - 2)
        note = r'(?:[ \t]+([^\W\d]{3}[^\s"]*(?: [^\s"#/]+)*))?' * len(notes)
        return re.compile(r"^[ \t]*" + r"[ \t]+".join(cells) + note + r"[ \t]*$|^.*$", re.MULTILINE)

    def _cells(self, line: str) -> list[str]:
        cuts = [_with_thousands(cut, self.count) for cut in self.grammar.cuts(line, self.lead)]
        if not cuts or (cuts[0].head and not self.lead):
            cut = self.grammar.rough_cut(line, self.lead)
        else:
            cut = self.evidence.choose(cuts)
            self._check(cut)
        names = [*cut.head[: self.lead - 1], " ".join(cut.head[self.lead - 1 :])] if self.lead else []
        return names + [""] * (self.lead - len(names)) + self._after_names(cut.values + cut.tail)

    def _check(self, cut: Cut) -> None:
        taken = [self.columns.get(field.key) for field in self.fields[self.lead :][: len(cut.values)]]
        is_short = len(cut.values) < self.count
        if is_short and (any(column and not column.required for column in taken) or self.evidence.has_slipped(cut)):
            raise DataError(tr("a value is missing, and spaces do not show which. Put a dash in its place"))
        angles = [is_angle(text) for text, column in zip(cut.values, taken) if column and column.kind in ANGLES]
        is_west = len(angles) == len(cut.values) and any(map(_WEST.fullmatch, cut.tail[:1]))
        later = cut.values[len(angles) :] + cut.tail * any(angles)
        if is_west or (not all(angles) and any(map(is_angle, later)) and angles):
            raise DataError(tr("the angles are not written alike, so it is not clear where each ends"))

    def _after_names(self, words: list[str]) -> list[str]:
        fields, cells = self.fields[self.lead :], []
        for place, field in enumerate(fields):
            column, word = self.columns.get(field.key), words[0] if words else ""
            # A note that follows the coordinates at once shows that the height is absent.
            is_note = not (is_value(word) or is_blank(word) or is_damaged(word) or word[:1].isdigit())
            if column and not column.required and is_note and not all(later.key for later in fields[place:]):
                cells.append("")
            else:
                count = len(words) if place == len(fields) - 1 and column is None else 1
                cells.append(" ".join(words[:count]))
                words = words[count:]
        if words:
            raise DataError(surplus(words[0], len(self.fields)))
        return cells


def _with_thousands(cut: Cut, count: int) -> Cut:
    """A last value of `1 234,5`, in a row that would otherwise be one too long."""
    last = " ".join(cut.values[-2:])
    is_grouped = len(cut.values) == count + 1 and decimals(cut.values[0]) and _THOUSANDS.fullmatch(last)
    return cut._replace(values=[*cut.values[:-2], last]) if is_grouped else cut


def _grammar(lines: Sequence[str], placed: Sequence[Column], form: str | None) -> Grammar:
    grammar = Grammar(max(len(required(placed)), 1), sum(column.kind in ANGLES for column in placed) // 2, form)
    for pair, words in () if grammar.pairs else GROUPED_WORDS:
        grouped = replace(grammar, words=words)
        found = [match for line in lines if (match := pair.search(line)) and grouped.cuts(line, 0)]
        if 2 * len(found) > len(lines):
            _refuse_swallowed_names(found)
            return grouped
    return grammar


def _refuse_swallowed_names(pairs: Sequence[re.Match[str]]) -> None:
    """In `1 482 347,54` and `2 482 351,10` the millions count up, as names do and northings do not."""
    firsts, seconds = ({pair[group].split()[0] for pair in pairs} for group in (1, 2))
    are_named = all(pair.string[: pair.start()].strip()[-1:].isdigit() for pair in pairs)
    if len(pairs) == len(firsts) > len(seconds) and all(pair[1].count(" ") == 2 for pair in pairs) and not are_named:
        raise DataError(
            tr(
                "in “{row}” the first digits may be a name or millions. Put two spaces or a tab after each name.",
                row=pairs[0].string.strip()[:120],
            )
        )


def _sample_cuts(lines: Sequence[str], grammar: Grammar, lead: int, evidence: Evidence) -> tuple[list[Cut], Evidence]:
    """The reading of each row that has one, and what they show together."""
    readings = [cuts for line in lines if (cuts := grammar.cuts(line, lead)) and (lead or not cuts[0].head)]
    size = evidence.capacity or len(evidence.placed)
    longer = sum(len(_with_thousands(cuts[0], size).values) > size for cuts in readings if len(cuts) == 1)
    if not longer:
        readings = [[_with_thousands(cut, size) for cut in cuts] for cuts in readings]
    evidence = evidence.learn_labels([cuts[0] for cuts in readings if len(cuts) > 1 and cuts[0].head])
    sure = evidence.learn_values([cuts[0] for cuts in readings if len(cuts) == 1])
    chosen = []
    for cuts in readings:
        with suppress(DataError):  # such a row is reported, with its line, when it is read
            chosen.append(sure.choose(cuts))
    if readings and not chosen:
        sure.choose(readings[0])
    return chosen, sure if sure.ranges else evidence.learn_values(chosen)


def by_position(lines: Sequence[str], placed: Sequence[Column], options: ReadOptions, *, is_named: bool) -> Spaced:
    grammar = _grammar(lines, placed, options.angles)
    keys = _keys(lines, grammar, placed, options, is_named=is_named)
    lead = next(place for place, key in enumerate(keys) if key not in ("", NAME))
    cuts, evidence = _sample_cuts(lines, grammar, lead, Evidence(placed))
    is_plane = not any(column.kind in ANGLES for column in placed)
    runs = (takewhile(lambda text: not (is_plane and is_angle(text)), cut.values) for cut in cuts)
    longest = max((len(list(run)) for run in runs), default=0)
    count = min(longest, evidence.capacity or 0)
    present = for_count(placed, count)
    count = max(count, len(present))
    # Words beyond the values are columns if every row has as many, and otherwise one note.
    extras = Counter(max(len(cut.values) - count, 0) + len(cut.tail) for cut in cuts)
    is_stray = not any(cut.tail for cut in cuts if len(cut.values) >= count) and 2 * extras[0] >= len(cuts)
    notes = 0 if is_stray else max(extras) if len(extras) == 1 else 1
    if count + notes > MOST_COLUMNS:
        raise DataError(tr("a row has more than the limit of {limit} columns.", limit=MOST_COLUMNS))
    keys = keys[:lead] + [column.key for column in present] + [""] * (count - len(present) + notes)
    return Spaced(grammar, evidence, [Field(key) for key in keys], {one.key: one for one in present}, lead, count)


def _keys(
    lines: Sequence[str], grammar: Grammar, placed: Sequence[Column], options: ReadOptions, *, is_named: bool
) -> list[str]:
    """The words are set out as a table, with a name of several words in one cell, and its reading is chosen."""
    cuts = [found[0] for line in lines if (found := grammar.cuts(line, 0))]
    heads = [cut.head for cut in cuts if cut.head]
    is_headed = 2 * len(heads) > len(cuts)

    def reading(rows: Sequence[Sequence[str]], starts: range) -> Reading:
        usual = Counter(map(len, rows)).most_common(1)[0][0]
        table = list(zip_longest(*rows, fillvalue=""))[: min(max(usual, len(placed) + 1), MOST_COLUMNS)]
        types = [column_type(cells, is_packed=options.angles == PACKED) for cells in table]
        if starts[-1] == 1:  # whatever the names look like
            types[0] = replace(types[0], kind=TEXT)
        return choose(untitled_readings(types, placed, starts, options.ground))

    if not cuts:
        return [NAME] * (is_named or not is_value(lines[0].split()[0])) + [placed[0].key]
    if not (is_named or is_headed or (grammar.pairs and numbers_precede_angles(lines, grammar.form))):
        return list(
            reading([[" ".join(cut.head)] * bool(cut.head) + cut.values for cut in cuts], range(MOST_COLUMNS)).keys
        )
    named = [[" ".join(cut.head), *cut.values] for cut in _sample_cuts(lines, grammar, 1, Evidence(placed))[0]]
    best = reading(named, range(1, 2)) if named else None
    # Words that stand alike in every row are columns: a photo's date and time, or coordinates in another system.
    has_stamps = is_headed and any(is_date(word) or is_time(word) for word in heads[0][1:]) and not is_date(heads[0][0])
    if is_headed and len(set(map(len, heads))) == 1 and (has_stamps or not (best and best.is_sound)):
        best = reading([cut.head + cut.values for cut in cuts], range(len(heads[0]), MOST_COLUMNS))
    return list(best.keys) if best else [NAME, placed[0].key]


def by_titles(
    lines: Sequence[str], fields: Sequence[Field], columns: Sequence[Column], form: str | None, *, is_open: bool
) -> Spaced:
    """With `is_open`, rows may have words beyond the fields."""
    wanted = {column.key: column for column in columns}
    lead = next(
        place for place, field in enumerate(fields) if field.key in wanted and not wanted[field.key].header_only
    )
    placed = [wanted[field.key] for field in takewhile(lambda field: field.key in wanted, fields[lead:])]
    grammar = _grammar(lines, placed, form)
    cuts = [found[0] for line in lines if (found := grammar.cuts(line, 0))]
    if not lead and 2 * sum(bool(cut.head) for cut in cuts) > len(cuts):
        fields, lead = [Field(NAME), *fields], 1
    elif lead > 1 and 2 * sum(bool(grammar.cuts(line, lead)) and _is_long(line, fields) for line in lines) <= len(
        lines
    ):
        fields, lead = [Field(NAME, " ".join(field.header for field in fields[:lead])), *fields[lead:]], 1
    capacity = len(placed) if lead + len(placed) == len(fields) else None
    cuts, evidence = _sample_cuts(lines, grammar, lead, Evidence(placed, capacity, is_declared=True))
    longest = max((len(cut.values) + len(cut.tail) for cut in cuts), default=0)
    fields = list(fields)
    while len(fields) > lead + max(longest, 1) and not fields[-1].key and not fields[-2].key:
        fields[-2:] = [Field("", f"{fields[-2].header} {fields[-1].header}".strip())]  # one title of several words
    if is_open and lead + longest > len(fields):
        fields.append(Field(""))
    count = min(
        max(min(max((len(cut.values) for cut in cuts), default=0), evidence.capacity or 0), 1), len(fields) - lead
    )
    return Spaced(grammar, evidence, fields, wanted, lead, max(count, len(required(placed))))


def _is_long(line: str, fields: Sequence[Field]) -> bool:
    return len(line.split()) >= max(place for place, field in enumerate(fields, 1) if field.key)
