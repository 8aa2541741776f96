"""Divides very many `key TAB rest` lines into ordered key ranges, in bounded memory.

DuckDB's own ORDER BY runs out of memory on wide text rows under a tight limit. This is a sample
sort: workers deal a slice of the lines out to the ranges, and a range is one piece of every slice.
The lines come from `Database.export_packed`, and are compressed whenever they are on disk.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from kaken2rdf.system.files import quickly_packed, unpacked, zstd_file
from kaken2rdf.system.workers import Workers

SLICE_BYTES = 64 << 20
_SLICES_PER_WORKER = 4
_MOST_RANGES = 8192
_SAMPLES_PER_RANGE = 4


@dataclass(frozen=True)
class KeyRange:
    """All the lines of some keys, in no particular order. It may be empty."""

    path: Path
    pieces: list[tuple[int, int]]
    number: int
    of: int

    def lines(self, encoding: str = "utf-8") -> list[str]:
        texts = []
        with self.path.open("rb", buffering=0) as stream:
            for start, end in self.pieces:
                stream.seek(start)
                texts.append(unpacked(stream.read(end - start)))
        return b"".join(texts).decode(encoding).split("\n")[:-1]


def key_ranges(folder: Path, range_bytes: int | None, workers: Workers) -> Iterator[KeyRange]:
    """Yield the key ranges of the lines in `folder`. Without `range_bytes`, there is one."""
    parts = sorted(folder.glob("*.zst"))
    step = (range_bytes or SLICE_BYTES) // _SAMPLES_PER_RANGE
    sizes, keys = {}, []
    for part, size, samples in workers.map(_sample, ((part, step) for part in parts)):
        sizes[part] = size
        keys += samples if range_bytes else []
    stride = max(_SAMPLES_PER_RANGE, len(keys) // _MOST_RANGES)
    borders = sorted(set(sorted(keys)[stride::stride]))
    path, offsets = folder / "ranges", []
    with path.open("wb") as stream:
        tasks = ((files, borders) for files in _slices(sizes, workers.jobs))
        for pieces in workers.map(_deal, tasks):
            offsets.append(array("q", accumulate(map(len, pieces), initial=stream.tell())))
            stream.writelines(pieces)
    for i in range(len(borders) + 1):
        spans = [(cuts[i], cuts[i + 1]) for cuts in offsets if cuts[i] < cuts[i + 1]]
        yield KeyRange(path, spans, i + 1, len(borders) + 1)


def _sample(task: tuple[Path, int]) -> tuple[Path, int, list[bytes]]:
    """Return a part, its unpacked size, and the key of the first line after every `step` bytes."""
    part, step = task
    keys = []
    with part.open("rb") as raw, zstd_file(raw, "rb") as text:
        while text.read(step) and text.readline() and (line := text.readline()):
            keys.append(line.partition(b"\t")[0])
        return part, text.tell(), keys


def _slices(sizes: dict[Path, int], jobs: int) -> Iterator[list[Path]]:
    """Group the parts: large slices compress better, but every worker should have some."""
    limit = min(SLICE_BYTES, sum(sizes.values()) // (jobs * _SLICES_PER_WORKER))
    parts, size = [], 0
    for part in sizes:
        parts.append(part)
        size += sizes[part]
        if size >= limit:
            yield parts
            parts, size = [], 0
    if parts:
        yield parts


def _deal(task: tuple[list[Path], list[bytes]]) -> list[bytes]:
    """Divide a slice's lines among the ranges, and return each range's piece, compressed."""
    parts, borders = task
    buckets: list[list[bytes]] = [[] for _ in range(len(borders) + 1)]
    for part in parts:
        with part.open("rb") as raw, zstd_file(raw, "rb") as text:
            while block := text.read(1 << 20):
                for line in (block + text.readline()).split(b"\n")[:-1]:
                    buckets[bisect_right(borders, line)].append(line)
    return [quickly_packed(b"\n".join([*lines, b""])) if lines else b"" for lines in buckets]
