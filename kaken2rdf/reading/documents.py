"""Recognises each document by its content and streams its records."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records, sheets, side_files
from kaken2rdf.reading.decoding import Decoder
from kaken2rdf.reading.inputs import Document, InputFile, Opener, skipped
from kaken2rdf.reading.json_records import JsonCutter, salvaged
from kaken2rdf.reading.records import Event, Format, Notice, Record, SideFileError, XmlLayout
from kaken2rdf.reading.xml_records import xml_records
from kaken2rdf.system.files import content_ending

_JSON_START = re.compile(rb"\{|\[\s*(?:[{\[\]]|$)")
_BROWSER_BANNER = re.compile(
    r"(?:This XML file does not appear to have|この XML ファイルにはスタイル情報)"
    r"[^<]{0,300}".encode()
)
_FOLD_MARK = re.compile(r"(?:<\?xml[^>]*>\s*)?(?:[-+]|▼|▶|−)\s*<(\w+)".encode())
_OUR_DUMP = re.compile(
    rb"""(?:@prefix k: <|\{\s*"@context": \{\s*"k": "|<\?xml[^>]*>\s*<rdf:RDF\s+xmlns:k=")"""
    rb"https://w3id.org/kaken2rdf/|<https?://[^\s<>]+> <"
)
_RESEARCHMAP_CSV = re.compile(r'"?[a-z_]+"?[,\t]*\s+"?(?:アクション名|[Aa]ction ?[Nn]ame)'.encode())
_HEAD = 1 << 16


def read_file(opener: Opener, formats: list[Format]) -> Iterator[Event]:
    """Yield a file's records, notices and errors. The caller decides whether an error ends it."""
    try:
        for document in opener.documents():
            if isinstance(document, Notice):
                yield document
            else:
                yield from _records_or_notice(document, formats)
    except InputError as error:
        yield error


def read_content(name: str, content: bytes, formats: list[Format]) -> Iterator[Event]:
    """Read one file that is in memory. The only archive that it may be is a workbook."""
    is_workbook = content.startswith(b"PK\x03\x04")
    document = Document(name, io.BytesIO(content), "", is_workbook)
    return _with_errors(_read_document(document, formats))


def _records_or_notice(document: Document, formats: list[Format]) -> Iterator[Event]:
    has_records = False
    for event in _with_errors(_read_document(document, formats)):
        has_records = has_records or isinstance(event, Record)
        may_be_skipped = not has_records or isinstance(event, SideFileError)
        error = event if may_be_skipped and isinstance(event, InputError) else None
        if error and side_files.excuses(document.found_as, error):
            is_foreign = isinstance(error, records.UnknownFormatError)
            yield skipped(document.name, "it is not a data file" if is_foreign else error.cause)
            return
        yield event


def _with_errors(events: Iterator[Event]) -> Iterator[Event]:
    try:
        yield from events
    except InputError as error:
        yield error


def holds_records(file: InputFile, formats: list[Format]) -> bool:
    return any(isinstance(event, Record) for event in islice(read_file(Opener(file), formats), 100))


def _read_document(document: Document, formats: list[Format]) -> Iterator[Event]:
    name = document.name
    if document.is_workbook:
        yield from sheets.workbook_records(name, document.stream, formats)
        return
    decoder = Decoder(name, document.stream)
    chunks = iter(decoder)
    head, start = _head(name, chunks)
    if banner := _BROWSER_BANNER.match(head, start):
        head = b"\n" * head.count(b"\n", 0, banner.end()) + head[banner.end() :]
        start = len(head) - len(head.lstrip())
    roots = [root for f in formats if isinstance(f.layout, XmlLayout) for root in f.layout.roots]
    if (folded := _FOLD_MARK.match(head, start)) and folded[1].decode() in roots:
        line = head.count(b"\n", 0, folded.end()) + 1
        cause = Message(
            "it was copied from a browser's view of the XML, with the marks that fold it"
        )
        remedy = Message("Save the file itself, with Save As or the site's export.")
        raise InputError(name, line, cause, remedy)
    if _OUR_DUMP.match(head, start):
        raise SideFileError(
            name, 1, Message("it is a graph, not a source"), Message("Give the files it came from.")
        )
    if _RESEARCHMAP_CSV.match(head, start):
        cause = Message("it is researchmap's CSV export, which names no researcher and is not read")
        raise InputError(
            name, 1, cause, Message("Export from researchmap as JSON, and give that instead.")
        )
    if head[start : start + 1] == b"<":
        yield from xml_records(name, head, chunks, formats)
    elif _JSON_START.match(head, start):
        yield from JsonCutter(name, chain([head], chunks), formats).cut()
    elif delimiter := sheets.csv_delimiter(head, formats):
        yield from sheets.csv_records(name, chain([head], chunks), delimiter, formats)
    else:
        if content_ending(name) in side_files.DATA_ENDINGS:
            for line, text in enumerate(head.decode(errors="replace").split("\n"), 1):
                yield from salvaged(name, line, text, formats)
        raise _not_data(document, head[start:], formats)
    yield from decoder.notices()


def _head(name: str, chunks: Iterator[bytes]) -> tuple[bytes, int]:
    """Return enough of the file to recognise it, and the offset of its first character."""
    head, blank = bytearray(), 0
    for chunk in chunks:
        if blank == len(head):
            blank += len(chunk) - len(chunk.lstrip())
        head += chunk
        if blank > records.MAX_RECORD_BYTES:
            raise records.too_large(name, 1)
        if len(head) - blank >= _HEAD:
            break
    return bytes(head), blank


def _not_data(document: Document, head: bytes, formats: list[Format]) -> InputError:
    name, found_as = document.name, document.found_as
    is_table = content_ending(name) in (".csv", ".tsv")
    if is_table and (staff := records.staff_list_error(name, head[:1000].decode(errors="ignore"))):
        return staff
    if head:
        start = head[:60].partition(b"\n")[0].decode(errors="replace").strip()
        description = Message("not XML, JSON or a table with a known header; it starts {!r}", start)
        error = records.unsupported(name, 1, description, formats)
    else:
        error = InputError(name, 1, Message("the file is empty"), records.DOWNLOAD_AGAIN)
    if content_ending(name) in side_files.DATA_ENDINGS or side_files.has_side_name(found_as):
        return error
    return SideFileError(name, 1, error.cause, error.remedy)
