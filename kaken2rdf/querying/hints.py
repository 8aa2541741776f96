"""Why a bundled query has no rows. An empty list must not pass for "nothing is missing"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping

from kaken2rdf.querying.catalogue import Given, Query, values_of
from kaken2rdf.querying.parameters import terms
from kaken2rdf.querying.results import QueryResult
from kaken2rdf.rdf.terms import PREFIXES

Ask = Callable[[str], QueryResult]
_HEAD = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in ("k", "schema", "skos"))
_SOURCES = {
    "grant XML": ("kaken-grant",),
    "researcher JSON": ("kaken-researcher",),
    "JaLC or Crossref records": ("jalc", "crossref"),
    "JaLC, Crossref, OpenAlex or researchmap records": (
        "jalc",
        "crossref",
        "openalex",
        "researchmap",
    ),
    "researchmap records": ("researchmap",),
}
_MOST_CHECKED = 20
_WORDS = {
    "en": {
        "source": "This query needs {}, and none went into the graph.",
        "value": "The graph has no {} {!r}; a part of a name or number does not match.",
        "guess": " Did you mean {}?",
        "fine": "The graph has what was asked for, and nothing in it answers the question.",
    },
    "ja": {
        "source": "このクエリには {} が必要ですが、グラフに含まれていません。",
        "value": "{} {!r} はグラフにありません。名称や番号の一部だけでは一致しません。",
        "guess": "候補：{}",
        "fine": "指定した対象はグラフにありますが、該当するものはありません。",
    },
}


def why_empty(query: Query, params: Mapping[str, Given], ask: Ask, language: str) -> list[str]:
    words = _WORDS[language]
    lacking = [need for need in query.needs if not _has_source(ask, _SOURCES[need])]
    causes = [words["source"].format(need) for need in lacking]
    for name, value in _unknown_values(query, params, ask):
        similar = ", ".join(_names_with(ask, value)) if name == "institution" else ""
        causes.append(
            words["value"].format(name, value) + (words["guess"].format(similar) if similar else "")
        )
    return causes or [words["fine"]]


def _has_source(ask: Ask, codes: tuple[str, ...]) -> bool:
    patterns = " UNION ".join(f"{{ ?thing k:source k:source-{code} }}" for code in codes)
    return len(ask(f"{_HEAD}SELECT ?thing {{ {patterns} }} LIMIT 1")) > 0


def _unknown_values(
    query: Query, params: Mapping[str, Given], ask: Ask
) -> Iterator[tuple[str, str]]:
    """The line that binds a parameter is tried by itself."""
    for name, given in params.items():
        if line := re.search(rf"^ *# Given {name}: .*\${name}\b.*$", query.text, re.MULTILINE):
            declared = f"# Parameter {name} ({query.parameters[name].kind}): \n"
            probe = Query(query.name, f"{declared}{_HEAD}SELECT * {{\n{line[0]}\n}} LIMIT 1")
            for value in values_of(given)[:_MOST_CHECKED]:
                if not len(ask(probe.bound({name: value}))):
                    yield name, value


def _names_with(ask: Ask, part: str) -> list[str]:
    found = ask(f"""{_HEAD}SELECT DISTINCT (STR(?name) AS ?text) {{
        ?host a k:Institution ; schema:name ?name
        FILTER CONTAINS(LCASE(STR(?name)), LCASE({terms("name", "text", part.strip())[0]}))
    }} ORDER BY STRLEN(?text) ?text LIMIT 3""")
    return [str(row["text"]) for row in found]
