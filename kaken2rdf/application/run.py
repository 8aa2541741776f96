"""The public `app`."""

from __future__ import annotations

import os
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.core.translation import Message
from kaken2rdf.serving.run import check_web_extra, listen, web_server
from kaken2rdf.system import claims
from kaken2rdf.system.files import StrPath
from kaken2rdf.updating.folder import Folder

_SECONDS_FOR_THE_FIRST_TO_START = 30


@public
def app(
    folder: StrPath | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    on_ready: Callable[[str], None] | None = None,
) -> None:
    """Open an office's folder in the browser, until it is interrupted or ended on the page.

    The folder is created if it is new. The default is `kaken` in the user's home folder.
    `on_ready` receives the address, with its token. If the folder is open already, that address
    is given and opened, and the call returns.
    """
    check_web_extra("app")

    def announce(address: str) -> None:
        if on_ready:
            on_ready(address)
        if browser:
            import webbrowser

            # Some browsers do not return until they are closed.
            opening = threading.Thread(target=webbrowser.open, args=(address,), daemon=True)
            opening.start()
            opening.join(1)

    path = Path.home() / "kaken" if folder is None else Path(folder).expanduser().resolve()
    _open_once(Folder(path), port, announce)


def _open_once(folder: Folder, port: int, announce: Callable[[str], None]) -> None:
    """Serve the folder, or announce the app that already does."""
    folder.create()
    lock, address_file = folder.hidden / "app.lock", folder.hidden / "app-address"
    give_up = time.monotonic() + _SECONDS_FOR_THE_FIRST_TO_START
    while not (claimed := claims.claim(lock)):
        if address := _answering_address(address_file):
            announce(address)
            return
        if time.monotonic() > give_up:
            raise Kaken2RdfError(
                Message(
                    "{} is open on another computer, or for another user. End kaken2rdf there, "
                    "and start it again here.",
                    str(folder.path),
                )
            )
        time.sleep(0.5)
    try:
        _serve(folder, port, address_file, announce)
    finally:
        claims.release(lock, claimed)


def _serve(folder: Folder, port: int, address_file: Path, announce: Callable[[str], None]) -> None:
    from kaken2rdf.application.guard import HOME
    from kaken2rdf.application.routes import web_app
    from kaken2rdf.application.workspace import Workspaces

    def stop() -> None:
        server.should_exit = True

    with (
        listen("127.0.0.1", port) as listener,
        closing(Workspaces(folder.path, fetch_options={})) as workspaces,
    ):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        server = web_server(web_app(workspaces, token, port, stop))
        address = f"http://127.0.0.1:{port}{HOME}?token={token}"
        with _private_file(address_file, address), suppress(KeyboardInterrupt):
            announce(address)
            server.run([listener])


@contextmanager
def _private_file(path: Path, text: str) -> Iterator[None]:
    """Keep a text in a file that other users cannot read, where the system allows that."""
    path.unlink(missing_ok=True)
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(text)
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def _answering_address(file: Path) -> str | None:
    """Return the address that the folder's first app left, if that app answers on this computer."""
    import httpx

    with suppress(OSError, ValueError, httpx.HTTPError, httpx.InvalidURL):
        address = file.read_text(encoding="ascii")
        is_local = httpx.URL(address).host == "127.0.0.1"
        if is_local and httpx.get(address, trust_env=False).status_code == httpx.codes.SEE_OTHER:
            return address
    return None
