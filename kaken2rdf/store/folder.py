"""A store's folder: which files are the store's, and how one version of it is held still.

No file of a store is ever changed in place. A load builds the next version in a hidden folder
and then exchanges the files, and a reader works on links to the files of one version.
"""

from __future__ import annotations

import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.system.scratch import plain_path, scratch_folder

NEXT = ".kaken2rdf-next"
"""Holds the complete new version while the files around it are exchanged."""
HEAD = "CURRENT"
"""RocksDB's pointer to the rest. Without it, a folder is no store."""

_ROCKSDB_NAME = re.compile(
    r"CURRENT|IDENTITY|(?:MANIFEST|OPTIONS)-\d{6,}(?:\.dbtmp)?|\d{6,}\.(?:sst|blob|dbtmp|log)"
)
_NEVER_REWRITTEN = (".sst", ".blob")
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
    """The head first. Whatever else lies in the folder is the user's."""
    named = (path for path in folder.iterdir() if _ROCKSDB_NAME.fullmatch(path.name))
    own = [p for p in named if p.is_file() and (p.suffix != ".log" or _is_write_ahead_log(p))]
    return sorted(own, key=lambda path: (path.name != HEAD, path.name))


def _is_write_ahead_log(path: Path) -> bool:
    """A user's `20240401.log` is text. In RocksDB's, the seventh byte is a small record type."""
    with path.open("rb") as stream:
        start = stream.read(7)
    return len(start) == 7 and start[6] < ord("\t") if start else path.name[0] == "0"


def duplicate(source: Path, target: Path, *, may_copy: bool = True) -> None:
    """The large files are linked, which takes neither time nor space."""
    if source.suffix in _NEVER_REWRITTEN:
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
