"""Lets through only the app's own pages, in the browser that was given the token."""

from __future__ import annotations

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kaken2rdf.core.translation import translate
from kaken2rdf.pages.paging import address
from kaken2rdf.serving.rendering import language_of

HOME = "/app"
HOSTS = ("127.0.0.1", "localhost")


class TokenGuard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        # Browsers share cookies between ports, and several folders may be open at once.
        self._cookie = f"kaken2rdf-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_privately(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # Under `no-referrer`, browsers hide the origin of our own forms too.
                headers["Referrer-Policy"] = "same-origin"
                headers["Cache-Control"] = "no-store"
            await send(message)

        answer = self._intercept(Request(scope)) or self._app
        await answer(scope, receive, send_privately)

    def _intercept(self, request: Request) -> Response | None:
        """Return a refusal, or the redirect that trades an address's token for a cookie."""
        in_address = self._is_token(request.query_params.get("token"))
        has_token = in_address or self._is_token(request.cookies.get(self._cookie))
        if not has_token or _is_from_elsewhere(request):
            text = translate(
                "This page opens only from kaken2rdf itself. Start kaken2rdf again, as you did "
                "before, and it opens in a new tab.",
                language_of(request),
            )
            return PlainTextResponse(text, 403)
        if not (in_address and request.method == "GET"):
            return None
        rest = {name: request.query_params.getlist(name) for name in request.query_params}
        path = "/" + request.url.path.lstrip("/\\")  # Two slashes would name another host.
        response = RedirectResponse(address(path, rest, token=None).rstrip("?"), 303)
        response.set_cookie(self._cookie, self._token, httponly=True, samesite="strict")
        return response

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self._token.encode())


def _is_from_elsewhere(request: Request) -> bool:
    """Whether another origin's page made the request. Another port of this machine is one too."""
    headers = request.headers
    own = f"http://{headers.get('host')}"
    is_own_page = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
    return not is_own_page or headers.get("origin", own) != own
