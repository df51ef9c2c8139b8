from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputString, QgsProcessingParameterCrs

from pz90_core.base.angles import parse_angle
from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_number, parse_numbers
from pz90_core.frames.local.town_keys import IssuedKey, one_local_origin
from pz90_core.jobs.systems.definition import define_system

from ...configuration.crs_picker import update_picker
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run


class DefineSystem(Algorithm):
    ID = "definesystem"
    TITLE = phrase("Define a local system by its key")
    GROUP = "setup"
    HELP = (
        phrase(
            "Saves a Gauss-Kruger system with its own meridian and origin (MSK, SK-63, a city grid). It then appears "
            "among QGIS's user CRSs, and is known by name to every algorithm and command."
        ),
        phrase(
            "A town's key as it is issued, with its origin in the state system, goes in the advanced parameters. "
            "The regions' MSKs and SK-63 are built in, and need no key."
        ),
    )
    EXAMPLE = phrase("meridian 38°29′, x0 −5 712 900.566 and y0 2 250 000 on SK-42.")
    TAGS = "msk, local, key, sk-63, мск, местная, ключ, ск-63, система координат"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(
            definitions.text("NAME", tr("Name of the system")),
            QgsProcessingParameterCrs("DATUM", tr("Datum"), "EPSG:4284"),
            definitions.text("MERIDIAN", tr("Central meridian"), optional=True),
            definitions.number("FALSE_NORTHING", tr("False northing, x0, m"), 0),
            definitions.number("FALSE_EASTING", tr("False easting, y0, m"), 0),
        )
        self.add_advanced(
            definitions.text("SCALE", tr("Scale on the central meridian"), "1"),
            definitions.text("LATITUDE", tr("Latitude of the origin"), "0"),
            definitions.text("ROTATION", tr("Clockwise rotation of the axes"), "0"),
            definitions.text("PIVOT", tr("x and y of the centre of rotation, if not the false origin"), optional=True),
            definitions.text("ORIGIN", tr("x and y of a town's origin in the state system"), optional=True),
            definitions.text("LOCAL_ORIGIN", tr("x and y of that origin in the town's system"), optional=True),
            definitions.number("SURFACE_HEIGHT", tr("Height of the surface of reduction, m"), 0),
            route_parameters.replace_parameter(),
        )
        self.addOutput(QgsProcessingOutputString("CRS", tr("CRS")))

    def execute(self, run: Run) -> dict[str, Any]:
        name, false_origin = run.text("NAME"), (run.number("FALSE_NORTHING"), run.number("FALSE_EASTING"))
        key = IssuedKey(
            parse_angle(run.text("MERIDIAN")) if run.is_given("MERIDIAN") else None,
            one_local_origin(false_origin, _point(run, "LOCAL_ORIGIN") or ()),
            _point(run, "ORIGIN"),
            parse_angle(run.text("ROTATION")),
            parse_number(run.text("SCALE")),
            run.number("SURFACE_HEIGHT"),
            parse_angle(run.text("LATITUDE")),
            _point(run, "PIVOT"),
        )
        run.core(define_system, name, key, crs_text(run.crs("DATUM")), run.feedback, overwrite=run.flag("REPLACE"))
        return {"CRS": update_picker(run.worker).get(name, name)}


def _point(run: Run, name: str) -> tuple[float, float] | None:
    numbers = parse_numbers(run.text(name))
    if len(numbers) not in (0, 2):
        raise UsageError(tr("“{label}” must be two numbers.", label=run.label(name)))
    return (numbers[0], numbers[1]) if numbers else None
