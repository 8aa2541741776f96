"""Recognises each document by its content and streams its records."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from kaken2rdf.errors import InputError
from kaken2rdf.files import content_ending
from kaken2rdf.read import records
from kaken2rdf.read.decoding import Decoder
from kaken2rdf.read.inputs import Document, Opener, skipped
from kaken2rdf.read.json_records import JsonCutter
from kaken2rdf.read.records import Event, Format, Notice, SideFileError
from kaken2rdf.read.xml_records import xml_records

_DATA_ENDINGS = (".xml", ".json", ".jsonl", ".ndjson")
_CSV_COLUMNS = re.compile("研究課題名|研究課題/領域番号|研究者番号|Research Project Title".encode())
_JSON_START = re.compile(rb"\{|\[\s*(?:[{\[\]]|$)")
_HEAD = 1 << 16


def read_file(opener: Opener, formats: list[Format]) -> Iterator[Event]:
    """Errors are yielded, not raised: the caller decides whether to go on."""
    try:
        for document in opener.documents():
            if isinstance(document, Notice):
                yield document
                continue
            try:
                yield from _read_document(document, formats)
            except SideFileError as error:
                yield error if document.named else skipped(document.name, error.cause)
            except InputError as error:
                yield error
    except InputError as error:
        yield error


def _read_document(document: Document, formats: list[Format]) -> Iterator[Event]:
    name = document.name
    decoder = Decoder(name, document.stream)
    chunks = iter(decoder)
    head, start = _head(name, chunks)
    if head[start : start + 1] == b"<":
        yield from xml_records(name, head, chunks, formats)
    elif _JSON_START.match(head, start):
        yield from JsonCutter(name, chain([head], chunks), formats).cut()
    else:
        raise _not_data(name, head[start:], formats)
    yield from decoder.notices()


def _head(name: str, chunks: Iterator[bytes]) -> tuple[bytes, int]:
    """Enough of the file to recognise it, and the offset of its first character."""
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


def _not_data(name: str, head: bytes, formats: list[Format]) -> InputError:
    first_line = head[:4000].partition(b"\n")[0]
    if _CSV_COLUMNS.search(first_line) and re.search(b"[,\t]", first_line):
        return InputError(
            name,
            1,
            "this is KAKEN's CSV export, which lacks the identifiers and outputs",
            "On the KAKEN site choose XMLで出力 (Export as XML), or JSON for researchers.",
        )
    if head:
        start = first_line[:60].decode(errors="replace").strip()
        error = records.unsupported(name, 1, f"neither XML nor JSON; it starts {start!r}", formats)
    else:
        error = InputError(name, 1, "the file is empty", records.DOWNLOAD_AGAIN)
    if content_ending(name) in _DATA_ENDINGS:
        return error
    return SideFileError(name, 1, error.cause, error.remedy)
