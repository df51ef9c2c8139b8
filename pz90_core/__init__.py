"""PZ-90.11, SK-42, SK-95 and GSK-2011 by the state standard. The names in `__all__` are public; the rest is private."""

import importlib
from typing import TYPE_CHECKING, Any

from .base.errors import Pz90Error
from .base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api.celestial import from_celestial, to_celestial
    from .api.gravity import GravityField
    from .api.provider import install
    from .api.transformer import Transformer
    from .frames.crs.names import crs

__all__ = [
    "GravityField",
    "Pz90Error",
    "Transformer",
    "__version__",
    "crs",
    "from_celestial",
    "install",
    "to_celestial",
]
# Each is imported when first asked for, so that a command loads only what it uses.
_HOMES = {
    "GravityField": ".api.gravity",
    "Transformer": ".api.transformer",
    "crs": ".frames.crs.names",
    "from_celestial": ".api.celestial",
    "install": ".api.provider",
    "to_celestial": ".api.celestial",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
