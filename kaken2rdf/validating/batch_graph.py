"""One batch as an rdflib graph that is quick to build and to read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pyoxigraph import RdfFormat, parse
from rdflib import RDF, BNode, Graph, Literal, URIRef
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.sparql import SPARQLTypeError
from rdflib.store import Store
from rdflib.term import Node

_NOTHING: dict[Node, list[Node]] = {}
_TYPE = RDF.type
_Rows = Iterable[tuple[str, str, str]]


class _IllTyped(Literal):
    """An invalid literal. rdflib takes `"1,300"^^xsd:integer` for a number, then fails in a sum."""

    def toPython(self) -> Any:  # noqa: N802
        raise SPARQLTypeError(f"{self} is not of its type")

    def __lt__(self, other: Any) -> bool:
        """Fail every comparison, as SHACL defines it for values that cannot be compared."""
        return False

    __le__ = __gt__ = __ge__ = __lt__


def _node(text: str) -> Node:
    """Parse a term. SHACL lacks RDF 1.2, so triple terms become blank nodes and directions go."""
    if text.startswith("<<"):
        return BNode(text.encode().hex())
    if text[0] == "<":
        return URIRef(text[1:-1])
    if text[0] == "_":
        return BNode(text[2:])
    value, _, suffix = text[1:].rpartition('"')
    if "\\" in value:
        value = next(parse(f"<x:s> <x:p> {text} .", RdfFormat.N_TRIPLES)).object.value
    if suffix[:1] != "^":
        return Literal(value, lang=suffix[1:].partition("--")[0] or None)
    typed = Literal(value, datatype=URIRef(suffix[3:-1]))
    if typed.ill_typed or (isinstance(typed.value, Decimal) and not typed.value.is_finite()):
        return _IllTyped(value, datatype=typed.datatype, normalize=False)
    return typed


class _Nodes(dict[str, Node]):
    def __missing__(self, text: str) -> Node:
        node = self[text] = _node(text)
        return node


class BatchStore(Store):
    """The batch's own statements, and those around them.

    A search for targets sees only the former, so that each node is a focus in exactly one batch.
    """

    context_aware = graph_aware = True

    def __init__(self, own: _Rows, around: _Rows) -> None:
        super().__init__()
        self.graph = Graph(self, bind_namespaces="none")
        self._contexts = (self.graph,)
        nodes = _Nodes()
        self._forward: dict[Node, dict[Node, list[Node]]] = defaultdict(lambda: defaultdict(list))
        self._targets: dict[Node, list[tuple[Node, Node]]] = defaultdict(list)
        self._around: dict[Node, list[tuple[Node, Node]]] = defaultdict(list)
        self._backward: dict[Node, dict[Node, list[Node]]] = {}
        for rows, by_property in ((own, self._targets), (around, self._around)):
            for row in rows:
                s, p, o = nodes[row[0]], nodes[row[1]], nodes[row[2]]
                self._forward[s][p].append(o)
                by_property[p].append((s, o))

    def values(self, subject: Node, predicate: Node) -> list[Node]:
        return self._forward.get(subject, _NOTHING).get(predicate) or []

    def _subjects(self, predicate: Node, value: Node) -> list[Node]:
        if predicate not in self._backward:
            index = self._backward[predicate] = defaultdict(list)
            around = [] if predicate == _TYPE else self._around[predicate]
            for s, o in self._targets[predicate] + around:
                index[o].append(s)
        return self._backward[predicate].get(value, [])

    def triples(self, pattern: Any, context: Any = None) -> Iterator[Any]:
        s, p, o = pattern
        predicates = self._forward.get(s, _NOTHING) if s else self._targets
        for predicate in [p] if p is not None else list(predicates):
            if s is not None:
                values = dict.fromkeys(self.values(s, predicate))
                pairs = [(s, value) for value in values if o is None or value == o]
            elif o is not None:
                pairs = [(subject, o) for subject in dict.fromkeys(self._subjects(predicate, o))]
            else:
                pairs = self._targets[predicate]
            for subject, value in pairs:
                yield (subject, predicate, value), self._contexts

    def __len__(self, context: Any = None) -> int:
        return sum(map(len, self._targets.values()))

    def add_graph(self, graph: Graph) -> None:
        """Do nothing: pySHACL registers the graph that it is given, and there is only one."""

    def query(self, query: Any, initNs: Any, initBindings: Any, queryGraph: str, **_: Any) -> Any:  # noqa: N803
        """Run a query, parsed only once. pySHACL would parse it again for every focus node."""
        prepared = _prepared(query)
        return self.graph.query(prepared, initBindings=initBindings, use_store_provided=False)


@lru_cache(maxsize=64)
def _prepared(query: str) -> Any:
    return prepareQuery(query)
