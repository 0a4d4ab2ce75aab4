"""Serve the page on loopback until Ctrl-C, and leave neither a search nor an unsaved scenario behind."""

import contextlib
import os
import secrets
import shutil
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import qstsp
from qstsp._app.tasks import Prepare
from qstsp._app.workspace import Workspace

_STATIC = Path(__file__).parent / "static"


def serve(given: dict[str, Any], prepare: Prepare, port: int, opens_browser: bool, say: Callable[[str], None]) -> None:
    """`given` has the command line's options."""
    with _listener(port) as listener, tempfile.TemporaryDirectory(prefix="qstsp-", ignore_cleanup_errors=True) as root:
        workspace = Workspace(Path(root), prepare)
        try:
            workspace.open_command(given)
            _run(workspace, listener, opens_browser, say)
        finally:
            workspace.close()
            if workspace.has_unsaved_scenarios:
                kept = shutil.move(workspace.saved(), tempfile.mkdtemp(prefix="qstsp-job-"))
                say(f"The scenarios were not saved, so they are kept. Open them with: qstsp app {kept}")


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise qstsp.InputError(f"Cannot listen on port {port}: {reason}; give another --port, or none.") from None


def _run(workspace: Workspace, listener: socket.socket, opens_browser: bool, say: Callable[[str], None]) -> None:
    os.environ["NICEGUI_STORAGE_PATH"] = str(workspace.folder.root / "page")  # read as it is imported
    import uvicorn
    from fastapi import FastAPI, Response
    from fastapi.staticfiles import StaticFiles
    from nicegui import app, ui

    from qstsp._app.guard import LoopbackGuard
    from qstsp._app.page import Page

    site = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    site.mount("/static", StaticFiles(directory=_STATIC))

    @site.get("/ground")
    def ground() -> Response:
        return Response(
            workspace.reading.for_browser, media_type="application/json", headers={"Cache-Control": "no-store"}
        )

    @ui.page("/")
    def page() -> None:
        Page(workspace)

    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    address = f"http://127.0.0.1:{port}/?token={token}"

    def announce() -> None:
        say(f"qstsp is at {address}")
        say("Ctrl-C ends it.")
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    app.on_startup(announce)
    icon = (_STATIC / "icon.svg").read_text(encoding="utf-8")
    ui.run_with(site, title="qstsp", favicon=icon, show_welcome_message=False, gzip_middleware_factory=None)
    guarded = LoopbackGuard(site, port, token)
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=1)
    # Uvicorn raises the signal that ended it once more, which must not skip the saving.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    else:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
