"""Replaces a site whole, and touches nothing that an export did not make."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.system.files import atomic_file, write_faults_explained

MARKER = ".kaken2rdf-site"
"""Lists the folder's entries that are ours. Others, such as `.git`, are the user's."""
_NEW, _OLD = ".kaken2rdf-new", ".kaken2rdf-old"


def read_marker(folder: Path) -> dict[str, Any] | None:
    try:
        marker = json.loads((folder / MARKER).read_bytes())
    except (OSError, ValueError):
        return None
    return marker if isinstance(marker, dict) and isinstance(marker.get("made"), list) else None


def _write_marker(folder: Path, made: set[str], version: str) -> None:
    with atomic_file(folder / MARKER) as stream:
        stream.write(json.dumps({"made": sorted(made), "version": version}).encode())


@contextmanager
def replacing(folder: Path, version: str) -> Iterator[Path]:
    """Yield an empty folder, whose content replaces the site at the end, unless there is an error.

    `version` is kept in the marker, so that `update` can tell whether the site is current.
    """
    marker, existed = read_marker(folder), folder.exists()
    if marker is None and existed and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(
            Message(
                "{} is not a site that kaken2rdf made. Give a new or empty folder.", str(folder)
            )
        )
    with write_faults_explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        # Only names that are in the folder are used, so a marker cannot point outside it.
        listed = marker["made"] if marker else []
        made = {path.name for path in folder.iterdir() if path.name in listed}
        if marker is None:
            _write_marker(folder, made, "")
        try:
            _remove_leftovers(folder)
            (folder / _NEW).mkdir()
            yield folder / _NEW
            _swap(folder, made, version)
        finally:
            _remove_leftovers(folder)
            if marker is None and [path.name for path in folder.iterdir()] == [MARKER]:
                (folder / MARKER).unlink()
                if not existed:
                    folder.rmdir()


def _swap(folder: Path, old: set[str], version: str) -> None:
    new = {path.name for path in (folder / _NEW).iterdir()}
    if taken := sorted(name for name in new - old if (folder / name).exists()):
        raise UsageError(
            Message(
                "{} is not part of the last export. Move it away, and export again.",
                str(folder / taken[0]),
            )
        )
    _write_marker(folder, old | new, "")  # If this run is stopped, the next one knows them all.
    (folder / _OLD).mkdir()
    for name in sorted(old | new):
        if name in old:
            (folder / name).rename(folder / _OLD / name)
        if name in new:
            (folder / _NEW / name).rename(folder / name)
    _remove_leftovers(folder)
    _write_marker(folder, new, version)


def _remove_leftovers(folder: Path) -> None:
    for name in (_NEW, _OLD):
        if (folder / name).exists():
            shutil.rmtree(folder / name)
