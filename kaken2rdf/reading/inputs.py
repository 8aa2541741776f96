"""Turns what the user named (files, folders, wildcards, archives, `-`) into byte streams."""

from __future__ import annotations

import glob
import gzip
import io
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import side_files
from kaken2rdf.reading.records import DOWNLOAD_AGAIN, Notice
from kaken2rdf.system import claims
from kaken2rdf.system.files import StrPath, zstd_file

STDIN = "-"
COMPLETE_MARK = ".complete"
"""The file that `fetch` leaves in the folder of a finished search."""
BUSY_ENDING = ".fetching"
"""Ends the name of the hidden file that `fetch` locks while a search runs."""
MAX_PACKING = 4
SEARCHED = ".searched"
"""The folder in which `fetch` marks the searches that it has made."""
_FETCH_STATE = re.compile(
    r"\.(?:complete|cited|not-found|(?:not-in-)?openalex|researchmap|searched"
    r"|search-[0-9a-f]{16}(?:\.fetching)?)"
)


@dataclass(frozen=True, slots=True)
class InputFile:
    path: str
    size: int
    found_as: str = ""
    """Its path within the folder where it was found. Empty for a file that the user named."""


@dataclass(frozen=True)
class Document:
    name: str
    stream: IO[bytes]
    found_as: str
    """Its path within a folder or an archive. Empty for a file that the user named."""
    is_workbook: bool = False


Documents = Iterator[Document | Notice]
Members = Iterator[tuple[str, IO[bytes]]]


def list_files(inputs: Iterable[StrPath]) -> list[InputFile]:
    files: list[InputFile] = []
    for given in (os.fspath(path) for path in inputs):
        if given == STDIN:
            files.append(InputFile(STDIN, 0))
            continue
        # Windows shells leave wildcards and `~` to the program.
        pattern = os.path.expanduser(given)
        paths = [given] if os.path.exists(given) else sorted(glob.glob(pattern, recursive=True))
        if not paths:
            remedy = Message("Check the name and the path.")
            raise InputError(given, None, Message("no such file or folder"), remedy)
        for path in paths:
            files.extend(_walk(path) if os.path.isdir(path) else [InputFile(path, _size(path))])
    return files


def _walk(folder: str) -> Iterator[InputFile]:
    def refuse(error: OSError) -> None:
        raise _unreadable(str(error.filename), error)

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        hidden = list(filter(_is_hidden, folders))
        folders[:] = sorted(f for f in folders if f not in hidden and not _is_bookkeeping(f))
        within = Path(parent).relative_to(folder)
        for name in sorted(name for name in names + hidden if not _is_bookkeeping(name)):
            path = os.path.join(parent, name)
            yield InputFile(path, _size(path), (within / name).as_posix())


def _is_hidden(name: str) -> bool:
    return name.startswith(".") and name not in (".", "..")


def _is_bookkeeping(name: str) -> bool:
    return claims.is_temporary(name) or _FETCH_STATE.fullmatch(name) is not None


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


def _unreadable(name: str, error: OSError) -> InputError:
    cause = Message("cannot be read ({})", str(error.strerror or error))
    return InputError(
        name, None, cause, Message("Check its permissions, and close it in other programs.")
    )


def skipped(name: str, reason: str) -> Notice:
    return Notice("skipped-file", name, None, reason)


@contextmanager
def _skipping_side_file(name: str, found_as: str) -> Iterator[list[Notice]]:
    """Yield a list that gets a notice if the file fails to open and is no data anyway."""
    notices: list[Notice] = []
    try:
        yield notices
    except InputError as error:
        if error.file != name or not side_files.excuses(found_as, error):
            raise
        notices.append(skipped(name, error.cause))


class _Stream(io.RawIOBase):
    """Reads `head` again before the rest, counts bytes, and names the file in any failure."""

    def __init__(self, name: str, source: IO[bytes], head: bytes = b"") -> None:
        self._name, self._source, self._head = name, source, head
        self.position = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return self.readall()
        data, self._head = self._head[:size], self._head[size:]
        try:
            while len(data) < size and (more := self._source.read(size - len(data))):
                data += more
        except InputError:
            raise
        except Exception as error:  # Each decompressor has its own classes.
            raise _damaged(self._name, error) from error
        self.position += len(data)
        return data


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(
        name, None, Message("the file is cut off or damaged ({})", str(error)), DOWNLOAD_AGAIN
    )


def _wrap(name: str, source: Any, head: bytes = b"") -> IO[bytes]:
    return cast("IO[bytes]", _Stream(name, source, head))


