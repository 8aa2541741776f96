"""A polite HTTP client: pauses between requests, time-outs, back-off, no secrets in messages."""

from __future__ import annotations

import logging
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from typing import Self, TypeVar
from urllib.parse import quote, quote_plus

import httpx

from kaken2rdf.core.errors import ServiceError, UsageError
from kaken2rdf.core.version import VERSION
from kaken2rdf.network.routes import SystemTransport
from kaken2rdf.system.files import is_url

T = TypeVar("T")
Body = bytes | Callable[[], Iterator[bytes]] | None
USER_AGENT = f"kaken2rdf/{VERSION} (+https://w3id.org/kaken2rdf/)"
"""Zenodo refuses an agent that gives no address."""
ATTEMPTS = 5
LONGEST_WAIT = 900
CREDENTIALS_HELP = "Set KAKEN2RDF_USER and KAKEN2RDF_PASSWORD, or KAKEN2RDF_TOKEN."
_LOG = logging.getLogger(__name__)
_SILENT_WAIT = 30
_THROTTLED_FACTOR = 15
"""With the usual delay: half a minute, then one, two and four."""
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)


class TryAgainError(Exception):
    """A reply came, but not a usable one. The same request may well succeed later."""


class ThrottledError(TryAgainError):
    """The service says that requests come too fast, which takes minutes to wear off."""


class RateLimitError(ServiceError):
    """The service answers 429, and waiting has not helped."""


@dataclass(frozen=True)
class Credentials:
    user: str = ""
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        names = ("KAKEN2RDF_USER", "KAKEN2RDF_PASSWORD", "KAKEN2RDF_TOKEN")
        user, password, token = (os.environ.get(name, "") for name in names)
        return cls(user, password, token.strip())

    def secrets(self) -> list[str]:
        from base64 import b64encode

        basic = b64encode(f"{self.user}:{self.password}".encode()).decode()
        return [self.password, self.token, basic if self.password else ""]


def checked_url(url: str) -> str:
    if "@" in url.partition("//")[2].partition("/")[0]:
        raise UsageError(f"Do not put credentials in an address. {CREDENTIALS_HELP}")
    with suppress(httpx.InvalidURL, UnicodeError):
        if is_url(url) and httpx.URL(url).host:
            return url
    raise UsageError(f"{url.partition('?')[0]!r} is not an http(s) address.")


def without_secrets(text: str, secrets: Iterable[str]) -> str:
    for secret in filter(None, secrets):
        for form in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(form, "***")
    return text


def excerpt(body: bytes, secrets: Iterable[str]) -> str:
    return " ".join(without_secrets(body[:20_000].decode(errors="replace"), secrets).split())[:300]


class Http:
    def __init__(
        self,
        *,
        delay: float = 0,
        timeout: float = 120,
        secrets: Iterable[str] = (),
        credentials: Credentials | None = None,
        attempts: int = ATTEMPTS,
        mailto: str | None = None,
        follows_rate_headers: bool = False,
    ) -> None:
        """With `follows_rate_headers`, a reply that states a rate limit sets the next pause."""
        self._attempts, self._follows_rate_headers = attempts, follows_rate_headers
        self._delay, self._credentials = delay, credentials or Credentials()
        self.secrets = [*secrets, *self._credentials.secrets()]
        self.requests = 0
        self._free_at = 0.0
        contact = f" (mailto:{quote(mailto, safe='@+')})" if mailto else ""
        headers = {"User-Agent": USER_AGENT + contact}
        if self._credentials.token:
            headers["Authorization"] = f"Bearer {self._credentials.token}"
        self._client = httpx.Client(
            headers=headers, timeout=httpx.Timeout(timeout, connect=20), transport=SystemTransport()
        )

    def __enter__(self) -> Self:
        logging.getLogger("httpx").addFilter(self._censor)  # httpx logs each URL in full.
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("httpx").removeFilter(self._censor)
        self._client.close()

    def _censor(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = without_secrets(record.getMessage(), self.secrets), None
        return True

    def ask(
        self,
        method: str,
        url: str,
        read: Callable[[httpx.Response], T],
        *,
        params: Mapping[str, str | list[str]] | None = None,
        headers: Mapping[str, str] | None = None,
        body: Body = None,
    ) -> T:
        """Repeat the request until `read` accepts the reply; it objects with TryAgainError."""
        target = httpx.URL(url).copy_merge_params(params) if params else httpx.URL(url)
        place = url.partition("?")[0]
        for attempt in range(1, self._attempts + 1):
            wait, reply, is_throttled = min(max(self._delay, 0.1), 5) * 2**attempt, None, False
            try:
                reply = self._send(method, target, headers, body)
                if reply.status_code not in _TRANSIENT_STATUSES or self._attempts == 1:
                    return read(reply)
                problem = f"HTTP {reply.status_code} {excerpt(reply.content, self.secrets)}".strip()
            except (httpx.RequestError, TryAgainError) as error:
                problem = without_secrets(str(error) or type(error).__name__, self.secrets)
                is_throttled = isinstance(error, ThrottledError)
            if reply is not None and (asked := _retry_after(reply)):
                wait = max(wait, asked)
            elif is_throttled:
                wait = min(wait * _THROTTLED_FACTOR, LONGEST_WAIT)
            if wait > LONGEST_WAIT:
                problem += f", and it asks for a pause of {wait:.0f} seconds"
                break
            if (is_throttled or wait >= _SILENT_WAIT) and attempt < self._attempts:
                _LOG.warning("%s: %s. Waiting %.0f seconds, then going on.", place, problem, wait)
            self._free_at = time.monotonic() + max(wait, self._delay)
        failure = "keeps failing" if self._attempts > 1 else "did not answer"
        is_limited = reply is not None and reply.status_code == 429
        fault = RateLimitError if is_limited else ServiceError
        raise fault(f"{place} {failure} ({problem}). Try again later.")

    def _send(
        self, method: str, url: httpx.URL, headers: Mapping[str, str] | None, body: Body
    ) -> httpx.Response:
        time.sleep(max(0, self._free_at - time.monotonic()))
        self.requests += 1
        follow = method == "GET"  # A redirected POST would turn into a GET and look like success.
        try:
            content = body() if callable(body) else body
            reply = self._client.request(
                method, url, headers=headers, content=content, follow_redirects=follow
            )
        finally:
            self._free_at = time.monotonic() + self._delay
        if self._follows_rate_headers and (pause := _allowed_pause(reply)) is not None:
            self._free_at = time.monotonic() + pause
        login = self._credentials
        if reply.status_code == 401 and login.user and self._client.auth is None:
            is_digest = "digest" in reply.headers.get("www-authenticate", "").lower()
            scheme = httpx.DigestAuth if is_digest else httpx.BasicAuth
            self._client.auth = scheme(login.user, login.password)
            return self._send(method, url, headers, body)
        return reply


def _allowed_pause(reply: httpx.Response) -> float | None:
    """Return the seconds between requests that Crossref's headers allow, if the reply has them."""
    limit, interval = (reply.headers.get(f"x-rate-limit-{n}", "") for n in ("limit", "interval"))
    found = re.fullmatch(r"([1-9][0-9]{0,8}) ([1-9][0-9]{0,4})s", f"{limit} {interval}")
    return min(int(found[2]) / int(found[1]), LONGEST_WAIT) if found else None


def _retry_after(reply: httpx.Response) -> float:
    asked = reply.headers.get("retry-after", "0").strip()
    try:
        if asked.isdigit():
            return int(asked)
        return parsedate_to_datetime(asked).timestamp() - time.time()
    except ValueError:
        return 0
