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
    """A graph that is not listed is not there: with only named graphs, the default one is empty."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.default or self.named)

    @classmethod
    def of(cls, query: str) -> Dataset:
        """The real parser resolves the names, which may be prefixed or relative."""
        prologue = query[: form(query)[1]]
        default: list[str] = []
        named: list[str] = []
        for is_named, written in dataset_clauses(query):
            answer: Any = Store().query(
                f"{prologue} SELECT ({written} AS ?g) {{}}", prefixes=QUERY_PREFIXES
            )
            if not isinstance(graph := next(answer)[0], NamedNode):
                raise SyntaxError(f"FROM needs a graph's IRI, not {written[:80]}")
            (named if is_named else default).append(graph.value)
        return cls(tuple(default), tuple(named))

    def run(self, store: Store, query: str, spare_folder: Path | None = None) -> Any:
        """Several default graphs are merged first: Oxigraph would count shared triples twice."""
        default: list[Any] = [NamedNode(name) for name in dict.fromkeys(self.default)]
        named: list[Any] = [NamedNode(name) for name in dict.fromkeys(self.named)]
        if len(default) < 2:
            return store.query(
                query, prefixes=QUERY_PREFIXES, default_graph=default, named_graphs=named
            )
        merged = Store(spare_folder)
        for name in default:
            quads = store.quads_for_pattern(None, None, None, name)
            merged.bulk_extend(Quad(quad.subject, quad.predicate, quad.object) for quad in quads)
        for name in named:
            merged.bulk_extend(store.quads_for_pattern(None, None, None, name))
        return merged.query(
            query, prefixes=QUERY_PREFIXES, default_graph=DefaultGraph(), named_graphs=named
        )