class Opener:
    """Opens one input file as documents, and knows how many of its bytes have been read."""

    def __init__(self, file: InputFile, scratch: Path | None = None) -> None:
        self._file, self._scratch = file, scratch
        self._raw: IO[bytes] | None = None

    @property
    def position(self) -> int:
        raw = self._raw
        return raw.tell() if raw and not raw.closed and self._file.size else self._file.size

    def documents(self) -> Documents:
        file = self._file
        if file.found_as and os.path.isdir(file.path):
            yield skipped(file.path, "it is a hidden folder; name it to have it read")
        elif side_files.has_side_name(file.found_as) and not os.path.isfile(file.path):
            yield skipped(file.path, "it is not a data file")  # Opening a pipe would wait for ever.
        elif file.path == STDIN:
            yield from self._unpack("standard input", sys.stdin.buffer, "", depth=0)
        else:
            with _skipping_side_file(file.path, file.found_as) as skip_notices:
                try:
                    self._raw = open(file.path, "rb")  # noqa: SIM115
                except OSError as error:
                    raise _unreadable(file.path, error) from error
                with self._raw:
                    yield from self._unpack(file.path, self._raw, file.found_as, depth=0)
            yield from skip_notices

    def _unpack(self, name: str, source: IO[bytes], found_as: str, depth: int) -> Documents:
        if depth > MAX_PACKING:
            cause = Message("it is packed more than {} times over, which is the limit", MAX_PACKING)
            raise InputError(name, None, cause, Message("Unpack it first."))
        head = _wrap(name, source).read(512)
        stream = _wrap(name, source, head)
        if unpacked := _decompressor(head, stream):
            yield from self._unpack(name, unpacked, found_as, depth + 1)
            return
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with self._seekable(source, stream) as whole:
                yield from self._unzip(name, whole, found_as, depth)
        elif head[257:262] == b"ustar":
            yield from self._unpack_members(name, _tar_members(name, stream), depth)
        else:
            yield Document(name, stream, found_as)

    def _unpack_members(self, name: str, members: Members, depth: int) -> Documents:
        """Yield the documents of an archive, skipping the same files as in a folder."""
        reported = set()
        for member, content in members:
            steps = member.split("/")
            if any(map(_is_bookkeeping, steps)):
                continue
            hidden = [end for end, step in enumerate(steps[:-1], 1) if _is_hidden(step)]
            if hidden:
                if (folder := "/".join([name, *steps[: hidden[0]]])) not in reported:
                    reported.add(folder)
                    yield skipped(folder, "it is a hidden folder; unpack and name it to read it")
                continue
            with _skipping_side_file(f"{name}/{member}", member) as skip_notices:
                yield from self._unpack(f"{name}/{member}", content, member, depth + 1)
            yield from skip_notices

    @contextmanager
    def _seekable(self, source: IO[bytes], stream: IO[bytes]) -> Iterator[IO[bytes]]:
        """Yield the file itself or a temporary copy that can seek: a zip's index is at its end."""
        if source is self._raw and source.seekable():
            yield source
            return
        with tempfile.TemporaryFile(dir=self._scratch) as copy:
            shutil.copyfileobj(stream, copy)
            yield copy

    def _unzip(self, name: str, whole: IO[bytes], found_as: str, depth: int) -> Documents:
        import zipfile

        with _zip_faults_explained(name), zipfile.ZipFile(whole) as archive:
            parts = archive.namelist()
        if "xl/workbook.xml" in parts:
            yield Document(name, whole, found_as, is_workbook=True)
        elif "[Content_Types].xml" in parts:
            cause = Message("this is an Office file, which is not supported")
            raise InputError(name, None, cause, Message("Export from KAKEN as CSV, XML or JSON."))
        else:
            yield from self._unpack_members(name, _zip_members(name, whole), depth)


@contextmanager
def _zip_faults_explained(name: str) -> Iterator[None]:
    import zipfile

    try:
        yield
    except (zipfile.BadZipFile, OSError, ValueError) as error:
        raise _damaged(name, error) from error
    except RuntimeError as error:
        cause, remedy = (
            Message("the archive is encrypted or uses an unsupported method"),
            Message("Unpack it first."),
        )
        if "password" in str(error):
            cause = Message("the archive is encrypted with a password")
            remedy = Message(
                "Unpack it with its password, as researchmap's exports need, and give its files."
            )
        raise InputError(name, None, cause, remedy) from error


def _zip_members(name: str, whole: IO[bytes]) -> Members:
    import zipfile

    with _zip_faults_explained(name), zipfile.ZipFile(whole) as archive:
        for entry in archive.infolist():
            member = _zip_name(entry.orig_filename, entry.flag_bits)
            if not member.endswith("/"):
                with archive.open(entry) as content:
                    yield member, content


def _decompressor(head: bytes, stream: IO[bytes]) -> Any:
    if head.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream)
    if head.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):
        return zstd_file(stream, "rb")
    if head.startswith(b"BZh"):
        import bz2

        return bz2.BZ2File(stream)
    if head.startswith(b"\xfd7zXZ"):
        import lzma

        return lzma.LZMAFile(stream)
    return None


def _zip_name(name: str, flags: int) -> str:
    """Decode a name. Japanese Windows uses cp932 unannounced, where 表 ends in a backslash."""
    if not flags & 0x800:
        name = name.encode("cp437", "replace").decode("cp932", "replace")
    return name.replace("\\", "/")


def _tar_members(name: str, stream: IO[bytes]) -> Members:
    import tarfile

    try:
        with tarfile.open(fileobj=stream, mode="r|") as archive:
            for entry in archive:
                if entry.isfile() and (content := archive.extractfile(entry)):
                    yield entry.name.removeprefix("./"), content
    except tarfile.TarError as error:
        raise _damaged(name, error) from error
    stream.read(1 << 20)  # A compressed stream checks its checksum only at its end.
