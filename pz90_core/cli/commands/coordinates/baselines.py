from __future__ import annotations

import argparse

import numpy as np

from ....base.feedback import Feedback
from ....base.messages import phrase
from ....formats.catalogue.columns import METRES, Column, Computed, Rows
from ....frames.routes.baselines import describe_baselines, move_baselines
from ....frames.routes.route import Route
from ...options.catalogues import add_catalogue_arguments, convert_catalogue
from ...options.routes import add_crs_arguments, add_datum_arguments, route_options

SUMMARY = phrase("Transform baseline vectors to another datum. Rows: name dX dY dZ.")
_COLUMNS = [Column(f"d{axis}", METRES, aliases=(f"Δ{axis}", f"delta {axis}")) for axis in "XYZ"]


def configure(parser: argparse.ArgumentParser) -> None:
    add_crs_arguments(parser)
    add_datum_arguments(parser)
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    route = Route(arguments.source, arguments.target, route_options(arguments, feedback))
    describe_baselines(route, feedback)

    def compute(rows: Rows) -> Computed:
        moved = move_baselines(route, np.column_stack([rows.values[column.key] for column in _COLUMNS]))
        return Computed(list(zip(_COLUMNS, moved.T)))

    convert_catalogue(arguments, _COLUMNS, compute, feedback)
