"""The command line. Each command is a thin call of the function of the same name."""

from __future__ import annotations

import io
import os
import signal
import sys
from typing import Annotated

import typer

from kaken2rdf.cli import application, changes, fetch
from kaken2rdf.cli import graph_commands as graphs
from kaken2rdf.cli.convert import convert
from kaken2rdf.cli.query import query
from kaken2rdf.cli.terminal import language_asked, say, show_warnings
from kaken2rdf.core.errors import Kaken2RdfError, error_message, machine_faults_explained
from kaken2rdf.core.translation import Message
from kaken2rdf.core.version import VERSION

app = typer.Typer(
    name="kaken2rdf",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    application.app,
    changes.update,
    convert,
    graphs.validate,
    query,
    graphs.load,
    changes.diff,
    graphs.export,
    graphs.serve,
):
    app.command()(_command)
app.add_typer(fetch.app, name="fetch")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"kaken2rdf {VERSION}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn KAKEN grants, researchers and DOI metadata into one RDF graph."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A cp932 console lacks many characters.
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Clean up as after Ctrl-C.
    show_warnings()
    try:
        with machine_faults_explained():
            app(prog_name="kaken2rdf", windows_expand_args=False)
    except Kaken2RdfError as error:
        _drop_unwritable_output()
        language = language_asked()
        say(Message("Error: {}", error_message(error, language)).translated(language))
        sys.exit(2)
    except BrokenPipeError:
        _drop_unwritable_output()
        sys.exit(141)


def _drop_unwritable_output() -> None:
    """Discard what cannot be flushed, or Python would retry at exit and change the status."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
