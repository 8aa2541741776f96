"""Answers questions with SPARQL, on a store or an endpoint."""

from __future__ import annotations

import re
from dataclasses import dataclass

from kaken2rdf.querying.asking import Asked
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.parameters import Parameter, sparql_literal
from kaken2rdf.querying.results import Ask, QueryResult
from kaken2rdf.rdf.terms import PREFIXES

_HEAD = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in ("k", "schema", "skos"))


@dataclass(frozen=True)
class SparqlEngine:
    ask: Ask
    is_remote: bool = False

    def rows(self, asked: Asked) -> QueryResult:
        return self.ask(asked.sparql)

    def credits(self) -> tuple[str, ...] | None:
        said = "SELECT DISTINCT ?text { ?dump schema:creditText ?text } ORDER BY ?text"
        return None if self.is_remote else tuple(self._texts(said))

    def is_older(self) -> bool:
        has_start = self._has("?project k:startInvestigator ?person")
        return not has_start and self._has("?project k:principalInvestigator ?person")

    def has_source(self, codes: tuple[str, ...]) -> bool:
        return self._has(" UNION ".join(f"{{ ?thing k:source k:source-{c} }}" for c in codes))

    def knows(self, asked: Asked, parameter: Parameter, value: str) -> bool:
        """The line that binds the parameter is tried by itself."""
        name = parameter.name
        line = re.search(rf"^ *# Given {name}: .*\${name}\b.*$", asked.question.query, re.MULTILINE)
        return not line or self._has(bound("", line[0], {name: parameter.kind}, {name: [value]}))

    def institutions_with(self, part: str) -> list[str]:
        return self._texts(f"""SELECT DISTINCT (STR(?name) AS ?text) {{
            ?host a k:Institution ; schema:name ?name
            FILTER CONTAINS(LCASE(STR(?name)), LCASE({sparql_literal(part)}))
        }} ORDER BY STRLEN(?text) ?text LIMIT 3""")

    def _has(self, pattern: str) -> bool:
        return len(self.ask(f"{_HEAD}SELECT * {{\n{pattern}\n}} LIMIT 1")) > 0

    def _texts(self, query: str) -> list[str]:
        return [str(row["text"]) for row in self.ask(_HEAD + query)]
