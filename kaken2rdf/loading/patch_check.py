"""Whether a patch leads the graph in an embedded store to the dump that it names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Any

from pyoxigraph import Literal, Quad, Store, Triple

from kaken2rdf.graph.stores import GraphName
from kaken2rdf.loading.patch_format import changed_lines
from kaken2rdf.loading.patching import Patch
from kaken2rdf.loading.payload import Statements
from kaken2rdf.rdf.terms import XSD, literal, shorten
from kaken2rdf.writing.subjects import DIGEST_RANGE, digest_of

_BARE_TYPES = (XSD + "integer", XSD + "boolean")
_COUNTS = "void:"


def check_patch(store: Store, graph: GraphName, patch: Patch) -> None:
    """Raise unless all that the patch removes is there, and its lines are as `diff` wrote them."""
    if not patch.has_checksum and not _gives_its_digest(store, graph, patch):
        # The sums say something only if the graph is still exactly the old dump.
        if patch.old.digests == {f"{_digest_of_graph(store, graph) % DIGEST_RANGE:032x}"}:
            raise changed_lines(patch.name)
        patch.warn_unchecked()
    require_all(store, graph, patch.removed, patch)


def require_all(store: Store, graph: GraphName, statements: Statements, patch: Patch) -> None:
    for triple in statements.parsed():
        if Quad(triple.subject, triple.predicate, triple.object, graph) not in store:
            raise patch.misfit(str(triple)[:300])


def _gives_its_digest(store: Store, graph: GraphName, patch: Patch) -> bool:
    """Whether patching gives the new digest. It sums over subjects, so only changed ones count."""
    if not (patch.old.digests and patch.new.digests):
        return False
    removed, added = _by_subject(patch.removed.parsed()), _by_subject(patch.added.parsed())
    total = int(min(patch.old.digests), 16)
    for subject in removed.keys() | added.keys():
        before = {quad.triple for quad in store.quads_for_pattern(subject, None, None, graph)}
        total += _digest((before - removed[subject]) | added[subject]) - _digest(before)
    return patch.new.digests == {f"{total % DIGEST_RANGE:032x}"}


def _by_subject(triples: Iterable[Triple]) -> dict[Any, set[Triple]]:
    groups: dict[Any, set[Triple]] = defaultdict(set)
    for triple in triples:
        groups[triple.subject].add(triple)
    return groups


def _digest_of_graph(store: Store, graph: GraphName) -> int:
    """Sum the digests of all subjects. The store gives each subject's statements together."""
    triples = (quad.triple for quad in store.quads_for_pattern(None, None, None, graph))
    return sum(_digest(group) for _, group in groupby(triples, lambda triple: triple.subject))


def _digest(triples: Iterable[Triple]) -> int:
    """Return one subject's share of `k:contentDigest`, which omits the counts and itself."""
    subject, pairs = "", []
    for triple in triples:
        subject, name = _term(triple.subject), shorten(triple.predicate.value)
        if not name.startswith(_COUNTS) and name != "k:contentDigest":
            pairs.append(f"{'a' if name == 'rdf:type' else name} {_term(triple.object)}")
    if "a void:Dataset" in pairs:
        subject = subject[1:].removesuffix("dataset>")
    return digest_of({subject: sorted(pairs)}, "utf-8") if pairs else 0


def _term(term: Any) -> str:
    """Serialize a term as `convert` does when it computes the digest."""
    if not isinstance(term, Literal):
        short = shorten(iri := str(term)[1:-1])
        return short if short != iri else str(term)
    if term.datatype.value in _BARE_TYPES:
        return term.value
    text = literal(term.value, term.language or "") or '""'
    is_text = term.language or term.datatype.value == XSD + "string"
    return text if is_text else f"{text}^^{shorten(term.datatype.value)}"
