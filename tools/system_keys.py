"""Make resources/data/system_keys.json: `python3 -m tools.system_keys local-system-keys.csv`."""

from __future__ import annotations

import csv
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

TARGET = Path(__file__).resolve().parents[1] / "resources" / "data" / "system_keys.json"
CREDIT = (
    "Unofficial. The values on which the public lists of rosreestr2coord, MapConnection, PROJ_NET_lib_cad, "
    "Excel_to_KML and Daman_QGIS agree, and EPSG's for 17 zones of SK-63. State codes are Rosreestr's, of 2022."
)
_VARIANTS = {"от СК-95": "SK-95", "единая": "unified", "1.5°": "1.5deg", "3°": "3deg", "6°": "6deg"}
_CITIES = {"МГГТ": "MGGT", "МСК-1964": "MSK-1964"}
_KEY = ("central_meridian", "latitude_of_origin", "false_easting", "false_northing")


def entry(row: dict[str, str]) -> dict[str, Any]:
    variant, codes = row["variant"], row["state_codes"].split()
    series, zone = f"MSK-{row['region']}", int(row["zone"]) if row["zone"] else None
    if row["family"] == "SK63":
        series, variant, zone = f"SK-63/{variant[0]}", f"{variant[1]}deg", zone or 0
    elif variant.startswith(("МСК", "МГГТ")):
        series, variant = _CITIES.get(variant, variant.replace("МСК", "MSK")), ""
    regions = [int(number) for number in (row["region"], *(code[:2] for code in codes)) if number]
    doubts = {
        "disputed": "NO MAJORITY" in row["check"] or row["note"].startswith("doubtful"),
        "inferred datum": "really" in row["datum"],
    }
    return {
        "series": series,
        "variant": _VARIANTS.get(variant, variant),
        "zone": zone,
        "regions": list(dict.fromkeys(regions)),
        "key": [float(row[column]) for column in _KEY],
        "width": float(row["zone_width"] or 0),
        "datum": "Bessel" if "Bessel" in row["datum"] else "SK-95" if "SK-95" in row["datum"] else "SK-42",
        "shift": [float(value) for value in row["towgs84"].split(",")] if "Bessel" in row["datum"] else None,
        "lists": [int(row["lists_agreeing"]), int(row["lists"])],
        "codes": codes,
        "doubts": [doubt for doubt, holds in doubts.items() if holds],
    }


def tell_variants_apart(entries: list[dict[str, Any]]) -> None:
    """Every system of a series that has two gets a variant's name, and no other has one."""
    variants = {(each["series"], each["variant"]) for each in entries}
    counts = Counter(series for series, _ in variants)
    for each in entries:
        if counts[each["series"]] == 1:
            each["variant"] = ""
        elif not each["variant"]:
            each["variant"] = "3deg" if (each["series"], "6deg") in variants else "SK-42"


def main(source: str) -> None:
    with Path(source).open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if "misses the region" not in row["check"]]
    if any(float(row["scale"]) != 1 for row in rows):
        raise SystemExit("The compact form holds no scale.")
    entries = [entry(row) for row in rows]
    tell_variants_apart(entries)
    lines = ",\n".join(json.dumps(list(each.values()), separators=(",", ":")) for each in entries)
    head = f'"credit": {json.dumps(CREDIT)},\n"columns": {json.dumps(list(entries[0]))}'
    TARGET.write_text(f'{{{head},\n"rows": [\n{lines}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
