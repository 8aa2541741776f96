"""Cuts JSON into records: a reply's list, a top-level array, JSON Lines or one bare record."""

from __future__ import annotations

import json
from collections.abc import Generator, Iterator
from typing import Any

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.json_cursor import Cursor, JsonSyntaxError
from kaken2rdf.reading.records import Event, Format, JsonLayout, Notice, Record, SideFileError

_PAGING = ("totalResults", "startIndex", "itemsPerPage")
_MIXED_LISTS = ("items", "results")
REPORT_KEY = "kaken2rdf"
"""The key that marks our own JSON files, such as a run report."""


class JsonCutter:
    def __init__(self, name: str, chunks: Iterator[bytes], formats: list[Format]) -> None:
        self._name, self._formats = name, formats
        self._cursor = Cursor(name, chunks)
        self._layouts = {f.name: f.layout for f in formats if isinstance(f.layout, JsonLayout)}
        self._lists = {v.list_key: name for name, v in self._layouts.items() if v.list_key}
        self._streaming = False

    def cut(self) -> Iterator[Event]:
        cursor = self._cursor
        while cursor.peek():
            cursor.begin()
            self._streaming = False
            try:
                if cursor.peek() == "[":
                    yield from self._array(None)
                else:
                    yield from self._document()
            except JsonSyntaxError as error:
                line = cursor.start_line
                yield from salvaged(self._name, line, cursor.first_line(), self._formats)
                if self._streaming or not cursor.skip_to_next_line():
                    raise
                # A broken line is often noticed only on the next one.
                late = error.line == line + 1
                yield InputError(self._name, line, error.cause, error.remedy) if late else error

    def _document(self) -> Iterator[Event]:
        envelope = yield from self._object(top=True)
        if not self._streaming:
            yield from self._recognise(envelope)
        elif self._lists.keys() & envelope.keys():
            for key in sorted(envelope.keys() - {*_PAGING, *self._lists}):
                yield Notice("unknown-field", self._name, None, key)

    def _object(self, *, top: bool) -> Generator[Event, None, dict[str, Any]]:
        cursor, fields = self._cursor, dict[str, Any]()
        for _ in cursor.entries("{}"):
            key = str(cursor.value())
            cursor.expect(":")
            if cursor.peek() == "[" and (key in _MIXED_LISTS or key in self._lists):
                yield from self._array(self._lists.get(key))
                fields[key] = {}
            elif cursor.peek() == "{" and top and key == "message":
                fields[key] = yield from self._object(top=False)
            else:
                fields[key] = cursor.value()
        return fields

    def _array(self, format_name: str | None) -> Iterator[Event]:
        cursor = self._cursor
        self._streaming = True
        for _ in cursor.entries("[]"):
            cursor.begin()
            value = cursor.value()
            if format_name:
                yield Record(format_name, self._name, cursor.start_line, cursor.taken())
            else:
                yield from self._recognise(value)

    def _recognise(self, value: Any) -> Iterator[Event]:
        name, line = self._name, self._cursor.start_line
        if not isinstance(value, dict):
            raise records.unsupported(
                name, line, Message("a JSON array of plain values"), self._formats
            )
        for format_name, layout in self._layouts.items():
            if layout.recognises(value):
                yield Record(format_name, name, line, self._cursor.taken())
                for item in _nested(value.get(layout.nested_key)):
                    text = json.dumps(item, ensure_ascii=False)
                    yield Record(format_name, name, line, text.encode(errors="surrogateescape"))
                return
        yield from salvaged(name, line, self._cursor.first_line(), self._formats)
        keys = ", ".join(list(value)[:4]) or "(none)"
        error = records.unsupported(
            name, line, Message("JSON with the keys {}", keys), self._formats
        )
        status = str(value.get("status", "ok")).lower()
        if REPORT_KEY in value or "@context" in value:
            raise SideFileError(
                name, line, Message("it is a report or a graph, not a source"), error.remedy
            )
        if status != "ok" or "error" in value or "errors" in value or value.keys() == {"message"}:
            message = value.get("message") or value.get("error") or value.get("errors") or value
            yield records.error_reply(name, line, json.dumps(message, ensure_ascii=False))
        elif value.get("apiType") in ("doilist", "prefixes"):
            raise SideFileError(
                name, line, Message("it is a JaLC list without metadata"), error.remedy
            )
        elif value.get("totalResults") not in (0, "0"):
            yield error


def salvaged(name: str, line: int, text: str, formats: list[Format]) -> Iterator[Record]:
    """Yield the records that must not be lost with a line that cannot be read."""
    for known in formats:
        salvage = known.layout.salvage if isinstance(known.layout, JsonLayout) else None
        if salvage and (value := salvage(text)):
            yield Record(known.name, name, line, json.dumps(value).encode())


def _nested(groups: Any) -> Iterator[dict[str, Any]]:
    for group in groups if isinstance(groups, list) else ():
        items = group.get("items") if isinstance(group, dict) else None
        if isinstance(items, list):
            yield from (item for item in items if isinstance(item, dict))
