"""A layer's files out of a zip, where they can be checked as any others are."""

from __future__ import annotations

import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..archives import LARGEST, too_large

_MAIN = (".shp", ".tab", ".mif", ".dxf")
_PARTS = (*_MAIN, ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".dat", ".map", ".id", ".ind", ".mid")
_IS_UTF8 = 0x800


def unpacked(path: Path, name: str, folder: Path, feedback: Feedback) -> Path | None:
    """The main file of the layer that has this path in the zip, or this stem, or is the only one. None if none is."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {_name(each): each for each in archive.infolist() if "__MACOSX" not in each.filename}
            mains = [each for each in members if each.suffix.lower() in _MAIN]
            chosen = [each for each in mains if name in (str(each), each.stem, "")]
            if len(chosen) != 1:
                return None
            stem = chosen[0].with_suffix("")
            parts = [each for each in members if each.suffix.lower() in _PARTS and each.with_suffix("") == stem]
            if sum(members[part].file_size for part in parts) > LARGEST:
                raise too_large(path)
            # The name is only for messages, and one from an archive may be anything.
            plain = "".join(each if each.isalnum() or each in " -" else "_" for each in stem.name)[:100]
            for part in parts:
                feedback.check()
                with archive.open(members[part]) as packed, (folder / f"{plain}{part.suffix}").open("wb") as file:
                    shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise DataError(tr("{path} is damaged or cut off.", path=path.name)) from error
    return folder / f"{plain}{chosen[0].suffix}"


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    """Russian Windows writes names in CP866, which `zipfile` takes for CP437."""
    is_utf8 = member.flag_bits & _IS_UTF8
    return PurePosixPath(member.filename if is_utf8 else member.filename.encode("cp437", "replace").decode("cp866"))
