"""Whether `Rp 12 55.75 37.62` is the point Rp 12, or Rp at a latitude of 12 degrees."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...base.messages import tr
from .cell_kinds import decimals, is_angle, is_whole, look_alike, magnitude
from .cells import LIMITS, is_blank
from .columns import ANGLES, HEIGHT, NAME, Column
from .fields import listed, required
from .readings import HIGHEST_GROUND, Question
from .words import Cut

# Words that a number usually follows.
_LABEL = re.compile(
    r"(?i)rp|рп|rep|bm|пп|пз|ггс|омз|гро|т|тчк|ст|point|pt|station|mark|no|n|пункт|точка|репер|марка|знак|скважина|скв|"
    r"пикет|пк|опора|угол|.*[.№#]"
)
_NEAR_DEGREES, _NEAR_METRES = 2.0, 100_000.0


def is_plausible(values: Sequence[str], placed: Sequence[Column]) -> bool:
    """Whether the values can be the columns asked for, in that order."""
    columns = _present(values, placed)
    if len(values) < len(columns):
        return False
    # Above latitude and longitude a height may be a satellite's; on a map grid it is on the ground.
    limits = LIMITS if placed[0].kind in ANGLES else {HEIGHT: HIGHEST_GROUND}
    has_spare_angle = any(map(is_angle, values[len(columns) :]))
    for text, column in zip(values, columns):
        if not is_blank(text) and not abs(magnitude(text)) <= limits.get(column.kind, math.inf):
            return False
        if is_angle(text) != (column.kind in ANGLES) and (is_angle(text) or has_spare_angle):
            return False
    return True


def _present(values: Sequence[str], placed: Sequence[Column]) -> Sequence[Column]:
    return placed if len(values) >= len(placed) else required(placed)


@dataclass(frozen=True)
class Evidence:
    """What the other rows show. `placed` are the columns that follow a name, and `capacity` how many values do.

    `ranges` are those of the first three values, and `precisions` their usual decimals, in rows that have one reading.
    """

    placed: Sequence[Column]
    capacity: int | None = None
    is_declared: bool = False
    labels: frozenset[str] = frozenset()
    ranges: Sequence[tuple[float, float]] = ()
    precisions: Sequence[int] = ()

    def learn_labels(self, doubtful: Sequence[Cut]) -> Evidence:
        """A word that starts several names, each with another number, is a label."""
        counts = Counter(word for word, _ in {(cut.head[-1], cut.values[0]) for cut in doubtful})
        return replace(self, labels=frozenset(word for word, count in counts.items() if count > 1))

    def learn_values(self, cuts: Sequence[Cut]) -> Evidence:
        if not cuts:
            return self
        counts = Counter(len(cut.values) for cut in cuts)
        usual = max(counts, key=lambda count: (counts[count], count))
        full = [cut for cut in cuts if len(cut.values) > 2] or cuts  # a short row may have slipped
        table = [[cut.values[place] for cut in full if place < len(cut.values)] for place in range(3)]
        table = [texts for texts in table if texts]
        numbers = [[value for value in map(magnitude, texts) if value == value] or [0.0] for texts in table]
        return replace(
            self,
            capacity=self.capacity or max(usual, len(self.placed)),
            ranges=[(min(values), max(values)) for values in numbers],
            precisions=[Counter(map(decimals, texts)).most_common(1)[0][0] for texts in table],
        )

    def choose(self, cuts: Sequence[Cut]) -> Cut:
        if len(cuts) == 1 or not is_plausible(cuts[1].values, self.placed):
            return cuts[0]
        verdict = self._takes_number(*cuts)
        if verdict is None:
            choices = dict(map(self._shown, cuts))
            text = tr(
                "the number {number} may end the name or be a coordinate. "
                "Put the name in quotes, or choose the right reading:",
                number=cuts[1].head[-1],
            )
            raise Question.of(text, choices)
        return cuts[verdict]

    def _shown(self, cut: Cut) -> tuple[str, str]:
        """The order of the columns that gives this reading, and the reading."""
        columns = _present(cut.values, self.placed)
        cells = [f"{NAME} = {' '.join(cut.head)}", *(f"{one.key} = {text}" for one, text in zip(columns, cut.values))]
        return f"{NAME},{listed(columns)}" + ",-" * (len(cut.values) - len(columns)), "; ".join(cells)[:200]

    def _takes_number(self, short: Cut, long: Cut) -> bool | None:
        """Whether the longer name is the right one; None if nothing tells."""
        word, pair = short.head[-1], long.values[:2]
        is_numbered = word[-1:].isdigit()
        is_label = not is_numbered and (word in self.labels or bool(_LABEL.fullmatch(word)))
        is_fine = not any(is_whole(value.lstrip("+-−")) for value in pair)
        is_too_long = len(short.values) > (self.capacity or len(self.placed))
        # Even after a label a number is a coordinate, if it is long and a whole number follows.
        if not is_fine and len(long.head[-1]) > (4 if decimals(pair[0]) == decimals(pair[1]) else 3):
            return False
        if is_label and not is_plausible(short.values, self.placed):
            return True
        if is_too_long and self.capacity:
            return is_fine or is_label
        if " " in short.values[0] and self.placed[0].kind in ANGLES:
            return self._takes_number_from_angles(short, long, is_label)
        if not is_fine:
            is_all_whole = is_too_long and not (is_numbered or self.is_declared) and all(map(is_whole, short.values))
            return True if is_too_long and is_label else None if is_all_whole else False
        if self._is_near(short) != self._is_near(long):
            return self._is_near(long)
        if is_label and (word in self.labels or is_too_long or look_alike(*pair)) and not self.is_declared:
            return True
        if not is_plausible(short.values, self.placed):
            return not is_numbered and (is_label or (look_alike(*pair) and not self.ranges))
        if is_numbered or not (look_alike(*pair) or is_label):
            return False
        if self.is_declared:
            return is_label and (word in self.labels or None)
        return True if is_too_long else None

    def _takes_number_from_angles(self, short: Cut, long: Cut, is_label: bool) -> bool | None:
        """`A 55 45 20 37 37 04 15`: both readings have two triples."""
        if not is_plausible(short.values, self.placed):
            return True
        if self._is_near(short) != self._is_near(long):
            return self._is_near(long)
        if self.is_declared or short.head[-1][-1:].isdigit():
            return False
        # A small first number is more often a name's than a latitude, and nobody writes a height as 04.
        is_odd = int(long.head[-1]) < 20 or bool(re.match(r"0\d", short.values[-1]))
        return True if is_label and (is_odd or short.head[-1] in self.labels) else None if is_odd or is_label else False

    def _is_near(self, cut: Cut) -> bool:
        reach = _NEAR_DEGREES if self.placed[0].kind in ANGLES else _NEAR_METRES
        return len(self.ranges) > 1 and all(self._gap(cut.values[place], place) <= reach for place in (0, 1))

    def _gap(self, text: str, place: int) -> float:
        low, high = self.ranges[place]
        return max(low - magnitude(text), magnitude(text) - high, 0.0)

    def has_slipped(self, cut: Cut) -> bool:
        """Whether a row with no height is rather one whose first coordinate went into its name."""
        if len(self.ranges) < 3 or len(cut.values) != 2 or (len(cut.head) == 1 and not decimals(cut.head[0])):
            return False
        first, second = cut.values
        is_like_coordinate = decimals(second) == self.precisions[1] != self.precisions[2]
        fits_later = self._gap(first, 1) < self._gap(first, 0) and self._gap(second, 2) < self._gap(second, 1)
        return fits_later and not is_like_coordinate
