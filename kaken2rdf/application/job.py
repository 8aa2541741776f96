"""Runs `update` in a process of its own, which can be stopped and leaves the server free."""

from __future__ import annotations

import logging
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple

from kaken2rdf.core.errors import InputError, Kaken2RdfError, ServiceError, UsageError, as_message
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.system.workers import prepare_worker
from kaken2rdf.updating.renewal import UpdateReport
from kaken2rdf.updating.run import update

STAGES = {
    "Starting": N_("Starting"),
    "Reading": N_("Reading the files"),
    "Linking": N_("Linking the records"),
    "Writing": N_("Saving the data"),
    "Validating": N_("Checking the data"),
    "Comparing": N_("Comparing with the last results"),
    "Building": N_("Counting the projects"),
    "Reporting": N_("Making the report and the workbook"),
    "Fetching": N_("Fetching from the services"),
    "Searching": N_("Searching for DOIs and iDs"),
    "Loading": N_("Preparing the pages"),
}
"""What to call the stages of `update`, by the first word of their names."""
_SECONDS_TO_CLEAN_UP, _SECONDS_BETWEEN_STEPS = 5, 0.2
_CANCELLED = Message("The update was cancelled. Earlier results are unchanged.")
_DIED = Message(
    "The update ended unexpectedly. The memory may have run out. Close other programs, and "
    "update again."
)


class Step(NamedTuple):
    stage: str
    done: int
    total: int | None

    @property
    def words(self) -> str:
        return STAGES.get(self.stage.split()[0], STAGES["Loading"])


@dataclass
class Ending:
    """How an update ended: with a report, or with a problem."""

    report: UpdateReport | None = None
    warnings: list[Message] = field(default_factory=list)
    problem: Message | None = None


class Job:
    def __init__(
        self, folder: Path, options: Mapping[str, Any], on_end: Callable[[Ending], None]
    ) -> None:
        """Start the update. `on_end` is called in another thread, before the job counts as over."""
        self.step, self.started = Step("Starting", 0, None), time.monotonic()
        self._on_end, self._is_cancelled = on_end, False
        context = multiprocessing.get_context("spawn")  # The server has threads, so no fork.
        self._pipe, child_end = context.Pipe(duplex=False)
        self._process = context.Process(target=_update, args=(child_end, folder, dict(options)))
        self._process.start()
        child_end.close()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    def _listen(self) -> None:
        ending = None
        with suppress(EOFError, OSError), self._pipe:
            # On Windows, the pipe stays open if the process is stopped before it has taken it.
            while not ending and self._pipe in wait([self._pipe, self._process.sentinel]):
                message = self._pipe.recv()
                if isinstance(message, Step):
                    self.step = message
                else:
                    ending = message
        self._process.join()
        self._on_end(ending or Ending(problem=_CANCELLED if self._is_cancelled else _DIED))

    def cancel(self) -> None:
        """Stop the update, and wait until it has. The next one clears up or finishes its work."""
        self._is_cancelled = True
        for stop in (self._process.terminate, self._process.kill):
            if self.is_running:
                stop()
                self._listener.join(_SECONDS_TO_CLEAN_UP)


class _Warnings(logging.Handler):
    """Collects the faults of input files. The page works out the report's own warnings itself."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[Message] = []

    def emit(self, record: logging.LogRecord) -> None:
        if isinstance(record.msg, Message):
            self.messages.append(record.msg)


def _update(pipe: Any, folder: Path, options: dict[str, Any]) -> None:
    prepare_worker()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Clean up as after Ctrl-C.
    logging.getLogger("kaken2rdf").addHandler(warnings := _Warnings())
    last_stage, last_time = "", 0.0

    def send_step(stage: str, done: int, total: int | None) -> None:
        nonlocal last_stage, last_time
        if stage != last_stage or time.monotonic() - last_time > _SECONDS_BETWEEN_STEPS:
            last_stage, last_time = stage, time.monotonic()
            pipe.send(Step(stage, done, total))

    with suppress(KeyboardInterrupt):
        try:
            pipe.send(Ending(update(folder, progress=send_step, **options), warnings.messages))
        except Kaken2RdfError as error:
            pipe.send(Ending(problem=_explained(error)))


def _explained(error: Kaken2RdfError) -> Message:
    if isinstance(error, InputError):
        return Message(
            "The update stopped at {0}: {1}. Take that file out or correct it, and update again.",
            Path(error.file).name,
            error.cause,
        )
    if isinstance(error, ServiceError):
        return Message(
            "A service could not be reached, so nothing was updated. Check the connection to the "
            "internet and try again, or press “Update”, which needs none. For your IT staff: {}",
            as_message(error),
        )
    if isinstance(error, UsageError):
        return Message(
            "The update stopped. {} Check the files and the choices below, and update again.",
            as_message(error),
        )
    return Message("The update stopped. Earlier results are unchanged. {}", as_message(error))
