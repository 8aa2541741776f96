"""Cuts JSON-LD into small documents, since its parser holds a whole one in memory."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.json_cursor import Cursor

Keys = dict[str, bytes]
"""An object's keys, with their values as written."""
Frames = dict[int, Keys]
_Part = tuple[int, int, bytes | Keys]
"""A top-level object's number, a line, and a node of its `@graph` or, last, its other keys."""

MAX_WEIGHT = 2_000_000
"""The parser keeps a copy of a value for each level above it, so each counts by its depth."""
_PIECE_BYTES = 1 << 20


def survey(name: str, chunks: Iterator[bytes]) -> Frames:
    """Check the limits, and find each graph's context and name, which may follow its nodes."""
    frames: Frames = {}
    for number, _, content in _parts(name, chunks, is_checked=False):
        if isinstance(content, bytes):
            frames.setdefault(number, {})
        elif number in frames:
            frames[number] = _frame(content)
    return frames


def _frame(keys: Keys) -> Keys:
    """Return only `@context` and `@id`, which may go by an alias that the context gives it."""
    context = keys.get("@context", b"")
    aliases = re.findall(rb'"([^"]{1,100})"\s*:\s*(?:\{\s*"@id"\s*:\s*)?"@id"', context)
    wanted = {"@context", "@id", *(alias.decode(errors="replace") for alias in aliases)}
    return {key: text for key, text in keys.items() if key in wanted}


def pieces(name: str, chunks: Iterator[bytes], frames: Frames) -> Iterator[tuple[int, bytes]]:
    """Yield each small document, with the line on which it starts. `frames` is from `survey`."""
    nodes: list[bytes] = []
    size = first_line = 0
    for number, line, content in _parts(name, chunks, is_checked=True):
        if isinstance(content, bytes):
            first_line = first_line if nodes else line
            nodes.append(content)
            size += len(content)
        if nodes and (size > _PIECE_BYTES or isinstance(content, dict)):
            yield first_line, _document({**frames[number], "@graph": b"[%s]" % b",".join(nodes)})
            nodes, size = [], 0
        if isinstance(content, dict):
            yield line, _document(content)


def _document(keys: Keys) -> bytes:
    return b"{%s}" % b",".join(json.dumps(key).encode() + b":" + keys[key] for key in keys)


def _parts(name: str, chunks: Iterator[bytes], *, is_checked: bool) -> Iterator[_Part]:
    cursor = Cursor(name, chunks)

    def read_value(weight: int) -> tuple[bytes, int]:
        cursor.begin()
        value = cursor.value()
        return cursor.taken(), 0 if is_checked else _weigh(name, cursor.start_line, value, weight)

    for number, _ in enumerate(cursor.entries("[]") if cursor.peek() == "[" else [None]):
        cursor.begin()
        line, keys, weight, size = cursor.start_line, Keys(), 0, 0
        for _ in cursor.entries("{}"):
            key = str(cursor.value())
            cursor.expect(":")
            if key == "@graph" and cursor.peek() == "[":
                for _ in cursor.entries("[]"):
                    node, _weight = read_value(0)
                    yield number, cursor.start_line, node
                continue
            keys[key], weight = read_value(weight + 1)
            size += len(key) + len(keys[key])
            if size > records.MAX_RECORD_BYTES:
                raise records.too_large(name, line)
        yield number, line, keys
    cursor.expect_end()


def _weigh(name: str, line: int, value: Any, weight: int) -> int:
    level = [value]
    for depth in range(2, records.MAX_DEPTH + 1):
        objects = [parent.values() for parent in level if isinstance(parent, dict)]
        arrays = [parent for parent in level if isinstance(parent, list)]
        level = list(chain(*objects, *arrays))
        weight += depth * len(level)
        if weight > MAX_WEIGHT:
            cause = f"a node's values, counted by their depth, are over the limit of {MAX_WEIGHT:,}"
            raise InputError(name, line, cause, "Use N-Triples or Turtle for this graph.")
        if not level:
            return weight
    raise records.too_deep(name, line)
