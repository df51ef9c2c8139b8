from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingOutputFile

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.models.downloads import DOWNLOADS, download_model

from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.network import fetch
from ...running.run import Run

_NAMES = {download.name: f"{download.name}, n ≤ {download.degree}" for download in DOWNLOADS}


class DownloadModel(Algorithm):
    ID = "downloadmodel"
    TITLE = phrase("Download a gravity model")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Downloads a model from ICGEM, checks it, and keeps it in your pz90 folder; it can then be chosen in every "
            "list of models. Those of degree 2190 take about 250 MB. GAO2012 is the model of GSK-2011. "
            "An interrupted download goes on from where it stopped."
        ),
    )
    EXAMPLE = phrase("EGM2008, for heights that are good to a decimetre or two.")
    TAGS = "download, icgem, egm2008, gao2012, скачать, загрузить, модель, гао-2012"

    def define(self) -> None:
        self.add(definitions.choice("NAME", tr("Gravity model"), _NAMES))
        self.addOutput(QgsProcessingOutputFile("OUTPUT", tr("Gravity model")))

    def execute(self, run: Run) -> dict[str, Any]:
        def show_progress(fraction: float) -> None:
            run.feedback.show_progress(fraction)
            run.worker.relay()

        # In this thread, as Qt's network classes need one of QGIS's own; nothing here reaches pyproj.
        path = download_model(run.choice("NAME", _NAMES), fetch, replace(run.feedback, show_progress=show_progress))
        return {"OUTPUT": str(path)}
