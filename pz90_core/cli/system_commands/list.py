from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.messages import phrase
from ...frames.crs.saved import AUTHORITY, saved_systems
from ..options.catalogues import add_writing_arguments, write_table

SUMMARY = phrase("List the saved systems.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    rows = [
        (
            saved.name,
            f"{AUTHORITY}:{saved.code}",
            saved.datum.name,
            saved.edition.key if saved.edition else "",
            saved.projection,
            saved.note,
        )
        for saved in saved_systems()
    ]
    headers = ("name", "code", "datum", "edition", "projection", "note")
    write_table(arguments, [(header, [row[place] for row in rows]) for place, header in enumerate(headers)], feedback)
