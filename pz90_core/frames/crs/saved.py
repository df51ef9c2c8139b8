"""The saved systems, in one JSON file of the user's folder; docs/formats.md describes it."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...base.ellipsoids import Ellipsoid
from ...base.errors import DataError, Pz90Error, UsageError
from ...base.files import locked, staged, systems_path
from ...base.messages import tr
from ...base.names import in_latin, name_key
from ...base.text import read_text
from ..datums.definitions import Datum, find_datum
from ..datums.editions import Edition, find_edition
from ..datums.helmert import Helmert
from .fitted import FILE_NAME, Fitted
from .local_names import parse_name

FORMAT, FORMAT_VERSION = "pz90 systems", 2
_WITHOUT_SURFACES = 1  # the version of a file that has none, which older releases can go on sharing
AUTHORITY, FIRST_CODE = "PZ90", 100_001
_OWN_DATUM = "Local datum "
_NAME = re.compile(r'(?!\d+$)(?![A-Za-z0-9]+:\S)[^\x00-\x1f"\[\]{}=]{1,120}')


@dataclass(frozen=True)
class LocalSystem:
    """`projection` is a PROJ string without a datum. `plane` then takes easting E and northing N to
    plane[0] + plane[1] E + plane[2] N and plane[3] + plane[4] E + plane[5] N.

    `distortion` names the file of a surface that follows the plane, and `heights` that of a height fit.
    """

    name: str
    datum: Datum
    projection: str
    edition: Edition | None = None
    plane: tuple[float, ...] | None = None
    note: str = ""
    code: int = 0
    fitted: Fitted | None = None
    distortion: str = ""
    heights: str = ""

    def is_like(self, other: LocalSystem) -> bool:
        return replace(self, name=other.name, note=other.note, code=other.code, fitted=other.fitted) == other


def own_datum(ellipsoid: Ellipsoid, hub: Datum, helmert: Helmert) -> Datum:
    """A datum named after its parameters, so that a file which drops the shift still says which one it was."""
    digest = hashlib.sha256(f"{ellipsoid.proj} {hub.name} {helmert.proj}".encode()).hexdigest()[:10]
    plain = Ellipsoid("", ellipsoid.semimajor_axis, ellipsoid.inverse_flattening)
    shift = Helmert.from_values([float(f"{value:.13g}") for value in helmert.values], "coordinate-frame")
    return Datum(_OWN_DATUM + digest, plain, fixed_epoch=hub.fixed_epoch, anchor=(hub, shift))


def store_path() -> Path:
    return systems_path()


def saved_systems() -> list[LocalSystem]:
    return list(_by_key().values())


def find_saved(name: Any) -> LocalSystem | None:
    """By name, however spelled, or by the code that the provider database gives it."""
    if not isinstance(name, str):
        return None
    if name.upper().startswith(f"{AUTHORITY}:"):
        return next((saved for saved in saved_systems() if name.upper() == f"{AUTHORITY}:{saved.code}"), None)
    found, meaning = _by_key().get(name_key(name)) if _NAME.fullmatch(name) else None, parse_name(name)
    if found is None and meaning is not None:
        return next((saved for saved in saved_systems() if parse_name(saved.name) == meaning), None)
    return found


def saved_behind(crs_name: str) -> list[LocalSystem]:
    """Those whose CRS has this name, which is in Latin and has lost the soft and hard signs."""
    key = name_key(crs_name)
    found = [saved for saved in saved_systems() if name_key(in_latin(saved.name)) == key]
    return found or list(filter(None, [find_saved(crs_name)]))


def saved_datum(name: str) -> Datum | None:
    key = name_key(name.removeprefix("D_"))
    systems = saved_systems() if key.startswith(name_key(_OWN_DATUM)) else []
    return next((saved.datum for saved in systems if name_key(saved.datum.name) == key), None)


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name) or not name_key(name) or find_datum(name.partition("/")[0]):
        raise UsageError(
            tr(
                "“{name}” cannot name a system: take up to 120 characters with no quotes, brackets or “=”, "
                "and neither a code nor a datum's name.",
                name=name[:120],
            )
        )


def save_systems(systems: Sequence[LocalSystem], *, overwrite: bool = False) -> None:
    """All of them or none. Saving a system again as it is changes nothing."""
    with locked(store_path()):
        known, code = _load(store_path())
        for new in systems:
            check_name(new.name)
            old = known.get(name_key(new.name))
            if old is not None and not old.is_like(new) and not overwrite:
                text = tr("Another system is already saved as “{name}”. Take a new name, or replace it (--replace).")
                raise UsageError(text.format(name=old.name))
            if old is None or not old.is_like(new):
                # A new code, so that the old one never comes to mean something else.
                known[name_key(new.name)], code = replace(new, code=code), code + 1
            elif new.fitted is not None:
                known[name_key(new.name)] = replace(old, fitted=new.fitted)
        _write(list(known.values()), code)


def remove_systems(names: Sequence[str]) -> None:
    """A name that ends in * stands for all that start so."""
    with locked(store_path()):
        known, code = _load(store_path())
        for name in names:
            wanted = name_key(name)
            keys = [key for key in known if key == wanted or (name.endswith("*") and key.startswith(wanted))]
            if not keys:
                raise UsageError(tr("No system is saved as “{name}”.", name=name))
            known = {key: saved for key, saved in known.items() if key not in keys}
        _write(list(known.values()), code)


def _by_key() -> dict[str, LocalSystem]:
    try:
        status = store_path().stat()
    except OSError:
        return {}
    return _cached(store_path(), (status.st_mtime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=1)
def _cached(path: Path, stamp: tuple[int, ...]) -> dict[str, LocalSystem]:
    return _load(path)[0]


def _load(path: Path) -> tuple[dict[str, LocalSystem], int]:
    """The systems by the keys of their names, and the next free code."""
    if not path.exists():
        return {}, FIRST_CODE
    try:
        content = json.loads(read_text(path))
        is_newer = content["version"] > FORMAT_VERSION
        systems = [] if is_newer else [_from_json(entry) for entry in content["systems"]]
        code = max([int(content.get("next_code", FIRST_CODE)), *(saved.code + 1 for saved in systems)])
    except (ValueError, LookupError, TypeError, AttributeError, Pz90Error) as error:
        text = tr("The saved systems in {path} cannot be read ({reason}). Mend the file, or move it away.")
        raise DataError(text.format(path=path, reason=error)) from error
    if is_newer:
        raise DataError(tr("{path} was written by a newer pz90. Update pz90 to read it.", path=path))
    return {name_key(saved.name): saved for saved in systems}, code


def _from_json(entry: dict[str, Any]) -> LocalSystem:
    datum, own, plane = find_datum(entry["datum"]), entry.get("shift_to_datum"), entry.get("plane")
    if datum is None:
        raise ValueError(entry["datum"])
    if plane is not None and (len(plane) != 6 or not all(map(math.isfinite, plane))):
        raise ValueError(plane)
    if own is not None:
        shift = Helmert.from_values(own["parameters"], own["convention"])
        datum = own_datum(Ellipsoid("", float(own["a"]), float(own["inverse_flattening"])), datum, shift)
    edition = find_edition(entry["edition"]) if entry.get("edition") else None
    name, projection, note = (str(text) for text in (entry["name"], entry["projection"], entry.get("note", "")))
    files = {key: entry[key] for key in ("distortion", "heights") if entry.get(key)}
    if not all(map(FILE_NAME.fullmatch, files.values())):
        raise ValueError(files)
    fitted = Fitted.from_json(entry["fit"]) if entry.get("fit") else None
    code = int(entry["code"])
    return LocalSystem(name, datum, projection, edition, plane and tuple(plane), note, code, fitted, **files)


def _to_json(saved: LocalSystem) -> dict[str, Any]:
    datum, own = saved.datum, None
    if datum.anchor is not None:
        own = {
            "a": datum.ellipsoid.semimajor_axis,
            "inverse_flattening": datum.ellipsoid.inverse_flattening,
            "parameters": [float(f"{value:.13g}") for value in datum.anchor[1].values],
            "convention": "coordinate-frame",
        }
    entry = {
        "code": saved.code,
        "name": saved.name,
        "datum": (datum.anchor[0] if datum.anchor else datum).name,
        "edition": saved.edition and saved.edition.key,
        "shift_to_datum": own,
        "projection": saved.projection,
        "plane": saved.plane,
        "distortion": saved.distortion,
        "heights": saved.heights,
        "fit": saved.fitted and asdict(saved.fitted),
        "note": saved.note,
    }
    return {key: value for key, value in entry.items() if value}


def _write(systems: Sequence[LocalSystem], next_code: int) -> None:
    version = FORMAT_VERSION if any(saved.distortion or saved.heights for saved in systems) else _WITHOUT_SURFACES
    content = {"format": FORMAT, "version": version, "next_code": next_code}
    with staged(store_path()) as path:
        text = json.dumps({**content, "systems": list(map(_to_json, systems))}, ensure_ascii=False, indent=1)
        path.write_text(text + "\n", encoding="utf-8", errors="replace")
