"""Any web site that the user has open can call a port on loopback. Only the page itself gets past this."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qstsp._app.folder import MOST_BYTES

TILE_HOST = "https://tile.openstreetmap.org"
TOO_LARGE = f"An upload may have at most {MOST_BYTES // 10**6} MB; clip the file to a smaller area."

_FORM_BYTES = 100_000  # round the files of an upload


class LoopbackGuard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token, self._cookie = app, token, f"qstsp-{port}"
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"})(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # The browser then enforces that nothing is fetched from elsewhere, but for tiles.
                headers["Content-Security-Policy"] = (
                    f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{request.headers['host']}; "
                    f"img-src 'self' data: {TILE_HOST}; frame-ancestors 'none'; form-action 'none'"
                )
                headers["Referrer-Policy"], headers["X-Content-Type-Options"] = "strict-origin", "nosniff"
                if "token" in request.query_params:
                    headers.append("Set-Cookie", f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        await self._app(scope, receive, with_headers)

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers = request.headers
        if (host := headers.get("host")) not in self._hosts or headers.get(
            "origin", f"http://{host}"
        ) != f"http://{host}":
            return 403, "qstsp answers only its own page, on this computer."
        given = request.query_params.get("token", request.cookies.get(self._cookie, ""))
        if not secrets.compare_digest(given.encode(errors="replace"), self._token.encode()):
            return 403, "Open the whole address that `qstsp app` printed, with its token."
        if "transfer-encoding" in headers:
            return 411, "An upload must state its size."
        if int(headers.get("content-length", 0)) > MOST_BYTES + _FORM_BYTES:
            return 413, TOO_LARGE
        return None
