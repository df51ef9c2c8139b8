"""Models from ICGEM, kept in the user's folder. The network is used only when a download is asked for."""

from __future__ import annotations

import hashlib
import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import cannot_write, locked, staged, user_folder
from ...base.messages import tr
from ...base.names import name_key
from .files import Reading, read_model
from .partial_download import Fetch, PartialDownload

_SERVER = "https://icgem.gfz.de/getmodel/gfc"
_ATTEMPTS, _PAUSE = 3, 1.0  # seconds
_MOST_RESUMED = 100  # attempts that got further, and so do not count among the others


@dataclass(frozen=True)
class Download:
    """`location` is on the server. Where no `checksum` is known, the file is checked by reading it."""

    name: str
    degree: int
    location: str
    checksum: str = ""

    @property
    def address(self) -> str:
        """`PZ90_MODEL_SERVER` names a mirror."""
        return (os.environ.get("PZ90_MODEL_SERVER") or _SERVER) + self.location

    @property
    def path(self) -> Path:
        return models_folder() / f"{self.name}.gfc"

    @property
    def by_hand(self) -> str:
        return tr("You can also get {address} elsewhere, and save it as {path}.", address=self.address, path=self.path)


# Saved Processing models hold positions in this list, so it is only ever appended to.
DOWNLOADS = (
    Download(
        "EGM2008",
        2190,
        "/c50128797a9cb62e936337c890e4425f03f0461d7329b09a8cc8561504465340/EGM2008.gfc",
        "sha256:ab5b524da073e63b5bdceb7ca47a0de07a26dd44a1c5798f39fc98dc80af70fd",
    ),
    Download("GAO2012", 360, "/d70c77c81d1b47dd8e672ce1868178258d95d14e72f75fd74b6a30b49473b1f7/GAO2012.gfc"),
    Download(
        "EIGEN-6C4",
        2190,
        "/7fd8fe44aa1518cd79ca84300aef4b41ddb2364aef9e82b7cdaabdb60a9053f1/EIGEN-6C4.gfc",
        "sha256:2ac274a66a25fb25bdddcec7074669867939345ad003bbc1ece3967450d48dc1",
    ),
    Download(
        "XGM2019e_2159",
        2190,
        "/eeb03971cf6e533e6eeb6b010336463286dcda0846684248d5530acf8e800055/XGM2019e_2159.gfc",
        "sha256:ee24f7cf68f45b44cdbf3ccbf57e7382c7667869356061419f00f2ca951861e4",
    ),
    Download(
        "GGM05C",
        360,
        "/778a683780a5b0ad3163f4772b97b9075a0a13c389d2bd8ea3f891b64cfa383d/GGM05C.gfc",
        "sha256:efb1781e748969dab2721f45365cd060b5963ffe4fd497006cc786f9e5241bf2",
    ),
    Download("EGM96", 360, "/971b0a3b49a497910aad23cd85e066d4cd9af0aeafe7ce6301a696bed8570be3/EGM96.gfc"),
)


def models_folder() -> Path:
    return user_folder() / "models"


def stored_models() -> dict[str, Path]:
    """Whatever lies in the folder, by its name without the endings."""
    files = sorted(models_folder().iterdir()) if models_folder().is_dir() else []
    return {file.name.split(".")[0]: file for file in files if file.is_file() and not file.name.startswith(".")}


def find_download(name: str) -> Download | None:
    return next((download for download in DOWNLOADS if name_key(download.name) == name_key(name)), None)


def model_path(name: str) -> Path:
    """The file itself, or the stored model of that name."""
    stored = {name_key(title): path for title, path in stored_models().items()}
    if os.path.isfile(name) or name_key(name) in stored:  # noqa: PTH113
        return Path(name) if os.path.isfile(name) else stored[name_key(name)]  # noqa: PTH113
    download = find_download(name)
    if download is None:
        raise DataError(
            tr("There is no model “{name}”. Give tm-60, a model's file, or a downloaded one's name.", name=name)
        )
    text = tr(
        "{name} is not downloaded yet. Run “Download a gravity model”, or: pz90 model download {name}.",
        name=download.name,
    )
    raise DataError(f"{text} {download.by_hand}")


def download_model(name: str, fetch: Fetch, feedback: Feedback) -> Path:
    download = find_download(name)
    if download is None:
        known = ", ".join(each.name for each in DOWNLOADS)
        raise UsageError(tr("There is no download “{name}”. Choose from: {known}.", name=name, known=known))
    try:
        models_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(download.path, error) from error
    feedback.note(tr("Downloading {address}.", address=download.address))
    part = user_folder() / "cache" / f"{download.name}.part"
    with locked(part), staged(download.path) as draft:
        partial = PartialDownload(download.address, part)
        _until_whole(download, partial, fetch, feedback)
        shutil.move(part, draft)
        partial.discard()
    feedback.note(tr("{name} is saved as {path}.", name=download.name, path=download.path))
    return download.path


def _until_whole(download: Download, partial: PartialDownload, fetch: Fetch, feedback: Feedback) -> None:
    attempts = failures = 0
    while problem := _attempt(download, partial, fetch, feedback).rstrip("."):
        attempts, failures = attempts + 1, 0 if partial.has_resumed and partial.size else failures + 1
        if failures == _ATTEMPTS or attempts == _MOST_RESUMED:
            text = tr("{name} could not be downloaded: {reason}.", name=download.name, reason=problem)
            kept = tr("{size:.1f} MB are kept, and the next run will go on from there.", size=partial.size / 1e6)
            raise DataError(" ".join([text, *[kept] * bool(partial.size), download.by_hand]))
        feedback.warn(tr("The download failed ({reason}); trying again.", reason=problem))
        for _ in range(10):
            feedback.check()
            time.sleep(_PAUSE / 10)


def _attempt(download: Download, partial: PartialDownload, fetch: Fetch, feedback: Feedback) -> str:
    """What went wrong, if anything."""
    try:
        partial.complete(fetch, feedback)
    except OSError as error:
        return str(error) or type(error).__name__
    try:
        _check(download, partial.path, feedback)
    except (DataError, UsageError) as error:
        partial.discard()
        return str(error)
    return ""


def _check(download: Download, path: Path, feedback: Feedback) -> None:
    if not download.checksum:
        read_model(path, Reading(), Feedback(is_cancelled=feedback.is_cancelled))
        return
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(2**22):
            feedback.check()
            digest.update(piece)
    if f"sha256:{digest.hexdigest()}" != download.checksum:
        raise DataError(tr("its checksum is wrong"))
