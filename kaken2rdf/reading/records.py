"""What reading yields, and how a source describes its files so that they can be recognised."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message

MAX_RECORD_BYTES = 200 * 1024 * 1024
MAX_DEPTH = 100
MAX_ELEMENTS = 3_000_000
DOWNLOAD_AGAIN = Message("Download or export the file again.")


@dataclass(frozen=True)
class XmlLayout:
    roots: tuple[str, ...]
    records: tuple[str, ...]
    """Names of the elements that are records. They never nest."""
    envelope: tuple[str, ...] = ()
    """Names of the known elements around the records."""
    errors: tuple[str, ...] = ()
    """Elements of the envelope in which a service reports failure."""
    leads: Callable[[bytes], tuple[bool, list[str]]] | None = None
    """Whether later records build on this one, as articles do on a journal, and by which ids."""


@dataclass(frozen=True)
class JsonLayout:
    recognises: Callable[[dict[str, Any]], bool]
    list_key: str | None = None
    """A top-level key whose array holds this source's records and nothing else."""
    nested_key: str | None = None
    """A key under which a record holds lists of further records, each as `items`."""
    salvage: Callable[[str], dict[str, Any] | None] | None = None
    """Makes a record of a line that is no valid JSON, where losing it would do harm."""


@dataclass(frozen=True)
class SheetLayout:
    """A CSV file or a workbook's sheet. Each row is a record: a JSON object, keyed by column."""

    recognises: Callable[[list[str]], bool]
    """Whether a row of headings is this format's header."""
    columns: Callable[[list[str]], list[str]]
    """The column that each heading stands for, or "" for one of the user's own."""
    is_record: Callable[[dict[str, str]], bool]
    grouped_by: str = ""
    """A column in which a merged cell or a ditto mark repeats the value above."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_unended: bool = False
    """The file ends in its last cell, with neither a line break nor a closing quotation mark."""


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    layout: XmlLayout | JsonLayout | SheetLayout


@dataclass(frozen=True, slots=True)
class Record:
    """One record, still unparsed, so that it is cheap to hand to a worker."""

    format: str
    file: str
    line: int
    data: bytes
    header: Mapping[str, str] = field(default_factory=dict)
    namespaces: tuple[bytes, ...] = ()
    """The envelope's declarations, each as `xmlns:prefix="address"`."""
    lead: bytes = b""


@dataclass(frozen=True, slots=True)
class Notice:
    """Something to tell the user. `kind` groups notices in the run report."""

    kind: str
    file: str
    line: int | None
    message: str


STAFF_LIST = Message("it looks like a staff list, whose people must not enter the graph")
_STAFF_HEADINGS = ("研究者番号|researcher ?n", "[姓氏]名|name")
Event = Record | Notice | InputError


class SideFileError(InputError):
    """A known file without records: an error where it was named, skipped where it was found."""


class UnknownFormatError(InputError):
    """The content is of no source's format."""


def too_large(file: str, line: int) -> InputError:
    cause = Message(
        "a record, or the gap between two, is over the limit of {} MB", MAX_RECORD_BYTES >> 20
    )
    remedy = Message("No real record comes near that size: check that this is the right file.")
    return InputError(file, line, cause, remedy)


def too_deep(file: str, line: int) -> InputError:
    cause = Message("the data is nested beyond the limit (depth {})", MAX_DEPTH)
    remedy = Message("No real record is that deep: check that this is the right file.")
    return InputError(file, line, cause, remedy)


def too_many(file: str, line: int, what: str) -> InputError:
    cause = Message("a record has more {0} than the limit of {1:,}", what, MAX_ELEMENTS)
    return InputError(file, line, cause, Message("Check that this is the right file."))


def cut_off(file: str, line: int) -> InputError:
    cause = Message("the file ends too early, as a cut-off download does")
    return InputError(file, line, cause, DOWNLOAD_AGAIN)


def error_reply(file: str, line: int, message: str) -> InputError:
    cause = Message(
        "this is a service's error reply, not data: {}", " ".join(message.split())[:300]
    )
    remedy = Message("Check the request (and the application id, if any) and download it again.")
    return InputError(file, line, cause, remedy)


def staff_list_error(file: str, headings: str) -> InputError | None:
    """Return an error if a table of no known format has a staff list's headings."""
    if not all(re.search(heading, headings, re.IGNORECASE) for heading in _STAFF_HEADINGS):
        return None
    return SideFileError(file, 1, STAFF_LIST, Message("Give it to the report with --staff."))


def unsupported(file: str, line: int, description: str, formats: list[Format]) -> InputError:
    supported = ", ".join(known.label for known in formats)
    cause = Message("the format is not recognised ({})", description)
    return UnknownFormatError(file, line, cause, Message("Supported: {}.", supported))
