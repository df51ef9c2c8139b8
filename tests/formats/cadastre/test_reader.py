import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.errors import Cancelled, DataError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.formats.cadastre import deliveries
from pz90_core.formats.cadastre.reader import read_records
from pz90_core.jobs.cadastre.gathering import gather
from tools.sample_extract import box, delivery, parcel, plan, spatial, village, zipped

SQUARE = box(100, 200, 10, 20)
OWNER = "Выдуманов"


def records(text, encoding="utf-8", size=2**14):
    raw = text.encode(encoding)
    return read_records((raw[at : at + size] for at in range(0, len(raw), size)), "a.xml", SILENT)


def old_spatial(points=SQUARE, system="7", joint="", radius=""):
    units = "".join(
        f'<ns2:Spelement{joint}Unit><ns2:Ordinate X="{x}" Y="{y}" Delta{joint}Geopoint="0.{at + 1}"/>{radius}'
        f"</ns2:Spelement{joint}Unit>"
        for at, (x, y) in enumerate(points)
    )
    element = f"<ns2:Spatial{joint}Element>{units}</ns2:Spatial{joint}Element>"
    return f'<Entity{joint}Spatial Ent{joint}Sys="{system}">{element}</Entity{joint}Spatial>'


def test_kpt_7_has_short_numbers_open_rings_and_thousands_of_roubles():
    plot, quarter = records(
        '<Region_Cadastr><eDocument Version="07"/><Package><Federal><Cadastral_Blocks>'
        '<Cadastral_Block CadastralNumber="77:99:01"><Area Total="1.5" Unit="059"/><Parcels>'
        '<Parcel CadastralNumber=":5" Name="01"><Areas><Area><Area>200</Area><Unit>055</Unit></Area></Areas>'
        '<Category Category="003005000000"/><Utilization ByDoc="сад"/><Ground_Payments>'
        '<Ground_Payment Kind="016011000000" Value="9"/><Ground_Payment Kind="016010000000" Value="1.5" Unit="384"/>'
        f"</Ground_Payments>{old_spatial(SQUARE[:-1], joint='_')}</Parcel></Parcels>"
        '<Coord_System Cs_Id="7" Name="Московская"/></Cadastral_Block></Cadastral_Blocks></Federal>'
        "<Certification_Doc><Date>2012-08-13</Date></Certification_Doc></Package></Region_Cadastr>"
    )
    assert (plot.number, plot.stated_area, plot.cadastral_value, plot.date) == ("77:99:01:5", 200, 1500, "2012-08-13")
    assert (plot.category, plot.permitted_use, plot.omits_closing_points) == ("Земли лесного фонда", "сад", True)
    assert (plot.contours[0].label, plot.contours[0].point_error) == ("Московская", 0.4)
    assert plot.contours[0].paths[0].tolist() == [[y, x] for x, y in SQUARE[:-1]]
    assert (quarter.kind, quarter.stated_area) == ("quarter", 15_000)


def test_kpt_10_with_an_undeclared_prefix_and_systems_numbered_in_each_quarter():
    def block(number, system):
        return (
            f'<CadastralBlock CadastralNumber="{number}"><Parcels><Parcel CadastralNumber="{number}:1"><Contours>'
            f"<Contour>{old_spatial()}</Contour><Contour>{old_spatial()}</Contour></Contours></Parcel></Parcels>"
            f'<ObjectsRealty><ObjectRealty><Construction CadastralNumber="{number}:2"><KeyParameters>'
            '<KeyParameter Type="01" Value="900"/><KeyParameter Type="05" Value="12"/></KeyParameters>'
            f"{old_spatial([(1, 2)], radius='<ns2:R>0.5</ns2:R>')}</Construction></ObjectRealty></ObjectsRealty>"
            f"<Bounds><Bound><AccountNumber>505</AccountNumber><Boundaries><Boundary>{old_spatial()}</Boundary>"
            "</Boundaries><MunicipalBoundary/></Bound></Bounds><Zones><Zone><AccountNumber>59.1.2.3</AccountNumber>"
            f"{old_spatial()}<TerritorialZone/></Zone></Zones>"
            f'<CoordSystems><CoordSystem CsId="7" Name="{system}"/></CoordSystems></CadastralBlock>'
        )

    found = records(f"<KPT><CadastralBlocks>{block('59:99:1', 'one')}{block('59:99:2', 'two')}</CadastralBlocks></KPT>")
    plot, well, boundary, zone, _ = found[:5]
    assert [each.label for each in plot.contours + found[5].contours] == ["one", "one", "two", "two"]
    assert (well.stated_area, well.contours[0].circles) == (12, [(2, 1, 0.5)])
    assert (boundary.regions, boundary.type) == ((59,), "Граница муниципального образования")
    assert (zone.kind, zone.type, len(zone.contours)) == ("zone", "Территориальная зона", 1)


