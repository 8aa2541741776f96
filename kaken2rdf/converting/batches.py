"""The unit of parallel work: some records are parsed, mapped and spooled together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.version import VERSION
from kaken2rdf.linking.spool import Spool, TermTooLongError
from kaken2rdf.mapping.sources import FORMATS, SOURCES, map_record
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
    """How many bytes of the input files lie behind this batch."""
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
    """Notices and errors travel with the records, so that they come back in input order."""
    number = size = behind = 0
    events: list[Event] = []
    for file in files:
        opener = Opener(file, settings.folder)
        for event in read_file(opener, FORMATS):
            events.append(event)
            size += len(event.data) if isinstance(event, Record) else 0
            fatal = isinstance(event, InputError) and not settings.keep_going
            if fatal or size >= BATCH_BYTES or len(events) >= BATCH_EVENTS:
                yield Batch(number, events, behind + opener.position, settings)
                number, size, events = number + 1, 0, []
            if fatal:
                return
        behind += file.size
    if events:
        yield Batch(number, events, behind, settings)


@collector_paused()
def map_batch(batch: Batch) -> Outcome:
    settings = batch.settings
    if settings.version != VERSION or not settings.folder.is_dir():
        raise UsageError(
            f"A worker has kaken2rdf {VERSION} rather than {settings.version}, or cannot see "
            f"{settings.folder}. Install one version everywhere and give a shared --temp-dir."
        )
    spool, outcome = (
        Spool(settings.folder, batch.number, settings.longest_term),
        Outcome(batch.position),
    )
    for event in batch.events:
        if isinstance(event, Notice):
            outcome.notices.append(event)
            if event.kind == "unknown-field":
                outcome.unknown[event.message] += 1
        elif isinstance(event, InputError):
            outcome.errors.append(event)
        else:
            _map(event, settings, spool, outcome)
        if outcome.errors and not settings.keep_going:
            return outcome
    spool.save()
    outcome.largest = spool.largest
    return outcome


def _map(record: Record, settings: Settings, spool: Spool, outcome: Outcome) -> None:
    try:
        context = map_record(record, settings.base, keep_text=settings.keep_text)
        spool.add(SOURCES[record.format].code, context)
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
