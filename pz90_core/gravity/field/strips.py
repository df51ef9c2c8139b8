"""Running the strips of a raster, here or on an executor. A strip is called with a `Feedback`, or with nothing."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from typing import Callable

from ...base.arrays import Floats
from ...base.feedback import Feedback

Strips = Sequence[Callable[..., Floats]]
_STRIPS_AHEAD = 8
_POLL_SECONDS = 0.1


def in_turn(strips: Strips, feedback: Feedback) -> Iterator[Floats]:
    for index, strip in enumerate(strips):
        feedback.progress(index / len(strips))
        yield strip(feedback.part(index / len(strips), (index + 1) / len(strips)))


def on_executor(strips: Strips, executor: Executor, feedback: Feedback) -> Iterator[Floats]:
    """Only a few strips are sent ahead, so that results cannot pile up."""
    waiting, running = deque(strips), deque[Future]()
    try:
        for index in range(len(strips)):
            while waiting and len(running) < _STRIPS_AHEAD:
                running.append(executor.submit(waiting.popleft()))
            feedback.progress(index / len(strips))
            while not wait([running[0]], _POLL_SECONDS).done:
                feedback.check()
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()