@pytest.mark.parametrize(
    ("root", "body", "kind"),
    [
        (
            "KVZU",
            f'<Parcels><Parcel CadastralNumber="70:99:1:1"><CadastralBlock>70:99:1</CadastralBlock>{old_spatial()}'
            f"<SubParcels><SubParcel>{old_spatial()}</SubParcel></SubParcels></Parcel></Parcels>",
            "parcel",
        ),
        (
            "KPZU",
            '<Parcel CadastralNumber="70:99:1:1"><CompositionEZ><EntryParcel CadastralNumber="70:99:1:2">'
            f"<Area><Area>5</Area></Area>{old_spatial()}</EntryParcel></CompositionEZ></Parcel>",
            "parcel",
        ),
        (
            "KVOKS",
            '<Realty><Construction CadastralNumber="70:99:1:1"><ConditionalPartsLinear><ConditionalPartLinear>'
            f'<KeyParameters><KeyParameter Type="05" Value="12"/></KeyParameters>{old_spatial()}'
            "</ConditionalPartLinear></ConditionalPartsLinear></Construction></Realty>",
            "structure",
        ),
        (
            "KVZU",
            f'<Parcels><OffspringParcel CadastralNumber="70:99:1:1">{old_spatial()}</OffspringParcel></Parcels>',
            "parcel",
        ),
        ("KVOKS", f'<Realty><Building CadastralNumber="70:99:1:1">{old_spatial()}</Building></Realty>', "building"),
        (
            "KPOKS",
            f'<Realty><Uncompleted CadastralNumber="70:99:1:1">{old_spatial()}</Uncompleted></Realty>',
            "structure",
        ),
        (
            "extract_about_property_land",
            parcel("70:99:1:1", 0, spatial(SQUARE), extra=f"<object_parts>{spatial(SQUARE)}</object_parts>"),
            "parcel",
        ),
        (
            "extract_about_zone",
            "<zone_territory_coastline_surveying><zones_and_territories><reg_numb_border>70:99:1:1</reg_numb_border>"
            f"</zones_and_territories><contours_location><contours><contour>{spatial(SQUARE)}</contour></contours>"
            "</contours_location></zone_territory_coastline_surveying>",
            "zone",
        ),
    ],
)
def test_an_extract_on_one_object_has_its_contour_and_not_its_parts(root, body, kind):
    (record,) = records(f"<{root}>{body}</{root}>")
    assert (record.kind, record.number, len(record.contours)) == (kind, "70:99:1:1", 1)
    assert not record.stated_area


