"""Tells a visitor what is loaded of the institutions that a list or an answer is about."""

from __future__ import annotations

from collections.abc import Iterable

from kaken2rdf.core.translation import Message
from kaken2rdf.office.conditions import find_institution
from kaken2rdf.querying.loaded import Loaded
from kaken2rdf.querying.table_engine import TableEngine

_MOST_NAMED = 10


def loaded_notes(engine: TableEngine, names: Iterable[str], language: str) -> list[str]:
    notes = []
    for name in list(names)[:_MOST_NAMED]:
        if not (institution := find_institution(engine, name, language)):
            continue
        if loaded := Loaded.of(engine, institution.iris):
            note = Message(
                "The data has the projects of {0} that began in FY{1}. Other years are unknown.",
                institution.name,
                loaded.span,
            )
        else:
            note = Message(
                "{} is not loaded. The data has only those of its projects that other records "
                "mention, so its figures are too low.",
                institution.name,
            )
        notes.append(note.translated(language))
    return notes
