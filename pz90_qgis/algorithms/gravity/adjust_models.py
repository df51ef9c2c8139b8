from __future__ import annotations

from qgis.core import QgsProcessingParameterString

from pz90_core.base.dates import parse_epoch
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_numbers
from pz90_core.gravity.analysis.combination import EPOCH, dated_name
from pz90_core.jobs.gravity.model_reports import adjustment_report

from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class AdjustModels(Algorithm):
    ID = "adjustmodels"
    TITLE = phrase("Adjust the second degree of several models")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Brings the models' terms of degree 2 to one epoch, scale and tide system, and combines them by least "
            "squares so that the figure axis is the mean pole, after Marchenko and Yarema. With values of H_D, "
            "reduced to one precession constant, it gives the moments of inertia."
        ),
    )
    EXAMPLE = phrase("the lines EGM96@1986 and EGM2008@2000, once both are downloaded.")
    TAGS = "inertia, pole, adjustment, моменты инерции, полюс, уравнивание, динамическое сжатие"

    def define(self) -> None:
        self.add(
            QgsProcessingParameterString(
                "MODELS", tr("Models, one a line: a name or a file, with @ and the epoch of a static one"), None, True
            ),
            definitions.text("EPOCH", tr("Common epoch"), str(EPOCH)),
        )
        self.add_advanced(
            definitions.text("POLE", tr("Mean pole x and y, ″ (that of IERS 2003 if not set)"), optional=True),
            definitions.text(
                "HD",
                tr("Values of H_D, each with @ and its precession constant (the paper's seven if not set)"),
                optional=True,
            ),
        )
        self.add(
            definitions.file_output("OUTPUT", tr("Report"), "html"),
            definitions.file_output("MODEL", tr("The adjusted second degree"), "gfc", optional=True),
        )

    def execute(self, run: Run) -> None:
        names = [line.strip().strip('"') for line in run.text("MODELS").splitlines() if line.strip()]
        for name in names:
            run.outputs.protect(dated_name(name)[0])
        page, model = run.outputs.needed_file("OUTPUT"), run.outputs.file("MODEL")
        pole = parse_numbers(run.text("POLE")) or None
        epoch = parse_epoch(run.text("EPOCH"))
        run.core(adjustment_report, names, epoch, pole, run.text("HD"), model, run.feedback).page().write(page)