def test_no_text_is_kept_but_the_listed_fields():
    person = f'<surname>{OWNER}</surname><name>{OWNER}</name><value Name="{OWNER}">{OWNER}</value>'
    private = "".join(f"<{tag}>{person}</{tag}>" for tag in ("address_location", "Rights", "special_notes", "Owner"))
    text = plan(parcel("50:99:1:1", 200, spatial(SQUARE), extra=private), f"<right_records>{person}</right_records>")
    text = text.replace("<cost><value>", f"<cost><value>{private}")
    assert OWNER not in repr(records(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_another_encoding_and_layout_give_the_same(encoding):
    respelled = "\r\n" + village().replace("><", ">\r\n  <").replace("0.1<", " 0,1 <").replace(".00</x", ",00</x")
    assert repr(records(respelled, encoding, size=1001)) == repr(records(village()))


def test_contours_of_other_objects_are_counted_aloud():
    warnings = []
    read_records(
        [plan(f"<forming_parcel>{spatial(SQUARE)}</forming_parcel>").encode()], "a", Feedback(warn=warnings.append)
    )
    assert "not read: 1" in warnings[0]


def nested(depth):
    packed = zipped({"a.xml": village()})
    for _ in range(depth - 1):
        packed = zipped({"a.zip": packed})
    return packed


BAD = {
    "cut off before": village().encode()[:5001],
    "is cut off": village().encode()[:-60] + b" " * 400_000,
    "root is <gpx>": b'<?xml version="1.0"?><!-- <KPT> --><gpx/>',
    "declares entities": b'<!DOCTYPE KPT [<!ENTITY a "b">]><KPT>&a;</KPT>',
    "line 3: the XML is damaged": b"<KPT>\n\n<a></b></KPT>",
    "neither XML nor": b"%PDF-1.4",
    "damaged or cut off": delivery()[:-40],
    "is empty": b"",
    "holds no XML": zipped({"a.pdf": ""}),
    "holds no parcel": b"<KPT/>",
    "limit of 5": nested(6),
    "nested deeper, or": b"<KPT>" + b"<a>" * 1000,
    "longer value": b'<KPT a="' + b"a" * 5_000_000 + b'"></KPT>',
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_alone_and_named_among_others(tmp_path, cause):
    (tmp_path / "bad.xml").write_bytes(BAD[cause])
    with pytest.raises(DataError, match=cause):
        gather([tmp_path / "bad.xml"], SILENT)
    (tmp_path / "good.zip").write_bytes(nested(5))
    found, (refusal,) = gather(deliveries.delivered_files([tmp_path]), SILENT)
    assert "bad.xml" in refusal
    assert len(found) == len(records(village()))


@pytest.mark.parametrize("limit", ["LARGEST_MEMBER", "LARGEST_ARCHIVE", "MOST_MEMBERS"])
def test_an_archive_past_a_limit_is_refused_unread(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(deliveries, limit, 1 if limit == "MOST_MEMBERS" else 10_000)
    (tmp_path / "a.zip").write_bytes(delivery())
    with pytest.raises(DataError, match="past the limit"):
        gather([tmp_path / "a.zip"], SILENT)


def test_a_damaged_member_leaves_the_others(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.xml", plan(parcel("50:99:1:777", 1)))
        archive.writestr("b.xml", plan(parcel("50:99:1:2", 1)))
    (tmp_path / "a.zip").write_bytes(packed.getvalue().replace(b":777", b":778"))
    found, (refusal,) = gather([tmp_path / "a.zip"], SILENT)
    assert "a.zip/a.xml is damaged" in refusal
    assert found[0].number == "50:99:1:2"


def test_reading_can_be_cancelled_within_a_file(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"a.xml": plan(" " * 2_000_000)}))
    shown = []
    with pytest.raises(Cancelled):
        gather([tmp_path / "a.zip"], Feedback(show_progress=shown.append, is_cancelled=lambda: len(shown) > 2))
    assert 0 < shown[-1] < 0.5


def test_only_extracts_are_recognised(tmp_path):
    files = {"a.zip": delivery(), "b.xml": village().encode(), "c.zip": zipped({"c.xml": "<gpx/>"}), "d.xml": b"<kml/>"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert [deliveries.holds_extract(tmp_path / name) for name in [*files, "absent"]] == [True, True, *[False] * 3]


@given(
    st.sampled_from([delivery(), village().encode()]), st.integers(0, 10**5), st.integers(0, 9), st.binary(max_size=9)
)
def test_any_bytes_give_records_or_our_error(tmp_path, whole, place, dropped, added):
    place %= len(whole)
    for content in (
        added,
        whole[:place] + added + whole[place + dropped :],
        whole[:place] + added + whole[place + len(added) :],
    ):
        (tmp_path / "a").write_bytes(content)
        with suppress(DataError):
            assert gather([tmp_path / "a"], SILENT)[0]
