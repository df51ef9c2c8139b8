"""Invented extracts in today's format, for the tutorial, the tests and the benchmark: `python -m tools.sample_extract`.

Points are (x, y), north first, as the register writes them.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence

from .package import ROOT

Path = Sequence[Sequence[float]]
QUARTER = "50:99:0010203"  # there is no district 99
NORTH, EAST = 455_000, 2_230_000  # in MSK-50, zone 2
SAMPLE = ROOT / "resources" / "sample" / "extract.zip"


def box(x: float, y: float, height: float, width: float) -> list[tuple[float, float]]:
    return [(x, y), (x + height, y), (x + height, y + width), (x, y + width), (x, y)]


def spatial(*paths: Path, system: str = "50.2") -> str:
    """A third number of a point is its radius."""
    elements = "".join(
        "<spatial_element><ordinates>"
        + "".join(
            f"<ordinate><x>{x:.2f}</x><y>{y:.2f}</y><ord_nmb>{index + 1}</ord_nmb><delta_geopoint>0.1</delta_geopoint>"
            + "".join(f"<r>{value}</r>" for value in radius)
            + "</ordinate>\n"
            for index, (x, y, *radius) in enumerate(path)
        )
        + "</ordinates></spatial_element>"
        for path in paths
    )
    return f"<entity_spatial><sk_id>{system}</sk_id><spatials_elements>{elements}</spatials_elements></entity_spatial>"


def _contours(spatials: Sequence[str]) -> str:
    return "<contours>" + "".join(f"<contour>{each}</contour>" for each in spatials) + "</contours>"


def parcel(number: str, area: float, *spatials: str, extra: str = "") -> str:
    return (
        f"<land_record><object><common_data><cad_number>{number}</cad_number></common_data></object><params>"
        "<category><type><code>003002000000</code><value>Земли населенных пунктов</value></type></category>"
        "<permitted_use><permitted_use_established><by_document>Для ведения садоводства</by_document>"
        f"</permitted_use_established></permitted_use><area><value>{area}</value></area></params>"
        f"<cost><value>{area * 850}</value></cost>{extra}"
        f"<contours_location>{_contours(spatials)}</contours_location></land_record>\n"
    )


def works(tag: str, number: str, *spatials: str) -> str:
    """`tag` is `build_record` or `construction_record`."""
    name = f"<object><common_data><cad_number>{number}</cad_number></common_data></object>"
    return f"<{tag}>{name}{_contours(spatials)}</{tag}>\n"


def territory(tag: str, number: str, kind: str, *spatials: str) -> str:
    """`tag` is `zones_and_territories` or `municipal_boundary`."""
    name = f"<reg_numb_border>{number}</reg_numb_border><type_boundary><value>{kind}</value></type_boundary>"
    return (
        f"<{tag}_record><b_object_{tag}><b_object>{name}</b_object></b_object_{tag}>"
        f"<b_contours_location>{_contours(spatials)}</b_contours_location></{tag}_record>\n"
    )


def plan(*records: str, quarter: str = QUARTER, outline: str = "", date: str = "2025-06-02") -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<extract_cadastral_plan_territory><details_statement>'
        f"<group_top_requisites><date_formation>{date}</date_formation></group_top_requisites></details_statement>"
        f"<cadastral_blocks><cadastral_block><cadastral_number>{quarter}</cadastral_number>\n"
        f"<record_data><base_data>{''.join(records)}</base_data></record_data><spatial_data>{outline}</spatial_data>"
        "</cadastral_block></cadastral_blocks></extract_cadastral_plan_territory>\n"
    )


def zipped(members: Mapping[str, str | bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (2025, 6, 2, 0, 0, 0)), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def village() -> str:
    """Two rows of plots along a street, with one of each thing that a real extract has."""

    def drawn(*paths: Path, system: str = "МСК-50, зона 2") -> str:
        turned = [
            [(NORTH + 0.96 * x + 0.28 * y, EAST - 0.28 * x + 0.96 * y, *r) for x, y, *r in path] for path in paths
        ]
        return spatial(*turned, system=system)

    records = []
    for index in range(8):
        x, y = 52 * (index // 4), 30 * (index % 4)
        records.append(parcel(f"{QUARTER}:{index + 1}", 1500 if index == 6 else 1200, drawn(box(x, y, 40, 30))))
        if index % 3 == 0:
            records.append(works("build_record", f"{QUARTER}:{index + 101}", drawn(box(x + 26, y + 5, 9, 11))))
    records += [
        parcel(f"{QUARTER}:9", 4300, drawn(box(60, 145, 15, 20), box(0, 130, 92, 50), system="СК кадастрового округа")),
        parcel(f"{QUARTER}:10", 600),
        works("construction_record", f"{QUARTER}:201", drawn([(46, -8), (46, 125), (98, 125)], [(20, 155, 3)])),
        territory("zones_and_territories", "50:99-6.1", "Охранная зона", drawn(box(42, -8, 8, 136), system="50.2")),
        territory(
            "municipal_boundary", "50:99-3.1", "Граница поселения", drawn(box(-30, -30, 152, 240), system="50.2")
        ),
    ]
    return plan(*records, outline=drawn(box(-12, -12, 116, 204), system="50.2"))


def delivery() -> bytes:
    """Packed as Rosreestr packs it."""
    signature = "Not a signature: this extract is invented."
    inner = zipped({"report.xml": village(), "report.xml.sig": signature})
    return zipped({"out_docs.zip": inner, "out_docs.zip.sig": signature})


if __name__ == "__main__":
    SAMPLE.write_bytes(delivery())
