"""Answers questions with SPARQL, on a store or an endpoint."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from kaken2rdf.graph.tables.definitions import LEVELS
from kaken2rdf.querying.answer import Answer, Ask
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.evidence import Evidence, collect_evidence
from kaken2rdf.querying.parameters import Parameter, sparql_literal
from kaken2rdf.querying.sparql_text import form
from kaken2rdf.querying.vocabulary import misspelt_terms
from kaken2rdf.rdf.evidence import EVIDENCE_FIELDS
from kaken2rdf.rdf.terms import PREFIXES, shorten

_HEAD = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in ("k", "schema", "skos"))
_SENTENCES_AT_ONCE = 200
_SIGNS = {
    "start": ("?project k:startInvestigator ?person", "?project k:principalInvestigator ?person"),
    "years": (
        "?project k:fundedYear ?year",
        "?project a k:Project ; k:startFiscalYear ?year MINUS { ?project k:counted false }",
    ),
}
"""By need, a pattern that current conversions state, and one that implies it should be there."""
_IN_USE = "{{ SELECT DISTINCT ?thing {{ ?project {} ?thing }} }} ?thing skos:prefLabel ?name"
_NAMES = {
    "institution": "?thing a k:Institution ; schema:name ?name",
    "category": _IN_USE.format("k:category"),
    "section": _IN_USE.format("|".join(LEVELS.values())),
    "department": "?project k:departmentGroup|k:leadDepartmentGroup ?name",
}


@dataclass(frozen=True)
class SparqlEngine:
    ask: Ask
    is_remote: bool = False

    def rows(self, asked: BoundQuestion) -> Answer:
        answer = self.ask(asked.sparql)
        if asked.question.file:
            answer.hints = [
                hint.translated(asked.language) for hint in misspelt_terms(asked.sparql)
            ]
        return answer

    def evidence(self, sentences: list[str]) -> dict[str, Evidence]:
        rows = []
        for start in range(0, len(sentences), _SENTENCES_AT_ONCE):
            listed = " ".join(map(sparql_literal, sentences[start : start + _SENTENCES_AT_ONCE]))
            answer = self.ask(f"""{_HEAD}SELECT DISTINCT ?sentence ?field ?value {{
                VALUES ?sentence {{ {listed} }} ?link k:evidence ?sentence ; ?field ?value
                FILTER (?field IN ({", ".join(EVIDENCE_FIELDS)})) }}""")
            rows += [(str(text), shorten(str(name)), str(v)) for text, name, v in answer.values()]
        return collect_evidence(sentences, rows)

    def credits(self) -> tuple[str, ...] | None:
        query = "SELECT DISTINCT ?text { ?dump schema:creditText ?text } ORDER BY ?text"
        return None if self.is_remote else tuple(self._texts(query))

    def lacks(self, need: str) -> bool:
        stated, implying = _SIGNS[need]
        return not self._has(stated) and self._has(implying)

    def has_source(self, codes: tuple[str, ...]) -> bool:
        return self._has(" UNION ".join(f"{{ ?thing k:source k:source-{c} }}" for c in codes))

    def knows(self, asked: BoundQuestion, parameter: Parameter, value: str) -> bool:
        """Whether the graph has the value. The query line that binds it is run by itself."""
        if parameter.kind == "department":
            listed = ", ".join(map(sparql_literal, parameter.spellings(value)))
            return self._has(f"{_NAMES['department']} FILTER (STR(?name) IN ({listed}))")
        line = _binding(asked, parameter, [value])
        # A user's line may need the rest of its query, so it proves nothing by itself.
        return bool(asked.question.file) or not line or self._has(line)

    def tally(self, asked: BoundQuestion, columns: Sequence[str]) -> list[int]:
        tests = [f'STR(?{column}) != "no"' for column in columns]
        counted = enumerate(["true", " && ".join(tests), *tests])
        sums = " ".join(f"(SUM(IF({test}, 1, 0)) AS ?n{i})" for i, test in counted)
        rows = self.ask(_around(asked, sums, "", ""))
        return [int(n or 0) for row in rows for n in row.values()] or [0] * (len(tests) + 2)

    def first_without(self, asked: BoundQuestion, column: str, most: int) -> list[str]:
        name, test = asked.question.columns[0].name, f'FILTER (STR(?{column}) = "no")'
        rows = self.ask(_around(asked, f"?{name}", test, f"ORDER BY ?{name} LIMIT {most}"))
        return [str(row[name]) for row in rows]

    def names_like(self, kind: str, pieces: Sequence[str], most: int) -> list[str]:
        hits = (f"IF(CONTAINS(LCASE(?text), {sparql_literal(piece)}), 1, 0)" for piece in pieces)
        return self._texts(f"""SELECT ?text {{
            {{ SELECT DISTINCT (STR(?name) AS ?text) {{ {_NAMES[kind]} }} }}
            BIND ({" + ".join(hits)} AS ?hits) FILTER (?hits > 0)
        }} ORDER BY DESC(?hits) STRLEN(?text) ?text LIMIT {most}""")

    def predecessors(self, asked: BoundQuestion) -> list[str]:
        named = _binding(asked, asked.parameters["institution"], asked.given["institution"])
        return self._texts(f"""SELECT DISTINCT (STR(?name) AS ?text) {{
            {{ SELECT ?earlier {{ {named} ?asked k:predecessor ?earlier }} }}
            MINUS {{ SELECT (?asked AS ?earlier) {{ {named} }} }}
            ?earlier schema:name ?name FILTER (LANG(?name) = "ja")
        }} ORDER BY ?text""")

    def _has(self, pattern: str) -> bool:
        return len(self.ask(f"{_HEAD}SELECT * {{\n{pattern}\n}} LIMIT 1")) > 0

    def _texts(self, query: str) -> list[str]:
        return [str(row["text"]) for row in self.ask(_HEAD + query)]


def _around(asked: BoundQuestion, selected: str, test: str, rest: str) -> str:
    """Wrap the question's query, without its ORDER BY, in an outer SELECT."""
    start = form(asked.sparql)[1]
    head, rows = asked.sparql[:start], asked.sparql[start:].rpartition("ORDER BY")[0]
    return f"{head}SELECT {selected} WHERE {{ {{\n{rows}}} {test} }} {rest}"


def _binding(asked: BoundQuestion, parameter: Parameter, values: list[str]) -> str:
    name = parameter.name
    line = re.search(rf"^ *# Given {name}: .*\${name}\b.*$", asked.question.query, re.MULTILINE)
    return bound("", line[0], {name: parameter.kind}, {name: values}) if line else ""
