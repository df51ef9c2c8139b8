import csv
import importlib.util
import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pz90_core.base.messages import set_language
from pz90_core.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
REFERENCE_DATA = Path(os.environ.get("PZ90_TEST_DATA") or ROOT.parent / "shared" / "data")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Other people's models and results, which are not part of the repository."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip(f"no reference data at {REFERENCE_DATA}; set PZ90_TEST_DATA")
    return REFERENCE_DATA


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """An empty user folder, so that no test sees or changes the real one."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PZ90_HOME", str(folder))
    for name in ("PZ90_LANG", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    yield folder
    set_language("en")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run `pz90` in this process: `cli("transform", ..., stdin="text")`."""

    def run(*words, stdin=""):
        raw = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(raw)))
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


def pytest_ignore_collect(collection_path):
    """The plugin's tests need QGIS's Python; the core's run anywhere."""
    return True if collection_path == ROOT / "tests" / "plugin" and not importlib.util.find_spec("qgis") else None
