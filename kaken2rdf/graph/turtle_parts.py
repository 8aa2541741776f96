"""Rewrites a large Turtle file as N-Triples on all cores, a part of it on each.

The workers are separate programs: `multiprocessing` would run a caller's script again.
"""

from __future__ import annotations

import os
import shutil
import sys
from contextlib import ExitStack, suppress
from itertools import chain, pairwise
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import IO

from kaken2rdf.graph.plain_turtle import END, HEADER, as_lines

SMALLEST_PART = 8 << 20
_CHUNK = 1 << 20
Part = tuple[int, int]


def byte_ranges(source: Path, jobs: int) -> list[Part]:
    """Cut a file between subjects. Return no parts if it must be unpacked or decoded first."""
    size = source.stat().st_size
    parts = min(jobs, size // SMALLEST_PART)
    with source.open("rb") as stream:
        if not (header := HEADER.match(stream.read(_CHUNK))):
            return []
        cuts = {header.end(), size + 1}
        for guess in (size * part // parts for part in range(1, parts)):
            stream.seek(guess)
            if (offset := stream.read(_CHUNK).find(END)) >= 0:
                cuts.add(guess + offset + len(END))
    return [(start, end - 1) for start, end in pairwise(sorted(cuts))]


def write_in_parts(source: Path, parts: list[Part], target: Path) -> None:
    """Write the parts as N-Triples, or raise NotPlainError. A failed worker's part is redone."""
    with ExitStack() as stack, target.open("wb") as stream:
        files = {part: target.with_suffix(f".{i}") for i, part in enumerate(parts[1:], 1)}
        workers = [_start_worker(source, part, file, stack) for part, file in files.items()]
        _spell(source, *parts[0], stream)
        for (part, file), worker in zip(files.items(), workers, strict=True):
            if worker and worker.wait() == 0:
                with file.open("rb") as lines:
                    shutil.copyfileobj(lines, stream, _CHUNK)
            else:
                _spell(source, *part, stream)
            file.unlink(missing_ok=True)


def _start_worker(source: Path, part: Part, file: Path, stack: ExitStack) -> Popen[bytes] | None:
    # In a frozen or embedding program, the executable is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    with suppress(OSError):
        stack.callback(file.unlink, missing_ok=True)
        command = [sys.executable, "-P", "-m", __name__, str(source), *map(str, part), str(file)]
        env = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        worker = Popen(command, env=env, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
        stack.enter_context(worker)
        stack.callback(worker.kill)
        return worker
    return None


def _spell(source: Path, start: int, end: int, target: IO[bytes]) -> None:
    """Serialize the Turtle between two byte offsets as N-Triples."""
    with source.open("rb") as stream:
        header = HEADER.match(stream.read(_CHUNK))
        stream.seek(start)
        chunks = iter(lambda: stream.read(min(_CHUNK, end - stream.tell())), b"")
        target.writelines(as_lines(chain([header[0] if header else b""], chunks)))


if __name__ == "__main__":
    with Path(sys.argv[4]).open("wb") as output:
        _spell(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), output)
