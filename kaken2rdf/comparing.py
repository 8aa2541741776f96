"""The public `diff`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.core.translation import N_
from kaken2rdf.loading.difference import difference
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, open_database, parse_size
from kaken2rdf.system.files import (
    Destination,
    StrPath,
    check_targets,
    content_ending,
    output_stream,
)
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import job_count

_PATCHES, _LISTS = ("rdfp", "ru"), ("csv", "xlsx")


@dataclass(frozen=True)
class DiffReport:
    added: int | None = None
    """Triples, for a patch."""
    removed: int | None = None
    changes: dict[str, int] = field(default_factory=dict)
    """For a list: its lines, by kind, such as new-project or amount."""


@public
def diff(
    old: StrPath,
    new: StrPath,
    output: Destination | None = None,
    *,
    format: str | None = None,
    institution: str | Iterable[str] = (),
    lang: str | None = None,
    temp_dir: StrPath | None = None,
    progress: Progress = silent,
) -> DiffReport:
    """Compare two dumps, and write a patch (`rdfp`, `ru`) or a list for people (`csv`, `xlsx`).

    The format is the ending of `output`, and `rdfp` for a stream. `institution` and `lang` are
    for the lists.
    """
    destination = sys.stdout.buffer if output is None or output == "-" else output
    is_file = isinstance(destination, str | os.PathLike)
    chosen = format or (content_ending(str(destination))[1:] if is_file else "rdfp")
    if chosen not in _PATCHES + _LISTS:
        raise UsageError("Write .rdfp or .ru for a store, or .csv or .xlsx for people.")
    named = [institution] if isinstance(institution, str) else list(institution)
    if named and chosen in _PATCHES:
        raise UsageError("A patch is of the whole graph. --institution is for .csv and .xlsx.")
    check_targets([destination], [old, new])
    progress("Comparing", 0, None)
    with scratch_folder(temp_dir) as folder:
        if chosen in _LISTS:
            return _listed(old, new, destination, chosen, named, lang or "en", folder)
        with open_database(folder, parse_size(DEFAULT_MEMORY_LIMIT), job_count(None)) as db:
            found = difference(old, new, db)
        with output_stream(destination) as stream:
            pieces = found.as_patch() if chosen == "rdfp" else found.as_update()
            stream.writelines(map(str.encode, pieces))
    return DiffReport(found.new.count, found.old.count)


def _listed(
    old: StrPath,
    new: StrPath,
    destination: Destination,
    format: str,
    institutions: Sequence[str],
    lang: str,
    folder: Path,
) -> DiffReport:
    from kaken2rdf.office.changes import NOTE, changes_between
    from kaken2rdf.querying.about import About
    from kaken2rdf.querying.parameters import checked_language
    from kaken2rdf.querying.results import separated
    from kaken2rdf.querying.workbook import Workbook

    language = checked_language(lang)
    with (
        changes_between(old, new, institutions, language, folder) as found,
        output_stream(destination) as stream,
    ):
        if format == "csv":
            names = [column.name for column in found.columns]
            stream.writelines(map(str.encode, separated(names, found.rows, format)))
        else:
            about, whose = About(language, credits=found.credits), ", ".join(institutions)
            book = Workbook(language, whose)
            title = about.say(N_("Changes"))
            book.add_answer(title, found.columns, found.rows, found.counts.total())
            notes = [(title, about.say(NOTE)), *[(about.say("Institution"), whose)] * bool(whose)]
            book.add_notes([*notes, *about.sources()])
            stream.write(book.finished())
    return DiffReport(changes=dict(found.counts))
