"""PZ-90.11, SK-42, SK-95 and GSK-2011 by the state standard. The names in `__all__` are public; the rest is private."""

import importlib
from typing import TYPE_CHECKING, Any

from .base.errors import Pz90Error
from .base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api.benchmarks import fit_quasigeoid
    from .api.catalogues import read_catalogue
    from .api.celestial import from_celestial, to_celestial
    from .api.extracts import read_extract
    from .api.fits import fit
    from .api.gravity import GravityField
    from .api.identification import identify
    from .api.problems import direct, inverse
    from .api.provider import install
    from .api.regional import regional_quasigeoid
    from .api.transformer import Transformer
    from .frames.crs.names import crs

__all__ = [
    "GravityField",
    "Pz90Error",
    "Transformer",
    "__version__",
    "crs",
    "direct",
    "fit",
    "fit_quasigeoid",
    "from_celestial",
    "identify",
    "install",
    "inverse",
    "read_catalogue",
    "read_extract",
    "regional_quasigeoid",
    "to_celestial",
]
# Each is imported when first asked for, so that a command loads only what it uses.
_HOMES = {
    "GravityField": ".api.gravity",
    "Transformer": ".api.transformer",
    "crs": ".frames.crs.names",
    "direct": ".api.problems",
    "fit": ".api.fits",
    "fit_quasigeoid": ".api.benchmarks",
    "from_celestial": ".api.celestial",
    "identify": ".api.identification",
    "install": ".api.provider",
    "inverse": ".api.problems",
    "read_catalogue": ".api.catalogues",
    "read_extract": ".api.extracts",
    "regional_quasigeoid": ".api.regional",
    "to_celestial": ".api.celestial",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
