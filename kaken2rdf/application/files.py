"""The files of an office's folder: listing them, adding one, and taking one out."""

from __future__ import annotations

import filecmp
import re
import threading
import unicodedata
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from kaken2rdf.application.inspection import Contents, inspect_data, inspect_staff
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.reading.inputs import InputFile, list_files
from kaken2rdf.reading.side_files import is_system_file
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Settings

STAFF, REMOVED = "staff", "removed"
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f\x7f\ud800-\udfff\u202a-\u202e\u2066-\u2069]')
_DEVICE = re.compile(r"(?i)(?:con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(?:\.|$)")
_ENDINGS = re.compile(r"(?:\.[A-Za-z][A-Za-z0-9]{0,5}){0,2}$")
_LONGEST_STEM = 55
"""At four bytes a character, this leaves room in a name for an ending and a number."""
Stamp = tuple[str, int, int]


@dataclass(frozen=True)
class Entry:
    path: Path
    name: str
    """Its path within `data`, or the staff list's name."""
    stamp: Stamp
    is_staff: bool = False


def safe_name(sent: str) -> str:
    """Return a name without folders that every system allows, and that `update` does not skip."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", sent))[-1]
    stem, ending = _split(_FORBIDDEN.sub("_", name).lstrip(".~$ ").rstrip(". "))
    name = (stem[:_LONGEST_STEM].rstrip(". ") or "file") + ending
    return f"_{name}" if _DEVICE.match(name) or name.lower().startswith("kaken2rdf-") else name


def _split(name: str) -> tuple[str, str]:
    """Split a name into its stem and its ending, such as `.xml.gz`."""
    ending = _ENDINGS.search(name)
    assert ending is not None
    return name[: ending.start()], ending[0]


def stamp_of(path: Path) -> Stamp:
    try:
        stat = path.stat()
    except OSError:
        return str(path), 0, 0
    return str(path), stat.st_size, stat.st_mtime_ns


class Files:
    """Whoever changes the files must hold the folder's lock."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._inspections: dict[Stamp, Future[Contents]] = {}
        self._one_at_a_time = threading.Lock()

    def entries(self, staff: Path | None) -> list[Entry]:
        """Return the user's own data files and the staff list, but not what was fetched."""
        data, fetched = self._folder.data, self._folder.fetched
        files = list_files([data]) if data.is_dir() else []
        entries = [
            Entry(path, file.found_as, stamp_of(path))
            for file in files
            if not ((path := Path(file.path)).is_relative_to(fetched))
            and not is_system_file(file.found_as)
        ]
        return entries + ([Entry(staff, staff.name, stamp_of(staff), True)] if staff else [])

    def inspection_of(self, entry: Entry) -> Future[Contents]:
        """Return what a file holds. A new or changed one is read in the background."""
        started: Future[Contents] = Future()
        inspection = self._inspections.setdefault(entry.stamp, started)
        if inspection is started:
            threading.Thread(target=self._inspect, args=(entry, started), daemon=True).start()
        return inspection

    def _inspect(self, entry: Entry, result: Future[Contents]) -> None:
        with self._one_at_a_time:
            try:
                if entry.is_staff:
                    result.set_result(inspect_staff(entry.path))
                else:
                    file = InputFile(str(entry.path), entry.stamp[1], entry.name)
                    result.set_result(inspect_data(file))
            except Exception as error:
                problem = Message("The file cannot be read ({}).", repr(error))
                result.set_result(Contents(problem=problem))

    def add(self, upload: Path, contents: Contents, settings: Settings) -> None:
        """Move an inspected upload to its place. A staff list replaces the earlier one."""
        earlier = settings.options.path_of("staff")
        for entry in self.entries(earlier):
            is_of_its_kind = entry.is_staff == bool(contents.staff) and entry.path.is_file()
            if is_of_its_kind and filecmp.cmp(upload, entry.path, shallow=False):
                raise UsageError(Message("This file is here already, as {}.", entry.name))
        if not contents.staff:
            target = self._move(upload, self._folder.data)
        else:
            self.take_out_staff(settings)
            target = self._move(upload, self._folder.path / STAFF)
            settings.change("staff", f"{STAFF}/{target.name}")
        inspection: Future[Contents] = Future()
        inspection.set_result(contents)
        self._inspections[stamp_of(target)] = inspection

    def take_out(self, name: str) -> Path:
        """Move a listed data file aside, and return where it is now."""
        for entry in self.entries(None):
            if entry.name == name:
                return self._move(entry.path, self._folder.path / REMOVED)
        raise UsageError(Message("{} is no longer in the folder.", name))

    def take_out_staff(self, settings: Settings) -> Path | None:
        """Forget the staff list. It is moved aside only if it was dropped on the page."""
        path, moved = settings.options.path_of("staff"), None
        if path and path.parent == self._folder.path / STAFF and path.is_file():
            moved = self._move(path, self._folder.path / REMOVED)
        settings.change("staff", "")
        return moved

    def _move(self, source: Path, folder: Path) -> Path:
        """Move a file into a folder, under another name if its own is taken."""
        stem, ending = _split(source.name)
        names = (f"{stem} ({n}){ending}" if n > 1 else source.name for n in count(1))
        try:
            folder.mkdir(exist_ok=True)
            # The folder may be copied to a disk that ignores case.
            taken = {path.name.lower() for path in (*folder.iterdir(), self._folder.fetched)}
            target = folder / next(name for name in names if name.lower() not in taken)
            return source.rename(target)
        except OSError as error:
            text = N_("{0} cannot be moved ({1}). Close it in other programs, and try again.")
            raise UsageError(Message(text, source.name, str(error.strerror))) from error
