"""Cuts JSON-LD into small documents, since its parser holds a whole one in memory."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from kaken2rdf.read import records
from kaken2rdf.read.json_cursor import Cursor, check_value_count

Frame = dict[str, bytes]
"""The document's own keys, apart from its list of nodes, with their values as written."""

_PIECE_BYTES = 1 << 20
_MAX_KEYS = 10_000
_MAX_WEIGHT = 2 * records.MAX_ELEMENTS


def survey(name: str, chunks: Iterator[bytes]) -> Frame:
    """Check the limits, and find the context and the graph's name, which may come last."""
    frame: Frame = {}
    for line, key, text, value in _parts(name, chunks):
        _check_limits(name, line, text, value)
        if key is not None:
            frame[key] = text
            if len(frame) > _MAX_KEYS or sum(map(len, frame.values())) > records.MAX_RECORD_BYTES:
                raise records.too_large(name, line)
    return frame


def pieces(name: str, chunks: Iterator[bytes], frame: Frame) -> Iterator[tuple[int, bytes]]:
    """Each document, and the line on which it starts."""
    around: Frame = {key: frame[key] for key in ("@context", "@id") if key in frame}
    nodes: list[bytes] = []
    size = first_line = 0
    for line, key, text, _ in _parts(name, chunks):
        if key is None:
            first_line = first_line if nodes else line
            nodes.append(text)
            size += len(text)
        if size > _PIECE_BYTES:
            yield first_line, _document({**around, "@graph": b"[%s]" % b",".join(nodes)})
            nodes, size = [], 0
    yield first_line, _document({**around, "@graph": b"[%s]" % b",".join(nodes)})
    if frame.keys() - around.keys():
        yield 1, _document(frame)


def _document(keys: Frame) -> bytes:
    return b"{%s}" % b",".join(json.dumps(key).encode() + b":" + keys[key] for key in keys)


def _parts(name: str, chunks: Iterator[bytes]) -> Iterator[tuple[int, str | None, bytes, Any]]:
    """Line, key, text and value of each top-level entry. A node in the list has no key."""
    cursor = Cursor(name, chunks)

    def part(key: str | None) -> tuple[int, str | None, bytes, Any]:
        cursor.begin()
        value = cursor.value()
        return cursor.start_line, key, cursor.taken(), value

    if cursor.peek() == "[":
        yield from (part(None) for _ in cursor.entries("[]"))
    else:
        for _ in cursor.entries("{}"):
            key = str(cursor.value())
            cursor.expect(":")
            if key == "@graph" and cursor.peek() == "[":
                yield from (part(None) for _ in cursor.entries("[]"))
            else:
                yield part(key)
    cursor.expect_end()


def _check_limits(name: str, line: int, text: bytes, value: Any) -> None:
    """The parser keeps a copy of a value for each level above it, so deep ones weigh more."""
    if len(text) < 2 * records.MAX_DEPTH:
        return
    check_value_count(name, line, text.decode(errors="replace"))
    level, weight = [value], 0
    for depth in range(1, records.MAX_DEPTH + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
        weight += depth * len(level)
        if weight > _MAX_WEIGHT:
            raise records.too_many(name, line, "values")
        if not level:
            return
    raise records.too_deep(name, line)
