"""Parses one record. This is the part of reading that runs in the workers."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.json_cursor import check_value_count
from kaken2rdf.reading.records import Record

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
Warn = Callable[[str, str], None]

_CHECK_FIRST_ABOVE = 2 << 20
_XML_CONTROL = re.compile(
    rb"&#(?:x0*(?:[0-8bcef]|1[0-9a-f]|fff[ef])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
    rb"|\xef\xbf[\xbe\xbf]",
    re.IGNORECASE,
)
_JSON_CONTROL = re.compile(r"(?<!\\)\\(?:u00(?:0[0-8bcef]|1[0-9a-f])|[bf])")
_REPAIR = "Correct that place, or download the file again."


def parse_xml(record: Record, data: bytes, warn: Warn) -> Element:
    """ElementTree parses more slowly than lxml but its elements are much cheaper to visit."""
    wrapped = b"<w %s>%s</w>" % (record.namespaces, data) if record.namespaces else data
    if len(data) > _CHECK_FIRST_ABOVE:
        _check_limits(record, wrapped)
    try:
        root = fromstring(wrapped)
    except ParseError as error:
        repaired, removed = _XML_CONTROL.subn(b"", data)
        if removed:
            warn("control-character", f"{removed} control character(s) removed")
            return parse_xml(record, repaired, warn)
        _decode(record, data)
        found = re.search(rb"""\bid=["']([^"']{1,80})""", data[: data.find(b">")])
        which = f"record {found[1].decode()}" if found else "a record"
        cause = f"{which} is not well-formed XML ({expat.ErrorString(error.code)})"
        raise InputError(
            record.file, record.line + error.position[0] - 1, cause, _REPAIR
        ) from error
    if b"xmlns" in wrapped:
        _drop_namespaces(root)
    return root[0] if record.namespaces else root


def _drop_namespaces(root: Element) -> None:
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        for key in [key for key in element.attrib if key[0] == "{" and key != XML_LANG]:
            value = element.attrib.pop(key)
            if not key.endswith("chemaLocation"):
                element.attrib.setdefault(key.rpartition("}")[2], value)


def _check_limits(record: Record, data: bytes) -> None:
    """Refuse an absurd record before a tree is built for it."""
    depth, elements = 0, -bool(record.namespaces)

    def step(change: int) -> None:
        nonlocal depth, elements
        depth += change
        elements += change > 0
        if depth > records.MAX_DEPTH:
            raise records.too_deep(record.file, record.line + parser.CurrentLineNumber - 1)
        if elements > records.MAX_ELEMENTS:
            raise records.too_many(record.file, record.line, "elements")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda _tag, _attributes: step(1)
    parser.EndElementHandler = lambda _tag: step(-1)
    try:
        parser.Parse(data, True)
    except expat.ExpatError:
        return  # The real parse explains it.


def _decode(record: Record, data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise InputError(
            record.file,
            record.line + data.count(b"\n", 0, error.start),
            "some bytes are not valid in the file's encoding",
            "Save the file as UTF-8, or download it again.",
        ) from error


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
        raise InputError(
            record.file, record.line, f"the JSON is not valid ({error})", _REPAIR
        ) from error
    if not isinstance(value, dict):
        raise InputError(record.file, record.line, "a record is not a JSON object", _REPAIR)
    return value
