"""A store's folder: which files are the store's, and how a reader gets a snapshot of them.

No file of a store is ever changed in place. A load builds the next version in a hidden folder
and then exchanges the files, and a reader works on links to the files of one version.
"""

from __future__ import annotations

import os
import re
import shutil
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.system.files import sha256_of, tail_of
from kaken2rdf.system.scratch import plain_path, scratch_folder

NEXT = ".kaken2rdf-next"
"""Holds the complete new version while the files around it are exchanged."""
TABLES = ".kaken2rdf-tables"
"""Holds the tables that were derived from the store."""
HEAD = "CURRENT"
"""RocksDB's pointer to the rest. Without it, a folder is no store."""

_NUMBERED = re.compile(r"(?:MANIFEST-|OPTIONS-)(\d{6,})|(\d{6,})\.sst")
_LOG = re.compile(r"(\d{6,})\.log")
_SST_MAGIC = (bytes.fromhex("f7cff485b741e288"), bytes.fromhex("57fb808b247547db"))
_LOGS_AHEAD = 100
COPY_BYTES = 200 << 20
_CLONE_ATTEMPTS = 200


def is_store(folder: Path) -> bool:
    # The folder is checked again, since a load may finish between the first two checks.
    return has_head(folder) or has_head(folder / NEXT) or has_head(folder)


def has_head(folder: Path) -> bool:
    with suppress(OSError), (folder / HEAD).open("rb") as stream:
        return stream.read(9) == b"MANIFEST-"
    return False


def store_files(folder: Path) -> list[Path]:
    """Return the files that belong to the store. Any other file in the folder is the user's."""
    files = [path for path in folder.iterdir() if path.is_file()]
    numbered = {
        path: number
        for path, number in _numbered(files).items()
        if path.suffix != ".sst" or tail_of(path, 8) in _SST_MAGIC
    }
    newest = max(numbered.values(), default=0)
    named = [path for path in files if path.name in (HEAD, "IDENTITY") or _is_log(path, newest)]
    return [*named, *numbered]


def _numbered(paths: list[Path]) -> dict[Path, int]:
    """Return the number of each path that is named like a manifest, options or a table."""
    matches = {path: _NUMBERED.fullmatch(path.name) for path in paths}
    return {path: int(match[1] or match[2]) for path, match in matches.items() if match}


def fingerprint(folder: Path) -> str:
    """Return a digest of the store's files, or an empty string if the folder is no store."""
    if not has_head(folder):
        return ""
    files = (f"{path.name} {sha256_of(path)}" for path in sorted(store_files(folder)))
    return sha256("\n".join(files).encode()).hexdigest()


def make_replaceable(folder: Path) -> None:
    """Let a load replace a store whose files are too damaged to be recognised as its own."""
    if not folder.is_dir() or has_head(folder / NEXT):
        return
    known, paths = set(store_files(folder)), list(folder.iterdir())
    numbered = _numbered(paths)
    newest = max(numbered.values(), default=0)
    for path in paths:
        if path not in known and (path in numbered or _is_named_as_log(path, newest)):
            path.unlink()
    if not has_head(folder) and any(folder.iterdir()):
        (folder / HEAD).write_bytes(b"MANIFEST-000000\n")


def _is_named_as_log(path: Path, newest: int) -> bool:
    match = _LOG.fullmatch(path.name)
    return match is not None and int(match[1]) <= newest + _LOGS_AHEAD


def _is_log(path: Path, newest: int) -> bool:
    """Tell RocksDB's log from a user's `20240401.log`, by its number and its first record."""
    if not _is_named_as_log(path, newest):
        return False
    with path.open("rb") as stream:
        header = stream.read(7)
    if len(header) < 7:
        return not header
    _checksum, length, record_type = struct.unpack("<IHB", header)
    return bool(0 < record_type < ord("\t") and len(header) + length <= path.stat().st_size)


def duplicate(source: Path, target: Path, *, may_copy: bool = True) -> None:
    """Copy a store's file. The large .sst files are hard-linked, which takes no time or space."""
    if source.suffix == ".sst":
        try:
            os.link(source, target)
            return
        except OSError:
            if not may_copy:
                raise
    shutil.copyfile(source, target)


def clone(folder: Path, target: Path, *, may_copy: bool) -> None:
    """Fill `target` with one version of the store, starting over if a load got in between."""
    for _ in range(_CLONE_ATTEMPTS):
        with suppress(FileNotFoundError):
            source = _newest(folder)
            files = _stamps(source)
            for path in files:
                duplicate(path, target / path.name, may_copy=may_copy)
            if source / HEAD in files and _newest(folder) == source and _stamps(source) == files:
                return
        for path in store_files(target):
            path.unlink()
        time.sleep(0.05)
    raise Kaken2RdfError(f"{folder} keeps changing. Stop the program that writes to it.")


def _newest(folder: Path) -> Path:
    return folder / NEXT if has_head(folder / NEXT) else folder


def _stamp(path: Path) -> tuple[int, int, int]:
    stat = path.stat()
    return stat.st_ino, stat.st_size, stat.st_mtime_ns


def _stamps(folder: Path) -> dict[Path, tuple[int, int, int]]:
    return {path: _stamp(path) for path in store_files(folder)}


@contextmanager
def one_version(folder: Path) -> Iterator[tuple[Path, Callable[[], bool]]]:
    """Yield a folder to open for reading, and a function that says whether a load replaced it.

    That happens only to a large store that cannot be linked to, as on FAT or a read-only disk.
    """
    # Hard links cannot cross disks, so the store's own folder is tried before copying.
    for parent, may_copy in ((None, False), (folder, False), (None, True)):
        with ExitStack() as stack:
            try:
                if may_copy and sum(size for _, size, _ in _stamps(folder).values()) > COPY_BYTES:
                    break
                snapshot = stack.enter_context(scratch_folder(parent))
                clone(folder, snapshot, may_copy=may_copy)
            except (OSError, UsageError):
                continue
            yield stack.enter_context(plain_path(snapshot)), lambda: False
            return
    source = _newest(folder)
    first_stamp = _stamp(source / HEAD)

    def is_replaced() -> bool:
        try:
            return _stamp(source / HEAD) != first_stamp
        except FileNotFoundError:
            return True

    with plain_path(source) as plain:
        yield plain, is_replaced
