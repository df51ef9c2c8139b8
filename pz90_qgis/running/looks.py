"""A result looks like its source: it has its style, labels, aliases and forms, and a name made from its name."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsExpression, QgsField, QgsMapLayer, QgsRasterLayer, QgsRenderContext, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import local_terms, tr
from pz90_core.frames.routes.links import any_system

_CATEGORIES = "Symbology Symbology3D Labeling Fields Forms Actions MapTips Diagrams AttributeTable Rendering Legend"
_STEM = "pz90/stem"
_JOINT = " — "


def system_title(crs: str) -> str:
    try:
        side = any_system(crs, "as-written")
    except Pz90Error:
        return tr("own CRS")
    if side.identity.built_in:
        return side.identity.built_in[0].title
    return local_terms(side.datum.name if side.name in ("unknown", "unnamed") else side.name)


class Look:
    """Made in the run's thread, and applied in the main one, by when a layer that the run opened may be gone."""

    def __init__(self, layer: Any, name: str, *, is_opened_by_run: bool) -> None:
        self._layer = None if is_opened_by_run else layer
        self._reopening = (type(layer), layer.source(), layer.providerType())
        stem = layer.customProperty(_STEM, "")
        self.stem = stem if stem and name.startswith(stem + _JOINT) else name

    def name(self, ending: str) -> str:
        return f"{self.stem}{_JOINT}{ending}"

    def apply(self, result: Any) -> None:
        result.setCustomProperty(_STEM, self.stem)
        source = self._source()
        if isinstance(source, QgsVectorLayer) and isinstance(result, QgsVectorLayer):
            _copy_vector_style(source, result)
        elif isinstance(source, QgsRasterLayer) and isinstance(result, QgsRasterLayer):
            _copy_raster_style(source, result)

    def _source(self) -> Any:
        if self._layer is not None:
            return None if sip.isdeleted(self._layer) else self._layer
        kind, address, provider = self._reopening
        options = kind.LayerOptions()
        options.skipCrsValidation = True
        layer = kind(address, "", provider, options)  # with the style that is stored with the file
        return layer if layer.isValid() else None


def _copy_vector_style(source: QgsVectorLayer, result: QgsVectorLayer) -> None:
    names = _CATEGORIES.split()
    renderer = source.renderer()
    if source.geometryType() != result.geometryType():
        names = ["Fields", "Forms", "Actions", "MapTips", "AttributeTable"]
    elif renderer is not None and renderer.type() == "embeddedSymbol":
        names.remove("Symbology")  # it lies in the features of that one file
    categories = QgsMapLayer.StyleCategories()
    for name in names:
        categories |= getattr(QgsMapLayer.StyleCategory, name)
    document = QDomDocument()
    source.exportNamedStyle(document, categories=categories)
    root = document.documentElement()
    # Virtual fields have become real ones, and the check of the geometry's class has been made above.
    for tag in ("expressionfields", "layerGeometryType"):
        root.removeChild(root.firstChildElement(tag))
    result.importNamedStyle(document, categories)
    result.setDisplayExpression(source.displayExpression())
    _restore_cut_names(source, result)
    result.triggerRepaint()


def _restore_cut_names(source: QgsVectorLayer, result: QgsVectorLayer) -> None:
    """Where the format has cut a field's name, a virtual field of the old name serves the style and the labels."""
    used: set[str] = set()
    labeling = source.labeling()
    for provider in labeling.subProviders() if labeling and source.labelsEnabled() else ():
        used |= set(labeling.settings(provider).referencedFields(QgsRenderContext()))
    used |= set(source.renderer().usedAttributes(QgsRenderContext())) if source.renderer() else set()
    for at, old in enumerate(source.fields()):
        place = stored_place(result, old.name(), at)
        if place >= 0 and result.fields().indexOf(old.name()) < 0:
            result.setEditorWidgetSetup(place, source.editorWidgetSetup(at))
            result.setFieldAlias(place, old.alias() or ("" if old.name() in used else old.name()))
            if old.name() in used and result.fields().lookupField(old.name()) < 0:
                stored = QgsExpression.quotedColumnRef(result.fields()[place].name())
                result.addExpressionField(stored, QgsField(old.name(), old.type()))


def stored_place(layer: QgsVectorLayer, name: str, place: int) -> int:
    """Of the field that was written under this name and at this place, though its name may have been cut; or -1."""
    fields = layer.fields()
    if fields.indexOf(name) >= 0:
        return int(fields.indexOf(name))
    return place if place < fields.count() and fields[place].name()[:1].casefold() == name[:1].casefold() else -1


def _copy_raster_style(source: QgsRasterLayer, result: QgsRasterLayer) -> None:
    renderer, own = source.renderer(), result.renderer()
    if renderer is not None and own is not None and source.bandCount() <= result.bandCount():
        copy = renderer.clone()
        copy.setAlphaBand(own.alphaBand())
        result.setRenderer(copy)
        result.setBlendMode(source.blendMode())
        result.triggerRepaint()
