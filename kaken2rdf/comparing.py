"""The public `diff`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.loading.difference import write_patch
from kaken2rdf.querying.parameters import checked_language
from kaken2rdf.system.files import Destination, StrPath, check_targets, content_ending

_PATCHES, _LISTS = ("rdfp", "ru"), ("csv", "xlsx")


@dataclass(frozen=True)
class DiffReport:
    """What `diff` found.

    Attributes:
        added: For a patch, the triples that it adds.
        removed: For a patch, the triples that it removes.
        changes: For a list, its lines by kind, such as new-project or amount.
    """

    added: int | None = None
    removed: int | None = None
    changes: dict[str, int] = field(default_factory=dict)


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
    with (
        OpenedGraph(old, temp_dir=temp_dir) as before,
        OpenedGraph(new, temp_dir=temp_dir) as after,
    ):
        if chosen in _PATCHES:
            return DiffReport(*write_patch(before, after, destination, chosen))
        from kaken2rdf.office.changes import write_changes

        language = checked_language(lang or "en")
        changes = write_changes(before, after, destination, chosen, named, language)
        return DiffReport(changes=changes)
