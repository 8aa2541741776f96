"""A patch that has been parsed to its end, and whether a graph is the one that it is for."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode

from kaken2rdf.core.errors import UsageError
from kaken2rdf.loading.patch_format import PatchReader, Version
from kaken2rdf.loading.payload import SAMPLES, Statements, within
from kaken2rdf.rdf.terms import K
from kaken2rdf.system.files import StrPath

Select = Callable[[str], list[Any]]
_DIGEST, _UNFINISHED = f"<{K}contentDigest>", "unfinished"
_AS_WRITTEN = re.compile(r'[^\\]{1,400}(?:"|"@\w+|#integer>| <[^ ]+>) \.')
"""Statements that every store finds as they are spelled. Dates and flags may be respelled."""


@dataclass(frozen=True)
class Patch:
    name: str
    old: Version
    new: Version
    removed: Statements
    added: Statements
    has_checksum: bool

    def warn_unchecked(self) -> None:
        logging.getLogger("kaken2rdf").warning(
            f"{self.name} has no checksum, and this graph cannot show whether its lines were "
            "edited. `kaken2rdf diff` writes a patch that can be checked."
        )

    @property
    def graph(self) -> str | None:
        return self.added.graph

    @property
    def _in_progress(self) -> str:
        return f"{_UNFINISHED} {self.old.name} {self.new.name}"

    @property
    def mark(self) -> str:
        """A triple that is in a server's graph from before the first change to after the last."""
        return f'<urn:kaken2rdf:patch> {_DIGEST} "{self._in_progress}" .'

    def is_due(self, select: Select, size: Callable[[], int]) -> bool:
        """Return False if already applied, and raise if it does not fit the graph."""
        pattern = within(self.graph, f"?dump {_DIGEST} ?digest")
        stated = {row["digest"].value for row in select(f"SELECT ?digest WHERE {{ {pattern} }}")}
        if self._in_progress in stated:
            return True
        if any(digest.startswith(_UNFINISHED) for digest in stated):
            raise UsageError(
                "An earlier patch of this graph was interrupted, so its answers are incomplete. "
                "Load that patch again, or the newest dump with --replace."
            )

        def holds(version: Version) -> bool:  # Only a graph without a digest is counted.
            return stated == version.digests and (bool(stated) or size() == version.triples)

        if holds(self.new) and self.is_in(select):
            return False
        if holds(self.old) and self._count(select, self.removed) >= len(self.removed.samples):
            return True
        if stated and stated in (self.old.digests, self.new.digests):
            raise self.misfit("some statements")
        digests = " and ".join(sorted(stated)) or "none that names itself"
        raise UsageError(
            f"{self.name} is for the dump {self.old.name.rpartition(':')[2]}, and the graph holds "
            f"{digests}. Nothing was changed. Check --to and --graph, apply the patches in their "
            "order, or load the newest dump with --replace."
        )

    def misfit(self, where: str) -> UsageError:
        return UsageError(
            f"{self.name} and the graph do not agree in {where}, so one of them was edited. "
            "Nothing was changed. Load the newest dump with --replace."
        )

    def is_in(self, select: Select) -> bool:
        has_added = self._count(select, self.added) >= len(self.added.samples)
        return has_added and not self._count(select, self.removed)

    def _count(self, select: Select, statements: Statements) -> int:
        if not statements.samples:
            return 0
        each = " UNION ".join(f"{{ {within(self.graph, line)} }}" for line in statements.samples)
        return sum(int(row["n"].value) for row in select(f"SELECT (COUNT(*) AS ?n) {{ {each} }}"))


def read_patch(path: StrPath, graph: str | None, folder: Path) -> Patch:
    """Parse a whole patch into two files, so that a broken one fails before any change."""
    reader, names = PatchReader(os.fspath(path)), set()
    files, counts = (folder / "removed.nt", folder / "added.nt"), [0, 0]
    samples: tuple[list[str], list[str]] = ([], [])
    with files[0].open("wb") as removed, files[1].open("wb") as added:
        for is_added, quad in reader.changes():
            names.add(quad.graph_name.value if isinstance(quad.graph_name, NamedNode) else "")
            line = f"{quad.triple} ."
            (added if is_added else removed).write(f"{line}\n".encode())
            counts[is_added] += 1
            # Ever more sparsely, so that they come from all over the patch.
            is_due = counts[is_added] >= 2 ** len(samples[is_added])
            if is_due and len(samples[is_added]) < SAMPLES and _AS_WRITTEN.fullmatch(line):
                samples[is_added].append(line)
    if graph is None and len(names) > 1:
        raise UsageError(f"{reader.name} changes several graphs. Give --graph.")
    graph = graph or next(iter(names), "") or None
    removals, additions = (Statements(files[i], counts[i], graph, samples[i]) for i in (0, 1))
    return Patch(reader.name, reader.old, reader.new, removals, additions, reader.has_checksum)
