"""How the layers of an extract are drawn."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsProperty, QgsSingleSymbolRenderer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from pz90_core.formats.cadastre import schemas
from pz90_core.formats.cadastre.features import FIELDS, LINES

from .. import compat
from .vector_styles import label

# Fill, outline, its width in mm and its dashes, and the smallest scale at which numbers are shown.
_LOOKS = {
    LINES: ("", "#7b3294", "0.4", "solid", 5_000),
    schemas.STRUCTURE: ("194,165,207,170", "#7b3294", "0.2", "solid", 1_500),
    schemas.BUILDING: ("150,150,150,170", "#404040", "0.2", "solid", 1_000),
    schemas.PARCEL: ("255,236,179,110", "#c62828", "0.3", "solid", 5_000),
    schemas.QUARTER: ("0,0,0,0", "#8d1c1c", "0.7", "solid", 0),
    schemas.ZONE: ("27,158,119,20", "#1b7f5f", "0.3", "dash", 25_000),
    schemas.BOUNDARY: ("0,0,0,0", "#0072b2", "0.6", "dash dot", 0),
}
_PROBLEM_FILL = "255,109,0,130"


def set_aliases(layer: QgsVectorLayer) -> None:
    for name, (_, alias) in FIELDS.items():
        # A shapefile keeps ten letters of a name.
        layer.setFieldAlias(max(layer.fields().indexOf(name), layer.fields().indexOf(name[:10])), alias)


def style_records(layer: QgsVectorLayer, key: str) -> None:
    """A parcel with a problem is orange."""
    fill, outline, width, dashes, smallest_scale = _LOOKS[key]
    if key == LINES:
        symbol = QgsLineSymbol.createSimple({"color": outline, "width": width})
    else:
        look = {"color": fill, "outline_color": outline, "outline_width": width, "outline_style": dashes}
        symbol = QgsFillSymbol.createSimple(look)
    if key == schemas.PARCEL:
        colour = QgsProperty.fromExpression(f"if(\"problem\" <> '', '{_PROBLEM_FILL}', '{fill}')")
        symbol.symbolLayer(0).setDataDefinedProperty(compat.FILL_COLOUR, colour)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    set_aliases(layer)
    layer.setDisplayExpression('"cad_number"')
    label(layer, "cad_number")
    settings = layer.labeling().settings()
    text = settings.format()
    text.setColor(QColor(outline).darker(130))
    text.setSize(7)
    settings.setFormat(text)
    if key != LINES:  # beside the centre, a number would seem to be the neighbour's
        settings.placement, settings.centroidInside = compat.OVER_CENTRE, True
    settings.scaleVisibility, settings.minimumScale = bool(smallest_scale), smallest_scale
    settings.priority = 8 if key == schemas.PARCEL else 4
    layer.labeling().setSettings(settings)
