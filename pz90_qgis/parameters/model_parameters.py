"""The parameters that choose a gravity model."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterEnum

from pz90_core.base.dates import parse_epoch
from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_number
from pz90_core.gravity.models.downloads import DOWNLOADS
from pz90_core.gravity.models.files import Reading
from pz90_core.gravity.models.gravity_model import TIDE_TITLES, Model
from pz90_core.gravity.models.loading import DEFAULT_MODEL, ModelOptions, load_model

from ..running import definitions
from ..running.run import Run
from . import choices

TIDES = dict([(None, phrase("the model's own")), *TIDE_TITLES.items()])
_NAMES = {name: name for name in (DEFAULT_MODEL, *(download.name for download in DOWNLOADS))}


def model_by_position() -> Any:
    return definitions.for_scripts(
        QgsProcessingParameterEnum("MODEL_NAME", tr("Gravity model"), list(_NAMES), defaultValue=0)
    )


def model_parameters() -> list[Any]:
    return [
        choices.drop_down("GRAVITY_MODEL", tr("Gravity model"), choices.MODELS),
        definitions.file("MODEL", tr("…or a model's file"), optional=True),
        model_by_position(),
    ]


def model_details(*, with_band: bool = True) -> list[Any]:
    """For Advanced."""
    return [
        *[definitions.integer("MIN_DEGREE", tr("First degree"), 0, minValue=0)] * with_band,
        definitions.integer("MAX_DEGREE", tr("Last degree (the model's own if not set)"), optional=True, minValue=2),
        definitions.choice("TIDE", tr("Tide system"), TIDES),
        definitions.text("MODEL_EPOCH", tr("Epoch of a model that changes with time"), optional=True),
        definitions.text("GM", tr("GM of a bare table, m³/s²"), optional=True),
        definitions.text("RADIUS", tr("Radius of a bare table, m"), optional=True),
    ]


def model_options(run: Run, *, with_errors: bool = False) -> ModelOptions:
    first = int(run.number("MIN_DEGREE")) if run.algorithm.parameterDefinition("MIN_DEGREE") else 0
    last, epoch = run.optional_number("MAX_DEGREE"), run.text("MODEL_EPOCH")
    gm, radius = (parse_number(run.text(name)) if run.is_given(name) else None for name in ("GM", "RADIUS"))
    reading = Reading(parse_epoch(epoch) if epoch else None, gm, radius, with_errors)
    return ModelOptions(first, None if last is None else int(last), run.choice("TIDE", TIDES), reading)


def model_name(run: Run, path: str | None) -> str | None:
    """The `path`, if there is one, or the model that a script gives by its position."""
    name = run.choice("MODEL_NAME", _NAMES)
    if path and name != DEFAULT_MODEL:
        raise UsageError(tr("Choose a model either from the list or by its file, not both."))
    # QGIS may fill a hidden parameter in with its default, so that one yields to the drop-down.
    return path or (None if name == DEFAULT_MODEL else name)


def chosen_model(run: Run, *, with_errors: bool = False) -> Model:
    name = model_name(run, run.file("MODEL")) or run.text("GRAVITY_MODEL") or DEFAULT_MODEL
    run.outputs.protect(name)
    model = run.core(load_model, name, model_options(run, with_errors=with_errors), run.feedback.part(0, 0))
    choices.remember(choices.MODELS, name)
    return model
