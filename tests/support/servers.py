"""Real triple stores, and small scripted servers, on loopback."""

import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit
from zipfile import ZipFile

import httpx
import psutil
from starlette.testclient import TestClient

from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.office.staff_list import read_staff
from kaken2rdf.querying.engines import Engines
from kaken2rdf.serving.app import open_app
from tests.support.running import missing, program

JENA_JARS = """jena-* commons-* dexx* gson guava http* jackson-* jsonld* jakarta.json* protobuf
    slf4j-api slf4j-nop *thrift titanium*"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def kill(process):
    if process.poll() is None:
        for member in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def running(command, port=None, **options):
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )
    try:
        for _ in range(1200 if port else 0):
            assert process.poll() is None, command
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield process
    finally:
        kill(process)


@contextmanager
def oxigraph(folder, *options):
    port = free_port()
    command = [program("oxigraph"), "serve", "-l", folder, "-b", f"127.0.0.1:{port}", *options]
    with running(command, port) as process:
        url = f"http://127.0.0.1:{port}"
        yield SimpleNamespace(
            store=f"{url}/store", query=f"{url}/query", update=f"{url}/update", process=process
        )


@contextmanager
def virtuoso(folder):
    """A new database has the account dba, password dba. Results are capped at 300 rows."""
    sql, port = free_port(), free_port()
    Path(folder, "virtuoso.ini").write_text(
        f"[Database]\nDatabaseFile = db\nTransactionFile = trx\nErrorLogFile = log\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{sql}\nDisableUnixSocket = 1\nDirsAllowed = {folder}\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{port}\nServerThreads = 5\n[SPARQL]\nResultSetMaxRows = 300\n"
    )
    with running([program("virtuoso-t"), "-f", "-c", "virtuoso.ini"], port, cwd=folder) as process:
        url = f"http://127.0.0.1:{port}/sparql"
        yield SimpleNamespace(
            store=f"{url}-graph-crud-auth",
            query=url,
            update=f"{url}-auth",
            sql=sql,
            process=process,
        )


@contextmanager
def jena(folder, dump):
    """Debian's build moved Xerces' classes to another package, and not their messages."""
    jars = Path("/usr/share/java")
    if not (jars / "jena-core.jar").exists():
        missing("libapache-jena-java is not installed")
    with ZipFile(jars / "jena-core.jar") as core:
        core.extractall(folder, [name for name in core.namelist() if name.endswith(".properties")])
    messages = folder / "org/apache/jena/ext"
    port, source = free_port(), Path(__file__).with_name("JenaEndpoint.java")
    found = (str(path) for pattern in JENA_JARS.split() for path in jars.glob(f"{pattern}.jar"))
    # Otherwise each reply waits 40 ms for an acknowledgement, and the JIT takes a core.
    java = [program("java"), "-Dsun.net.httpserver.nodelay=true", "-XX:TieredStopAtLevel=1"]
    with running([*java, "-cp", ":".join([str(messages), *found]), source, port, dump], port):
        yield f"http://127.0.0.1:{port}/"


@contextmanager
def serving(source, *options, prelude=""):
    port, script = free_port(), f"{prelude}\nfrom kaken2rdf.cli import main; main()"
    with running(
        [sys.executable, "-c", script, "serve", source, "--port", port, *options], port
    ) as process:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120) as client:
            client.process = process
            yield client
        process.terminate()
        assert process.wait(30) == 0


@contextmanager
def site_of(source, staff=None, questions=None):
    """The pages in this process, for tests to which a real server adds nothing."""
    with (
        OpenedGraph(source, on_disk=True) as graph,
        open_app(
            Engines(graph, questions), ["127.0.0.1"], read_staff(staff) if staff else [], 60
        ) as app,
        closing(TestClient(app, base_url="http://127.0.0.1", follow_redirects=False)) as client,
    ):
        yield client


@contextmanager
def scripted(answer, tls=None):
    """`answer(request)` returns (status, body) or (status, body, headers)."""

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            parts = urlsplit(self.path)
            request = SimpleNamespace(
                method=self.command,
                target=self.path,
                path=unquote(parts.path),
                query={name: values[-1] for name, values in parse_qs(parts.query).items()},
                headers=self.headers,
                body=self.rfile.read(int(self.headers.get("Content-Length", 0))),
            )
            status, body, *headers = answer(request)
            body = body.encode() if isinstance(body, str) else body
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **dict(*headers)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_PUT = do_CONNECT = respond  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
