"""One load at a time builds a store's next version, and puts it in place of the old files."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.graph.checksums import record_checksums
from kaken2rdf.graph.store_folder import (
    HEAD,
    NEXT,
    TABLES,
    duplicate,
    has_head,
    is_store,
    store_files,
)
from kaken2rdf.system import claims
from kaken2rdf.system.scratch import clear_leftovers

_LOADING = ".kaken2rdf-loading"
_STAGING = ".kaken2rdf-staging"
_RETIRED = ".kaken2rdf-retired"
_ROCKSDB_LOCK = "LOCK"


@contextmanager
def sole_writer(folder: Path) -> Iterator[Path]:
    """Lock the store, and yield an empty folder in which to build its next version."""
    _recover_version_1_swap(folder)
    if folder.exists() and not (folder.is_dir() and (is_store(folder) or _is_unused(folder))):
        raise UsageError(f"{folder} exists and is not a store. Give a new or empty folder.")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    claimed = claims.claim(folder / _LOADING)
    if claimed is None:
        raise Kaken2RdfError(
            f"{folder}: another load is writing to this store. Wait for it to end, then load again."
        )
    try:
        with _other_programs_kept_out(folder):
            _settle(folder)
            clear_leftovers(folder)
            (folder / _STAGING).mkdir()
            try:
                yield folder / _STAGING
            finally:
                _settle(folder)
    finally:
        claims.release(folder / _LOADING, claimed)
        if is_new:
            with suppress(OSError):  # It is empty only if the first load failed.
                folder.rmdir()


def commit(folder: Path) -> None:
    """Make the staged version the store, by one rename. Its files move when the lock ends."""
    own = {path.name for path in store_files(folder)}
    for path in store_files(folder / _STAGING):
        if path.name not in own and os.path.lexists(folder / path.name):
            raise UsageError(f"The store needs the name {folder / path.name}. Move that file away.")
    (folder / _STAGING).rename(folder / NEXT)


def _is_unused(folder: Path) -> bool:
    return {path.name for path in folder.iterdir()} <= {_LOADING, _STAGING, NEXT}


def _settle(folder: Path) -> None:
    """Finish an exchange and drop what was staged. After a kill, the next load does this."""
    shutil.rmtree(folder / _STAGING, ignore_errors=True)
    if has_head(folder / NEXT):
        # On Windows a deleted file keeps its name for as long as a reader has it open.
        (folder / _RETIRED).mkdir(exist_ok=True)
        for path in sorted(store_files(folder), key=_removal_order):
            path.rename(folder / _RETIRED / os.urandom(8).hex())
        for path in sorted(store_files(folder / NEXT), key=_removal_order, reverse=True):
            # A half-copied log could not be told from a user's file.
            partial = folder / NEXT / "partial"
            partial.unlink(missing_ok=True)
            duplicate(path, partial)
            partial.replace(folder / path.name)
        # They would not be read again, but they hold what the load may have been meant to remove.
        shutil.rmtree(folder / TABLES, ignore_errors=True)
        (folder / NEXT / HEAD).unlink()
        record_checksums(folder)
    for name in (NEXT, _RETIRED):
        shutil.rmtree(folder / name, ignore_errors=True)


def _removal_order(path: Path) -> tuple[bool, bool]:
    """Sort the head first, and logs before the numbered files by which they are recognised."""
    return path.name != HEAD, path.suffix != ".log"


@contextmanager
def _other_programs_kept_out(folder: Path) -> Iterator[None]:
    """Take RocksDB's own lock, as Oxigraph would, but without opening and so changing the store."""
    if not (folder / _ROCKSDB_LOCK).is_file():
        yield
        return
    busy = Kaken2RdfError(f"{folder}: another program has the store open for writing. Stop it.")
    try:
        lock = (folder / _ROCKSDB_LOCK).open("r+b")
    except PermissionError:
        if sys.platform == "win32":  # There, having the file open is the lock.
            raise busy from None
        raise
    with lock:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise busy from None
        yield


def _recover_version_1_swap(folder: Path) -> None:
    """Clean up after a killed load of version 0.1.0, which swapped whole folders."""
    old, new = (folder.parent / f".{folder.name}.{purpose}" for purpose in ("old", "new"))
    if has_head(old) and not folder.exists():
        old.rename(folder)
    if has_head(new):
        for path in store_files(new):
            path.unlink()
        (new / _ROCKSDB_LOCK).unlink(missing_ok=True)
        with suppress(OSError):
            new.rmdir()
