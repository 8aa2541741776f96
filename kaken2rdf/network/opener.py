"""Sends the requests of a library that uses urllib through our own HTTP client."""

from __future__ import annotations

import email.message
import io
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from urllib.response import addinfourl

import httpx

Send = Callable[[urllib.request.Request], httpx.Response]
_SEND: ContextVar[Send | None] = ContextVar("send", default=None)


class _Opener(urllib.request.OpenerDirector):
    """urllib has one opener for the whole process, so everyone else's requests pass through."""

    def __init__(self, usual: urllib.request.OpenerDirector) -> None:
        super().__init__()
        self._usual = usual

    def open(self, fullurl: Any, *arguments: Any, **options: Any) -> Any:
        if (send := _SEND.get()) is None:
            return self._usual.open(fullurl, *arguments, **options)
        reply, headers = send(fullurl), email.message.Message()
        for name, value in reply.headers.items():
            headers[name] = value
        return addinfourl(io.BytesIO(reply.content), headers, str(reply.url), reply.status_code)


@contextmanager
def urllib_sending_by(send: Send) -> Iterator[None]:
    installed = getattr(urllib.request, "_opener", None)  # It has a setter, but no getter.
    if not isinstance(installed, _Opener):
        urllib.request.install_opener(_Opener(installed or urllib.request.build_opener()))
    token = _SEND.set(send)
    try:
        yield
    finally:
        _SEND.reset(token)
