"""Runs the core in a thread made by Python.

pyproj 3.7 keeps a context for each thread, which dangles when QGIS reuses a thread of its own: the second background
run then crashes QGIS. So whatever may reach pyproj goes through `Worker.call`.
"""

from __future__ import annotations

import queue
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Callable, TypeVar

from qgis.core import QgsProcessingFeedback

from pz90_core.base.feedback import Feedback

from .field_names import with_field_names

Batch = TypeVar("Batch")
Result = TypeVar("Result")
THREAD_NAME = "pz90-core"
_POLL_SECONDS = 0.05


class Worker:
    """`feedback` may be used in either thread; QGIS hears of it only in the thread that made the worker."""

    def __init__(self, feedback: QgsProcessingFeedback, algorithm: Any = None) -> None:
        self._qgis_feedback, self._algorithm = feedback, algorithm
        self._executor = ThreadPoolExecutor(1, THREAD_NAME)
        self._messages: queue.SimpleQueue[tuple[Callable[[str], None], str]] = queue.SimpleQueue()
        self._fraction = 0.0
        self.span = (0.0, 1.0)  # the part of the progress bar that the present step has
        self.log: list[str] = []
        self.summary: list[str] = []
        self.feedback = Feedback(
            lambda text: self._messages.put((feedback.pushInfo, text)),
            lambda text: self._messages.put((feedback.pushWarning, text)),
            self._set_fraction,
            feedback.isCanceled,
            show_summary=self.summary.extend,
        )

    def call(self, function: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
        return self.result(self.start(function, *arguments, **keywords))

    def start(self, function: Callable[..., Result], *arguments: Any, **keywords: Any) -> Future[Result]:
        return self._executor.submit(function, *arguments, **keywords)

    def result(self, future: Future[Result]) -> Result:
        while not wait([future], _POLL_SECONDS).done:
            self.relay()
        self.relay()
        return future.result()

    def one_behind(self, started: Iterable[tuple[Batch, Future[Result]]]) -> Iterator[tuple[Batch, Result]]:
        """The core works on one batch while the caller writes the one before and reads the next."""
        waiting = None
        for each in started:
            if waiting is not None:
                yield waiting[0], self.result(waiting[1])
            waiting = each
        if waiting is not None:
            yield waiting[0], self.result(waiting[1])

    def relay(self) -> None:
        """Pass on what has been said so far."""
        while not self._messages.empty():
            show, text = self._messages.get()
            text = with_field_names(text, self._algorithm)
            self.log.append(text)
            show(text)
        self._qgis_feedback.setProgress(100 * self._fraction)

    def conclude(self) -> None:
        """The summary comes last, after whatever the finishing of the outputs has said."""
        for line in self.summary:
            self.feedback.note(line)
        self.summary.clear()
        self.relay()

    def close(self) -> None:
        self._executor.shutdown()
        self.relay()

    def _set_fraction(self, fraction: float) -> None:
        self._fraction = self.span[0] + (self.span[1] - self.span[0]) * fraction
