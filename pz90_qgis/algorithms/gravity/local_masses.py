from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_numbers
from pz90_core.frames.datums.definitions import PZ90_11
from pz90_core.jobs.gravity.mass_models import write_mass_model
from pz90_core.regional.local_masses import TIERS

from ...parameters.gravity_parameters import chosen_gravity, gravity_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class LocalMasses(Algorithm):
    ID = "localmasses"
    TITLE = phrase("Local model of point masses")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Fits tiers of ever shallower point masses to a region's gravity, on top of TM-60, as in the handbook's "
            "Appendix 8. The file serves wherever a gravity model is asked for."
        ),
    )
    EXAMPLE = phrase("anomalies over 12° × 30°, in tiers of 300′, 60′, 30′ and 15′.")
    TAGS = "point masses, tm-60, local model, точечные массы, тм-60, локальная модель"

    def define(self) -> None:
        tiers = " ".join(f"{minutes:g}" for minutes in TIERS)
        self.add(
            *gravity_parameters(), definitions.text("TIERS", tr("Cells of the tiers, in minutes of latitude"), tiers)
        )
        self.add(definitions.file_output("OUTPUT", tr("Gravity model"), "txt"))

    def execute(self, run: Run) -> None:
        data, dem, tiers = chosen_gravity(run, PZ90_11), run.raster_file("DEM"), parse_numbers(run.text("TIERS"))
        run.core(write_mass_model, run.outputs.needed_file("OUTPUT"), data, PZ90_11, dem, tiers, run.feedback)
