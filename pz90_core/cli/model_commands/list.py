from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.messages import phrase
from ...gravity.models.downloads import DOWNLOADS, stored_models
from ..options.catalogues import add_writing_arguments, write_table

SUMMARY = phrase("List the models that are stored, and those that can be downloaded.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    stored, addresses = stored_models(), {download.name: download.address for download in DOWNLOADS}
    names = list({**addresses, **stored})
    columns = [
        (title, [str(known.get(name, "")) for name in names])
        for title, known in (("file", stored), ("address", addresses))
    ]
    write_table(arguments, [("name", names), *columns], feedback)
