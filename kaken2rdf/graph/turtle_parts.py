"""Spells a large Turtle file out on all cores, a stretch of it on each.

The helpers are programs of their own: `multiprocessing` would run a caller's script again.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain, pairwise
from pathlib import Path
from typing import IO

from kaken2rdf.graph.plain_turtle import END, HEADER, as_lines

SMALLEST_PART = 8 << 20
_CHUNK = 1 << 20


def stretches(source: Path, jobs: int) -> list[tuple[int, int]]:
    """Whole subjects each. Empty for a file that must be unpacked or decoded first."""
    size = source.stat().st_size
    parts = min(jobs, size // SMALLEST_PART)
    with source.open("rb") as stream:
        if not (header := HEADER.match(stream.read(_CHUNK))):
            return []
        cuts = {header.end(), size + 1}
        for guess in (size * part // parts for part in range(1, parts)):
            stream.seek(guess)
            if (found := stream.read(_CHUNK).find(END)) >= 0:
                cuts.add(guess + found + len(END))
    return [(start, end - 1) for start, end in pairwise(sorted(cuts))]


def spell_in_parts(source: Path, parts: list[tuple[int, int]], target: Path) -> None:
    """Raises NotPlainError. What a helper fails to do is done here."""
    with ExitStack() as stack, target.open("wb") as stream:
        files = [target.with_suffix(f".{at}") for at in range(1, len(parts))]
        helpers = [_helper(source, *one, stack) for one in zip(parts[1:], files, strict=True)]
        _spell(source, *parts[0], stream)
        for part, file, helper in zip(parts[1:], files, helpers, strict=True):
            if helper and helper.wait() == 0:
                with file.open("rb") as lines:
                    shutil.copyfileobj(lines, stream, _CHUNK)
            else:
                _spell(source, *part, stream)
            file.unlink(missing_ok=True)


def _helper(
    source: Path, part: tuple[int, int], file: Path, stack: ExitStack
) -> subprocess.Popen[bytes] | None:
    # In a frozen or embedding program, the executable is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    with suppress(OSError):
        stack.callback(file.unlink, missing_ok=True)
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, source, *map(str, part), file],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        stack.enter_context(helper)
        stack.callback(helper.kill)
        return helper
    return None


def _spell(source: Path, start: int, end: int, target: IO[bytes]) -> None:
    def chunks() -> Iterator[bytes]:
        stream.seek(start)
        while chunk := stream.read(min(_CHUNK, end - stream.tell())):
            yield chunk

    with source.open("rb") as stream:
        header = HEADER.match(stream.read(_CHUNK))
        target.writelines(as_lines(chain([header[0] if header else b""], chunks())))


if __name__ == "__main__":
    with Path(sys.argv[4]).open("wb") as output:
        _spell(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), output)
