"""Connects to a server through the system's proxy or past it, with the system's certificates."""

from __future__ import annotations

import ipaddress
import os
import re
import ssl
import sys
import urllib.request
from contextlib import suppress

import httpx
import truststore

from kaken2rdf.core.errors import ServiceError

_PROXY_FORM = "http://HOST:PORT"


class RouteError(ServiceError):
    """This machine's network settings stand in the way, so trying again cannot help."""


class SystemTransport(httpx.BaseTransport):
    """Uses the system's certificates and Windows's proxy exceptions, which httpx ignores."""

    def __init__(self) -> None:
        self._trust = _trusted_certificates()
        self._proxies: dict[tuple[str, str], str | None] = {}
        self._transports: dict[str | None, httpx.HTTPTransport] = {}

    def close(self) -> None:
        for transport in self._transports.values():
            transport.close()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        url = request.url
        origin = url.scheme, url.netloc.decode()
        if origin not in self._proxies:  # Windows may look the name up, which is slow.
            self._proxies[origin] = _proxy_for(url)
        proxy = self._proxies[origin]
        try:
            reply = self._transport(proxy, url).handle_request(request)
        except httpx.TransportError as error:
            if untrusted := _certificate_fault(error):
                raise _untrusted(url, untrusted) from None
            if proxy and isinstance(error, httpx.ProxyError) and "407" in str(error):
                raise _login_wanted(url, proxy) from None
            if proxy:
                problem = str(error) or type(error).__name__
                error.args = (f"{problem}, by the proxy {_without_login(proxy)}",)
            raise
        if reply.status_code == 407:
            reply.close()
            raise _login_wanted(url, proxy)
        return reply

    def _transport(self, proxy: str | None, url: httpx.URL) -> httpx.HTTPTransport:
        if proxy not in self._transports:
            try:
                trust = self._trust if proxy and proxy.startswith("https:") else None
                via = httpx.Proxy(proxy, ssl_context=trust) if proxy else None
                self._transports[proxy] = httpx.HTTPTransport(verify=self._trust, proxy=via)
            except (ImportError, ValueError, httpx.InvalidURL):
                raise _unusable(url, proxy or "") from None
        return self._transports[proxy]


def _trusted_certificates() -> ssl.SSLContext:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    for variable, argument in (("SSL_CERT_FILE", "cafile"), ("SSL_CERT_DIR", "capath")):
        if path := os.environ.get(variable):
            try:
                os.stat(path)
                context.load_verify_locations(**{argument: path})
            except OSError as error:
                raise RouteError(
                    f"{variable} names {path}, which gives no certificates ({error.strerror}). "
                    "Point it at certificates in PEM format, or unset it to use the system's."
                ) from None
    return context


def _proxy_for(url: httpx.URL) -> str | None:
    proxies = urllib.request.getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or urllib.request.proxy_bypass(url.netloc.decode()):
        return None
    direct = proxies.get("no", "").replace(" ", "").split(",")
    if sys.platform != "linux" and not urllib.request.getproxies_environment():
        direct += ["localhost", "127.0.0.0/8", "::1"]  # The system's settings imply these.
    if any(_covers(entry, url) for entry in direct):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _covers(entry: str, url: httpx.URL) -> bool:
    """Whether a NO_PROXY entry covers the URL, in a form that others take and urllib does not."""
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry, strict=False)
    names = ("*", url.host, f"{url.scheme}://{url.host}", f"{url.scheme}://{url.netloc.decode()}")
    return entry in names or (entry.startswith("*.") and url.host.endswith(entry[1:]))


def _certificate_fault(error: BaseException | None) -> str | None:
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError):
            return str(getattr(error, "verify_message", error))
        error = error.__cause__ or error.__context__
    return None


def _without_login(proxy: str) -> str:
    return re.sub("//.*@", "//", proxy)


def _variable(url: httpx.URL) -> str:
    return f"{url.scheme.upper()}_PROXY"


def _untrusted(url: httpx.URL, fault: str) -> RouteError:
    return RouteError(
        f"The certificate of {url.host} is not trusted ({fault}). If your network inspects HTTPS, "
        "install its root certificate in the system's store, or name its file in SSL_CERT_FILE."
    )


def _login_wanted(url: httpx.URL, proxy: str | None) -> RouteError:
    name = _without_login(proxy) if proxy else "of this network"
    return RouteError(
        f"The proxy {name} wants a login (HTTP 407). "
        f"Set {_variable(url)} to http://USER:PASSWORD@HOST:PORT, or add {url.host} to NO_PROXY."
    )


def _unusable(url: httpx.URL, proxy: str) -> RouteError:
    name, variable = _without_login(proxy), _variable(url)
    if proxy.lower().startswith("socks"):
        return RouteError(
            f"{name} is a SOCKS proxy. Set {variable} to an HTTP proxy "
            f'({_PROXY_FORM}), or, for socks5, run: pip install "httpx[socks]"'
        )
    return RouteError(f"{name} is no proxy address. Set {variable} to {_PROXY_FORM}.")
