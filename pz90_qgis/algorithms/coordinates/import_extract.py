from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProject,
    QgsVectorLayer,
)

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import local_terms, phrase, tr
from pz90_core.formats.cadastre.features import FIELDS, LAYERS, LINES, Feature, Layer
from pz90_core.formats.cadastre.gdal_files import NO_CRS
from pz90_core.formats.cadastre.schemas import KINDS, QUARTER
from pz90_core.jobs.cadastre.extracts import Extract, import_extracts
from pz90_core.jobs.cadastre.saving import layer_names

from ... import compat
from ...layers import features
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text, qgis_crs
from ...running.loading import style_when_loaded
from ...running.run import Run
from ...styles.cadastre_styles import set_aliases, style_records
from ...styles.layer_groups import LayerGroup

_FILES = compat.enum("ProcessingSourceType.File", QgsProcessing, "TypeFile")
_BATCH = 500


class ImportExtract(Algorithm):
    ID = "importextract"
    TITLE = phrase("Import Rosreestr extract")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Reads XML extracts from the state register, alone or in zips as delivered: cadastral plans of "
            "territory, and extracts on parcels, buildings, zones and boundaries. You can also drop them on the QGIS "
            "window. Of a record in several files, the newest is kept. Owners and documents are never read."
        ),
        phrase(
            "Each contour's system is found from its region, from the name in the extract and from its coordinates. "
            "Where none fits, the coordinates are kept with no CRS, and you can name the system. With no target CRS "
            "they stay exactly as written, and a kind that is in several systems gets a layer for each."
        ),
    )
    EXAMPLE = phrase("Response-80-123456789.zip, with nothing else set.")
    TAGS = "rosreestr, cadastre, extract, xml, kpt, egrn, parcels, росреестр, кадастр, выписка, кпт, егрн, участки, мск"

    def __init__(self) -> None:
        super().__init__()
        self._made: list[tuple[str, str, str, bool]] = []  # each result, its key, its system, whether it has features
        self._title = ""

    def define(self) -> None:
        self.add(
            QgsProcessingParameterMultipleLayers("INPUT", tr("XML files, zips as delivered, or folders"), _FILES),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS (the register's own if not set)"), optional=True),
            QgsProcessingParameterCrs("SOURCE_CRS", tr("System of the extract, if it is not found"), optional=True),
        )
        self.add_advanced(*route_parameters.datum_parameters())
        for key in (*KINDS, LINES):
            name, title = LAYERS[key]
            kind = compat.LINES if key == LINES else compat.POLYGONS
            self.add(definitions.sink(name.upper(), tr(title), kind, optional=True, by_default=True))
        label = tr("Folder for the layers in other systems")
        self.add(QgsProcessingParameterFolderDestination("FOLDER", label, QgsProcessing.TEMPORARY_OUTPUT))
        self.addOutput(QgsProcessingOutputMultipleLayers("OTHER_LAYERS", tr("Layers in other systems")))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        return super().checkParameterValues({"FOLDER": QgsProcessing.TEMPORARY_OUTPUT, **parameters}, context)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from ...parameters.files_widget import FilesWrapper  # qgis_process has no widgets
        from ...running.system_picker import dialog_with_pickers

        file_filter = tr("Extracts") + " (*.xml *.XML *.zip *.ZIP)"
        return dialog_with_pickers(self, parent, INPUT={"class": FilesWrapper, "file_filter": file_filter})

    def execute(self, run: Run) -> dict[str, Any]:
        paths = [path for path in self.parameterAsFileList(run.parameters, "INPUT", run.context) if path]
        if not paths:
            raise UsageError(tr("There is no XML extract among the files given."))
        for path in paths:
            run.outputs.protect(path)
        source, target = (run.crs(name) if run.is_given(name) else None for name in ("SOURCE_CRS", "TARGET_CRS"))
        names = [None if crs is None else crs_text(crs) for crs in (source, target)]
        options = route_parameters.datum_options(run)
        extract = run.core(import_extracts, paths, *names, options, run.feedback.part(0, 0.8))
        known = {**dict(zip(names, (source, target))), None: QgsCoordinateReferenceSystem()}
        layers, others, done = extract.layers(), [], 0
        fields = features.with_fields(QgsFields(), {name: kind for name, (kind, _) in FIELDS.items()})
        self._made, self._title = [], _title(extract)
        for name, layer in zip(layer_names(layers), layers):
            if layer.crs not in known:
                known[layer.crs] = qgis_crs(run.worker, layer.crs)
            is_package = not layer.is_main or ".gpkg" in _destination(run.parameters.get(name.upper()))
            crs = QgsCoordinateReferenceSystem(NO_CRS) if layer.crs is None and is_package else known[layer.crs]
            layout = fields, compat.wkb_type("MultiLineString" if layer.key == LINES else "MultiPolygon"), crs
            if layer.is_main:
                sink, result = run.outputs.sink(name.upper(), *layout), run.outputs.results[name.upper()]
            else:
                sink = run.outputs.folder_sink("FOLDER", f"{name}.gpkg", *layout)
                result = sink.destination
                others.append(result)
            for start in range(0, len(layer.features), _BATCH):
                run.progress(0.8 + 0.2 * min((done + start) / len(extract), 1))
                sink.add([_feature(layer, feature) for feature in layer.features[start : start + _BATCH]])
            done += len(layer.features)
            self._made.append((result, layer.key, _system(layer), bool(layer.features)))
        if others:
            text = tr(
                "A layer has one CRS, so records in other systems are in {folder}: {list}.",
                folder=run.outputs.folder("FOLDER"),
                list=", ".join(Path(other).name for other in others),
            )
            run.feedback.warn(text)
        return {"OTHER_LAYERS": others}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        """In the main thread, before QGIS loads the layers. Empty ones are not loaded."""
        empty = {result for result, _, _, has_features in self._made if not has_features}
        waiting = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({key: details for key, details in waiting.items() if key not in empty})
        group = LayerGroup(self._title)
        for place, (result, key, system, _) in enumerate(self._made):
            if (in_memory := context.temporaryLayerStore().mapLayer(result)) is not None:
                set_aliases(in_memory)
            title = tr(LAYERS[key][1]) + (f" ({system})" if system else "")
            style_when_loaded(context, result, partial(_present, key, title, group, place, context.project()))
        return {}


def _destination(value: Any) -> str:
    return str(value.sink.staticValue() if hasattr(value, "sink") else value).lower()


def _feature(layer: Layer, feature: Feature) -> QgsFeature:
    made, geometry = QgsFeature(), QgsGeometry()
    if layer.geometry_of(feature):
        geometry.fromWkb(layer.geometry_of(feature))
        made.setGeometry(geometry)
    made.setAttributes(list(feature[: len(FIELDS)]))
    return made


def _system(layer: Layer) -> str:
    """What sets the layer apart in its title, if anything."""
    if layer.crs is None and any(feature.has_geometry for feature in layer.features):
        return tr("no CRS")
    return "" if layer.is_main else local_terms(layer.features[0].system or "")


def _title(extract: Extract) -> str:
    numbers = [feature.cad_number for feature in extract if feature.kind == QUARTER]
    numbers = list(dict.fromkeys(numbers or (feature.cad_number for feature in extract)))
    return tr("Extract {number}", number=numbers[0]) + (" …" if len(numbers) > 1 else "")


def _present(key: str, title: str, group: LayerGroup, place: int, project: QgsProject, layer: QgsVectorLayer) -> None:
    layer.setName(title)
    if layer.crs().description().startswith("Undefined"):
        layer.setCrs(QgsCoordinateReferenceSystem())
    style_records(layer, key)
    if project is not None:
        group.add(layer, place, project)
