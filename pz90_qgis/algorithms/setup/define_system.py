from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputString, QgsProcessingParameterCrs

from pz90_core.base.dms import parse_angle
from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_number, parse_numbers
from pz90_core.frames.crs.saved import save_systems
from pz90_core.frames.local.keys import Key, from_key

from ...configuration.crs_picker import update_picker
from ...parameters import route_parameters
from ...running import definitions as parameters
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
    )
    EXAMPLE = phrase("meridian 38°29′, x0 −5 712 900.566 and y0 2 250 000 on SK-42.")
    TAGS = "msk, local, key, sk-63, мск, местная, ключ, ск-63, система координат"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(
            parameters.text("NAME", tr("Name of the system")),
            QgsProcessingParameterCrs("DATUM", tr("Datum"), "EPSG:4284"),
            parameters.text("MERIDIAN", tr("Central meridian")),
            parameters.number("FALSE_NORTHING", tr("False northing, x0, m"), 0),
            parameters.number("FALSE_EASTING", tr("False easting, y0, m"), 0),
        )
        self.add_advanced(
            parameters.text("SCALE", tr("Scale on the central meridian"), "1"),
            parameters.text("LATITUDE", tr("Latitude of the origin"), "0"),
            parameters.text("ROTATION", tr("Clockwise rotation of the axes"), "0"),
            parameters.text("PIVOT", tr("x and y of the centre of rotation, if not the false origin"), optional=True),
            route_parameters.replace_parameter(),
        )
        self.addOutput(QgsProcessingOutputString("CRS", tr("CRS")))

    def execute(self, run: Run) -> dict[str, Any]:
        name, pivot = run.text("NAME"), parse_numbers(run.text("PIVOT"))
        if len(pivot) not in (0, 2):
            raise UsageError(tr("“{label}” must be two numbers.", label=run.label("PIVOT")))
        meridian, latitude, rotation = (parse_angle(run.text(key)) for key in ("MERIDIAN", "LATITUDE", "ROTATION"))
        origin = run.number("FALSE_EASTING"), run.number("FALSE_NORTHING")
        key = Key(
            meridian,
            *origin,
            parse_number(run.text("SCALE")),
            latitude,
            rotation,
            (pivot[0], pivot[1]) if pivot else None,
        )
        save_systems([run.core(from_key, name, key, crs_text(run.crs("DATUM")))], overwrite=run.flag("REPLACE"))
        run.feedback.note(tr("The system is saved as “{name}”.", name=name))
        return {"CRS": update_picker(run.worker).get(name, name)}
