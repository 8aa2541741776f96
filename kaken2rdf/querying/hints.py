"""Why a question's answer lacks rows. An empty list must not pass for "nothing is missing"."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kaken2rdf.core.words import translate, words
from kaken2rdf.values import typed

if TYPE_CHECKING:
    from kaken2rdf.querying.asking import Asked, Engine
    from kaken2rdf.querying.results import QueryResult

NEEDS = {
    "grants": (words("grant XML"), ("kaken-grant",)),
    "kaken": (words("grant XML or researcher JSON"), ("kaken-grant", "kaken-researcher")),
    "registries": (words("JaLC or Crossref records"), ("jalc", "crossref")),
    "outputs": (
        words("JaLC, Crossref, OpenAlex or researchmap records"),
        ("jalc", "crossref", "openalex", "researchmap"),
    ),
    "researchmap": (words("researchmap records"), ("researchmap",)),
    "start": (words("a conversion that states the start"), ()),
}
"""What a question may need, and the sources of which any supplies it."""
OLDER = words(
    "An earlier version wrote this graph, without investigators, departments and sections at the "
    "start. Convert the files again."
)
_NO_SOURCE = words("This query needs {}, and none went into the graph.")
_NO_VALUE = words("The graph has no {0} {1!r}; a part of a name or number does not match.")
_GUESS = words(" Did you mean {}?")
_FINE = words("The graph has what was asked for, and nothing in it answers the question.")
_PHRASE = words("The topic {!r} is looked for as one phrase. Try one of its words.")
_REVERSED = words("The first year is later than the last.")
_MOST_CHECKED = 20


def hints_for(asked: Asked, result: QueryResult, engine: Engine) -> list[str]:
    """Why there are no rows, or why a column is empty in all of them."""
    question, language = asked.question, asked.language
    if "start" in question.needs and engine.is_older():
        return [translate(OLDER, language)]
    if not len(result):
        needs = (NEEDS[need] for need in question.needs)
        causes = [
            translate(_NO_SOURCE, language).format(translate(what, language))
            for what, sources in needs
            if sources and not engine.has_source(sources)
        ]
        causes += [*unknown_values(asked, engine), *_too_narrow(asked)]
        return causes or [translate(_FINE, language)]
    # One mistyped name among several would otherwise pass for an institution without grants.
    return unknown_values(asked, engine, fewest=2) or [
        translate(column.if_empty, language)
        for column in question.columns
        if column.if_empty and not any(row[column.name] for row in result)
    ]


def _too_narrow(asked: Asked) -> list[str]:
    phrases = (topic for topic in asked.given.get("topic", ()) if topic.split()[1:])
    said = [translate(_PHRASE, asked.language).format(" ".join(one.split())) for one in phrases]
    first, last = ([typed.year(y) or 0 for y in asked.given.get(n, ())] for n in ("from", "to"))
    is_reversed = bool(first and last) and min(first) > max(last)
    return said + [translate(_REVERSED, asked.language)] * is_reversed


def unknown_values(asked: Asked, engine: Engine, fewest: int = 1) -> list[str]:
    """Of the parameters that have at least `fewest` values."""
    said, language = [], asked.language
    for name, values in asked.given.items():
        parameter = asked.parameters.get(name)
        if not (parameter and parameter.is_looked_up and len(values) >= fewest):
            continue
        label = translate(parameter.label, language, "parameter") if language == "ja" else name
        for value in values[:_MOST_CHECKED]:
            if not engine.knows(asked, parameter, value):
                similar = engine.institutions_with(value.strip()) if name == "institution" else []
                guess = translate(_GUESS, language).format(", ".join(similar)) if similar else ""
                said.append(translate(_NO_VALUE, language).format(label, value) + guess)
    return said
