"""A stand-in for ICGEM on this machine's loopback."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

from pz90_core.base.feedback import SILENT
from pz90_core.formats.models.gfc import write_gfc

from .support import kaula_model


@contextmanager
def icgem(folder, monkeypatch, *shares, ranges=False, tags=True):
    """Its answers in turn reach these shares of a small model; 0 is an error page.

    Gives its `content` and `shares`, which may be changed, and the byte at which each answer `starts`.
    """
    write_gfc(folder / "served.gfc", kaula_model(12).coefficients(), [], SILENT)
    state = SimpleNamespace(content=(folder / "served.gfc").read_bytes(), shares=list(shares), starts=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            share, content = state.shares.pop(0) if state.shares else 0, state.content
            tag = f'"{hashlib.sha256(content).hexdigest()}"'
            is_part = ranges and "Range" in self.headers and self.headers.get("If-Range", tag) == tag
            start = int(self.headers["Range"].strip("bytes=-")) if is_part else 0
            if not share or start >= len(content):
                return self.send_error(416 if share else 503)
            state.starts.append(start)
            self.send_response(206 if is_part else 200)
            self.send_header("Content-Length", str(len(content) - start))
            if is_part:
                self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
            if tags:
                self.send_header("ETag", tag)
            self.end_headers()
            return self.wfile.write(content[start : int(len(content) * share)])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("PZ90_MODEL_SERVER", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield state
        finally:
            server.shutdown()
