"""Whether the host's PROJ, given a database, answers as pz90 does."""

from __future__ import annotations

import ctypes
import json
import os
import shutil
import subprocess  # nosec B404: PROJ reads the variable once, so only a new process can try a database
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base.arrays import floats
from ...base.errors import DataError
from ...base.messages import tr
from ..crs.systems import GEOGRAPHIC
from ..operations.stages import Points
from ..routes.options import RouteOptions
from ..routes.route import Route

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
    environment.update(dict.fromkeys(("PROJ_DATA", "PROJ_LIB"), pyproj.datadir.get_data_dir()))
    try:
        outcome = subprocess.run(  # nosec B603: our own script, with no shell and nothing of the user's in the command
            [_python(), str(Path(__file__).with_name("probe.py"))],
            input=json.dumps([[probe.source, probe.target, *probe.point] for probe in probes]).encode(),
            capture_output=True,
            env=environment,
            timeout=_PATIENCE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _refusal(error) from error
    if outcome.returncode:
        raise _refusal(outcome.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    for probe, found in zip(probes, json.loads(outcome.stdout)):
        across = _METRES_PER_DEGREE if probe.is_geographic else 1.0
        miss = np.linalg.norm(np.subtract(found, probe.expected) * (across, across, 1))
        if not miss <= _TOLERANCE:
            raise _refusal(f"{probe.source} → {probe.target}: {miss:.3f} m")


def _python() -> str:
    """Inside QGIS, `sys.executable` may be QGIS itself."""
    if Path(sys.executable).name.lower().startswith(("python", "pypy")):
        return sys.executable
    folders = os.pathsep.join([sys.exec_prefix, str(Path(sys.exec_prefix, "bin")), str(Path(sys.executable).parent)])
    return next(filter(None, (shutil.which(name, path=folders) for name in ("python3", "python"))), "python3")


def _refusal(reason: object) -> DataError:
    text = tr(
        "PROJ {version} does not give the official answers with the new database ({reason}). Nothing was changed."
    )
    return DataError(text.format(version=pyproj.proj_version_str, reason=reason))
