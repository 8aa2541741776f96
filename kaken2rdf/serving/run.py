"""The public `serve`."""

from __future__ import annotations

import socket
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path

from pyoxigraph import NamedNode

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.graph.stores import open_graph
from kaken2rdf.system.files import StrPath

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_LONGEST_ADDRESS = 2 << 20
"""An address may hold a query."""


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
) -> None:
    """Serve a dump or a store until interrupted. `on_ready` receives the address.

    `staff` is the file of an office's staff list, for the dashboard of their institution.
    """
    if timeout <= 0:
        raise UsageError(f"--timeout {timeout} is not a positive number of seconds.")
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise UsageError(
            '`serve` needs the `web` extra. In the checkout, run: pip install ".[web]"'
        )
    import uvicorn

    from kaken2rdf.graph.tables.build import RECIPES
    from kaken2rdf.graph.tables.source import scratch_database, tables_of
    from kaken2rdf.office.staff import employer_of
    from kaken2rdf.office.staff_list import read_staff
    from kaken2rdf.querying.table_engine import TableEngine
    from kaken2rdf.serving.app import make_app
    from kaken2rdf.serving.dashboard import Staff
    from kaken2rdf.serving.sandbox import Sandbox

    people = read_staff(staff) if staff else []
    with (
        _listen(host, port) as listener,
        open_graph(source, graph, on_disk=True) as opened,
        scratch_database() as db,
    ):
        assert opened.folder is not None
        name = opened.name.value if isinstance(opened.name, NamedNode) else None
        with closing(Sandbox(opened.folder, name, timeout)) as sandbox:
            tables = tables_of(db, opened, source)
            tables.prepare(RECIPES)  # Visitors' threads only read.
            engine, hosts = TableEngine(tables), {*_LOOPBACK, host, *allow_hosts}
            listed = Staff(people, employer_of(people, engine) if people else None)
            app = make_app(opened, engine, sandbox, hosts, listed)
            app.state.source = Path(source).name  # Visitors are not told its folder.
            config = uvicorn.Config(
                app,
                log_level="warning",
                lifespan="off",
                ws="none",
                timeout_graceful_shutdown=2,
                http="h11",
                h11_max_incomplete_event_size=_LONGEST_ADDRESS,
            )
            if on_ready:
                on_ready(
                    f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
                )
            with suppress(KeyboardInterrupt):  # Ctrl-C is how a server is meant to end.
                uvicorn.Server(config).run([listener])
            opened.is_replaced = lambda: False  # Each answer was checked as it went out.


def _listen(host: str, port: int) -> socket.socket:
    """Bound before the slow start, so that a taken port is reported at once."""
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise UsageError(
            f"Cannot listen on {host} port {port} ({error}). Choose another with --port."
        ) from error
