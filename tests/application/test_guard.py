"""The app writes files, so only its own page in its own browser may use it."""

import os
import socket
import stat
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

from kaken2rdf.application import uploads
from kaken2rdf.application.files import safe_name
from kaken2rdf.application.routes import ROUTES
from kaken2rdf.serving import app as serving
from tests.support.apps import ORIGIN, TOKEN, started
from tests.support.running import EXAMPLES, cli, posix

GRANTS = (EXAMPLES / "grants.csv").read_bytes()
REQUESTS = [
    (method, route.path.replace("{", "").replace("}", ""))
    for route in [*ROUTES, *serving.ROUTES]
    for method in sorted(getattr(route, "methods", ["GET"]))
]


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def statuses(visitor, **options):
    return {
        visitor.request(method, path, content=GRANTS, follow_redirects=False, **options).status_code
        for method, path in REQUESTS
    }


@pytest.mark.parametrize("token", [None, "", "the-toke", "トークン"])
def test_without_the_token_nothing_is_shown_or_changed(visitor, folder, token):
    visitor.cookies.clear()
    assert statuses(visitor, params={"token": token, "name": "a.csv"}) == {403}
    assert statuses(visitor, headers={"Cookie": "kaken2rdf-8123=other"}) == {403}
    assert str(folder) not in visitor.get("/app").text
    assert files_in(folder) == []


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:8124"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_origin_is_refused_even_with_the_token(visitor, folder, headers):
    assert statuses(visitor, params={"token": TOKEN, "name": "a.csv"}, headers=headers) == {403}
    assert files_in(folder) == []


def test_another_host_name_is_refused(visitor):
    headers = {"Host": "example.org:8123", "Origin": "http://example.org:8123"}
    assert statuses(visitor, params={"token": TOKEN}, headers=headers) == {400}


def test_the_token_leaves_the_address_for_a_cookie_that_scripts_cannot_read(visitor):
    reply = visitor.get(f"/app?token={TOKEN}&lang=ja", follow_redirects=False)
    assert reply.headers["location"] == "/app?lang=ja"
    assert {"HttpOnly", "SameSite=strict"} <= set(reply.headers["set-cookie"].split("; "))
    own = {"Origin": ORIGIN, "Sec-Fetch-Site": "same-origin"}
    assert visitor.post("/app/files?name=a.csv", content=GRANTS, headers=own).status_code == 200


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("..\\..\\a.csv", "a.csv"),
        ("/etc/a.csv", "a.csv"),
        ("C:a.csv", "C_a.csv"),
        ("a.csv:stream", "a.csv_stream"),
        ("..", "file"),
        ("", "file"),
        (".hidden.csv", "hidden.csv"),
        ("~$a.csv", "a.csv"),
        ("a\0\n.csv. ", "a__.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("com1", "_com1"),
        ("検索結果 (1).xml.gz", "検索結果 (1).xml.gz"),
        ("研" * 300 + ".csv", "研" * 55 + ".csv"),
    ],
)
def test_an_uploaded_name_stays_in_data(visitor, folder, sent, kept):
    assert safe_name(sent) == kept
    assert visitor.drop(sent, GRANTS).status_code == 200
    assert [name for name in files_in(folder.parent) if not name.endswith(".toml")] == [
        f"kaken/data/{kept}"
    ]


def test_no_file_is_overwritten(visitor, folder):
    versions = [GRANTS + b"\n" * n for n in range(3)]
    for name, content in zip(("a.csv", "A.CSV", "fetched"), versions, strict=True):
        visitor.drop(name, content)
    kept = [(folder / "data" / name).read_bytes() for name in ("a.csv", "A (2).CSV", "fetched (2)")]
    assert kept == versions


def test_an_upload_stops_at_the_limit_and_leaves_nothing(visitor, folder, monkeypatch):
    monkeypatch.setattr(uploads, "LARGEST_UPLOAD", 1 << 20)
    large = GRANTS + b"\n" * (1 << 20)
    for content in (large, iter([large])):  # With and without a stated length.
        reply = visitor.post("/app/files?name=a.csv", content=content)
        assert (reply.status_code, "limit of 1 MB" in reply.text) == (413, True)
    assert files_in(folder) == []
    assert "Up to 1 MB each" in visitor.text("drop")


@pytest.mark.parametrize("path", ["%2E%2E/kaken2rdf.toml", "2030-01-01/..%2F..%2Fkaken2rdf.toml"])
def test_only_results_can_be_read_or_data_taken_out(visitor, folder, path):
    visitor.drop("a.csv", GRANTS)
    assert "layout = 1" not in visitor.get(f"/app/results/{path}").text
    assert visitor.post("/app/take-out", data={"name": "../kaken2rdf.toml"}).status_code == 400
    assert files_in(folder) == ["data/a.csv", "kaken2rdf.toml"]


def test_serve_has_no_route_that_writes():
    posted = {route.path for route in serving.ROUTES if "POST" in getattr(route, "methods", ())}
    assert posted == {"/draft", "/review/decisions", "/queries/{name}", "/sparql"}


@posix
def test_the_command_listens_on_loopback_streams_and_opens_only_once(folder, tmp_path):
    with started(folder, "--no-browser") as first:
        address = urlsplit(first.address)
        sockets = psutil.Process(first.pid).net_connections()
        assert [tuple(one.laddr) for one in sockets] == [("127.0.0.1", address.port)]
        assert stat.S_IMODE((folder / ".kaken2rdf/app-address").stat().st_mode) == 0o600

        browser = tmp_path / "browser"
        browser.write_text('#!/bin/sh\necho "$1" > "$0.opened"')
        browser.chmod(0o755)
        second = cli("app", folder, env={"BROWSER": str(browser)})
        assert (second.returncode, first.address in second.err) == (0, True)
        assert (tmp_path / "browser.opened").read_text().strip() == first.address

        with socket.create_connection(("127.0.0.1", address.port)) as connection:
            head = f"POST /app/files?name=a.csv&{address.query} HTTP/1.1\r\nHost: {address.netloc}"
            connection.sendall(f"{head}\r\nContent-Length: {1 << 30}\r\n\r\n".encode())
            # More than any buffer holds, so most of it has reached the disk when this returns.
            connection.sendall(b"\n" * (48 << 20))
            [part] = folder.glob(".kaken2rdf/*/a.csv")
            assert part.stat().st_size > 1 << 20
        with httpx.Client(base_url=f"http://{address.netloc}", trust_env=False) as client:
            client.post(f"/app/quit?{address.query}")
        assert (first.wait(30), b"Traceback" in first.stderr.read()) == (0, False)
    assert files_in(folder) == []
    home = os.environ | {"HOME": str(folder.parent)}
    with started("--no-browser", "--port", address.port, env=home) as again:
        assert again.address.partition("?")[0] == first.address.partition("?")[0]
        assert again.address != first.address
        assert (folder / ".kaken2rdf/app-address").read_text() == again.address
