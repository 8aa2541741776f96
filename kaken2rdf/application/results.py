"""The results in an office's folder, and the saved summary of the newest update."""

from __future__ import annotations

import html
import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path

from kaken2rdf.system.files import atomic_file
from kaken2rdf.updating.folder import CONVERSION, REPORT, Folder

_RUN = re.compile(r"(\d{4}-\d\d-\d\d)(?:-(\d+))?")
_FILES = (REPORT, "kaken.xlsx", "changes.xlsx", CONVERSION)


@dataclass(frozen=True)
class Run:
    """One folder of results."""

    name: str
    day: str
    number: int
    """Which of that day's updates it was."""
    files: dict[str, Path]

    @property
    def time(self) -> str:
        """When it was made, which tells one day's results apart."""
        made = min(path.stat().st_mtime for path in self.files.values())
        return f"{self.day} {datetime.fromtimestamp(made):%H:%M}"

    @cached_property
    def projects(self) -> int | None:
        """How many projects the data had, which shows whether the peers' files were in it."""
        with suppress(LookupError, OSError, ValueError, TypeError):
            return int(json.loads(self.files[CONVERSION].read_bytes())["things"]["k:Project"])
        return None

    @cached_property
    def title(self) -> str:
        """The report's own title, which names the institution and the year, or ""."""
        with suppress(KeyError, OSError), self.files[REPORT].open("rb") as report:
            if title := re.search(rb"<title>([^<]*)</title>", report.read(4096)):
                return html.unescape(title[1].decode(errors="replace"))
        return ""


def runs_in(folder: Folder) -> list[Run]:
    """Return the results, with the newest first."""
    runs = []
    for path in folder.results.glob("*"):
        files = {name: path / name for name in _FILES if (path / name).is_file()}
        if files and (parts := _RUN.fullmatch(path.name)):
            runs.append(Run(path.name, parts[1], int(parts[2] or 1), files))
    return sorted(runs, key=lambda run: (run.day, run.number), reverse=True)


@dataclass(frozen=True)
class Summary:
    """An update's notes and changes, saved so that the page can show them after a restart."""

    results: str
    inputs: str
    """Stands for the files and the options as they were, to tell when the results are old."""
    changes: dict[str, int] | None = None
    notes: list[str] = field(default_factory=list)

    def save(self, folder: Folder) -> None:
        with atomic_file(_path(folder)) as stream:
            stream.write(json.dumps(asdict(self), indent=2).encode())


def summary_of_last_results(folder: Folder) -> Summary | None:
    """Return None if the command line made them, or if the summary is lost."""
    try:
        summary = Summary(**json.loads(_path(folder).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return summary if folder.last and folder.last.results == summary.results else None


def _path(folder: Folder) -> Path:
    return folder.hidden / "summary.json"
