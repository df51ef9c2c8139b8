"""The parameters that choose a gravity model."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterEnum

from pz90_core.base.dates import parse_epoch
from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.numbers import parse_number
from pz90_core.gravity.models.downloads import DOWNLOADS, stored_models
from pz90_core.gravity.models.files import Reading
from pz90_core.gravity.models.gravity_model import TIDE_TITLES, Model
from pz90_core.gravity.models.loading import DEFAULT_MODEL, ModelOptions, load_model

from ..running import definitions as parameters
from ..running.run import Run

TIDES = dict([(None, phrase("the model's own")), *TIDE_TITLES.items()])
_NAMES = {name: name for name in (DEFAULT_MODEL, *(download.name for download in DOWNLOADS))}


def model_list() -> Any:
    stored = stored_models()
    titles = [each.name if each.name in stored else tr("{name} (not downloaded)", name=each.name) for each in DOWNLOADS]
    return QgsProcessingParameterEnum(
        "MODEL_NAME", tr("Gravity model"), [tr("TM-60 (built in, coarse)"), *titles], defaultValue=0
    )


def model_parameters() -> list[Any]:
    return [model_list(), parameters.file("MODEL", tr("…or a model's file"), optional=True)]


def model_details(*, with_band: bool = True) -> list[Any]:
    """For Advanced."""
    return [
        *[parameters.integer("MIN_DEGREE", tr("First degree"), 0, minValue=0)] * with_band,
        parameters.integer("MAX_DEGREE", tr("Last degree (the model's own if not set)"), optional=True, minValue=2),
        parameters.choice("TIDE", tr("Tide system"), TIDES),
        parameters.text("MODEL_EPOCH", tr("Epoch of a model that changes with time (--model-epoch)"), optional=True),
        parameters.text("GM", tr("GM of a bare table, m³/s² (--gm)"), optional=True),
        parameters.text("RADIUS", tr("Radius of a bare table, m (--radius)"), optional=True),
    ]


def model_options(run: Run, *, with_errors: bool = False) -> ModelOptions:
    first = int(run.number("MIN_DEGREE")) if run.algorithm.parameterDefinition("MIN_DEGREE") else 0
    last, epoch = run.optional_number("MAX_DEGREE"), run.text("MODEL_EPOCH")
    gm, radius = (parse_number(run.text(name)) if run.is_given(name) else None for name in ("GM", "RADIUS"))
    reading = Reading(parse_epoch(epoch) if epoch else None, gm, radius, with_errors)
    return ModelOptions(first, None if last is None else int(last), run.choice("TIDE", TIDES), reading)


def model_name(run: Run, path: str | None) -> str:
    """The `path`, if there is one, or the choice from the list."""
    name = run.choice("MODEL_NAME", _NAMES)
    if path and name != DEFAULT_MODEL:
        raise UsageError(tr("Choose a model either from the list or by its file, not both."))
    return path or name


def chosen_model(run: Run, *, with_errors: bool = False) -> Model:
    return run.core(
        load_model,
        model_name(run, run.file("MODEL")),
        model_options(run, with_errors=with_errors),
        run.feedback.part(0, 0),
    )
