"""Parses one record. This is the part of reading that runs in the workers."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from lxml import etree

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.json_cursor import check_value_count
from kaken2rdf.reading.records import Record
from kaken2rdf.reading.xml_parser import fault_of, new_parser

Warn = Callable[[str, str], None]

_XML_CONTROL = re.compile(
    rb"&#(?:x0*(?:[0-8bcef]|1[0-9a-f]|fff[ef])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
    rb"|\xef\xbf[\xbe\xbf]",
    re.IGNORECASE,
)
_JSON_CONTROL = re.compile(r"(?<!\\)\\(?:u00(?:0[0-8bcef]|1[0-9a-f])|[bf])")
_START_TAG = re.compile(rb"""(<[^\s/>]+)(?:[^>"']++|"[^"]*+"|'[^']*+')*+""")
_REPAIR = Message("Correct that place, or download the file again.")


def parse_xml(record: Record, data: bytes, warn: Warn, get_parser: Callable[[], Any]) -> Any:
    """Return what the parser's target makes of the record. Each attempt calls `get_parser`."""
    whole = _with_namespaces(data, record.namespaces) if record.namespaces else data
    if len(data) > records.MAX_ELEMENTS and data.count(b"<") > records.MAX_ELEMENTS:
        _check_element_count(record, whole)
    try:
        return _parsed(whole, get_parser())
    except etree.XMLSyntaxError as error:
        repaired, removed = _XML_CONTROL.subn(b"", data)
        if removed:
            warn("control-character", f"{removed} control character(s) removed")
            return parse_xml(record, repaired, warn, get_parser)
        _decode(record, data)
        found = re.search(rb"""\bid=["']([^"']{1,80})""", data[: data.find(b">")])
        which = (
            Message("record {}", found[1].decode(errors="replace"))
            if found
            else Message("a record")
        )
        cause = Message("{0} is not well-formed XML ({1})", which, fault_of(error))
        line = record.line + error.position[0] - 1
        raise InputError(record.file, line, cause, _REPAIR) from error


def _with_namespaces(data: bytes, declared: tuple[bytes, ...]) -> bytes:
    """Repeat the envelope's declarations in the record's start tag, unless it has its own."""
    if not (start := _START_TAG.match(data)):
        return data
    present = {b"".join(text.split()) for text in re.findall(rb"xmlns:[^\s=]+\s*=", start[0])}
    added = [text for text in declared if text[: text.index(b"=") + 1] not in present]
    return b" ".join([start[1], *added]) + data[start.end(1) :]


def _parsed(data: bytes, parser: Any) -> Any:
    """Parse, and raise on an unbound prefix, which lxml only logs when it has a target."""
    root = etree.fromstring(data, parser)
    for fault in parser.error_log:
        if fault.type == etree.ErrorTypes.NS_ERR_UNDEFINED_NAMESPACE:
            raise etree.XMLSyntaxError(fault.message, fault.type, fault.line, fault.column)
    return root


def _check_element_count(record: Record, data: bytes) -> None:
    """Refuse an absurd record before a tree is built for it."""
    numbers = count(1)

    class Counting:
        def start(self, _tag: str, _attributes: object) -> None:
            if next(numbers) > records.MAX_ELEMENTS:
                raise records.too_many(record.file, record.line, "elements")

        def close(self) -> None:
            """Do nothing. lxml requires this method of every target."""

    with suppress(etree.XMLSyntaxError):  # The real parse explains it.
        etree.fromstring(data, new_parser(target=Counting()))


def _decode(record: Record, data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = record.line + data.count(b"\n", 0, error.start)
        cause = Message("some bytes are not valid in the file's encoding")
        remedy = Message("Save the file as UTF-8, or download it again.")
        raise InputError(record.file, line, cause, remedy) from error


def parse_json(record: Record, warn: Warn) -> dict[str, Any]:
    text = _decode(record, record.data)
    check_value_count(record.file, record.line, text)
    if _JSON_CONTROL.search(text):
        warn("control-character", "control character(s) removed")
    try:
        value = json.loads(text, strict=False)
    except RecursionError:
        raise records.too_deep(record.file, record.line) from None
    except ValueError as error:
        cause = Message("the JSON is not valid ({})", str(error))
        raise InputError(record.file, record.line, cause, _REPAIR) from error
    if not isinstance(value, dict):
        raise InputError(
            record.file, record.line, Message("a record is not a JSON object"), _REPAIR
        )
    return value
