"""The manual as web pages in the user's profile. Qt turns the Markdown into HTML."""

from __future__ import annotations

import html
import re
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QTextCharFormat, QTextCursor, QTextDocument, QTextFormat

from pz90_core.base.messages import tr

from .. import resources
from .algorithm_page import description

REFERENCE = "algorithms"  # the page that lists them all
_STYLE = """<meta charset="utf-8"><style>
body { max-width: 60em; margin: 1em auto !important; padding: 0 1em; font: 16px/1.45 sans-serif !important }
h1, h2, h3 { margin: 1em 0 .4em !important }
table { border-collapse: collapse; margin: 1em 0 !important } td { border: 1px solid #ccc; padding: .2em .5em }
pre { background: #f4f4f4; white-space: pre-wrap } img { max-width: 100% }
</style></head>"""


def help_url(algorithm: Any) -> str:
    """Each algorithm has a file of its own, since Windows drops the anchor of a local address."""
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "pz90" / "manual"
    page = folder / f"pz90-{algorithm.name()}.html"
    links = [f"- [{_title(text)}]({name}.md)" for name, text in pages_about(algorithm).items()]
    parts = [description(algorithm, 1), tr("Parameters in italics are under Advanced.")]
    parts += [f"## {tr('In the manual')}", "\n".join([*links, f"- [{tr('Contents')}](../README.md)"])]
    try:
        _write_manual(folder)
        page.write_text(_html("\n\n".join(parts)), encoding="utf-8")
    except OSError:  # a read-only profile: the dialog still shows its own help
        return ""
    return str(QUrl.fromLocalFile(str(page)).toString(QUrl.ComponentFormattingOption.FullyEncoded))


def pages_about(algorithm: Any) -> dict[str, str]:
    """Those that name it, by id or by title, the ones that name it most first."""
    named = re.compile("|".join(map(re.escape, (f"{algorithm.id()}`", algorithm.TITLE, algorithm.displayName()))))
    counts = {name: len(named.findall(" ".join(text.split()))) for name, text in _sources().items()}
    names = sorted(
        (name for name in counts if counts[name] and name not in (REFERENCE, "README")), key=counts.__getitem__
    )
    return {name: _sources()[name] for name in reversed(names)}


@cache
def _sources() -> dict[str, str]:
    files = [resources.MANUAL.parent / "README.md", *sorted(resources.MANUAL.glob("*.md"))]
    return {file.stem: file.read_text(encoding="utf-8") for file in files}


def _write_manual(folder: Path) -> None:
    """Only after the plugin has been installed anew."""
    folder.mkdir(parents=True, exist_ok=True)
    stamp, installed = folder / "installed", f"{resources.MANUAL} {resources.MANUAL.stat().st_mtime_ns}"
    if stamp.exists() and stamp.read_text(encoding="utf-8") == installed:
        return
    for name, text in _sources().items():
        (folder / f"{name}.html").write_text(_html(text), encoding="utf-8")
    stamp.write_text(installed, encoding="utf-8")


def _title(markdown: str) -> str:
    return markdown.partition("\n")[0].lstrip("# ")


def _html(markdown: str) -> str:
    markdown = re.sub(r"\]\((?:docs/|\.\./)?([\w-]+)\.md", r"](\1.html", markdown)
    markdown = re.sub(r"\]\((?:docs/)?images/", lambda _: f"]({(resources.MANUAL / 'images').as_uri()}/", markdown)
    document = QTextDocument()
    document.setMarkdown(markdown)
    block = document.begin()
    while block.isValid():
        if block.blockFormat().headingLevel():
            _anchor(block)
        elif block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage):
            _preformat(block)
        block = block.next()
    page = re.sub(r" font-size:\d+(\.\d+)?pt;", "", document.toHtml())
    return str(page.replace("</head>", f"<title>{html.escape(_title(markdown))}</title>{_STYLE}", 1))


def _anchor(heading: Any) -> None:
    """Named as the links between the pages name it."""
    anchor, cursor = QTextCharFormat(), QTextCursor(heading)
    anchor.setAnchor(True)
    anchor.setAnchorNames([re.sub(r"[^\w -]", "", heading.text().lower()).replace(" ", "-")])
    cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
    cursor.mergeCharFormat(anchor)


def _preformat(code: Any) -> None:
    form = code.blockFormat()
    form.setNonBreakableLines(True)
    QTextCursor(code).setBlockFormat(form)
