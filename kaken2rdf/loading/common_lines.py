"""Drops the lines that two sorted dumps share, in one pass, so that few are left to be sorted."""

from __future__ import annotations

from contextlib import ExitStack
from os import SEEK_CUR
from pathlib import Path
from typing import IO

BLOCK_BYTES = 1 << 18


def drop_common(sources: list[Path], targets: list[Path]) -> int:
    """Copy the unshared lines, and count the pairs dropped. Unsorted files only keep more.

    Neither file may repeat a line: one copy would be dropped, and the other pass for a difference.
    """
    dropped = 0
    with ExitStack() as stack:
        readers = [stack.enter_context(path.open("rb")) for path in sources]
        writers = [stack.enter_context(path.open("wb")) for path in targets]
        while True:
            dropped += _skip_equal(*readers)
            lines = [reader.readline() for reader in readers]
            if not any(lines):
                return dropped
            subject = min(line.partition(b" ")[0] for line in lines if line) + b" "
            for line, reader, writer in zip(lines, readers, writers, strict=True):
                _copy_subject(subject, line, reader, writer)


def _skip_equal(one: IO[bytes], other: IO[bytes]) -> int:
    """Skip and count equal lines. Blocks grow while equal, and shrink to find a difference."""
    skipped = size = 0
    while block := one.read(size) + one.readline():
        if (other_block := other.read(len(block))) == block:
            skipped += block.count(b"\n")
            size = min(size * 2 + 256, BLOCK_BYTES)
            continue
        one.seek(-len(block), SEEK_CUR)
        other.seek(-len(other_block), SEEK_CUR)
        if not size:
            break
        size //= 16
    return skipped


def _copy_subject(subject: bytes, line: bytes, reader: IO[bytes], writer: IO[bytes]) -> None:
    while line.startswith(subject):
        writer.write(line)
        line = reader.readline()
    reader.seek(-len(line), SEEK_CUR)
