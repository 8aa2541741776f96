"""The review's decisions, which the app keeps in a file among the folder's data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.context import RecordError
from kaken2rdf.mapping.decisions import decision_in
from kaken2rdf.querying.answer import separated
from kaken2rdf.serving.review import decisions_in
from kaken2rdf.system.files import atomic_file

NAME = "app-decisions.csv"
_COLUMNS = ["decision", "name", "otherName", "rule", "subject", "property", "object"]
Row = dict[str, str]


def _pair(row: Mapping[str, str]) -> tuple[str, ...]:
    """Two entries are one pair, whether they were listed as merged or as kept apart."""
    kind = row["property"] if "#probable" in row["property"] else ""
    return (*sorted((row["subject"], row["object"])), kind)


def _read(path: Path) -> dict[tuple[str, ...], Row]:
    rows = decisions_in(path.name, path.read_bytes()) if path.is_file() else []
    return {_pair(row): row for row in rows}


def is_empty(path: Path) -> bool:
    """Whether the app's file has only its header."""
    return len(path.read_bytes().splitlines()) < 2


class Decisions:
    """`others` are the user's own files of decisions. They are shown, and never changed."""

    def __init__(self, data: Path, others: Iterable[Path]) -> None:
        self._path = data / NAME
        self._own = _read(self._path)
        self._others = {path.name: _read(path) for path in others if path != self._path}

    @property
    def rows(self) -> list[Row]:
        files = [*self._others.values(), self._own]
        return list({pair: row for rows in files for pair, row in rows.items()}.values())

    def change(self, chosen: Iterable[Mapping[str, str]], undone: Iterable[Row]) -> None:
        for row in undone:
            self._check_other_files(row, None)
            self._own.pop(_pair(row), None)
        for sent in chosen:
            row = {column: str(sent.get(column, "")) for column in _COLUMNS}
            try:
                decision_in(row)
            except RecordError as error:
                raise UsageError(error.args[0]) from None
            self._check_other_files(row, row["decision"])
            self._own[_pair(row)] = row
        cells = ([row[column] for column in _COLUMNS] for row in self._own.values())
        with atomic_file(self._path) as stream:
            stream.writelines(
                text.encode(errors="replace") for text in separated(_COLUMNS, cells, "csv")
            )

    def _check_other_files(self, row: Row, decision: str | None) -> None:
        for name, rows in self._others.items():
            if _pair(row) in rows and rows[_pair(row)]["decision"] != decision:
                raise UsageError(
                    Message(
                        "This was decided in the file {}. To change it, correct that file, or "
                        "take it out on the page “Files and update”.",
                        name,
                    )
                )
