"""Cuts JSON-LD into small documents, since its parser holds a whole one in memory."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.json_cursor import Cursor

Keys = dict[str, bytes]
"""An object's keys, with their values as written."""

MAX_WEIGHT = 2_000_000
"""The parser keeps a copy of a value for each level above it, so each counts by its depth."""
_PIECE_BYTES = 1 << 20


class _Part(NamedTuple):
    top: int
    """The number of the top-level object that it belongs to."""
    line: int
    content: bytes | Keys
    """A node of that object's `@graph`, or, last, the object's other keys."""


def survey(name: str, chunks: Iterator[bytes]) -> dict[int, Keys]:
    """Check the limits, and find each graph's context and name, which may follow its nodes."""
    frames: dict[int, Keys] = {}
    for top, _, content in _parts(name, chunks, is_checked=False):
        if isinstance(content, bytes):
            frames.setdefault(top, {})
        elif top in frames:
            frames[top] = _frame(content)
    return frames


def _frame(keys: Keys) -> Keys:
    """The context, and `@id` under its own name or one that the context gives it."""
    context = keys.get("@context", b"")
    aliases = re.findall(rb'"([^"]{1,100})"\s*:\s*(?:\{\s*"@id"\s*:\s*)?"@id"', context)
    wanted = {"@context", "@id", *(alias.decode(errors="replace") for alias in aliases)}
    return {key: text for key, text in keys.items() if key in wanted}


def pieces(
    name: str, chunks: Iterator[bytes], frames: dict[int, Keys]
) -> Iterator[tuple[int, bytes]]:
    """Each document, and the line on which it starts."""
    nodes: list[bytes] = []
    size = first_line = 0
    for top, line, content in _parts(name, chunks, is_checked=True):
        if isinstance(content, bytes):
            first_line = first_line if nodes else line
            nodes.append(content)
            size += len(content)
        if nodes and (size > _PIECE_BYTES or isinstance(content, dict)):
            yield first_line, _document({**frames[top], "@graph": b"[%s]" % b",".join(nodes)})
            nodes, size = [], 0
        if isinstance(content, dict):
            yield line, _document(content)


def _document(keys: Keys) -> bytes:
    return b"{%s}" % b",".join(json.dumps(key).encode() + b":" + keys[key] for key in keys)


def _parts(name: str, chunks: Iterator[bytes], *, is_checked: bool) -> Iterator[_Part]:
    cursor = Cursor(name, chunks)

    def take(weight: int) -> tuple[bytes, int]:
        cursor.begin()
        value = cursor.value()
        return cursor.taken(), 0 if is_checked else _weigh(name, cursor.start_line, value, weight)

    for top, _ in enumerate(cursor.entries("[]") if cursor.peek() == "[" else [None]):
        cursor.begin()
        line, keys, weight, size = cursor.start_line, Keys(), 0, 0
        for _ in cursor.entries("{}"):
            key = str(cursor.value())
            cursor.expect(":")
            if key == "@graph" and cursor.peek() == "[":
                for _ in cursor.entries("[]"):
                    node = take(0)[0]
                    yield _Part(top, cursor.start_line, node)
                continue
            keys[key], weight = take(weight + 1)
            size += len(key) + len(keys[key])
            if size > records.MAX_RECORD_BYTES:
                raise records.too_large(name, line)
        yield _Part(top, line, keys)
    cursor.expect_end()


def _weigh(name: str, line: int, value: Any, weight: int) -> int:
    level = [value]
    for depth in range(2, records.MAX_DEPTH + 1):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
        weight += depth * len(level)
        if weight > MAX_WEIGHT:
            cause = f"a node's values, counted by their depth, are over the limit of {MAX_WEIGHT:,}"
            raise InputError(name, line, cause, "Use N-Triples or Turtle for this graph.")
        if not level:
            return weight
    raise records.too_deep(name, line)
