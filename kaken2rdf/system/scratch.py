"""Scratch folders. They end with their run, and a later run clears those of a killed one."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from kaken2rdf.core.errors import UsageError, temp_dir_option
from kaken2rdf.system import claims
from kaken2rdf.system.files import StrPath

_IN_USE = ".in-use"


@contextmanager
def scratch_folder(parent: StrPath | None = None) -> Iterator[Path]:
    try:
        place = Path(tempfile.gettempdir() if parent is None else parent).resolve()
        clear_leftovers(place)
        folder, claimed = _create(place)
    except OSError as error:
        raise UsageError(
            f"{parent or 'The temporary folder'} cannot hold temporary files ({error.strerror}). "
            f"Choose an existing folder with free space, with {temp_dir_option(parent)}."
        ) from error
    try:
        yield folder
    finally:
        _remove(folder, claimed)


def clear_leftovers(place: Path) -> None:
    for folder in claims.temporaries_in(place):
        if claimed := claims.claim_abandoned(folder / _IN_USE):
            _remove(folder, claimed)


def _create(place: Path) -> tuple[Path, IO[bytes]]:
    while True:
        folder = place / claims.temporary_name()
        folder.mkdir(mode=0o700)
        try:
            if claimed := claims.claim(folder / _IN_USE):
                return folder, claimed
        except FileNotFoundError:
            continue  # Another run took it for a leftover before it was locked.
        except OSError:
            folder.rmdir()
            raise


def _remove(folder: Path, claimed: IO[bytes]) -> None:
    """Remove a folder, its lock file last, so that an interrupted removal is taken up again."""
    with suppress(OSError):
        for entry in folder.iterdir():
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry, ignore_errors=True)
            elif entry.name != _IN_USE:
                entry.unlink()
    claims.release(folder / _IN_USE, claimed)
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def plain_path(folder: Path) -> Iterator[Path]:
    """Yield a path to `folder` for DuckDB and RocksDB, which want UTF-8 and split at `\\`.

    A name in cp932 breaks both rules, so it is reached through a link.
    """
    if _is_plain(folder):
        yield folder
        return
    with scratch_folder(None if _is_plain(Path(tempfile.gettempdir())) else "/tmp") as plain:
        (plain / "link").symlink_to(folder.resolve())
        yield plain / "link"


def _is_plain(path: Path) -> bool:
    if os.name == "nt":
        return True
    text = str(path)
    return "\\" not in text and os.fsencode(text) == text.encode(errors="replace")
