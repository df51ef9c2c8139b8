"""A stand-in for `pyproj.Transformer` that takes the official routes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.aoi import AreaOfUse
from pyproj.enums import TransformDirection

from ..base.dates import decimal_year, parse_epoch
from ..base.errors import UsageError
from ..base.files import PathLike
from ..base.messages import tr
from ..frames.datums.helmert import Helmert
from ..frames.epochs.plates import AUTO, DEFAULT_PLATE_MODEL
from ..frames.epochs.velocities import VelocitySources
from ..frames.errors import CrsError
from ..frames.routes.baselines import move_baselines
from ..frames.routes.bounds import Box
from ..frames.routes.links import WORLD
from ..frames.routes.options import RouteOptions
from ..frames.routes.route import Route
from ..frames.routes.summary import RouteTally, Summary
from .direction import Direction, warn
from .foreign_pairs import is_foreign_pair, is_plain_conversion, plain_transformer

_BATCH = 4096
# There is one official route, so what helps PROJ choose among several has nothing to decide.
_PYPROJ_KEYWORDS = ("area_of_interest", "authority", "accuracy", "allow_ballpark", "force_over", "only_best")
_CHOOSERS = {"area_of_interest", "authority", "allow_ballpark", "only_best", "skip_equivalent"}


class Transformer(pyproj.Transformer):
    """Made by `from_crs`. Where pyproj would give `inf`, it raises an error that is also pyproj's `ProjError`."""

    def __init__(self, route: Route | None = None, always_xy: bool = False, recipe: Any = None) -> None:
        if not isinstance(route, Route):
            raise CrsError(tr("Transformer must be initialized using: 'from_crs' or 'from_pipeline'."))
        self._route, self._always_xy, self._recipe = route, always_xy, recipe
        self._forward = Direction(route, always_xy)

    @staticmethod
    def from_crs(
        crs_from: Any,
        crs_to: Any,
        always_xy: bool = False,
        *choosers: Any,
        edition: str | None = None,
        helmert: Sequence[float] | None = None,
        convention: str | None = None,
        reversed_signs: str | None = None,
        from_height: str | None = None,
        to_height: str | None = None,
        geoid: PathLike | None = None,
        geoid_frame: Any = None,
        baltic: bool = False,
        from_epoch: float | date | str | None = None,
        to_epoch: float | date | str | None = None,
        plate: str = AUTO,
        plate_model: str = DEFAULT_PLATE_MODEL,
        plates: PathLike | None = None,
        stations: PathLike | None = None,
        velocity_grid: PathLike | None = None,
        check: bool = True,
        shift_grid: PathLike | None = None,
        **pyproj_keywords: Any,
    ) -> Transformer:
        """The keywords are the options of `pz90 transform`; see docs/python.md."""
        geoid, plates, stations, velocity_grid, shift_grid = map(
            _absolute, (geoid, plates, stations, velocity_grid, shift_grid)
        )
        keywords = {key: value for key, value in locals().items() if key not in ("choosers", "pyproj_keywords")}
        pyproj_keywords.update(zip(_PYPROJ_KEYWORDS, choosers))
        if all(_is_default(key, value) for key, value in keywords.items()):
            is_conversion = is_plain_conversion(crs_from, crs_to)
            if is_conversion or is_foreign_pair(crs_from, crs_to):
                kind = _Conversion if is_conversion and not pyproj_keywords.get("force_over") else _PyprojTransformer
                return kind((crs_from, crs_to), always_xy, pyproj_keywords)
        options = RouteOptions(
            edition=edition,
            helmert=None if helmert is None else Helmert.from_values(helmert, convention),
            shift_grid=None if shift_grid is None else Path(shift_grid),
            reversed_signs=reversed_signs,
            from_height=from_height,
            to_height=to_height,
            geoid=None if geoid is None else _quasigeoid(geoid, geoid_frame, baltic),
            from_epoch=None if from_epoch == "tt" else _epoch(from_epoch),
            to_epoch=_epoch(to_epoch),
            velocities=VelocitySources.named(plate, plate_model, plates, stations, velocity_grid),
            has_own_epochs=from_epoch == "tt",
            checks_coordinates=check,
        )
        route = Route(crs_from, crs_to, options)
        _honour(route, **{key: value for key, value in pyproj_keywords.items() if key not in _CHOOSERS})
        warn(route.warnings)
        return Transformer(route, always_xy, partial(Transformer.from_crs, **keywords))

    @staticmethod
    def from_proj(proj_from: Any, proj_to: Any, *arguments: Any, **keywords: Any) -> Transformer:
        source, target = (getattr(side, "crs", side) for side in (proj_from, proj_to))
        return Transformer.from_crs(source, target, *arguments, **keywords)

    def transform(
        self,
        xx: Any,
        yy: Any,
        zz: Any = None,
        tt: Any = None,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
        inplace: bool = False,
    ) -> tuple[Any, ...]:
        """Numbers, lists, tuples or arrays in, and the same kind out. NaN stays NaN. `tt` is each point's epoch."""
        way = self._forward if direction is TransformDirection.FORWARD else self._way(direction)
        if way is None:
            return tuple(values for values in (xx, yy, zz, tt) if values is not None)
        if tt is None:
            return way.transform(xx, yy, zz, radians, inplace)
        return way.transform_in_time(xx, yy, zz, tt, radians, inplace)

    def itransform(
        self,
        points: Iterable[Sequence[float]],
        switch: bool = False,
        time_3rd: bool = False,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
    ) -> Iterator[tuple[float, ...]]:
        remaining = iter(points)
        while batch := list(islice(remaining, _BATCH)):
            sizes = set(map(len, batch))
            if sizes not in ([{3}] if time_3rd else [{2}, {3}, {4}]):
                raise ValueError(tr("Every point must have the same 2, 3 or 4 coordinates; with time_3rd, 3."))
            x, y, *rest = zip(*batch)
            x, y = (y, x) if switch else (x, y)
            named = dict(zip(["tt"] if time_3rd else ["zz", "tt"], rest))
            x, y, *rest = self.transform(x, y, radians=radians, direction=direction, **named)  # type: ignore[arg-type]
            yield from zip(*((y, x) if switch else (x, y)), *rest)

    itertransform = itransform

    def transform_bounds(
        self,
        left: float,
        bottom: float,
        right: float,
        top: float,
        densify_pts: int = 21,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
    ) -> Box:
        way, box = self._way(direction), (left, bottom, right, top)
        return box if way is None else way.bounds(box, densify_pts, radians)

    def transform_baselines(self, vectors: Any) -> Any:
        """Geocentric differences dX, dY, dZ, along the last axis of an array, in the target datum."""
        return move_baselines(self._route, np.asarray(vectors, dtype=float))

    def uncertainty(self, xx: Any, yy: Any, zz: Any = None, tt: Any = None) -> Any:
        """The RMS error of each point's move between epochs, in metres; `summary` adds the other parts."""
        return self._forward.uncertainty(xx, yy, zz, tt)

    def summary(self, xx: Any, yy: Any, zz: Any = None, tt: Any = None) -> Summary:
        """Where these points lie, and one total error with its parts. `str()` of it gives four lines."""
        return self._forward.summary(xx, yy, zz, tt)

    @property
    def source_crs(self) -> pyproj.CRS | None:
        return self._route.source.crs

    @property
    def target_crs(self) -> pyproj.CRS | None:
        return self._route.target.crs

    @property
    def name(self) -> str:
        return "pipeline" if self._route.is_pipeline else "pz90"

    @property
    def description(self) -> str:
        return f"{self._route.source.name} → {self._route.target.name}"

    @property
    def remarks(self) -> str:
        """How results are made and how good they are, a sentence a line."""
        return "\n".join([*self._route.notes, *self._route.warnings, *RouteTally(self._route).summary().lines])

    @property
    def accuracy(self) -> float:
        """The total error in metres, but for the parts that depend on the point; -1 if the datum shift has none."""
        return -1.0 if self._route.accuracy is None else RouteTally(self._route).summary().error

    @property
    def has_inverse(self) -> bool:
        return True

    @property
    def area_of_use(self) -> AreaOfUse | None:
        """Where the parameters hold; the source CRS's own area if they hold everywhere."""
        bounded = [datum for datum in self._route.path.datums if datum.area is not None]
        if not bounded:
            return None if self.source_crs is None else self.source_crs.area_of_use
        narrowest = max(bounded, key=lambda datum: datum.area or ())
        west, south, east, north = narrowest.area or WORLD
        return AreaOfUse(west, south, (east + 180) % 360 - 180, north, narrowest.name)

    @property
    def scope(self) -> str:
        return self._route.path.authors() if self._route.legs else ""

    def get_last_used_operation(self) -> Transformer:
        """There is one route, so it is this one."""
        return self

    def to_proj4(self, version: Any = None, pretty: bool = False) -> str:
        """The pipeline, in this transformer's axis order."""
        return self._forward.pipeline.replace(" +step", "\n  +step" if pretty else " +step")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe, ()

    def __repr__(self) -> str:
        return f"<pz90 Transformer: {self.description}>"

    __str__ = __repr__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transformer) or isinstance(other, _PyprojTransformer):
            return False
        if self._route.is_pipeline and other._route.is_pipeline:
            return self.to_proj4() == other.to_proj4()
        return self._recipe.keywords == other._recipe.keywords

    is_exact_same = __eq__

    @property
    def _transformer(self) -> Any:
        """What pyproj's remaining properties and exports read."""
        return self._as_pyproj._transformer

    @cached_property
    def _as_pyproj(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_pipeline(self._forward.pipeline)

    @cached_property
    def _inverse(self) -> Direction:
        return Direction(self._route.reversed(), self._always_xy)

    def _way(self, direction: TransformDirection | str) -> Direction | None:
        direction = TransformDirection.create(direction)
        if direction is TransformDirection.IDENT:
            return None
        return self._forward if direction is TransformDirection.FORWARD else self._inverse


class _PyprojTransformer(Transformer):
    """A pair with no Russian frame: whatever pyproj's `Transformer` has is pyproj's own here."""

    def __init__(self, ends: tuple[Any, Any], always_xy: bool, keywords: dict[str, Any]) -> None:
        self._ends, self._always_xy, self._keywords = ends, always_xy, keywords
        self._as_pyproj = plain_transformer(*ends, always_xy, keywords)

    @cached_property
    def _route(self) -> Route:  # type: ignore[override]
        return Route(*self._ends)

    @cached_property
    def _forward(self) -> Direction:  # type: ignore[override]
        return Direction(self._route, self._always_xy)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Transformer.from_crs, *self._ends, self._always_xy, **self._keywords), ()


