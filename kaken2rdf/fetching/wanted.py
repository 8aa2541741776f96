"""What a graph says should be fetched."""

from __future__ import annotations

import re
from dataclasses import dataclass

from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.system.files import StrPath

_DOIS = """{ ?output k:doi ?x } UNION
    { ?output k:doubtedDoi ?address BIND (STR(?address) AS ?x) }"""
IDENTIFIERS = {
    "grants": """?project a k:Project ; k:recordId ?x
        FILTER NOT EXISTS { ?project k:source k:source-kaken-grant }""",
    "researchers": "?project k:member/k:eradNumber ?x",
    "dois": _DOIS,
    "openalex": _DOIS,
    "researchmap": "?person k:researchmapId ?x",
}
_AWARDS = "?project k:awardNumber ?x"
_NUMBERS = {"grants": "?project k:csvNumber ?x", "dois": _AWARDS, "openalex": _AWARDS}


@dataclass
class Wanted:
    identifiers: list[str]
    award_numbers: list[str]


def wanted_by(source: StrPath, kind: str) -> Wanted:
    with OpenedGraph(source) as graph:

        def column(pattern: str) -> list[str]:
            return sorted(x for (x,) in graph.local.values(f"SELECT DISTINCT ?x {{ {pattern} }}"))

        identifiers = column(IDENTIFIERS[kind])
        numbers = column(_NUMBERS[kind]) if kind in _NUMBERS else []
    if kind != "grants":
        # Shorter numbers name research areas, and would match any funder's small numbers.
        numbers = [number for number in numbers if re.fullmatch("[0-9A-Z]{8}", number)]
    return Wanted(identifiers, numbers)
