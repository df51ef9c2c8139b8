"""Build the plugin's zip, with the standard library alone: `python3 tools/package.py [ZIP]`.

The plugin repository wants the publisher's e-mail and addresses, which come from the variables in `PUBLISHER`.
"""

from __future__ import annotations

import os
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENTRY_POINT = 'from .pz90_qgis import classFactory\n\n__all__ = ["classFactory"]\n'
PUBLISHER = {
    "PZ90_EMAIL": r"[^@\s]+@[^@\s]+",
    "PZ90_HOMEPAGE": r"https?://\S+",
    "PZ90_REPOSITORY": r"https?://\S+",
    "PZ90_TRACKER": r"https?://\S+",
}


def publisher_lines() -> str:
    """For metadata.txt, where QGIS reads a lone percent sign as a substitution."""
    given = {name: os.environ[name].strip() for name in PUBLISHER if os.environ.get(name)}
    for name, value in given.items():
        if not re.fullmatch(PUBLISHER[name], value):
            raise SystemExit(f"{name} is not {'an e-mail' if name.endswith('EMAIL') else 'a web'} address: {value!r}")
    return "".join(f"{name[5:].lower()}={value.replace('%', '%%')}\n" for name, value in given.items())


def nested(source: str, depth: int) -> str:
    """Make imports of the core relative, so that the plugin never meets a pip-installed copy of it."""
    return re.sub(r"^(\s*from )(pz90_core\b)", rf"\1{'.' * depth}\2", source, flags=re.MULTILINE)


def contents() -> Iterator[tuple[str, bytes]]:
    yield "__init__.py", ENTRY_POINT.encode()
    files = [ROOT / "metadata.txt", ROOT / "LICENSE", ROOT / "README.md"]
    for folder in ("pz90_core", "pz90_qgis", "resources", "docs"):
        files += sorted((ROOT / folder).rglob("*"))
    for file in files:
        path = file.relative_to(ROOT)
        if file.is_dir() or any(part.startswith((".", "__pycache__")) for part in path.parts):
            continue
        data = file.read_bytes()
        if path.parts[0] == "pz90_qgis" and path.suffix == ".py":
            data = nested(data.decode(), len(path.parts)).encode()
        if path.name == "metadata.txt":
            data += publisher_lines().encode()
        yield path.as_posix(), data


def build(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    files = list(contents())
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in files:
            # A fixed date, so that one tree always gives the same bytes.
            entry = zipfile.ZipInfo(f"pz90/{name}", (2020, 1, 1, 0, 0, 0))
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist" / "pz90.zip"))
    if missing := [name for name in PUBLISHER if not os.environ.get(name)]:
        print(f"The zip installs, but an upload to the plugin repository needs: {', '.join(missing)}.", file=sys.stderr)
