from __future__ import annotations

from qgis.core import QgsProcessingParameterBoolean

from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_number, parse_numbers
from pz90_core.gravity.analysis.inertia import DYNAMICAL_FLATTENING
from pz90_core.gravity.models.loading import for_comparison
from pz90_core.jobs.gravity.model_reports import Topics, model_report

from ...parameters.model_parameters import chosen_model, model_details, model_options, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class ModelReport(Algorithm):
    ID = "modelreport"
    TITLE = phrase("Report on a gravity model")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Writes a page with a model's constants, its degree amplitudes and their errors, and the Earth's "
            "principal axes, moments of inertia and flattenings that follow from it, with their secular rates."
        ),
    )
    EXAMPLE = phrase("EGM2008 against GAO2012.")
    TAGS = "spectrum, degree variance, inertia, спектр, степенные дисперсии, моменты инерции, сжатие"

    def define(self) -> None:
        self.add(
            *model_parameters(),
            definitions.file("AGAINST", tr("Another model, for the difference by degree"), optional=True),
        )
        self.add_advanced(
            definitions.text("HD", tr("Dynamical flattening H_D"), str(DYNAMICAL_FLATTENING)),
            definitions.text("C20_RATE", tr("Rate of C20 a year (the model's own, or 1.1628e-11)"), optional=True),
            QgsProcessingParameterBoolean("CORRECTIONS", tr("Ellipsoidal corrections by degree (Moritz)"), False),
            definitions.text("AT", tr("…at a latitude and longitude"), optional=True),
            *model_details(with_band=False),
        )
        self.add(definitions.file_output("OUTPUT", tr("Report"), "html"))

    def execute(self, run: Run) -> None:
        model, options = chosen_model(run, with_errors=True), model_options(run, with_errors=True)
        topics = Topics(
            run.core(for_comparison, run.file("AGAINST"), options, run.feedback.part(0, 0)),
            parse_number(run.text("HD")),
            parse_number(run.text("C20_RATE")) if run.is_given("C20_RATE") else None,
            run.flag("CORRECTIONS"),
            parse_numbers(run.text("AT")) or None,
        )
        path = run.outputs.needed_file("OUTPUT")
        run.core(model_report, model, topics, run.feedback).page().write(path)
