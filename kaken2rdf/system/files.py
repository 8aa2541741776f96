"""Files that appear whole or not at all."""

from __future__ import annotations

import gzip
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from hashlib import file_digest
from pathlib import Path
from types import ModuleType
from typing import IO, Literal, cast

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.system import claims

StrPath = str | os.PathLike[str]
Destination = StrPath | IO[bytes]
COMPRESSED_ENDINGS = (".gz", ".zst")


def is_url(text: object) -> bool:
    return isinstance(text, str) and text.lower().startswith(("http://", "https://"))


def check_writable(path: StrPath) -> None:
    """Raise if `path` cannot be a file, so as to fail before the work rather than after it."""
    target = Path(path)
    if target.is_dir():
        raise UsageError(f"{target} is a folder. Give the name of the file to write.")
    if not target.parent.is_dir():
        raise UsageError(f"{target}: the folder {target.parent} does not exist. Create it first.")


def check_targets(targets: Iterable[object], sources: Iterable[object]) -> None:
    """Raise unless each target that is a path is writable and is none of the sources."""
    read = {os.path.realpath(path) for path in sources if isinstance(path, str | os.PathLike)}
    for target in targets:
        if isinstance(target, str | os.PathLike):
            check_writable(target)
            if os.path.realpath(target) in read:
                raise UsageError(f"{os.fspath(target)} is also an input. Write to another file.")


@contextmanager
def atomic_file(path: StrPath, *, clear_leftovers: bool = True) -> Iterator[IO[bytes]]:
    """Write beside `path` and rename on success, so that an earlier file survives any failure."""
    check_writable(path)
    with write_faults_explained(path):
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:  # Renaming would replace the pipe or device itself.
                yield device
            return
        target = Path(os.path.realpath(path))
        if clear_leftovers:
            clear_partial_files(target.parent)
        stream = None
        while stream is None:
            partial = target.with_name(f".{claims.temporary_name()}.part")
            stream = claims.claim(partial)
        try:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            if os.name == "nt":
                stream.close()  # Windows renames no open file.
            partial.replace(target)
        finally:
            claims.release(partial, stream)


def replace_together(sources: Mapping[Path, Path]) -> None:
    """Give each target a copy of its source. After any failure all of them are as they were.

    The old files all leave before a new one comes, so even a kill leaves no mix of the two.
    """
    for folder in {target.parent for target in sources}:
        clear_partial_files(folder)
    with ExitStack() as leftovers, ExitStack() as undoing:

        def beside(target: Path) -> Path:
            check_writable(target)
            path = target.with_name(f".{claims.temporary_name()}.part")
            leftovers.callback(path.unlink, missing_ok=True)
            return path

        new = {target: beside(target) for target in sources}
        for target, source in sources.items():
            with write_faults_explained(target):
                shutil.copyfile(source, new[target])
                with new[target].open("ab") as copy:
                    os.fsync(copy.fileno())
        for target in filter(Path.exists, sources):
            with write_faults_explained(target):
                undoing.callback(target.replace(beside(target)).replace, target)
        for target in sources:
            with write_faults_explained(target):
                undoing.callback(new[target].replace(target).unlink)
        undoing.pop_all()


@contextmanager
def write_faults_explained(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Kaken2RdfError(
            Message(
                "{0}: cannot be written ({1}). Check the free space and the permissions, and "
                "close the file in other programs.",
                os.fspath(path),
                str(error.strerror or error),
            )
        ) from error


def clear_partial_files(folder: Path) -> None:
    """Remove what killed runs had half written."""
    for path in claims.temporaries_in(folder):
        if path.suffix == ".part" and (claimed := claims.claim_abandoned(path)):
            claims.release(path, claimed)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def tail_of(path: StrPath, size: int = 1 << 20) -> bytes:
    with open(path, "rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - size))
        return stream.read()


def _zstd() -> ModuleType:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd


def quickly_packed(content: bytes) -> bytes:
    """Compress at the lowest level, which is enough for temporary files: they repeat much."""
    return cast("bytes", _zstd().compress(content, 1))


def unpacked(packed: bytes) -> bytes:
    return cast("bytes", _zstd().decompress(packed))


def unpacked_size(path: Path) -> int | None:
    """Return the size that the header of a file made by `quickly_packed` states."""
    with path.open("rb") as stream:
        return cast("int | None", _zstd().get_frame_info(stream.read(18)).decompressed_size)


def zstd_file(stream: IO[bytes], mode: Literal["rb", "wb"]) -> IO[bytes]:
    return cast("IO[bytes]", _zstd().ZstdFile(stream, mode))


@contextmanager
def output_stream(destination: Destination) -> Iterator[IO[bytes]]:
    """Open an atomic file, compressed as its ending says. An open stream is used as it is."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        destination.flush()
        return
    ending = Path(destination).suffix.lower()
    with atomic_file(destination) as raw:
        if ending == ".gz":
            # Without a name and a time in the header, equal graphs give equal bytes.
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=raw, mtime=0) as packed:
                yield cast("IO[bytes]", packed)
        elif ending == ".zst":
            with zstd_file(raw, "wb") as stream:
                yield stream
        else:
            yield raw


def content_ending(path: StrPath) -> str:
    """Return the ending that names the format: `.ttl` for `graph.TTL.gz`."""
    name = Path(path)
    if name.suffix.lower() in COMPRESSED_ENDINGS:
        name = name.with_suffix("")
    return name.suffix.lower()


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
