"""The public `serve`."""

from __future__ import annotations

import re
import socket
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.system.files import StrPath

if TYPE_CHECKING:
    import uvicorn
    from starlette.types import ASGIApp

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_LONGEST_ADDRESS = 2 << 20  # An address may hold a query.


@public
def serve(
    source: StrPath,
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    allow_hosts: Iterable[str] = (),
    timeout: float = 30,
    graph: str | None = None,
    staff: StrPath | None = None,
    on_ready: Callable[[str], None] | None = None,
    questions: StrPath | None = None,
    cors: str | Iterable[str] = (),
) -> None:
    """Serve a dump or a store until interrupted. `on_ready` receives the address.

    `staff` is the file of an office's staff list, for the dashboard of their institution.
    `questions` is a folder of your own questions, which get forms and sheets.
    `cors` are the origins, such as `https://portal.example.ac.jp`, whose pages may call `/sparql`.
    """
    if timeout <= 0:
        raise UsageError(f"--timeout {timeout} is not a positive number of seconds.")
    check_web_extra("serve")
    origins = [_checked_origin(origin) for origin in ([cors] if isinstance(cors, str) else cors)]
    from kaken2rdf.office.staff_list import read_staff
    from kaken2rdf.querying.engines import Engines
    from kaken2rdf.serving.app import open_app

    people, hosts = read_staff(staff) if staff else [], {*_LOOPBACK, host, *allow_hosts}
    with (
        listen(host, port) as listener,
        closing(OpenedGraph(source, graph, on_disk=True)) as opened,
        open_app(Engines(opened, questions), hosts, people, timeout, origins) as app,
    ):
        server = web_server(app)
        if on_ready:
            on_ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        with suppress(KeyboardInterrupt):  # Ctrl-C is how a server is meant to end.
            server.run([listener])


def check_web_extra(command: str) -> None:
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise UsageError(
            f'`{command}` needs the `web` extra. In the checkout, run: pip install ".[web]"'
        )


def web_server(app: ASGIApp) -> uvicorn.Server:
    import uvicorn

    config = uvicorn.Config(
        app,
        log_level="warning",
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=2,
        http="h11",
        h11_max_incomplete_event_size=_LONGEST_ADDRESS,
    )
    return uvicorn.Server(config)


def _checked_origin(origin: str) -> str:
    """Return the origin as a browser sends it."""
    found = re.fullmatch(r"(\*|https?://[a-z0-9.:\[\]-]+)/?", origin.lower())
    if not found:
        raise UsageError(
            f"--cors {origin!r} is not an origin. Give one without a path, such as "
            "https://portal.example.ac.jp, or * for every site."
        )
    usual_port = ":443" if found[1].startswith("https") else ":80"
    return found[1].removesuffix(usual_port)


def listen(host: str, port: int) -> socket.socket:
    """Bind the port. Do so before the slow start, so that a taken port is reported at once."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        message = f"Cannot listen on {host} port {port} ({error}). Choose another with --port."
        raise UsageError(message) from error
