"""Keep other users of the computer, and other web pages, away from the case.

The token travels in the link and then in a header. It is never a cookie, since a browser sends a cookie to every port
of a host, and so to other users' servers.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pra.web.door import Ticket

LOOPBACK = "127.0.0.1"
_HEADERS = {
    # Plotly writes its styles into the page.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str, ticket: Ticket) -> None:
        self._app = app
        self._port = port
        self._token = token
        self._ticket = ticket
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._own_answer(Request(scope)) if scope["type"] == "http" else None
        await (answer or self._app)(scope, receive, send_guarded)

    def _own_answer(self, request: Request) -> Response | None:
        """None lets the request through."""
        host = request.headers.get("host")
        if host not in self._hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("pra answers only its own page, on this computer.", 403)
        if request.scope["path"].startswith("/static/"):  # the page's code, which holds nothing of a case
            return None
        if request.client and self._ticket.admits(request.scope["path"], request.client.port, self._port):
            return RedirectResponse(f"/?token={self._token}", 303)
        given = request.headers.get("authorization", "").removeprefix("Bearer ") or request.query_params.get("token")
        if not secrets.compare_digest((given or "").encode(), self._token.encode()):
            cure = "Open the link that pra serve printed. It has a new token each time that it starts."
            return PlainTextResponse(cure, 403)
        return None
