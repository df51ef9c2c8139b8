"""Take the manual's pictures anew, by playing the tutorials: `python -m tools.pictures`."""

from __future__ import annotations

import re
import shutil
import tempfile
from pathlib import Path

from .package import ROOT
from .window import run_in_window

DOCS = ROOT / "docs"


def main() -> None:
    pages = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *DOCS.glob("*.md")))
    wanted = set(re.findall(r"images/(\w+)-(en|ru)\.png", pages))
    (DOCS / "images").mkdir(exist_ok=True)
    for language, locale in (("en", "en_US"), ("ru", "ru_RU")):
        folder = Path(tempfile.gettempdir(), "pz90-tutorials")  # it shows in the pictures
        shutil.rmtree(folder, ignore_errors=True)
        run_in_window("tools.tutorials:all_three", folder, locale)
        for scenario in ("tutorials:short_walks", "extract_tutorial:extract_to_catalogue"):
            run_in_window(f"tools.{scenario}", folder / "apart", locale)
            for picture in (folder / "apart").glob("*.png"):
                shutil.copy(picture, folder)
            shutil.rmtree(folder / "apart")
        for name in (name for name, spoken in wanted if spoken == language):
            shutil.copy(folder / f"{name}.png", DOCS / "images" / f"{name}-{language}.png")


if __name__ == "__main__":
    main()
