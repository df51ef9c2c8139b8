"""Make resources/data/atlas.npz and atlas.json, with QGIS's Python: `python3 -m tools.atlas`.

The outlines are Natural Earth's, from QGIS's world_map.gpkg; Russian names of countries are those of iso-codes.
"""

from __future__ import annotations

import csv
import gettext
import json
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from pz90_core.frames.areas.atlas import COLUMNS, ROWS, STEP

HERE = Path(__file__).resolve().parent
DATA = HERE.parent / "resources" / "data"
WORLD = "/usr/share/qgis/resources/data/world_map.gpkg"
ISO_COUNTRIES = Path("/usr/share/iso-codes/json/iso_3166-1.json")
CREDIT = "Outlines: Natural Earth (public domain), as QGIS ships them. The limits of seas are rough boxes."
_COARSE, _FINE_FROM = 5, 34.0  # south of this latitude, and in the Americas, cells are five times as large
# West, south, east, north; the first box that holds a cell of water names it.
_SEAS = (
    ("Sea of Azov", "Азовское море", (34.5, 45.3, 39.5, 47.4)),
    ("Black Sea", "Чёрное море", (27.3, 41.0, 42.0, 47.0)),
    ("Caspian Sea", "Каспийское море", (46.0, 36.0, 55.0, 47.5)),
    ("Baltic Sea", "Балтийское море", (13.0, 53.5, 30.5, 60.0), (17.0, 60.0, 30.5, 66.0)),
    ("White Sea", "Белое море", (31.5, 63.5, 44.5, 68.2)),
    ("Kara Sea", "Карское море", (60.0, 66.0, 100.0, 75.5), (55.5, 70.7, 60.0, 74.5), (67.0, 75.5, 100.0, 81.0)),
    ("Barents Sea", "Баренцево море", (20.0, 66.5, 67.0, 80.5)),
    ("Laptev Sea", "Море Лаптевых", (100.0, 70.5, 140.0, 79.0)),
    ("East Siberian Sea", "Восточно-Сибирское море", (140.0, 68.5, 180.0, 77.0)),
    ("Chukchi Sea", "Чукотское море", (-180.0, 66.2, -157.0, 72.0)),
    ("Sea of Japan", "Японское море", (127.0, 35.5, 140.3, 43.2), (130.0, 43.2, 142.0, 52.0)),
    ("Sea of Okhotsk", "Охотское море", (135.0, 49.5, 156.5, 60.0), (142.0, 44.0, 146.5, 49.5)),
    (
        "Sea of Okhotsk",
        "Охотское море",
        (146.5, 46.5, 151.5, 49.5),
        (153, 57, 160.5, 62),
        (160.5, 60.3, 165.5, 63),
    ),
    ("Bering Sea", "Берингово море", (162.0, 55.5, 180.0, 66.2), (-180.0, 55.5, -162.0, 66.2)),
)
_SHORT_NAMES = {
    **{"RU": "Россия", "US": "США", "GB": "Великобритания", "KP": "КНДР", "KR": "Южная Корея", "SY": "Сирия"},
    **{"IR": "Иран", "LA": "Лаос", "MD": "Молдавия", "XK": "Косово", "TW": "Тайвань", "PS": "Палестина"},
    **{"TR": "Турция", "AQ": "Антарктида", "SH": "Остров Святой Елены", "UM": "Малые острова США"},
}


def land(places: list[dict[str, Any]]) -> Any:
    """The label of each cell: 0 for water, or 1 + the index of the place that is added to `places`."""
    world = ogr.Open(WORLD)
    memory = ogr.GetDriverByName("Memory").CreateDataSource("")
    outlines = memory.CreateLayer("outlines", world.GetLayer("countries").GetSpatialRef())
    outlines.CreateField(ogr.FieldDefn("label", ogr.OFTInteger))

    def add(outline: Any, **place: Any) -> None:
        places.append(place)
        feature = ogr.Feature(outlines.GetLayerDefn())
        feature.SetGeometry(outline)
        feature["label"] = len(places)
        outlines.CreateFeature(feature)

    russian = gettext.translation("iso_3166-1", languages=["ru"]).gettext
    iso = {each["alpha_2"]: each for each in json.loads(ISO_COUNTRIES.read_text("utf-8"))["3166-1"]}
    for country in world.GetLayer("countries"):
        known = iso.get(country["iso_a2"], {})
        english = country["NAME"] or known.get("name")
        if english is None:
            continue
        name = _SHORT_NAMES.get(country["iso_a2"]) or russian(
            known.get("common_name") or known.get("name", country["NAME"])
        )
        add(country.geometry(), kind="country", code=country["iso_a2"], en=english, ru=name)
    provinces = world.GetLayer("states_provinces")
    provinces.SetAttributeFilter("iso_a2 IN ('RU', 'UA')")
    by_name = {province["name"]: province.geometry().Clone() for province in provinces}
    with (HERE / "regions.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            also = list(filter(None, row["also"].split(";")))
            add(by_name[row["outline"]], kind="region", code=int(row["number"]), en=row["en"], ru=row["ru"], also=also)
    raster = gdal.GetDriverByName("MEM").Create("", COLUMNS, ROWS, 1, gdal.GDT_UInt16)
    raster.SetGeoTransform((-180, STEP, 0, 90, 0, -STEP))
    raster.SetProjection(outlines.GetSpatialRef().ExportToWkt())
    gdal.RasterizeLayer(raster, [1], outlines, options=["ATTRIBUTE=label"])
    return raster.ReadAsArray()[::-1]


def column(longitude: float) -> int:
    return round((longitude + 180) / STEP)


def row_of(latitude: float) -> int:
    return round((latitude + 90) / STEP)


def main() -> None:
    places: list[dict[str, Any]] = []
    cells = land(places)
    # QGIS's outlines stop 0.1° short of the 180th meridian.
    cells[:, : column(-179.88)] = cells[:, column(-179.88), None]
    cells[:, column(179.88) :] = cells[:, column(179.88), None]
    for part in (cells[: row_of(_FINE_FROM)], cells[row_of(_FINE_FROM) :, column(-168) : column(-10)]):
        middles = part[_COARSE // 2 :: _COARSE, _COARSE // 2 :: _COARSE]
        part[:] = middles.repeat(_COARSE, 0).repeat(_COARSE, 1)
    for english, russian, *boxes in _SEAS:
        sea = {"kind": "sea", "code": None, "en": english, "ru": russian}
        places += [] if sea in places else [sea]
        for west, south, east, north in boxes:
            box = cells[row_of(south) : row_of(north), column(west) : column(east)]
            box[box == 0] = places.index(sea) + 1
    is_start = np.ones(cells.shape, dtype=bool)
    is_start[:, 1:] = cells[:, 1:] != cells[:, :-1]
    starts = np.flatnonzero(is_start)
    lengths = np.diff(starts, append=cells.size).astype(np.uint16)
    np.savez_compressed(DATA / "atlas.npz", lengths=lengths, labels=cells[is_start])
    lines = ",\n".join(json.dumps(place, ensure_ascii=False) for place in places)
    (DATA / "atlas.json").write_text(f'{{"credit": "{CREDIT}",\n"places": [\n{lines}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
