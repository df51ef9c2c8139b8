"""A stand-in for ICGEM on this machine's loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from pz90_core.base.feedback import SILENT
from pz90_core.formats.models.gfc import write_gfc

from .support import kaula_model


@contextmanager
def icgem(folder, monkeypatch, *shares):
    """Its answers in turn give these shares of a small model; 0 is an error page."""
    write_gfc(folder / "served.gfc", kaula_model(12).coefficients(), [], SILENT)
    content, left = (folder / "served.gfc").read_bytes(), list(shares)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            share = left.pop(0) if left else 0
            self.send_response(200 if share else 503)
            self.send_header("Content-Length", str(len(content) if share else 0))
            self.end_headers()
            self.wfile.write(content[: int(len(content) * share)])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("PZ90_MODEL_SERVER", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield
        finally:
            server.shutdown()
