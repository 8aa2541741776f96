"""The public `export`."""

from __future__ import annotations

import json
import sys
from collections import Counter
from os import PathLike

from kaken2rdf.core.errors import UsageError, machine_faults_explained
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.exporting.skg_if import CONTEXT, Exporter
from kaken2rdf.store.local import open_graph
from kaken2rdf.system.files import Destination, StrPath, check_targets, output_stream
from kaken2rdf.writing.formats import syntax_of


@machine_faults_explained()
def export(
    format: str,
    source: StrPath,
    output: Destination | None = None,
    *,
    probable: bool = False,
    graph: str | None = None,
    progress: Progress = silent,
) -> dict[str, int]:
    """Write a dump or a store as `skg-if`, and return how many entities of each type it has."""
    if format != "skg-if":
        raise UsageError(f"The only export format is skg-if, not {format!r}.")
    destination = sys.stdout.buffer if output is None or output == "-" else output
    if (
        isinstance(output, str | PathLike)
        and (syntax := syntax_of(output))
        and syntax.name != "jsonld"
    ):
        raise UsageError(f"SKG-IF is JSON-LD, but {output} names {syntax.name}. End it in .jsonld.")
    check_targets([destination], [source])
    counts: Counter[str] = Counter()
    progress("Reading", 0, None)
    with output_stream(destination) as stream, open_graph(source, graph) as opened:
        stream.write(b'{"@context": ["%s"], "@graph": [' % CONTEXT.encode())
        for done, entity in enumerate(Exporter(opened, probable=probable).entities()):
            stream.write(
                (b",\n" if done else b"\n") + json.dumps(entity, ensure_ascii=False).encode()
            )
            counts[entity["entity_type"]] += 1
            progress("Exporting", done, None)
        stream.write(b"\n]}\n")
    return dict(counts)
