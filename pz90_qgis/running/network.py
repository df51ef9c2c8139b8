"""Downloading through QGIS's own classes, which know the user's proxy."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

_POLL_MILLISECONDS = 50


def fetch(address: str) -> Iterator[tuple[bytes, int]]:
    """Gives an empty piece when nothing has come, so that the caller can cancel."""
    request, attributes = QNetworkRequest(QUrl(address)), QNetworkRequest.Attribute
    request.setAttribute(attributes.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy)
    request.setAttribute(attributes.CacheSaveControlAttribute, False)
    reply = QgsNetworkAccessManager.instance().get(request)
    try:
        is_finished = False
        while not is_finished:
            loop = QEventLoop()
            QTimer.singleShot(_POLL_MILLISECONDS, loop.quit)
            loop.exec()
            is_finished = reply.isFinished()
            if reply.error() != QNetworkReply.NetworkError.NoError:
                raise OSError(reply.errorString())
            yield bytes(reply.readAll()), int(reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader) or 0)
    finally:
        reply.abort()
        reply.deleteLater()
