"""A store's folder: which files are the store's, and how one version of it is held still.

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
from kaken2rdf.system.files import sha256_of
from kaken2rdf.system.scratch import plain_path, scratch_folder

NEXT = ".kaken2rdf-next"
"""Holds the complete new version while the files around it are exchanged."""
TABLES = ".kaken2rdf-tables"
"""Holds the tables that were derived from the store."""
HEAD = "CURRENT"
"""RocksDB's pointer to the rest. Without it, a folder is no store."""

_NUMBERED = re.compile(r"(?:MANIFEST-|OPTIONS-)(\d{6,})|(\d{6,})\.sst")
_LOG = re.compile(r"(\d{6,})\.log")
_TABLE_MAGIC = (bytes.fromhex("f7cff485b741e288"), bytes.fromhex("57fb808b247547db"))
_LOGS_AHEAD = 100
COPY_BYTES = 200 << 20
_CLONE_ATTEMPTS = 200


def is_store(folder: Path) -> bool:
    # The folder is asked twice, since an exchange may end between the first two looks.
    return any(map(has_head, (folder, folder / NEXT, folder)))


def has_head(folder: Path) -> bool:
    try:
        with (folder / HEAD).open("rb") as stream:
            return stream.read(9) == b"MANIFEST-"
    except OSError:
        return False


def store_files(folder: Path) -> list[Path]:
    """Whatever else lies in the folder is the user's."""
    files = [path for path in folder.iterdir() if path.is_file()]
    numbered = {
        path: int(found[1] or found[2])
        for path in files
        if (found := _NUMBERED.fullmatch(path.name)) and (found[1] or _is_table(path))
    }
    newest = max(numbered.values(), default=0)
    named = [path for path in files if path.name in (HEAD, "IDENTITY") or _is_log(path, newest)]
    return [*named, *numbered]


def fingerprint(folder: Path) -> str:
    """A digest of the content of the store's files. Empty if the folder is no store."""
    if not has_head(folder):
        return ""
    files = (f"{path.name} {sha256_of(path)}" for path in sorted(store_files(folder)))
    return sha256("\n".join(files).encode()).hexdigest()


def make_replaceable(folder: Path) -> None:
    """Let a load replace a store whose files are too damaged to be recognised as its own."""
    if not folder.is_dir() or has_head(folder / NEXT):
        return
    known = set(store_files(folder))
    for path in folder.iterdir():
        if path not in known and _NUMBERED.fullmatch(path.name):
            path.unlink()
    if not has_head(folder) and any(folder.iterdir()):
        (folder / HEAD).write_bytes(b"MANIFEST-000000\n")


def _is_table(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 8))
        return stream.read() in _TABLE_MAGIC


def _is_log(path: Path, newest: int) -> bool:
    """RocksDB's, not a user's `20240401.log`: numbered like the rest, and empty or in records."""
    if not (found := _LOG.fullmatch(path.name)) or int(found[1]) > newest + _LOGS_AHEAD:
        return False
    with path.open("rb") as stream:
        header = stream.read(7)
    if len(header) < 7:
        return not header
    _checksum, length, record_type = struct.unpack("<IHB", header)
    return bool(0 < record_type < ord("\t") and len(header) + length <= path.stat().st_size)


def duplicate(source: Path, target: Path, *, may_copy: bool = True) -> None:
    """The large files are linked, which takes neither time nor space."""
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
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


def _stamps(folder: Path) -> dict[Path, tuple[int, int, int]]:
    return {path: _stamp(path) for path in store_files(folder)}


@contextmanager
def one_version(folder: Path) -> Iterator[tuple[Path, Callable[[], bool]]]:
    """A folder to open for reading, and a function that says whether a load has spoilt it.

    That happens only to a large store that cannot be linked to, as on FAT or a read-only disk.
    """
    # Links do not reach from one disk to another.
    for place, may_copy in ((None, False), (folder, False), (None, True)):
        with ExitStack() as stack:
            try:
                if may_copy and sum(size for _, size, _ in _stamps(folder).values()) > COPY_BYTES:
                    break
                snapshot = stack.enter_context(scratch_folder(place))
                clone(folder, snapshot, may_copy=may_copy)
            except (OSError, UsageError):
                continue
            yield stack.enter_context(plain_path(snapshot)), lambda: False
            return
    source = _newest(folder)
    opened = _stamp(source / HEAD)

    def is_replaced() -> bool:
        try:
            return _stamp(source / HEAD) != opened
        except FileNotFoundError:
            return True

    with plain_path(source) as plain:
        yield plain, is_replaced
