"""Reads one file as `update` would, to say what it holds or what is wrong with it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from kaken2rdf.core.errors import InputError, Kaken2RdfError
from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.context import Context
from kaken2rdf.mapping.sources import CORRECT_THE_RECORD, all_formats, all_sources, map_record
from kaken2rdf.office.staff_list import read_staff
from kaken2rdf.querying.loaded import span_in_words
from kaken2rdf.rdf.iris import DEFAULT_BASE
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.reading.documents import read_file
from kaken2rdf.reading.inputs import InputFile, Opener
from kaken2rdf.reading.records import (
    STAFF_LIST,
    Notice,
    Record,
    SideFileError,
    UnknownFormatError,
)

_GRANT_FORMATS = ("grant-xml", "grant-csv")
_UNKNOWN = Message(
    "This is neither a download from KAKEN nor a staff list. Export the results of a search on "
    "KAKEN as XML or CSV. A staff list needs the headings 氏名, 部局 and 研究者番号."
)
_NO_RECORDS = Message("The file has no records. Check the search, and download it again.")
_STAFF_IN_DATA = Message(
    "This is a staff list, which is not read among the data. Take it out, and drop it here again."
)
_STAFF_IN_ARCHIVE = Message(
    "The archive has a staff list in it. Unpack it, and drop its files here one by one."
)


@dataclass
class Contents:
    records: Counter[str] = field(default_factory=Counter)
    """The number of records, by the label of their format."""
    years: set[int] = field(default_factory=set)
    """The years in which the projects began."""
    hosts: Counter[str] = field(default_factory=Counter)
    categories: Counter[str] = field(default_factory=Counter)
    staff: int = 0
    """The number of people, if it is a staff list."""
    problem: Message | None = None

    @property
    def span(self) -> str:
        return span_in_words(min(self.years), max(self.years)) if self.years else ""


def inspect_upload(path: Path) -> Contents:
    """Inspect a file that may be data or a staff list."""
    contents = inspect_data(InputFile(str(path), path.stat().st_size))
    if contents.problem in (_UNKNOWN, _STAFF_IN_DATA):
        as_staff = inspect_staff(path)
        if as_staff.staff or contents.problem == _STAFF_IN_DATA:
            return as_staff
    return contents


def inspect_staff(path: Path) -> Contents:
    try:
        return Contents(staff=len(read_staff(path)))
    except InputError as error:
        return Contents(problem=_explained(error, path))


def inspect_data(file: InputFile) -> Contents:
    contents, skipped = Contents(), False
    try:
        for event in read_file(Opener(file), all_formats()):
            if isinstance(event, InputError):
                raise event
            if isinstance(event, Record):
                _count(event, contents)
            elif isinstance(event, Notice) and event.message == STAFF_LIST:
                is_whole = event.file == file.path
                return Contents(problem=_STAFF_IN_DATA if is_whole else _STAFF_IN_ARCHIVE)
            else:
                skipped = skipped or event.kind == "skipped-file"
    except (UnknownFormatError, SideFileError) as error:
        return Contents(problem=_STAFF_IN_DATA if error.cause == STAFF_LIST else _UNKNOWN)
    except InputError as error:
        return Contents(problem=_explained(error, Path(file.path)))
    except (Kaken2RdfError, OSError) as error:
        return Contents(problem=Message("The file cannot be read ({}).", str(error)))
    if not contents.records:
        contents.problem = _UNKNOWN if skipped else _NO_RECORDS
    return contents


def _explained(error: InputError, path: Path) -> Message:
    """Word an error for someone who sees the file's name beside it, and has no command line."""
    remedy = error.remedy
    if remedy == CORRECT_THE_RECORD:
        remedy = Message("Correct the file, or download it again.")
    message = Message("It cannot be used: {0}. {1}", error.cause, remedy)
    if error.line and error.line > 1:
        message = Message("Line {0}: {1}", error.line, message)
    if member := error.file.removeprefix(str(path)).lstrip("/"):
        message = Message("{0}: {1}", member, message)
    return message


def _count(record: Record, contents: Contents) -> None:
    context = map_record(record, DEFAULT_BASE, keep_text=False)
    contents.records[all_sources()[record.format].format.label] += 1
    if record.format not in _GRANT_FORMATS:
        return
    for iri, layers in context.nodes.items():
        if any("k:Project" in node.types for node in layers.values()):
            contents.years.update(map(int, _values(context, iri, "k:startFiscalYear")[:1]))
            contents.hosts.update(_name(context, iri, "k:leadInstitution", "schema:name"))
            contents.categories.update(_name(context, iri, "k:category", "skos:prefLabel"))


def _values(context: Context, iri: str, predicate: str) -> list[str]:
    """Return what a record says of a thing, with the most trusted value first."""
    nodes = [node for _, node in sorted(context.nodes.get(iri, {}).items())]
    added = [pair for node in nodes for pair in (*node.first.items(), *node.more)]
    start = f"{iri}\t{predicate}\t"
    linked = [link.split("\t")[2] for link in context.links if link.startswith(start)]
    return [term for name, term in added if name == predicate] + linked


def _name(context: Context, project: str, link: str, label: str) -> list[str]:
    """Return the name of what a project links to, in Japanese if it has one. It may have none."""
    targets = _values(context, project, link)
    names = [split_literal(term) for iri in targets for term in _values(context, iri, label)]
    return [text for text, _ in sorted(names, key=lambda name: name[1] != "@ja")[:1]]
