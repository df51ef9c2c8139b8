"""What the provider costs PROJ's look-ups that have nothing to do with Russia. Each run is a new process."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile

from .measure import ROOT, report

LOOK_UPS = """
import sys, time, pyproj, pz90_core
if sys.argv[1:]:
    print(pz90_core.install())
start = time.process_time()
for pair in ((27700, 4326), (2154, 32631), (4267, 4269), (31467, 25832)):
    pyproj.Transformer.from_crs(*pair)
pyproj.CRS("+proj=utm +zone=33 +datum=WGS84").to_epsg()
pyproj.CRS(pyproj.CRS(28992).to_wkt("WKT1_ESRI")).to_epsg()
print(time.process_time() - start)
"""


def run(*words: str, **variables: str) -> list[str]:
    command = [sys.executable, "-c", LOOK_UPS, *words]
    return subprocess.check_output(command, cwd=ROOT, env={**os.environ, **variables}, text=True).splitlines()


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        database = run("install", PZ90_HOME=home)[0]
        rounds = [(run(), run("install", PZ90_HOME=home), run(PROJ_AUX_DB=database)) for _ in range(3)]
    plain, installed, attached = (min(float(lines[-1]) for lines in case) for case in zip(*rounds))
    report("Six foreign look-ups after `install()`, CPU", installed, plain, "at most 3")
    report("The same with `PROJ_AUX_DB` alone, CPU", attached, plain, "")


if __name__ == "__main__":
    main()
