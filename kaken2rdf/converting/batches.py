"""The unit of parallel work: some records are parsed, mapped and spooled together."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.version import VERSION
from kaken2rdf.linking.spool import Spool, TermTooLongError
from kaken2rdf.mapping.sources import all_formats, all_sources, map_record
from kaken2rdf.reading.documents import read_file
from kaken2rdf.reading.inputs import InputFile, Opener
from kaken2rdf.reading.records import Event, Notice, Record
from kaken2rdf.system.workers import collector_paused

BATCH_BYTES = 4 << 20
BATCH_EVENTS = 5000


@dataclass(frozen=True)
class Settings:
    folder: Path
    base: str
    keep_text: bool
    keep_going: bool
    longest_term: int
    version: str = VERSION


@dataclass(frozen=True)
class Batch:
    number: int
    events: list[Event]
    position: int
    """How many bytes of input had been read when this batch ended."""
    settings: Settings


@dataclass
class Outcome:
    position: int
    records: Counter[str] = field(default_factory=Counter)
    notices: list[Notice] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    largest: int = 0
    unknown: Counter[str] = field(default_factory=Counter)
    passed_over: Counter[str] = field(default_factory=Counter)


def cut_batches(files: list[InputFile], settings: Settings) -> Iterator[Batch]:
    """Yield the input in batches. Notices and errors go with the records, to keep their order."""
    number = size = position = 0
    events: list[Event] = []
    for event, position in _events(files, settings.folder):
        events.append(event)
        size += len(event.data) if isinstance(event, Record) else 0
        fatal = isinstance(event, InputError) and not settings.keep_going
        if fatal or size >= BATCH_BYTES or len(events) >= BATCH_EVENTS:
            yield Batch(number, events, position, settings)
            number, size, events = number + 1, 0, []
        if fatal:
            return
    if events:
        yield Batch(number, events, position, settings)


def _events(files: list[InputFile], folder: Path) -> Iterator[tuple[Event, int]]:
    """Yield each event with the bytes read so far. Records to revise wait on disk until last."""
    bytes_read, formats, sources = 0, all_formats(), all_sources()
    with ExitStack() as stack:
        waiting: dict[str, IO[bytes]] = {}
        for file in files:
            opener = Opener(file, folder)
            for event in read_file(opener, formats):
                if not (isinstance(event, Record) and sources[event.format].revise):
                    yield event, bytes_read + opener.position
                    continue
                if event.format not in waiting:
                    waiting[event.format] = stack.enter_context(TemporaryFile(dir=folder))
                pickle.dump(event, waiting[event.format])
            bytes_read += file.size
        for name, stream in waiting.items():
            if revise := sources[name].revise:
                yield from ((event, bytes_read) for event in revise(partial(_reread, stream)))


def _reread(stream: IO[bytes]) -> Iterator[Record]:
    stream.seek(0)
    with suppress(EOFError):
        while True:
            yield pickle.load(stream)


@collector_paused()
def map_batch(batch: Batch) -> Outcome:
    settings = batch.settings
    if settings.version != VERSION or not settings.folder.is_dir():
        raise UsageError(
            f"A worker has kaken2rdf {VERSION} rather than {settings.version}, or cannot see "
            f"{settings.folder}. Install one version everywhere and give a shared --temp-dir."
        )
    spool = Spool(settings.folder, batch.number, settings.longest_term)
    outcome = Outcome(batch.position)
    for event in batch.events:
        if isinstance(event, Notice):
            outcome.notices.append(event)
            if event.kind == "unknown-field":
                outcome.unknown[event.message] += 1
        elif isinstance(event, InputError):
            outcome.errors.append(event)
        else:
            _spool_record(event, settings, spool, outcome)
        if outcome.errors and not settings.keep_going:
            return outcome
    spool.save()
    outcome.largest = spool.largest
    return outcome


def _spool_record(record: Record, settings: Settings, spool: Spool, outcome: Outcome) -> None:
    try:
        context = map_record(record, settings.base, keep_text=settings.keep_text)
        spool.add(all_sources()[record.format].code, context, record.file)
    except TermTooLongError:
        cause = (
            f"a text or an address is over the limit of {settings.longest_term >> 20} MB, "
            "beyond which the dump could not be loaded"
        )
        outcome.errors.append(InputError(record.file, record.line, cause, "Check the record."))
        return
    except InputError as error:
        outcome.errors.append(error)
        return
    context.nodes.clear()  # Nodes point back at their context, which would keep both alive.
    outcome.records[record.format] += 1
    if context.passed_over:
        outcome.passed_over[context.passed_over] += 1
    for kind, message in context.warnings:
        outcome.notices.append(Notice(kind, record.file, record.line, f"{context.key}: {message}"))
    for path, count in context.unknown.items():
        if path not in outcome.unknown:
            outcome.notices.append(Notice("unknown-field", record.file, record.line, path))
        outcome.unknown[path] += count
