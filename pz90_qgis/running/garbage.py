"""Keeps Python's garbage collector from destroying the main thread's objects in another thread.

The collector runs in whichever thread happens to allocate. A closed Processing dialog leaves its context, with the
layers that it opened, in a cycle of references, and QGIS can crash when those are destroyed outside the main thread.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_holders: set[object] = set()


@contextmanager
def sparing_older_objects() -> Iterator[None]:
    """What exists now is not collected until all such blocks have ended. What they make is, so memory stays flat."""
    holder = object()
    with _lock:
        _holders.add(holder)
        gc.freeze()
    try:
        yield
    finally:
        with _lock:
            _holders.remove(holder)
            if not _holders:
                gc.unfreeze()
