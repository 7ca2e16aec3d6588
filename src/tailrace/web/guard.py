"""What every request must pass, and the headers that every answer carries."""

import ipaddress
import re
import socket
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tailrace.web.limits import Limits

_HEADERS = {
    # Plotly writes its own styles, and draws an image through a blob. No script is inline.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def is_own_host(header: str, listening: str) -> bool:
    """Whether a Host header names this server. Any other name may be a site rebound to it.

    >>> is_own_host("localhost:8000", "127.0.0.1"), is_own_host("example.com", "127.0.0.1")
    (True, False)
    """
    match = _HOST.fullmatch(header.lower())
    if not match:
        return False
    name = match[1] or match[2]
    if is_loopback(name) or is_loopback(listening):
        return is_loopback(name)
    with suppress(ValueError):
        ipaddress.ip_address(name)
        return True
    return name in (listening.lower(), socket.gethostname().lower())


def refusal(status: int, message: str) -> JSONResponse:
    return JSONResponse({"error": {"message": message, "field": None, "choices": []}}, status)


class Guard:
    def __init__(self, app: ASGIApp, host: str, limits: Limits) -> None:
        self._app, self._host, self._limits = app, host, limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, is_api = Headers(scope=scope), scope["path"].startswith("/api/")
        limit, too_large = self._body_limit(scope["path"])
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                caching = {"Cache-Control": "no-store" if is_api else "no-cache"}
                MutableHeaders(scope=message).update(_HEADERS | caching)
            await send(message)

        answer = self._app
        if foreign := self._foreign(headers, is_api):
            answer = refusal(403, foreign)
        elif int(headers.get("content-length", 0)) > limit:
            answer = refusal(413, too_large)
        await answer(scope, counting, with_headers)

    def _body_limit(self, path: str) -> tuple[int, str]:
        if path == "/api/files":
            most = self._limits.upload_bytes
            remedy = "Use a smaller file, or the command line."
            return most, f"The file is over the web app's limit of {most / 1e6:g} MB. {remedy}"
        most = self._limits.request_bytes
        return most, f"The request is over {most / 1e6:g} MB. Send files to /api/files."

    def _foreign(self, headers: Headers, is_api: bool) -> str | None:
        host = headers.get("host", "").lower()
        if not is_own_host(host, self._host):
            return "The Host is not this server. Use the address that `tailrace serve` printed."
        own = f"http://{host}"
        # A browser leaves Origin out of some requests, but still says where they come from.
        elsewhere = is_api and headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if elsewhere or headers.get("origin", own).lower() != own:
            return "The request comes from another site. Use Tailrace's own page."
        return None
