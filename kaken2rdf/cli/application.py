"""`app`."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

import kaken2rdf
from kaken2rdf.cli.terminal import USUAL_LANGUAGE, say
from kaken2rdf.core.translation import Message


def app(
    folder: Annotated[
        str | None,
        Argument(
            metavar="[FOLDER]", help="An office's folder. Default: kaken in your home folder."
        ),
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port. 0 picks a free one.")
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the address, and open no browser.")
    ] = False,
) -> None:
    """Open an office's folder in the browser: add files, update, and read the results.

    The folder is created if it is new. Needs the `web` extra.

    Example: kaken2rdf app kaken
    """
    from kaken2rdf.updating.new_folder import machine_language

    USUAL_LANGUAGE.set(language := machine_language())

    def show(address: str) -> None:
        text = Message(
            "kaken2rdf is open at this address. If no browser shows it, copy it into one.\n{}\n"
            "Leave this window open while you work.",
            address,
        )
        say(text.translated(language))

    kaken2rdf.app(folder, port=port, browser=not no_browser, on_ready=show)
