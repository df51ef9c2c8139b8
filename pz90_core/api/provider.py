"""The official routes for plain pyproj, in this process."""

from __future__ import annotations

import gc
import os
import sys
import threading
from functools import lru_cache
from pathlib import Path

import pyproj

from ..base.errors import DataError, Pz90Error, UsageError
from ..base.feedback import SILENT, Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..frames.provider.build import current_database
from ..frames.provider.check import VARIABLE, check_this_process
from ..frames.provider.map_routes import map_routes
from ..frames.provider.merged import merged_folder
from ..frames.provider.schema import host_folders
from ..frames.routes.options import RouteOptions
from .direction import warn

_Cache = type(lru_cache(print))


def install(*, geoid: PathLike | None = None, geoid_frame: str | None = None, baltic: bool = False) -> Path:
    """Make pyproj, and what is built on it, take the official routes from now on. Gives the database's path."""
    if "qgis.core" in sys.modules:
        raise UsageError(
            tr(
                "install() is refused inside QGIS, where some threads would take the database and others would not. "
                "Run “Official routes in every project” instead."
            )
        )
    path = current_database(Feedback(warn=lambda text: warn([text])), geoid, geoid_frame, baltic)
    before = os.environ.get(VARIABLE, ""), pyproj.datadir.get_data_dir()
    others = [other for other in before[0].split(os.pathsep) if other and Path(other).parent != path.parent]
    # The copy would hide the user's own auxiliary databases along with ours.
    folders = [*([] if others else _copy_of_host(path)), *host_folders()]
    after = os.pathsep.join([*others, str(path)]), os.pathsep.join(map(str, folders))
    _use(*after)
    try:
        check_this_process()
    except Pz90Error:
        _use(*before)
        raise
    if not before[0].endswith(str(path)):
        warn(_leftovers())
    return path


def _copy_of_host(path: Path) -> list[Path]:
    """It only saves time, so the routes do not wait for a disk or an SQLite that refuses it."""
    try:
        return [merged_folder(path)]
    except DataError as error:
        warn([tr("PROJ's look-ups will be slow, since its database was not copied. {reason}", reason=error)])
        return []


def _use(databases: str, data_folders: str) -> None:
    if databases:
        os.environ[VARIABLE] = databases
    else:
        os.environ.pop(VARIABLE, None)
    pyproj.datadir.set_data_dir(data_folders)  # this also reopens the database of the thread's context


def _leftovers() -> list[str]:
    """Empty the caches of transformers that GeoPandas and its like keep, and say what still holds the old routes."""
    for each in gc.get_objects():
        if type(each) is _Cache and getattr(each, "__wrapped__", None) == pyproj.Transformer.from_crs:
            each.cache_clear()
    gc.collect()
    makers = [each._transformer_maker for each in gc.get_objects() if type(each) is pyproj.Transformer]
    pairs = [(maker.crs_from.decode(), maker.crs_to.decode()) for maker in makers if hasattr(maker, "crs_from")]
    stale, texts = map_routes(pairs, RouteOptions(), SILENT, is_unasked=True), []
    for route in list(stale.values())[:1]:
        text = tr(
            "install() has not changed the transformers that already exist, such as that from {source} to {target}. "
            "Make them again, or call install() first."
        )
        texts.append(text.format(source=route.source.name, target=route.target.name))
    if _threads_with_contexts() > 1:
        texts.append(
            tr(
                "install() has not reached the other threads that have already used pyproj: they keep the old routes. "
                "Start them again, or call install() first."
            )
        )
    return texts


def _threads_with_contexts() -> int:
    """Since pyproj 3.7 each thread keeps its own open database. It has no public way to ask which do."""
    module = sys.modules.get("pyproj._context")
    if module is None:
        return 0
    tables = [each for each in gc.get_referents(getattr(module, "_CONTEXT_MANAGER_LOCAL", None)) if type(each) is dict]
    states = [state for table in tables for state in table.values() if type(state) is dict]
    return sum(state.get("context_manager") is not None for state in states) or threading.active_count()
