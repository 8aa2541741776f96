"""Divides a large file of `key TAB rest` lines into ordered key ranges, in bounded memory.

DuckDB's own ORDER BY runs out of memory on wide text rows under a tight limit. This is a sample
sort: workers sort slices of the file in place, and a range is one piece of every slice.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

from kaken2rdf.system.workers import Workers

SLICE_BYTES = 32 << 20
_MOST_RANGES = 8192
_SAMPLES_PER_RANGE = 8


@dataclass(frozen=True)
class KeyRange:
    """All the lines of some keys, in no particular order. It may be empty."""

    path: Path
    pieces: list[tuple[int, int]]
    number: int
    of: int

    def lines(self) -> list[str]:
        parts = []
        with self.path.open("rb", buffering=0) as stream:
            for start, end in self.pieces:
                stream.seek(start)
                parts.append(stream.readall() if end < 0 else stream.read(end - start))
        return b"".join(parts).decode().split("\n")[:-1]


def whole_file(path: Path) -> KeyRange:
    return KeyRange(path, [(0, -1)], 1, 1)


def key_ranges(path: Path, range_bytes: int, workers: Workers) -> Iterator[KeyRange]:
    total = path.stat().st_size
    count = min(total // range_bytes, _MOST_RANGES)
    if count < 2:
        yield whole_file(path)
        return
    samples = _lines_at(path, total // (count * _SAMPLES_PER_RANGE))
    keys = sorted(line.partition(b"\t")[0] for _, line in samples if line)
    borders = sorted(set(keys[_SAMPLES_PER_RANGE::_SAMPLES_PER_RANGE]))
    starts = sorted({0, total, *(start for start, _ in _lines_at(path, SLICE_BYTES))})
    slices = ((path, start, end, borders) for start, end in pairwise(starts))
    offsets = list(workers.map(_sort_slice, slices))
    for at in range(len(borders) + 1):
        pieces = [(cuts[at], cuts[at + 1]) for cuts in offsets if cuts[at] < cuts[at + 1]]
        yield KeyRange(path, pieces, at + 1, len(borders) + 1)


def _lines_at(path: Path, step: int) -> Iterator[tuple[int, bytes]]:
    """The offset and the start of the first line after every `step` bytes."""
    with path.open("rb") as stream:
        for offset in range(step, path.stat().st_size, step):
            stream.seek(offset)
            stream.readline()
            yield stream.tell(), stream.readline()


def _sort_slice(task: tuple[Path, int, int, list[bytes]]) -> array[int]:
    """Returns where in the file each range's piece starts, and where the last one ends."""
    path, start, end, borders = task
    with path.open("r+b") as stream:
        stream.seek(start)
        lines = stream.read(end - start).split(b"\n")[:-1]
        lines.sort()
        stream.seek(start)
        stream.write(b"\n".join([*lines, b""]))
    behind = [0, *accumulate(map(len, lines))]
    places = [0, *(bisect_left(lines, border) for border in borders), len(lines)]
    return array("q", [start + behind[place] + place for place in places])
