"""Whether the host's PROJ, given a database, answers as pz90 does."""

from __future__ import annotations

import ctypes
import json
import os
import subprocess  # nosec B404  # PROJ reads the variable once, so only a new process can try a database
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from ...base.arrays import floats
from ...base.errors import DataError
from ...base.messages import tr
from ..crs.systems import GEOGRAPHIC
from ..operations.stages import Points
from ..routes.options import RouteOptions
from ..routes.route import Route
from . import probe
from .schema import host_folders

MOSCOW = (37.62, 55.75, 0.0)
VARIABLE = "PROJ_AUX_DB"
_TOLERANCE = 0.001  # m
_METRES_PER_DEGREE = 111_000.0
_PATIENCE = 120  # seconds


@dataclass(frozen=True)
class Probe:
    source: str
    target: str
    point: Sequence[float]
    expected: Sequence[float]
    is_geographic: bool
    choice: tuple[str, ...] = ()  # see probe.py

    @classmethod
    def of(cls, source: str, target: str, point: Sequence[float], own: Any = None, **options: Any) -> Probe:
        """`own` is pz90's name for the target, where it has another."""
        route = Route(source, own or target, RouteOptions(**options))
        moved = route.apply(Points(floats(point[0]), floats(point[1]), floats(point[2])))
        expected = [values.item() for values in (moved.x, moved.y, moved.z)]
        return cls(source, target, point, expected, route.target.kind == GEOGRAPHIC)


def for_variable(path: Path) -> Path:
    """On Windows, PROJ gets a variable in the ANSI code page and takes it for UTF-8; a folder's short name is ASCII."""
    if sys.platform == "win32" and not str(path.parent).isascii():
        short = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path.parent), short, len(short)):
            return Path(short.value, path.name)
    return path


def check_database(path: Path, probes: Sequence[Probe]) -> None:
    environment = {**os.environ, VARIABLE: str(for_variable(path)), "PROJ_NETWORK": "OFF"}
    environment.update(dict.fromkeys(("PROJ_DATA", "PROJ_LIB"), os.pathsep.join(map(str, host_folders()))))
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, map(str, sys.path)))
    questions = json.dumps([[each.source, each.target, *each.point, *each.choice] for each in probes]).encode()
    for python in _own_pythons():
        try:
            # Our own script, with no shell and nothing of the user's.
            outcome = subprocess.run(  # nosec B603
                [python, probe.__file__, probe.host()],
                input=questions,
                capture_output=True,
                env=environment,
                timeout=_PATIENCE,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise _refusal(error) from error
        if outcome.returncode == probe.STRANGER or b"import pyproj" in outcome.stderr:
            continue
        if outcome.returncode:
            raise _refusal(outcome.stderr.decode(errors="replace").strip().rpartition("\n")[2])
        # The last line, since a site's start-up script may print too.
        return _compare(probes, json.loads(outcome.stdout.splitlines()[-1]))
    text = tr(
        "The new database cannot be tested, since this program's own Python was not found in {folder}. "
        "Nothing was changed."
    )
    raise DataError(text.format(folder=sys.exec_prefix))


def check_this_process() -> None:
    """On a pair that PROJ alone gets wrong."""
    trial = Probe.of("EPSG:4284", "EPSG:7683", MOSCOW)
    try:
        found = pyproj.Transformer.from_crs(trial.source, trial.target, always_xy=True).transform(*trial.point)
    except ProjError as error:
        raise _refusal(error) from error
    _compare([trial], [found])


def _compare(probes: Sequence[Probe], answers: Sequence[Sequence[float]]) -> None:
    for each, found in zip(probes, answers):
        across = _METRES_PER_DEGREE if each.is_geographic else 1.0
        miss = np.linalg.norm(np.subtract(found, each.expected) * (across, across, 1))
        if not miss <= _TOLERANCE:
            raise _refusal(f"{each.source} → {each.target}: {miss:.3f} m")


def _own_pythons() -> list[Path]:
    """Inside QGIS, `sys.executable` may be QGIS itself, or whichever Python was first on the PATH."""
    running = Path(sys.executable or sys.exec_prefix)
    folders = [Path(sys.exec_prefix), Path(sys.exec_prefix, "bin"), running.parent, running.parent / "bin"]
    names = ["python{}.{}".format(*sys.version_info), "python3", "python", "python3.exe", "python.exe"]
    found = [running] if running.name.lower().startswith(("python", "pypy")) else []
    found += [folder / name for folder in folders for name in names]
    return [path for path in dict.fromkeys(found) if path.is_file() and os.access(path, os.X_OK)]


def _refusal(reason: object) -> DataError:
    text = tr(
        "PROJ {version} does not give the official answers with the new database ({reason}). Nothing was changed."
    )
    return DataError(text.format(version=pyproj.proj_version_str, reason=reason))
