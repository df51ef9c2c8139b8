from __future__ import annotations

from qgis.core import QgsFields, QgsProcessingParameterBoolean, QgsProcessingParameterCrs

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import system
from pz90_core.survey.sheet_frames import named_sheets, sheet_frames
from pz90_core.survey.sheet_grid import CYRILLIC, LATIN, SPLITS, covering_sheets

from ... import compat
from ...layers import features
from ...parameters import field_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run
from ...styles.vector_styles import style_outlines

_SCALES = {scale: f"1:{scale:,}".replace(",", " ") for scale in SPLITS}
_ALPHABETS = {CYRILLIC: "А, Б, В, Г", LATIN: "A, B, C, D"}
_PER_SIDE = 16  # vertices, so that a parallel stays curved in any projection


class MapSheets(Algorithm):
    ID = "mapsheets"
    TITLE = phrase("Map sheets")
    GROUP = "problems"
    HELP = (
        phrase(
            "Draws the frames of topographic sheets by their names, or of all the sheets of a scale that cover an "
            "extent. A frame follows the parallels and meridians of the chosen CRS's datum, so the same name lies "
            "about 100 m apart in SK-42 and GSK-2011."
        ),
    )
    EXAMPLE = phrase("N-37-4; N-37-5-А in SK-42, or the canvas at 1:25,000.")
    TAGS = "sheet, nomenclature, frame, номенклатура, разграфка, рамка, лист, трапеция"

    def define(self) -> None:
        self.add(
            field_parameters.extent_parameters()[0],
            definitions.choice("SCALE", tr("Scale, for an extent"), _SCALES, list(_SCALES).index(100_000)),
            definitions.text("SHEET", tr("…or names of sheets, parted by semicolons"), optional=True),
            QgsProcessingParameterCrs("CRS", tr("CRS"), "EPSG:4284"),
        )
        self.add_advanced(
            definitions.choice("ALPHABET", tr("Letters"), _ALPHABETS),
            QgsProcessingParameterBoolean("JOINED", tr("Join the northern sheets as they are published"), True),
        )
        self.add(definitions.sink("OUTPUT", tr("Map sheets"), compat.POLYGONS))

    def execute(self, run: Run) -> None:
        crs, alphabet = run.crs("CRS"), run.choice("ALPHABET", _ALPHABETS)
        side = run.core(system, crs_text(crs))
        if run.is_given("SHEET") == run.is_given("EXTENT"):
            raise UsageError(tr("Give either names of sheets, or an extent and a scale."))
        if run.is_given("SHEET"):
            sheets = named_sheets(run.text("SHEET"), None, LATIN if alphabet == LATIN else None)
        else:
            box = field_parameters.chosen_box(run, side.datum)
            sheets = covering_sheets(box, run.choice("SCALE", _SCALES), joined=run.flag("JOINED"))
        run.feedback.note(tr("Sheets: {count}, on {datum}.", count=len(sheets), datum=side.datum.name))
        fields = features.with_fields(QgsFields(), {"name": str, "scale": int})
        sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("Polygon"), crs)
        for part in features.slices(run, len(sheets)):
            run.progress(part.start / len(sheets))
            shapes = features.polygon_geometries(run.core(sheet_frames, sheets[part], side, _PER_SIDE))
            sink.add(features.new_features(shapes, *zip(*((each.name(alphabet), each.scale) for each in sheets[part]))))
        run.outputs.style("OUTPUT", style_outlines)
