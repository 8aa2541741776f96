"""A packed dump that `update` itself wrote, with its lines beside it for the steps that read it."""

from __future__ import annotations

import gzip
import io
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import IO, Any, cast

from kaken2rdf.system.files import output_stream, write_faults_explained

_BLOCK = 1 << 20


@dataclass(frozen=True)
class OwnDump(os.PathLike[str]):
    """`convert` spells N-Triples as the parser does, so `lines` is read without a check."""

    packed: Path
    lines: Path
    """It is whole if it exists."""

    def __fspath__(self) -> str:
        return os.fspath(self.packed)

    @contextmanager
    def writing(self) -> Iterator[IO[bytes]]:
        with self._filling() as plain, output_stream(self.packed) as packed:
            yield cast("IO[bytes]", _Both(packed, plain))

    @contextmanager
    def unpacked_meanwhile(self) -> Iterator[None]:
        """On a thread, so start any worker processes first."""
        given_up = Event()
        with self._filling() as plain, ThreadPoolExecutor(1) as helper:
            unpacking = helper.submit(self._unpack, plain, given_up)
            try:
                yield
                unpacking.result()
            finally:
                given_up.set()

    def _unpack(self, plain: IO[bytes], given_up: Event) -> None:
        with gzip.open(self.packed) as text:
            while not given_up.is_set() and (block := text.read(_BLOCK)):
                _write(plain, block)

    @contextmanager
    def _filling(self) -> Iterator[IO[bytes]]:
        partial = self.lines.with_suffix(".part")
        with partial.open("wb") as plain:
            yield plain
        partial.replace(self.lines)


class _Both(io.RawIOBase):
    def __init__(self, packed: IO[bytes], plain: IO[bytes]) -> None:
        self._packed, self._plain = packed, plain

    def write(self, block: Any) -> int:
        _write(self._plain, block)
        return self._packed.write(block)


def _write(plain: IO[bytes], block: bytes) -> None:
    with write_faults_explained(plain.name):
        plain.write(block)
        plain.flush()
