"""Locks that end with their process, so that a live run's files can be told from leftovers."""

from __future__ import annotations

import os
import platform
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

# Locks may not reach across a network, so each machine clears only its own leftovers.
_MACHINE = f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"
_CREATE = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
_NAME = re.compile(r"\.?kaken2rdf-([0-9a-f]{8})-[0-9a-f]{12}(?:\.part)?")


def temporary_name() -> str:
    return f"kaken2rdf-{_MACHINE}-{os.urandom(6).hex()}"


def is_temporary(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def temporaries_in(folder: Path) -> list[Path]:
    """Return the temporary files and folders that this machine's runs, live or dead, made there."""
    try:
        names = os.listdir(folder)
    except OSError:
        return []
    paths = (folder / name for name in names if (m := _NAME.fullmatch(name)) and m[1] == _MACHINE)
    return [path for path in paths if not path.is_symlink()]


def claim(path: Path) -> IO[bytes] | None:
    """Create or open `path`, and lock it until it is closed. None if another run has it."""
    while True:
        stream = open(os.open(path, _CREATE, 0o666), "wb")  # noqa: SIM115
        if not _lock(stream, without_locks=True):
            stream.close()
            return None
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(stream.fileno()), path.stat()):
                return stream
        stream.close()  # Its last holder removed it just before we had the lock.


def claim_abandoned(path: Path) -> IO[bytes] | None:
    """Lock an existing file whose run has ended. In doubt, the run counts as alive."""
    try:
        stream = path.open("r+b")
    except OSError:
        return None
    if _lock(stream, without_locks=False):
        return stream
    stream.close()
    return None


def release(path: Path, claimed: IO[bytes]) -> None:
    """Remove a claimed file. Windows wants it closed first, and then spares a new holder's."""
    if os.name == "nt":
        with suppress(OSError):
            claimed.close()
    with suppress(OSError):
        path.unlink()
    with suppress(OSError):  # Closing flushes, which fails again on a full disk.
        claimed.close()


def _lock(stream: IO[bytes], *, without_locks: bool) -> bool:
    """Try to lock a file. On a file system that has no locks, return `without_locks`."""
    from filelock import lock_descriptor

    try:
        return lock_descriptor(stream.fileno(), blocking=False)
    except OSError:
        return without_locks
