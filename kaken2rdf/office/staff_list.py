"""Reads an office's own list of its staff. It stays in memory, and is never stored."""

from __future__ import annotations

import json
import logging
import os
import re
from dataclasses import dataclass
from functools import partial

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading.documents import read_file
from kaken2rdf.reading.headings import RESEARCHER_NUMBER, name_columns
from kaken2rdf.reading.inputs import Opener, list_files
from kaken2rdf.reading.records import Format, Notice, SheetLayout, SideFileError, UnknownFormatError
from kaken2rdf.system.files import StrPath
from kaken2rdf.values import cells
from kaken2rdf.values.text import clean, match_key, token

_HEADINGS = {
    "number": RESEARCHER_NUMBER,
    "name": """氏名 教員氏名 研究者氏名 漢字氏名 姓名 名前 教員名 研究者名
        Name FullName ResearcherName""",
    "family": "姓 FamilyName LastName Surname",
    "given": "名 GivenName FirstName",
    "department": """部局 部局名 所属部局 所属部局名 所属 所属名 所属部署 部署 部署名
        学部 学部名 研究科 Department Faculty Affiliation School""",
}
"""The headings that each column may have, the best first."""
_TOTAL = re.compile("[合小総]?計|total")
_MOST_WARNINGS = 5
_EXPECTED = Message(
    "Head its columns 氏名, 部局 and 研究者番号, or Name, Department and Researcher number."
)


@dataclass(frozen=True)
class Person:
    name: str
    department: str
    number: str | None
    written: str  # The number's cell, which may hold anything.


_columns = partial(name_columns, _HEADINGS)


def _recognises(headings: list[str]) -> bool:
    columns = set(_columns(headings))
    return "number" in columns and bool(columns & {"name", "family"})


def _name(row: dict[str, str]) -> str:
    return clean(row.get("name") or f"{row.get('family', '')} {row.get('given', '')}")


def _is_person(row: dict[str, str]) -> bool:
    is_total = any(_TOTAL.fullmatch(match_key(cell)) for cell in row.values())
    return cells.researcher_number(row["number"]) is not None or (bool(_name(row)) and not is_total)


_FORMAT = Format(
    "staff", "a staff list", SheetLayout(_recognises, _columns, _is_person, "department")
)


def _located(file: str, line: int | None, fault: str) -> Message:
    return Message("{0}, line {1}: {2}", file, line or 1, fault)


def read_staff(path: StrPath) -> list[Person]:
    name, people, faults = os.fspath(path), [], []
    if os.path.isdir(name):
        remedy = Message("Give the staff list's file.")
        raise InputError(name, None, Message("it is a folder"), remedy)
    for event in (e for file in list_files([name]) for e in read_file(Opener(file), [_FORMAT])):
        if isinstance(event, UnknownFormatError | SideFileError):
            fault = Message("no row has the headings of both a name and a researcher number")
            raise InputError(name, 1, fault, _EXPECTED)
        if isinstance(event, InputError):
            raise event
        if isinstance(event, Notice):
            faults.append(_located(event.file, event.line, event.message))
            continue
        row = json.loads(event.data.decode(errors="replace"))
        number, written = cells.researcher_number(row["number"]), token(row["number"])
        if not number and re.search(r"\d", written):
            fault = Message("{!r} is no researcher number, so this person is unknown", written[:40])
            faults.append(_located(event.file, event.line, fault))
        people.append(Person(_name(row), clean(row.get("department")), number, written))
    if not people:
        raise InputError(name, None, Message("the staff list has no people"), _EXPECTED)
    if (more := len(faults) - _MOST_WARNINGS) > 0:
        faults[_MOST_WARNINGS:] = [Message("{0}: and {1:,} more", name, more)]
    for fault in faults:
        logging.getLogger("kaken2rdf").warning(fault)
    return people
