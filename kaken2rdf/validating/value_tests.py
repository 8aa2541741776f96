"""SQL that is true only if a term surely meets a shape's constraints on values.

A term is in N-Triples syntax. Whatever is unusual fails here, and is left to pySHACL.
"""

from __future__ import annotations

from collections.abc import Callable

from rdflib import SH, XSD, Graph, Literal, URIRef
from rdflib.term import Node

from kaken2rdf.system.database import quoted

_MONTH = "[1-9][0-9]{3}-(0[1-9]|1[0-2])"
_FORMS: dict[Node, str] = {
    XSD.integer: "-?[0-9]{1,15}",
    XSD.boolean: "true|false",
    XSD.gYear: "[1-9][0-9]{3}",
    XSD.gYearMonth: _MONTH,
    XSD.date: f"{_MONTH}-[0-3][0-9]",
    XSD.dateTime: f"{_MONTH}-[0-3][0-9]T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]Z",
}
_STARTS: dict[Node, str] = {SH.IRI: "<", SH.Literal: '"', SH.IRIOrLiteral: '<"'}


def _is_string(term: str) -> str:
    return f"""({term} ^@ '"' AND ends_with({term}, '"'))"""


def _has_datatype(term: str, datatype: Node) -> str:
    if datatype == XSD.string:
        return _is_string(term)
    if datatype not in _FORMS:
        return "false"
    form = rf'"({_FORMS[datatype]})"\^\^<{str(datatype).replace(".", "[.]")}>'
    test = f"regexp_full_match({term}, {quoted(form)})"
    is_a_day = f"try_cast({term}[2:11] AS DATE) NOT NULL"
    return f"({test} AND {is_a_day})" if datatype in (XSD.date, XSD.dateTime) else test


def as_integer(term: str) -> str:
    digits = f"""split_part({term}, '"', 2)"""
    return f"if({_has_datatype(term, XSD.integer)}, try_cast({digits} AS BIGINT), NULL)"


def _has_kind(term: str, kind: Node) -> str:
    starts = " OR ".join(f"{term} ^@ '{start}'" for start in _STARTS.get(kind, ""))
    # A triple term starts with two angle brackets.
    return f"(({starts or 'false'}) AND NOT {term} ^@ '<<')"


def _matches(term: str, pattern: Node) -> str:
    is_bare = rf"({term} ^@ '<' OR {_is_string(term)}) AND NOT contains({term}, '\')"
    return f"({is_bare} AND regexp_matches({term}[2:-2], {quoted(str(pattern))}))"


def _compared(operator: str) -> Callable[[str, Node], str]:
    def test(term: str, bound: Node) -> str:
        is_whole = isinstance(bound, Literal) and bound.datatype == XSD.integer
        return f"{as_integer(term)} {operator} {bound}" if is_whole else "false"

    return test


_TESTS: dict[Node, Callable[[str, Node], str]] = {
    SH.datatype: _has_datatype,
    SH.nodeKind: _has_kind,
    SH.pattern: _matches,
    SH.minInclusive: _compared(">="),
    SH.maxInclusive: _compared("<="),
}
ON_VALUES = frozenset([*_TESTS, SH["in"], SH["or"]])


def value_tests(shapes: Graph, shape: Node, term: str) -> list[str]:
    """Return one SQL test for each of the shape's constraints that is in ON_VALUES."""
    tests = []
    for constraint, operand in shapes.predicate_objects(shape):
        if constraint in _TESTS:
            tests.append(_TESTS[constraint](term, operand))
        elif constraint == SH["in"]:
            iris = (quoted(f"<{iri}>") for iri in shapes.items(operand) if isinstance(iri, URIRef))
            tests.append(f"{term} IN ({', '.join(iris) or 'NULL'})")
        elif constraint == SH["or"]:
            options = (
                " AND ".join(value_tests(shapes, option, term)) or "true"
                for option in shapes.items(operand)
                if set(shapes.predicates(option)) <= ON_VALUES
            )
            tests.append(f"({' OR '.join(options) or 'false'})")
    return sorted(tests)
