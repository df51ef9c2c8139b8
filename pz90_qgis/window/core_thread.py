"""A lasting thread made by Python, in which the window calls the core; running/worker.py says why."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from pz90_core.base.errors import Cancelled
from pz90_core.base.messages import tr

from ..running.garbage import sparing_older_objects
from ..running.worker import THREAD_NAME

Result = TypeVar("Result")


class CoreThread(QObject):
    """The thread starts with the first call."""

    _answered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._executor = ThreadPoolExecutor(1, THREAD_NAME)
        self._awaited: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._awaited is not None

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """From any thread, which waits for the answer."""
        try:
            future = self._start(function, *arguments)
        except RuntimeError as error:
            raise Cancelled(tr("The plugin has been unloaded.")) from error
        return future.result()

    def ask(self, then: Callable[[Future[Result]], None], function: Callable[..., Result], *arguments: Any) -> None:
        """From the main thread, where `then` is called later. Only the last question is answered."""
        self.forget()
        self._awaited = self._start(function, *arguments), then
        self._awaited[0].add_done_callback(self._announce)

    def forget(self) -> None:
        awaited, self._awaited = self._awaited, None
        if awaited is not None:
            awaited[0].cancel()

    def stop(self) -> None:
        self.forget()
        self._executor.shutdown(wait=False)

    def _start(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        def sparing() -> Result:
            with sparing_older_objects():
                return function(*arguments)

        return self._executor.submit(sparing)

    def _announce(self, future: Future[Any]) -> None:
        with suppress(RuntimeError):  # QGIS may have closed meanwhile
            self._answered.emit(future)

    def _deliver(self, future: Future[Any]) -> None:
        if self._awaited is not None and self._awaited[0] is future:
            then, self._awaited = self._awaited[1], None
            then(future)
