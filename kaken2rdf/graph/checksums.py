"""Checksums of a store's table files.

RocksDB has its own, but Oxigraph answers a count or a sort over a damaged block by reading it again
without end, until the memory runs out. So damage must be found before a query meets it.
"""

from __future__ import annotations

import json
import zlib
from contextlib import suppress
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.system.files import atomic_file

_NAME = ".kaken2rdf-checksums"
_ALWAYS_CHECKED_BYTES = 100 << 20


def record_checksums(store: Path) -> None:
    """Record each table file's time and checksum. Such a file never changes once it is written."""
    with suppress(OSError, Kaken2RdfError):  # The load itself has succeeded.
        recorded, identity = _read_checksums(store, store), (store / "IDENTITY").read_text("ascii")
        files = {
            path.name: recorded.get(path.name) or [path.stat().st_mtime_ns, _checksum(path)]
            for path in store.glob("*.sst")
        }
        with atomic_file(store / _NAME) as stream:
            stream.write(json.dumps({identity: files}).encode())


def verify_checksums(store: Path, version: Path) -> None:
    """Raise if a file in `version`, a copy of the store, is not as it was written.

    In a large store, only the files whose time has changed are read.
    """
    recorded = _read_checksums(store, version)
    files = [path for path in version.glob("*.sst") if path.name in recorded]
    is_small = sum(path.stat().st_size for path in files) <= _ALWAYS_CHECKED_BYTES
    for path in files:
        mtime, checksum = recorded[path.name]
        if (is_small or path.stat().st_mtime_ns != mtime) and _checksum(path) != checksum:
            raise OSError(f"the checksum of {path.name} is wrong")


def _read_checksums(store: Path, version: Path) -> dict[str, list[int]]:
    """Return the checksums for this store's identity, since a rebuilt one may reuse file names."""
    try:
        files = json.loads((store / _NAME).read_bytes())[(version / "IDENTITY").read_text("ascii")]
        return {name: [int(time), int(checksum)] for name, (time, checksum) in files.items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum
