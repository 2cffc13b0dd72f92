"""Serve the site from this computer. It hands out files and nothing else: the notebooks run in each browser."""

import gzip
import io
import os
import sys
from functools import lru_cache, partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from jupyter_client.localinterfaces import public_ips

from . import SiteError

LOOPBACK, EVERY_NETWORK = "127.0.0.1", "0.0.0.0"
# The files that shrink when compressed. Their types are spelt out because Windows may hold wrong ones.
TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".ipynb": "application/json",
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".py": "text/plain; charset=utf-8",
    ".wasm": "application/wasm",
}


class Handler(SimpleHTTPRequestHandler):
    """Compresses as public hosts do, since a class shares one wireless network."""

    protocol_version = "HTTP/1.1"
    extensions_map = SimpleHTTPRequestHandler.extensions_map | TYPES

    def send_head(self) -> Any:
        path = Path(self.translate_path(self.path))
        if not (path.suffix in TYPES and os.path.isfile(path) and "gzip" in self.headers.get("Accept-Encoding", "")):
            return super().send_head()
        changed = path.stat().st_mtime_ns
        if self.headers.get("If-None-Match") == f'"{changed}"':
            self.send_response(HTTPStatus.NOT_MODIFIED)
            self.end_headers()
            return None
        body = _compressed(path, changed)
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", TYPES[path.suffix])
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", f'"{changed}"')
        self.end_headers()
        return io.BytesIO(body)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a browser keeps each file, but asks whether it has changed
        super().end_headers()

    def log_message(self, *_message: Any) -> None:
        """A class makes thousands of requests, which would scroll the link off the teacher's screen."""


class Server(ThreadingHTTPServer):
    request_queue_size = 256  # a class arrives at once, with six connections each
    allow_reuse_address = os.name != "nt"  # there it would let two servers share a port

    def handle_error(self, *request: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a tab was closed
            super().handle_error(*request)


def serve(site: Path, port: int, *, room: bool) -> None:
    """Serve until interrupted: to this computer alone, or with `room` to every network that it is on."""
    try:
        server = Server((EVERY_NETWORK if room else LOOPBACK, port), partial(Handler, directory=site))
    except OSError as error:
        raise SiteError(f"cannot serve on port {port}: {error.strerror}. Choose another with --port.") from error
    with server:
        print(f"On this computer: http://{LOOPBACK}:{server.server_port}/")
        if room:
            links = [f"http://{address}:{server.server_port}/" for address in public_ips()]
            print(f"For the room: {' or '.join(links) or 'no address found; is this computer on a network?'}")
            print(f"Anyone on that network can read {site}.")
        print("Ctrl-C stops the server.", flush=True)
        server.serve_forever()


@lru_cache(maxsize=1024)
def _compressed(path: Path, _changed: int) -> bytes:
    return gzip.compress(path.read_bytes(), compresslevel=6)
