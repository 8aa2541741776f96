"""The graphs that a query runs on, as SPARQL's FROM and the protocol's parameters define them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from kaken2rdf.querying.sparql_text import dataset_clauses, form
from kaken2rdf.rdf.terms import QUERY_PREFIXES


@dataclass(frozen=True)
class Dataset:
    """Only the listed graphs are visible: with only named graphs, the default one is empty."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.default or self.named)

    @classmethod
    def of(cls, query: str) -> Dataset:
        """Read a query's FROM clauses. Oxigraph resolves prefixed and relative names."""
        prologue = query[: form(query)[1]]
        default: list[str] = []
        named: list[str] = []
        for is_named, written in dataset_clauses(query):
            probe = f"{prologue} SELECT ({written} AS ?g) {{}}"
            answer: Any = Store().query(probe, prefixes=QUERY_PREFIXES)
            if not isinstance(graph := next(answer)[0], NamedNode):
                raise SyntaxError(f"FROM needs a graph's IRI, not {written[:80]}")
            (named if is_named else default).append(graph.value)
        return cls(tuple(default), tuple(named))

    def run(self, store: Store, query: str, spare_folder: Path | None = None) -> Any:
        """Run a query. Default graphs are merged first, or shared triples would count twice."""
        default: list[Any] = [NamedNode(name) for name in dict.fromkeys(self.default)]
        named: list[Any] = [NamedNode(name) for name in dict.fromkeys(self.named)]
        options: dict[str, Any] = {"prefixes": QUERY_PREFIXES, "named_graphs": named}
        if len(default) < 2:
            return store.query(query, default_graph=default, **options)
        merged = Store(spare_folder)
        for name in default:
            quads = store.quads_for_pattern(None, None, None, name)
            merged.bulk_extend(Quad(quad.subject, quad.predicate, quad.object) for quad in quads)
        for name in named:
            merged.bulk_extend(store.quads_for_pattern(None, None, None, name))
        return merged.query(query, default_graph=DefaultGraph(), **options)
