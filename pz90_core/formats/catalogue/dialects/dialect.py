"""What all dialects share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ....base.feedback import Feedback
from ..columns import Stated
from ..excel import quoted
from ..records import Block

Row = tuple[int, Sequence[str]]  # the line that it comes from, and its cells


class Dialect:
    """A subclass is made from a file's first lines, and gives its `rows` under its `titles`."""

    title = ""
    titles: Sequence[str] = ()
    stated = Stated()
    separator = "\t"

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        """The rows of some numbered lines. It is called for block after block."""
        raise NotImplementedError

    def last_rows(self) -> Iterator[Row]:
        """Those that were held back in case the next line went on with them."""
        return iter(())

    def finish(self, name: str, feedback: Feedback) -> None:
        """Say what was left out."""

    def table(self, blocks: Iterable[Block], name: str, feedback: Feedback) -> Iterator[Block]:
        yield self._block([(1, self.titles)] * bool(self.titles))
        for numbers, texts in blocks:
            yield self._block(list(self.rows(zip(numbers.tolist(), texts))))
        yield self._block(list(self.last_rows()))
        self.finish(name, feedback)

    def _block(self, rows: Sequence[Row]) -> Block:
        texts = [self.separator.join(quoted(cells, self.separator)) for _, cells in rows]
        return np.array([number for number, _ in rows], dtype=np.int64), texts
