"""The manual's examples run, its links lead somewhere, and it names every command."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from pz90_core.cli import commands

from .conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pytest.mark.long
def test_examples_run_in_a_copy_of_the_samples(page, tmp_path):
    """Shell examples one by one; a page's Python examples as one program, since each may build on those before."""
    folder, launcher = shutil.copytree(ROOT / "resources" / "sample", tmp_path / "sample"), tmp_path / "pz90"
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m pz90_core "$@"\n')
    launcher.chmod(0o755)
    path = os.pathsep.join([str(tmp_path), os.path.dirname(sys.executable), os.environ["PATH"]])  # noqa: PTH120
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PATH": path}
    programs = [["bash", "-euo", "pipefail", "-c", text] for kind, text in examples(page) if kind == "sh"]
    python = "\n".join(text for kind, text in examples(page) if kind == "python")
    for program in programs + [[sys.executable, "-c", python]] * bool(python):
        outcome = subprocess.run(program, cwd=folder, env=environment, capture_output=True, text=True)
        assert outcome.returncode == 0, f"{program[-1]}\n{outcome.stderr}"


def test_links_lead_to_files_and_every_page_is_linked():
    targets = {
        (page.parent / link).resolve()
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    }
    assert [target for target in targets if not target.exists()] == []
    assert set(PAGES[1:]) - targets == set()


def test_the_command_line_page_names_every_command():
    text = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    names = commands.command_modules()
    assert [name for name in names if f"`pz90 {name}" not in text] == []
