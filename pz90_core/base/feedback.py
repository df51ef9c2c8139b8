"""How a job reports progress, says what it did, and learns that it was cancelled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Callable

from .errors import Cancelled
from .messages import tr


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Feedback:
    """The faces supply the callbacks; `Feedback()` is silent and is never cancelled.

    A face that has no `show_detail` or `show_summary` of its own hears those as notes.
    """

    note: Callable[[str], None] = _ignore
    warn: Callable[[str], None] = _ignore
    show_progress: Callable[[float], None] = _ignore
    is_cancelled: Callable[[], bool] = lambda: False
    show_detail: Callable[[str], None] | None = None
    show_summary: Callable[[Sequence[str]], None] | None = None

    def detail(self, text: str) -> None:
        """A line of the full record, which the command line gives only with --verbose."""
        (self.show_detail or self.note)(text)

    def conclude(self, lines: Sequence[str]) -> None:
        """The summary. The faces hold it back until the result is safely written."""
        if self.show_summary is not None:
            self.show_summary(lines)
        else:
            for line in lines:
                self.note(line)

    def check(self) -> None:
        """Stop here if the user asked to. A job gets here, or to `progress`, several times a second."""
        if self.is_cancelled():
            raise Cancelled(tr("Cancelled; nothing was written."))

    def progress(self, fraction: float) -> None:
        self.check()
        self.show_progress(fraction)

    def part(self, start: float, end: float) -> Feedback:
        """Feedback for a step whose 0 to 1 is `start` to `end` of this one."""
        return replace(self, show_progress=lambda fraction: self.show_progress(start + (end - start) * fraction))

    def recorded(self, notes: list[str], warnings: list[str]) -> Feedback:
        """Feedback that also keeps what is said, for a file's metadata or a report."""

        def keeping(say: Callable[[str], None], kept: list[str]) -> Callable[[str], None]:
            def keep(text: str) -> None:
                kept.append(text)
                say(text)

            return keep

        note, warn = keeping(self.note, notes), keeping(self.warn, warnings)
        return replace(self, note=note, warn=warn, show_detail=keeping(self.detail, notes))

    def without_repeats(self) -> Feedback:
        """Feedback that gives each warning once, for a job that meets the same trouble batch after batch."""
        return replace(self, warn=cache(self.warn))


SILENT = Feedback()
