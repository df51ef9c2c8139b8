from __future__ import annotations

import argparse
import http.client
import urllib.request
from collections.abc import Iterator

from ...base.feedback import Feedback
from ...base.messages import phrase
from ...gravity.models.downloads import DOWNLOADS, download_model

SUMMARY = phrase("Download a model from ICGEM.")
_PATIENCE = 60  # seconds


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=", ".join(download.name for download in DOWNLOADS))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    download_model(arguments.name, _fetch, feedback)


def _fetch(address: str) -> Iterator[tuple[bytes, int]]:
    if not address.startswith(("https://", "http://")):
        raise OSError(address)
    try:
        with urllib.request.build_opener().open(address, timeout=_PATIENCE) as response:
            while piece := response.read1(2**18):
                yield piece, int(response.headers.get("Content-Length") or 0)
    except (http.client.HTTPException, ValueError) as error:
        raise OSError(str(error)) from error
