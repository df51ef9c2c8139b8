"""Downloading through QGIS's own classes, which know the user's proxy."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QByteArray, QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from pz90_core.gravity.models.partial_download import Piece

_POLL_MILLISECONDS = 50


def fetch(address: str, headers: Mapping[str, str]) -> Iterator[Piece]:
    """Gives an empty piece when nothing has come, so that the caller can cancel."""
    request, attributes = QNetworkRequest(QUrl(address)), QNetworkRequest.Attribute
    request.setAttribute(attributes.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy)
    request.setAttribute(attributes.CacheSaveControlAttribute, False)
    request.setAttribute(attributes.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork)
    for name, value in headers.items():
        request.setRawHeader(name.encode(), value.encode("latin-1", "replace"))
    reply = QgsNetworkAccessManager.instance().get(request)
    try:
        is_finished = False
        while not is_finished:
            loop = QEventLoop()
            QTimer.singleShot(_POLL_MILLISECONDS, loop.quit)
            loop.exec()
            is_finished = reply.isFinished()
            status = int(reply.attribute(attributes.HttpStatusCodeAttribute) or 0)
            stated = {_text(name).lower(): _text(value) for name, value in reply.rawHeaderPairs()}
            is_redirected = 300 <= status < 400 and not is_finished
            # What came before a break is kept too. A reply that timed out is closed, and has nothing.
            data = bytes(reply.readAll()) if reply.isOpen() else b""
            yield Piece(0 if is_redirected else status, stated, data)
            if reply.error() != QNetworkReply.NetworkError.NoError:
                raise OSError(reply.errorString())
    finally:
        reply.abort()
        reply.deleteLater()


def _text(raw: QByteArray) -> str:
    return bytes(raw).decode("latin-1")
