"""Certificates and proxies, alike in `fetch`, `load` and `query`. Every address is loopback."""

import base64
import os
import ssl
import urllib.request

import pytest
import trustme

import kaken2rdf
from tests.support.running import cli, linux
from tests.support.servers import scripted


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL_CERT"):
            monkeypatch.delenv(name)


@pytest.fixture(params=["fetch", "load", "query"])
def contact(request, editions, tmp_path, impatient):
    """Runs a command against a server that answers 418, and returns what it then says."""

    def outcome(url):
        with pytest.raises(kaken2rdf.ServiceError) as caught:  # noqa: PT012
            if request.param == "fetch":
                dois = [f"10.5555/a{n}" for n in range(5)]
                kaken2rdf.fetch("dois", tmp_path / "data", ids=dois, api_url=url)
            elif request.param == "load":
                kaken2rdf.load(editions.old, url)
            else:
                kaken2rdf.query("project-outputs", url)
        return str(caught.value)

    return outcome


@pytest.fixture
def secure(tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "root.pem")
    with scripted(lambda _: (418, "reached"), context) as url:
        yield url


@pytest.fixture
def plain():
    with scripted(lambda _: (418, "reached")) as url:
        yield url


def test_an_untrusted_certificate_fails_at_once(contact, secure, impatient, tmp_path, monkeypatch):
    assert "SSL_CERT_FILE" in contact(secure)
    assert len(impatient) == 1
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    assert "reached" in contact(secure)


@linux
def test_the_systems_store_is_asked(contact, secure, tmp_path, monkeypatch):
    def system_roots(context):
        context.load_verify_locations(tmp_path / "root.pem")

    monkeypatch.setattr(ssl.SSLContext, "set_default_verify_paths", system_roots)
    assert "reached" in contact(secure)


@pytest.mark.parametrize(
    ("variable", "value", "expected"),
    [
        ("SSL_CERT_FILE", "absent.pem", "SSL_CERT_FILE names absent.pem"),
        ("SSL_CERT_FILE", __file__, "PEM"),
        ("ALL_PROXY", "socks4://user:s3cret@127.0.0.1:9", "SOCKS"),
        ("ALL_PROXY", "socks5://127.0.0.1:9", "SOCKS"),
        ("HTTP_PROXY", "http://127.0.0.1:port", "no proxy address"),
    ],
)
def test_a_wrong_setting_fails_at_once(
    contact, plain, impatient, monkeypatch, variable, value, expected
):
    monkeypatch.setenv(variable, value)
    said = contact(plain)
    assert (expected in said, "s3cret" in said, len(impatient) <= 1) == (True, False, True)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_a_login(contact, plain, monkeypatch, scheme):
    logins = []

    def refuse(request):
        logins.append(request.headers["Proxy-Authorization"])
        return 407, ""

    with scripted(refuse) as proxy:
        monkeypatch.setenv(f"{scheme}_proxy", proxy.replace("//", "//user:s3cret@"))
        said = contact(plain.replace("http", scheme))
    assert (f"{scheme.upper()}_PROXY" in said, "407" in said, "s3cret" in said) == (
        True,
        True,
        False,
    )
    assert logins == [f"Basic {base64.b64encode(b'user:s3cret').decode()}"]


def test_the_proxy_and_its_exceptions(contact, plain, monkeypatch):
    with scripted(lambda _: (418, "proxied")) as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.removeprefix("http://"))
        assert "proxied" in contact(plain)
        for exception in ("a.example, 127.0.0.1", "127.0.0.0/8", "*"):
            monkeypatch.setenv("NO_PROXY", exception)
            assert "reached" in contact(plain)


@linux
def test_the_systems_proxy_and_its_exceptions(contact, plain, monkeypatch):
    """Stand-ins for the two functions through which Python reads Windows's registry."""
    with scripted(lambda _: (418, "proxied")) as proxy:
        monkeypatch.setattr(urllib.request, "getproxies", lambda: {"http": proxy})
        assert "proxied" in contact(plain)
        monkeypatch.setattr(urllib.request, "proxy_bypass", lambda host: host.startswith("127."))
        assert "reached" in contact(plain)


def test_through_the_command_line(secure):
    run = cli("query", "project-outputs", secure)
    assert (run.returncode, "is not trusted" in run.err) == (2, True)
