"""Why a bundled query lacks rows. An empty list must not pass for "nothing is missing"."""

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
    "grant XML or researcher JSON": ("kaken-grant", "kaken-researcher"),
    "JaLC or Crossref records": ("jalc", "crossref"),
    "JaLC, Crossref, OpenAlex or researchmap records": (
        "jalc",
        "crossref",
        "openalex",
        "researchmap",
    ),
    "researchmap records": ("researchmap",),
}
_START = "a conversion that states the start"
_PROBED = ("project", "researcher", "institution", "category", "rule")
_MOST_CHECKED = 20
_JAPANESE = {
    "grant XML": "研究課題のXML",
    "grant XML or researcher JSON": "研究課題のXMLまたは研究者JSON",
    "JaLC or Crossref records": "JaLCまたはCrossrefのデータ",
    "JaLC, Crossref, OpenAlex or researchmap records": (
        "JaLC・Crossref・OpenAlex・researchmapのいずれかのデータ"
    ),
    "researchmap records": "researchmapのデータ",
    "project": "課題番号",
    "researcher": "研究者番号",
    "institution": "研究機関",
    "category": "研究種目",
    "rule": "規則",
}
_WORDS = {
    "en": {
        "source": "This query needs {}, and none went into the graph.",
        "value": "The graph has no {} {!r}; a part of a name or number does not match.",
        "guess": " Did you mean {}?",
        "fine": "The graph has what was asked for, and nothing in it answers the question.",
        "old": "An earlier version wrote this graph, without investigators, departments and "
        "sections at the start. Convert the files again.",
        "masters": "No project has a section of this size. If they have small ones, add NII's "
        "masters: `kaken2rdf fetch masters`.",
    },
    "ja": {
        "source": "このクエリには{}が必要ですが、グラフに含まれていません。",
        "value": "{}「{}」はグラフにありません。名称や番号の一部だけでは一致しません。",
        "guess": "候補：{}",
        "fine": "指定した対象はグラフにありますが、該当するものはありません。",
        "old": "このグラフは以前の版で変換されたため、採択時の研究代表者・部局・区分がありません。"
        "もう一度変換してください。",
        "masters": "この大きさの区分を持つ課題がありません。小区分がある場合は、"
        "`kaken2rdf fetch masters` でNIIのマスタを加えてください。",
    },
}


def hints_for(
    query: Query, params: Mapping[str, Given], result: QueryResult, ask: Ask, language: str
) -> list[str]:
    """Why there are no rows, or why a column is empty in all of them."""
    words = _WORDS[language]
    if _START in query.needs and is_older(ask):
        return [words["old"]]
    if not len(result):
        return _why_empty(query, params, ask, language)
    # One mistyped name among several would otherwise pass for an institution without grants.
    several = {name: values for name, values in params.items() if values_of(values)[1:]}
    if unknown := unknown_values(query, several, ask, language):
        return unknown
    lacks_sections = "level" in query.parameters and not any(row["concept"] for row in result)
    return [words["masters"]] * lacks_sections


def advice_for_older(language: str) -> str:
    return _WORDS[language]["old"]


def is_older(ask: Ask) -> bool:
    def has(name: str) -> bool:
        return len(ask(f"{_HEAD}SELECT ?project {{ ?project {name} ?value }} LIMIT 1")) > 0

    return not has("k:startInvestigator") and has("k:principalInvestigator")


def _why_empty(query: Query, params: Mapping[str, Given], ask: Ask, language: str) -> list[str]:
    words, names = _WORDS[language], _JAPANESE if language == "ja" else {}
    lacking = [n for n in query.needs if n in _SOURCES and not _has_source(ask, _SOURCES[n])]
    causes = [words["source"].format(names.get(need, need)) for need in lacking]
    return [*causes, *unknown_values(query, params, ask, language)] or [words["fine"]]


def unknown_values(query: Query, params: Mapping[str, Given], ask: Ask, language: str) -> list[str]:
    words, names, said = _WORDS[language], _JAPANESE if language == "ja" else {}, []
    for name, value in _absent(query, params, ask):
        similar = ", ".join(_names_with(ask, value)) if name == "institution" else ""
        guess = words["guess"].format(similar) if similar else ""
        said.append(words["value"].format(names.get(name, name), value) + guess)
    return said


def _has_source(ask: Ask, codes: tuple[str, ...]) -> bool:
    patterns = " UNION ".join(f"{{ ?thing k:source k:source-{code} }}" for code in codes)
    return len(ask(f"{_HEAD}SELECT ?thing {{ {patterns} }} LIMIT 1")) > 0


def _absent(query: Query, params: Mapping[str, Given], ask: Ask) -> Iterator[tuple[str, str]]:
    """The line that binds a parameter is tried by itself."""
    for name, given in params.items():
        line = re.search(rf"^ *# Given {name}: .*\${name}\b.*$", query.text, re.MULTILINE)
        if line and name in _PROBED:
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
