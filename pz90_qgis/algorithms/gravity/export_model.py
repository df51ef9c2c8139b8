from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.models.loading import export_model

from ...parameters.model_parameters import chosen_model, model_details, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class ExportModel(Algorithm):
    ID = "exportmodel"
    TITLE = phrase("Save a model as harmonics")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Writes any model as an ICGEM .gfc file, at a chosen epoch, degree and tide system. Point masses are "
            "expanded by the handbook's (4.35), and need the last degree."
        ),
    )
    EXAMPLE = phrase("TM-60 to degree 36.")
    TAGS = "gfc, icgem, point masses, harmonics, точечные массы, гармоники, коэффициенты"

    def define(self) -> None:
        last_degree, *details = model_details(with_band=False)
        self.add(*model_parameters(), last_degree)
        self.add_advanced(*details)
        self.add(definitions.file_output("OUTPUT", tr("Gravity model"), "gfc"))

    def execute(self, run: Run) -> None:
        model = chosen_model(run)
        run.core(export_model, run.outputs.needed_file("OUTPUT"), model, run.feedback)
