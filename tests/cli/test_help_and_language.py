"""`--help` and its examples, and the language of messages."""

import ctypes
import shlex
import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from pz90_core.cli import language
from pz90_core.cli.commands import command_modules
from pz90_core.cli.overview import EXAMPLES, example

from ..conftest import ROOT
from ..rasters import write_raster

PRINTING = ["transform", "compare", "inverse", "sheets", "fit", "fit-quasigeoid", "levelling", "rings", "model"]


@pytest.fixture
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "resources" / "sample", tmp_path / "sample"))
    write_raster("dem.tif", np.full((4, 4), 165.0), (37.5, 0.01, 0, 55.5, 0, -0.01), "EPSG:4326")


def test_the_help_groups_every_command_with_an_example(cli):
    assert set(EXAMPLES) == set(command_modules())
    text = cli("--help").out
    assert text.index("Coordinates and epochs:") < text.index(example("transform")) < text.index("Gravity field:")
    assert all(example(name) in text and example(name) in cli(name, "--help").out for name in EXAMPLES)


@pytest.mark.long
def test_the_examples_run(cli, samples):
    for name in EXAMPLES:
        if name != "cloud":  # there is no sample of a cloud
            outcome = cli(*shlex.split(example(name))[1:])
            assert outcome.code == 0, f"{name}: {outcome.err}"


@pytest.mark.long
@pytest.mark.parametrize("name", PRINTING)
def test_standard_output_does_not_follow_the_locale(cli, samples, monkeypatch, name):
    words = shlex.split(example(name))[1:]
    english = cli(*words)
    monkeypatch.setenv("LANG", "ru_RU.UTF-8")
    monkeypatch.setenv("PZ90_HOME", "another home")  # an example may save a system
    assert cli(*words).out == english.out != ""


@pytest.mark.parametrize(
    ("variables", "is_russian"),
    [
        ({"LANG": "ru_RU.UTF-8"}, True),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ru_RU.UTF-8"}, True),
        ({"LANG": "ru_RU.UTF-8", "LC_ALL": "C"}, False),
        ({"LANG": "ru_RU.UTF-8", "PZ90_LANG": "en"}, False),
    ],
)
def test_messages_follow_the_locale(cli, monkeypatch, variables, is_russian):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert ("не система координат" in cli("pipeline", "--from", "СК-43", "--to", "ГСК-2011").err) == is_russian
    assert ("не заданы обязательные" in cli("pipeline").err) == is_russian


def test_a_russian_windows_gives_russian(monkeypatch):
    monkeypatch.delenv("LANG")
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: 0x0419)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = language.message_language()
    assert found == "ru_RU"


def test_the_systems_reason_is_in_russian_too(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("LANG", "ru_RU.UTF-8")
    assert "такого файла или папки нет" in cli("transform", "--from", "WGS84", "--to", "SK-42", tmp_path / "a.csv").err
