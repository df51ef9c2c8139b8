"""What an algorithm run with no dialog has to say, and saying it above the map."""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingFeedback
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from pz90_core.base.messages import tr

from .. import compat
from ..running.field_names import with_field_names

_SECONDS, _SUMMARY_LINES = 20, 4


class Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def pushInfo(self, text: str | None) -> None:
        self.notes.append(text or "")

    def pushWarning(self, text: str | None) -> None:
        self.warnings.append(text or "")

    def reportError(self, text: str | None, fatalError: bool = False) -> None:
        self.warnings.append(text or "")


def without_options(text: str) -> str:
    """Where there is no dialog, advice to set an option is left out."""
    sentences = re.split(r"(?<=[.?])(?= )", with_field_names(text))
    return "".join(each for at, each in enumerate(sentences) if not (at and re.search(r" --[a-z]", each)))


def say(iface: Any, text: str, details: str = "", *, is_warning: bool) -> None:
    """`details` are behind the More button. Both are plain text."""
    plain = [html.escape(without_options(each)).replace("\n", "<br>") for each in (text, details) if each]
    iface.messageBar().pushMessage(
        tr("PZ-90 geodesy"), *plain, compat.WARNING if is_warning else compat.SUCCESS, _SECONDS
    )


def tell(iface: Any, log: Log) -> None:
    """The first warning, or else the summary. Its last line, the total error, goes first, as the bar shows little."""
    told = log.warnings[:1] or [*log.notes[-1:], *log.notes[-_SUMMARY_LINES:-1]]
    if len(log.warnings) > 1:
        told.append(tr("More warnings: {count}.", count=len(log.warnings) - 1))
    if told:
        say(iface, " ".join(told), "\n".join([*log.warnings, *log.notes]), is_warning=bool(log.warnings))


class Question:
    """A message with a button, which stays until it is answered, closed or withdrawn."""

    def __init__(self, iface: Any, text: str, answer: str, act: Callable[[], None]) -> None:
        self._bar, self._text, self._label, self._act = iface.messageBar(), text, answer, act
        self._push()

    def come_forward(self) -> None:
        """From under QGIS's own messages."""
        if self.is_open and self._bar.currentItem().title() != self._item.title():
            self.withdraw()
            self._push()

    def _push(self) -> None:
        self._item = self._bar.createMessage(tr("PZ-90 geodesy"), html.escape(self._text))
        button = QPushButton(self._label, self._item)
        button.clicked.connect(self._answer)
        self._item.layout().addWidget(button)
        self._bar.pushWidget(self._item, compat.INFO, 0)

    @property
    def is_open(self) -> bool:
        return not sip.isdeleted(self._item) and self._item in self._bar.items()

    def withdraw(self) -> None:
        if self.is_open:
            self._bar.popWidget(self._item)

    def _answer(self, *_: object) -> None:
        self.withdraw()
        self._act()
