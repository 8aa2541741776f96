"""Progress and messages, which go to standard error so that data can go to standard output."""

from __future__ import annotations

import logging
import re
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO

from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.core.translation import Message, in_language

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
USUAL_LANGUAGE = ContextVar("language", default="en")
"""The language of messages if the command line names none."""


def say(message: str, stream: TextIO | None = None) -> None:
    """Print a message without control characters, so that quoted input cannot steer a terminal."""
    print(_CONTROL.sub("?", message), file=stream or sys.stderr, flush=True)


def language_asked() -> str:
    """Read --lang from the raw arguments, for messages that arise outside a command."""
    given = re.search(r"(?i)\0--lang[\0=](en|ja)(\0|$)", "\0".join(sys.argv))
    return given[1].lower() if given else USUAL_LANGUAGE.get()


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = record.msg if isinstance(record.msg, Message) else record.getMessage()
        is_warning = record.levelno >= logging.WARNING
        say(in_language(Message("Warning: {}", text) if is_warning else text, language_asked()))


def show_warnings() -> None:
    """Print what the library logs while it runs."""
    logging.getLogger("kaken2rdf").addHandler(_Warnings())
    for name in ("kaken2rdf.files", "kaken2rdf.plans"):
        logging.getLogger(name).setLevel(logging.INFO)


@contextmanager
def notes_shown() -> Iterator[None]:
    """On Ctrl-C, print the library's notes on what it left behind, if there are any."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        for note in getattr(interrupt, "__notes__", ()):
            say(f"Interrupted. {note}")
        raise


def counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items()) or "none"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(text_format_no_percentage="{task.completed:,}"),
        rich.TimeElapsedColumn(),
    )
    # No refresh thread: worker processes may be forked while the bar is showing.
    bar = rich.Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    shown, drawn = "", 0.0

    def show(stage: str, done: int, total: int | None) -> None:
        nonlocal shown, drawn
        if stage != shown:
            for finished in bar.task_ids:
                bar.remove_task(finished)
            bar.add_task(stage, total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)
        # A new stage is always drawn, since its next report may be long in coming.
        if stage != shown or time.monotonic() - drawn > 0.1:
            shown, drawn = stage, time.monotonic()
            bar.refresh()

    with bar:
        yield show
