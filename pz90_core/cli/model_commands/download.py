from __future__ import annotations

import argparse
import http.client
import urllib.error
import urllib.request
from collections.abc import Iterator, Mapping

from ...base.feedback import Feedback
from ...base.messages import phrase
from ...gravity.models.downloads import DOWNLOADS, download_model
from ...gravity.models.partial_download import Piece

SUMMARY = phrase("Download a model from ICGEM.")
_PATIENCE = 60  # seconds


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=", ".join(download.name for download in DOWNLOADS))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    download_model(arguments.name, _fetch, feedback)


def _fetch(address: str, headers: Mapping[str, str]) -> Iterator[Piece]:
    if not address.startswith(("https://", "http://")):
        raise OSError(address)
    try:
        request = urllib.request.Request(address, headers=dict(headers))
        with urllib.request.build_opener().open(request, timeout=_PATIENCE) as response:
            stated = {name.lower(): value for name, value in response.headers.items()}
            yield Piece(response.status, stated, b"")
            while data := response.read1(2**18):
                yield Piece(response.status, stated, data)
    except urllib.error.HTTPError as error:
        error.close()
        yield Piece(error.code, {}, b"")
    except (http.client.HTTPException, ValueError) as error:
        raise OSError(str(error)) from error