for _name in vars(Transformer).keys() & vars(pyproj.Transformer).keys() - vars(_PyprojTransformer).keys():
    if _name not in ("from_crs", "from_proj", "_transformer"):
        setattr(_PyprojTransformer, _name, vars(pyproj.Transformer)[_name])


class _Conversion(_PyprojTransformer):
    """Within WGS 84 or one ITRF the numbers are pyproj's too, but a bad point is still an error and never `inf`."""

    transform, itransform = Transformer.transform, Transformer.itransform
    get_last_used_operation = Transformer.get_last_used_operation


def _is_default(keyword: str, value: Any) -> bool:
    default = (Transformer.from_crs.__kwdefaults__ or {}).get(keyword, value)
    return value is default or (isinstance(value, str) and value == default)


def _absolute(name: PathLike | None) -> PathLike | None:
    """So that a pickled copy finds the file from any folder."""
    return Path(name).absolute() if name is not None and Path(name).is_file() else name


def _epoch(value: float | date | str | None) -> float | None:
    if isinstance(value, date):
        return decimal_year(value)
    return parse_epoch(value) if isinstance(value, str) else value


def _quasigeoid(name: PathLike, frame: Any, baltic: bool) -> Any:
    from ..gravity.field.quasigeoids import open_quasigeoid  # here, so that importing the package stays quick

    return open_quasigeoid(name, frame, baltic)


def _honour(route: Route, accuracy: float | None = None, force_over: bool = False) -> None:
    if force_over:
        raise UsageError(tr("force_over is not supported: longitudes come out within 180 degrees."))
    if accuracy is not None and (route.accuracy is None or route.accuracy > accuracy):
        raise CrsError(tr("The official route is not stated to be good to {accuracy} m.", accuracy=accuracy))
