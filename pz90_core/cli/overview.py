"""What `pz90 --help` lists: the commands by task, each with an example that runs on the files of resources/sample."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from ..base.messages import phrase, tr
from .commands import command_modules

TASKS = {
    "coordinates": phrase("Coordinates and epochs"),
    "heights": phrase("Heights and quasigeoid"),
    "setup": phrase("Systems and set-up"),
    "problems": phrase("Geodetic problems"),
    "gravity": phrase("Gravity field"),
}
_BOX = "--bbox 37.5 55.2 38 55.5"
# Within a task, the commonest first.
EXAMPLES = {
    "transform": "survey.csv --from WGS84 --to MSK-50 --to-height normal",
    "extract": "extract.zip --to GSK-2011/gk7 -o parcels.geojson",
    "warp": "sheet-sk42.tif --to GSK-2011/gk7 -o sheet.tif",
    "cloud": "flight.laz --from EPSG:32637 --to MSK-50 --to-height normal -o msk.laz",
    "pipeline": "--from SK-42/gk7 --to GSK-2011/gk7",
    "compare": "--from SK-42 --to GSK-2011 55.75 37.62",
    "baselines": "vectors.csv --from WGS84 --to SK-42",
    "velocities": f"{_BOX} -o velocities.tif",
    "celestial": "xyz.csv --to celestial --time 2025-01-01T00:00 --ut1-utc 0.05 --pole 0.14 0.3",
    "dem": "dem.tif --to-height normal -o normal.tif",
    "fit-quasigeoid": "control.csv --frame WGS84 -o baltic.tif",
    "quasigeoid": f"--gravity gravity.csv --model egm2008-360 {_BOX} -o regional.tif",
    "identify": "catalogue-sk42.csv --region Moscow",
    "system": "define Site --datum SK-42 --meridian 38 --false-easting 250000",
    "fit": "control.csv --kind site --from WGS84 --save Works",
    "provider": "build pz90.db",
    "inverse": "lines.csv --frame SK-42",
    "direct": "sights.csv --frame SK-42",
    "convergence": "catalogue-sk42.csv --frame SK-42/gk",
    "sheets": "N-37-4 --frame SK-42/gk7",
    "triangle": "triangles.csv --frame SK-42",
    "median": "lines.csv --step 10000",
    "grid": f"height-anomaly --model egm2008-360 {_BOX} -o quasigeoid.tif",
    "field": "survey.csv --model egm2008-360 --quantities xi,eta",
    "convert-grid": "quasigeoid.tif --to SK-42 -o sk42.gtx",
    "convert-points": "deflections.csv --from SK-42 --to GSK-2011 --quantities xi,eta",
    "model": "info egm2008-360",
    "levelling": "deflections.csv --model egm2008-360",
    "rings": "deflections.csv --model egm2008-360 --max-degree 60",
    "masses": "--gravity gravity.csv --tiers 60 -o masses.txt",
}
_WIDTH, _INDENT = 100, 18


def example(command: str) -> str:
    return f"pz90 {command} {EXAMPLES.get(command, '--help')}"


def overview(summaries: Mapping[str, str]) -> str:
    modules, lines = command_modules(), []
    for task, title in TASKS.items():
        lines.append(f"{tr(title)}:")
        for name in (name for name in {**EXAMPLES, **summaries} if modules[name].split(".")[-2] == task):
            start = f"  {name}".ljust(_INDENT)
            lines += textwrap.wrap(summaries[name], _WIDTH, initial_indent=start, subsequent_indent=" " * _INDENT)
            lines.append(" " * _INDENT + example(name))
        lines.append("")
    return "\n".join([*lines, tr("“pz90 COMMAND --help” lists a command's options.")])
