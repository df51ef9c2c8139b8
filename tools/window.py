"""Play a scenario in the real QGIS window, on a virtual screen: `python3 -m tools.window MODULE:FUNCTION FOLDER`.

The function gets a `tools.user.User`, for whom the plugin has just been installed from its zip into a new profile.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from . import package

_TIME_LIMIT = 150  # seconds
_SETTINGS = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
plugin_installer\\checkOnStart=false
projections\\promptWhenMultipleTransformsExist=false
[PythonPlugins]
processing=true
[qgis]
showTips=false
checkVersion=false
[locale]
overrideFlag=true
userLocale={locale}
globalLocale={locale}
"""


def run_in_window(scenario: str, folder: Path, locale: str = "en_US", *, with_plugin: bool = True) -> None:
    """`folder` gets the samples, the profile and whatever the scenario makes. A failure raises with its traceback."""
    shutil.copytree(package.ROOT / "resources" / "sample", folder, dirs_exist_ok=True)
    if with_plugin:
        package.build(folder / "pz90.zip")
    for version in (3, 4):
        settings = folder / "profiles" / "default" / "QGIS" / f"QGIS{version}.ini"
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(_SETTINGS.format(locale=locale))
    starter, outcome = folder / "start.py", folder / "outcome.txt"
    outcome.unlink(missing_ok=True)
    starter.write_text(
        f"import sys\nsys.path.append({str(package.ROOT)!r})\n"
        f"from tools.user import start\nstart({scenario!r}, {str(folder)!r})\n"
    )
    environment = {**os.environ, "QT_QPA_PLATFORM": "xcb", "PROJ_NETWORK": "OFF", "PZ90_HOME": str(folder / "home")}
    environment["PATH"] = f"/usr/bin{os.pathsep}{environment['PATH']}"  # QGIS finds its Python by the path
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    qgis = [shutil.which("qgis.bin") or "qgis", "--nologo", "--noversioncheck", "--profiles-path", str(folder)]
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24", *qgis, "--code", str(starter)]
    with (folder / "qgis.log").open("w") as log:
        process = subprocess.Popen(command, env=environment, cwd=folder, stdout=log, stderr=log, start_new_session=True)
        try:
            process.wait(_TIME_LIMIT)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    said = outcome.read_text("utf-8") if outcome.exists() else "QGIS crashed or hung:\n" + Path(log.name).read_text()
    if said:
        raise RuntimeError(said)


if __name__ == "__main__":
    run_in_window(sys.argv[1], Path(sys.argv[2]).resolve(), *sys.argv[3:])
