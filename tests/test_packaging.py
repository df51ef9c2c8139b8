"""What users install: the plugin's zip and the wheel."""

import configparser
import importlib.util
import json
import os
import subprocess
import sys
import zipfile

import pytest

import pz90_core
from tools.package import PUBLISHER, build

from .conftest import ROOT

TEXT = (".py", ".txt", ".md", ".json", ".geojson", ".csv", ".svg", ".xml", ".html", "LICENSE")
DATA = (".png", ".tif", ".npz", ".shp", ".shx", ".dbf", ".cpg", "extract.zip")


def test_the_zip_is_built_by_the_standard_library_and_meets_the_repositorys_rules(tmp_path):
    target = tmp_path / "pz90.zip"
    subprocess.run([sys.executable, "-I", "-S", ROOT / "tools" / "package.py", target], check=True)
    assert target.stat().st_size < 12_000_000
    with zipfile.ZipFile(target) as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("pz90/metadata.txt").decode())
    general = metadata["general"]
    assert {"pz90/__init__.py", "pz90/LICENSE", f"pz90/{general['icon']}"} <= set(names)
    assert [name for name in names if not (name.startswith("pz90/") and name.endswith(TEXT + DATA))] == []
    assert not any("__pycache__" in name or "/." in name for name in names)
    assert all(general[key] for key in ("name", "description", "about", "author", "qgisMinimumVersion"))
    assert (general["version"], general["hasProcessingProvider"]) == (pz90_core.__version__, "yes")


def test_the_publisher_is_taken_from_variables_and_what_is_missing_is_named(tmp_path):
    def package(**variables):
        plain = {name: value for name, value in os.environ.items() if name not in PUBLISHER}
        command = [sys.executable, ROOT / "tools" / "package.py", tmp_path / "pz90.zip"]
        return subprocess.run(command, env={**plain, **variables}, capture_output=True, text=True)

    outcome = package(PZ90_EMAIL="me@example.org", PZ90_TRACKER="https://example.org/a%20b")
    assert outcome.stderr.endswith("needs: PZ90_HOMEPAGE, PZ90_REPOSITORY.\n")
    metadata = configparser.ConfigParser()
    with zipfile.ZipFile(tmp_path / "pz90.zip") as archive:
        metadata.read_string(archive.read("pz90/metadata.txt").decode())
    assert (metadata["general"]["email"], metadata["general"]["tracker"]) == (
        "me@example.org",
        "https://example.org/a%20b",
    )
    assert "PZ90_HOMEPAGE is not a web address" in package(PZ90_HOMEPAGE="example.org").stderr


@pytest.mark.skipif(not importlib.util.find_spec("detect_secrets"), reason="needs detect-secrets")
def test_the_repositorys_scan_finds_no_secrets_in_the_zip(tmp_path):
    with zipfile.ZipFile(build(tmp_path / "pz90.zip")) as archive:
        archive.extractall(tmp_path / "unpacked")
    scan = [sys.executable, "-m", "detect_secrets", "--cores", "1", "scan", "--all-files", "--no-verify", "."]
    outcome = subprocess.run(scan, cwd=tmp_path / "unpacked", capture_output=True, check=True)
    assert json.loads(outcome.stdout)["results"] == {}


@pytest.mark.skipif(not importlib.util.find_spec("hatchling"), reason="needs hatchling")
def test_the_wheel_alone_has_the_command_the_translations_the_keys_and_the_grid(tmp_path):
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "-t", site, wheel], check=True
    )
    assert not (site / "pz90_qgis").exists()
    outcome = subprocess.run(
        [site / "bin" / "pz90", "field", "--quantities", "height-anomaly", "--w0", "ellipsoid", "-"],
        input="Москва 55.75 37.62 0\n",
        env={**os.environ, "PYTHONPATH": str(site), "PZ90_LANG": "ru"},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert "12.589" in outcome.stdout, outcome.stderr
    assert "Предупреждение" in outcome.stderr
    code = "import pz90_core as p; print(p.__file__, p.Transformer.from_crs(4326, 'МСК-50/2', to_height='normal')"
    code += ".transform(55.767659697, 38.003509756, 165.0), p.GravityField('egm2008-360').remarks)"
    environment = {**os.environ, "PYTHONPATH": str(site)}
    printed = subprocess.run(
        [sys.executable, "-c", code], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert printed.stdout.startswith(str(site)), printed.stderr
    assert "degrees 0 to 360" in printed.stdout
