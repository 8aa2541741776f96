"""Finds out whether a server's default graph mixes several dumps, which multiplies every sum.

In Virtuoso and GraphDB the default graph is the union of all graphs. No standard request says
so, and the answer is worked out from what the graphs hold.
"""

from __future__ import annotations

from kaken2rdf.querying.answer import Ask
from kaken2rdf.rdf.terms import K

_DUMP = f"?dump <{K}converterVersion> ?version"
# These tell one dump from another, and are few enough to compare.
_FACT_PROPERTIES = (K + "recordId", K + "totalCost", "http://purl.org/dc/terms/modified")
_MOST_LISTED = 10


def graphs_with_dumps(ask: Ask) -> list[str]:
    query = f"SELECT DISTINCT ?g WHERE {{ GRAPH ?g {{ {_DUMP} }} }} LIMIT {_MOST_LISTED}"
    return sorted(str(row["g"]) for row in ask(query) if row.get("g"))


def dumps_in_default_graph(ask: Ask) -> list[tuple[object, ...]]:
    """Return each dump and its version. Most servers repeat it for each graph that has it."""
    return [tuple(row.values()) for row in ask(f"SELECT * WHERE {{ {_DUMP} }} LIMIT 100")]


def repeats_statements(seen: list[tuple[object, ...]]) -> bool:
    return len(set(seen)) < len(seen)


def mixes_dumps(ask: Ask, graphs: list[str]) -> bool:
    seen = dumps_in_default_graph(ask)
    if repeats_statements(seen):
        return True
    if not seen or (len(seen) == len(graphs) == 1):
        return False

    def has_fact(present: str, absent: str) -> bool:
        patterns = (
            f"{present} {{ ?s <{name}> ?o }} FILTER NOT EXISTS {{ {absent} {{ ?s <{name}> ?o }} }}"
            for name in _FACT_PROPERTIES
        )
        return any(ask(f"SELECT ?s WHERE {{ {pattern} }} LIMIT 1") for pattern in patterns)

    if has_fact("GRAPH ?g", ""):
        return False  # A union would show it.
    if len(seen) > 1:
        return True
    has_own_data = has_fact("", "GRAPH ?g")
    return not has_own_data and all(has_fact("", f"GRAPH <{graph}>") for graph in graphs)
