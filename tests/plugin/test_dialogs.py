"""What a dialog shows: its labels, its help, and the fields that its errors name."""

import re
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProcessingException
from qgis.PyQt.QtCore import QUrl

from tools.translations import texts

from ..conftest import ROOT
from ..trust import good_files
from .calls import CALLS, call_in
from .support import vertices

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


@pytest.fixture
def russian():
    from pz90.pz90_core.base.messages import set_language

    set_language("ru")
    yield
    set_language("en")


def algorithms():
    return [each.create() for each in QgsApplication.processingRegistry().providerById("pz90").algorithms()]


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"pz90:{name}")


def reworded(text, name):
    from pz90.pz90_qgis.running.field_names import with_field_names

    return with_field_names(text, name and algorithm(name))


def test_no_label_or_help_shows_a_flag():
    assert [text for text in texts([ROOT / "pz90_qgis"]) if FLAG.search(text)] == []
    labels = [parameter.description() for each in algorithms() for parameter in each.parameterDefinitions()]
    assert [label for label in labels if FLAG.search(label)] == []


def test_everyday_groups_come_first_and_tags_are_in_both_languages(russian):
    groups = sorted({(each.group(), each.groupId()) for each in algorithms()})
    assert [name for _, name in groups] == ["coordinates", "heights", "setup", "problems", "gravity"]
    for each in algorithms():
        assert all(any(re.fullmatch(word, tag) for tag in each.tags()[1:]) for word in ("[a-z ]+", "[а-яё ]+")), (
            each.id()
        )


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("Name it (--plate).", "propagateepoch", "Name it (Advanced parameters → “Plate”)."),
        ("Name it (--plate).", "densify", "Name it."),
        ("Name it (--plate).", None, "Name it."),
        ("Name it (--from).", "importcatalogue", "Name it (“CRS of the coordinates”)."),
        (
            "Give --angles dm or so.",
            "importcatalogue",
            r"Give Advanced parameters → “Angles[^”]*” = “degrees and [^”]*” or so\.",
        ),
        ("Take (--columns name,-,y,x)", "importcatalogue", r"Take \(Advanced parameters → “[^”]*” = name,-,y,x\)"),
        ("Skip it (--no-check).", "reproject", r"Skip it \(Advanced parameters → “[^”]*”: clear the box\)\."),
        ("a--to b, c/--to, -- to", "reproject", "a--to b, c/--to, -- to"),
    ],
)
def test_a_message_names_the_field_for_its_flag(text, name, expected):
    found = reworded(text, name)
    assert found == expected or ("\\" in expected and re.fullmatch(expected, found)), found


def test_every_flag_that_cannot_be_dropped_has_a_field():
    core = [path for path in (ROOT / "pz90_core").iterdir() if path.is_dir() and path.name not in ("cli", "api")]
    every = [each.name() for each in algorithms()]
    flags = {flag for text in texts(core) for flag in FLAG.findall(reworded(text, None))}
    assert {flag for flag in flags if all(reworded(flag, name) == flag for name in every)} == set()


def test_an_error_and_a_warning_name_the_field(run, log, tmp_path, russian):
    (tmp_path / "swapped.txt").write_text("A 7413219.36 6182347.54\nB 7413229.36 6182357.54\n")
    with pytest.raises(QgsProcessingException, match="Дополнительные параметры → «Первой идёт долгота или ордината»"):
        run("importcatalogue", INPUT=str(tmp_path / "swapped.txt"), CRS="EPSG:28407")
    run("modelreport", **call_in(good_files(tmp_path / "files"), "modelreport"))
    assert any("«Приливная система»" in each for each in log.warnings)
    assert not FLAG.search((tmp_path / "files" / "out.html").read_text(encoding="utf-8"))


def previewed(case):
    from pz90.pz90_qgis.parameters.catalogue_dialogs import PreviewDialog

    return PreviewDialog(str(ROOT / "tests/cases" / case), QgsCoordinateReferenceSystem("EPSG:4326"))


def test_the_preview_takes_the_ellipsoidal_height_and_not_the_bare_h_beside_it(run):
    given = previewed("heights/H-and-Hell.csv").parameters()
    layer = run("importcatalogue", INPUT=str(ROOT / "tests/cases/heights/H-and-Hell.csv"), **given)["OUTPUT"]
    assert vertices(layer) == [(37.62, 55.75, 165.0)]


def test_the_preview_has_the_field_that_its_warning_names():
    dialog = previewed("catalogues/packed.txt")
    assert "Angles without marks" in dialog.preview.message.text()
    dialog.reading.set("ANGLES", 4)
    assert dialog.preview.found.points.y[0] == pytest.approx(55 + 45 / 60 + 20.9 / 3600)
    assert dialog.parameters()["ANGLES"] == 4 and not dialog.preview.found.warnings


def test_each_help_button_opens_its_own_page_and_every_link_works(russian):
    pages = {each.displayName(): Path(QUrl(each.helpUrl()).toLocalFile()) for each in algorithms()}
    assert len(set(pages.values())) == len(algorithms())
    for title, page in pages.items():
        text = page.read_text(encoding="utf-8")
        assert f"<title>{title}" in text and "Пример:" in text
        assert len(re.findall(r'href="[\w-]+\.html"', text)) > 1, f"no page of the manual names {title}"
    for file in page.parent.glob("*.html"):
        text = file.read_text(encoding="utf-8")
        for name, anchor in re.findall(r'href="([\w.-]*)(?:#([^"]*))?"', text):
            linked = (file.parent / (name or file.name)).read_text(encoding="utf-8")
            assert not anchor or f'name="{anchor}"' in linked, (file.name, name, anchor)
        assert all(Path(QUrl(each).toLocalFile()).is_file() for each in re.findall(r'<img src="([^"]*)"', text))


@pytest.mark.parametrize("name", ["inverseproblem", "triangles", "gravitypoints", "levelling", "velocities", "compare"])
def test_added_fields_have_russian_titles_and_keep_their_names(run, project, tmp_path, russian, name):
    run(name, load=True, **call_in(good_files(tmp_path / "files"), name))
    layers = [layer for layer in project.mapLayers().values() if hasattr(layer, "fields")]
    added = [field for layer in layers for field in layer.fields() if len(field.name()) > 4]
    assert name in CALLS and added and all(field.name().isascii() for field in added)
    assert [field.name() for field in added if not re.search("[а-я]", field.alias())] == []
