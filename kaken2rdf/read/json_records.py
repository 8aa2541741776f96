"""Cuts JSON into records: a reply's list, a top-level array, JSON Lines or one bare record."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Generator, Iterator
from typing import Any

from kaken2rdf.errors import InputError
from kaken2rdf.read import records
from kaken2rdf.read.records import Event, Format, JsonLayout, Notice, Record, SideFileError

_DECODER = json.JSONDecoder(strict=False)
_NOT_SPACE = re.compile("[^ \t\r\n\ufeff]")
_PAGING = ("totalResults", "startIndex", "itemsPerPage")
REPORT_KEY = "kaken2rdf"
"""The key that marks our own JSON files, such as a run report."""


class _SyntaxError(InputError):
    """Bad JSON, after which the next line of a JSON Lines file can still be read."""


class _Cursor:
    """A window on the text. Whole values go to the standard decoder, which is fast."""

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        self._name, self._chunks = name, chunks
        self._decode = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode
        self._text, self._at = "", 0
        self._start = 0
        self.start_line = 1

    def begin(self) -> None:
        """Let go of everything before the next value."""
        self.peek()
        self.start_line += self._text.count("\n", self._start, self._at)
        self._start = self._at

    def taken(self) -> bytes:
        return self._text[self._start : self._at].encode("utf-8", "surrogateescape")

    def _line_at(self, index: int) -> int:
        return self.start_line + self._text.count("\n", self._start, index)

    def _grow(self) -> bool:
        parts = [self._text[self._start :]]
        held = size = len(parts[0])
        if held > records.MAX_RECORD_BYTES:
            raise records.too_large(self._name, self.start_line)
        for chunk in self._chunks:
            parts.append(self._decode(chunk))
            size += len(parts[-1])
            if size > min(2 * held, records.MAX_RECORD_BYTES):
                break
        self._text, self._at, self._start = "".join(parts), self._at - self._start, 0
        return size > held

    def peek(self) -> str:
        while not (found := _NOT_SPACE.search(self._text, self._at)):
            self._at = len(self._text)
            if not self._grow():
                return ""
        self._at = found.start()
        return found[0]

    def accept(self, character: str) -> bool:
        matches = self.peek() == character
        self._at += matches
        return matches

    def expect(self, character: str) -> None:
        if not self.accept(character):
            raise self._failure(f"expected {character!r}", self._at, at_end=not self.peek())

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                at_end = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 8
                offset = error.pos - self._start
                if not at_end or not self._grow():
                    raise self._failure(error.msg, self._start + offset, at_end=at_end) from error
            except RecursionError:
                raise records.too_deep(self._name, self.start_line) from None
            except ValueError as error:
                raise self._failure("a number is too long", self._at, at_end=False) from error
            else:
                length = end - self._at
                # A number at the window's edge may go on in the next chunk.
                if len(self._text) - end > 2 or not self._grow():
                    self._at += length
                    return value

    def _failure(self, problem: str, index: int, *, at_end: bool) -> InputError:
        ends = at_end and not self._text[index:].rstrip().endswith(("}", "]"))
        cause = (
            records.cut_off(self._name, 0).cause if ends else f"the JSON is not valid ({problem})"
        )
        return _SyntaxError(self._name, self._line_at(index), cause, records.DOWNLOAD_AGAIN)

    def skip_to_next_line(self) -> bool:
        while (found := self._text.find("\n{", self._start)) < 0:
            if not self._grow():
                return False
        self._at = found + 1
        return True


class JsonCutter:
    def __init__(self, name: str, chunks: Iterator[bytes], formats: list[Format]) -> None:
        self._name, self._formats = name, formats
        self._cursor = _Cursor(name, chunks)
        self._layouts = {f.name: f.layout for f in formats if isinstance(f.layout, JsonLayout)}
        self._lists = {way.list_key: name for name, way in self._layouts.items() if way.list_key}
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
            except _SyntaxError as error:
                line = cursor.start_line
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
        cursor.expect("{")
        while not cursor.accept("}"):
            if fields:
                cursor.expect(",")
            key = str(cursor.value())
            cursor.expect(":")
            if cursor.peek() == "[" and (key == "items" or key in self._lists):
                yield from self._array(self._lists.get(key))
                fields[key] = {}
            elif cursor.peek() == "{" and top and key == "message":
                fields[key] = yield from self._object(top=False)
            else:
                fields[key] = cursor.value()
        return fields

    def _array(self, format_name: str | None) -> Iterator[Event]:
        cursor, first = self._cursor, True
        self._streaming = True
        cursor.expect("[")
        while not cursor.accept("]"):
            if not first:
                cursor.expect(",")
            first = False
            cursor.begin()
            value = cursor.value()
            if format_name:
                yield Record(format_name, self._name, cursor.start_line, cursor.taken())
            else:
                yield from self._recognise(value)

    def _recognise(self, value: Any) -> Iterator[Event]:
        name, line = self._name, self._cursor.start_line
        if not isinstance(value, dict):
            raise records.unsupported(name, line, "a JSON array of plain values", self._formats)
        for format_name, layout in self._layouts.items():
            if layout.recognises(value):
                yield Record(format_name, name, line, self._cursor.taken())
                return
        keys = ", ".join(list(value)[:4])
        error = records.unsupported(
            name, line, f"JSON with the keys {keys or '(none)'}", self._formats
        )
        status = str(value.get("status", "ok")).lower()
        if status != "ok" or "error" in value or "errors" in value or value.keys() == {"message"}:
            said = value.get("message") or value.get("error") or value.get("errors") or value
            yield records.error_reply(name, line, json.dumps(said, ensure_ascii=False))
        elif value.get("apiType") in ("doilist", "prefixes"):
            raise SideFileError(name, line, "it is a JaLC list without metadata", error.remedy)
        elif REPORT_KEY in value or "@context" in value:
            raise SideFileError(name, line, "it is a report or a graph, not a source", error.remedy)
        elif value.get("totalResults") not in (0, "0"):
            yield error
