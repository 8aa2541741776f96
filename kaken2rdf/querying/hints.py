"""Why a question's answer lacks rows. An empty list must not pass for "nothing is missing"."""

from __future__ import annotations

from collections.abc import Container, Iterable
from difflib import SequenceMatcher

from kaken2rdf.core.translation import N_, Message, translate
from kaken2rdf.querying.about import Coverage
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.engine import Engine
from kaken2rdf.querying.loaded import uneven_comparison
from kaken2rdf.querying.parameters import PARAMETERS, Parameter
from kaken2rdf.querying.table_engine import TableEngine
from kaken2rdf.values import identifiers, topics, typed
from kaken2rdf.values.index_terms import words_in
from kaken2rdf.values.text import token

OLDER = {
    "start": N_(
        "An earlier version wrote this graph, without investigators, departments and sections at "
        "the start. Convert the files again."
    ),
    "years": N_(
        "An earlier version wrote this graph, without funded years, latest departments, "
        "predecessors and moves. Convert the files again."
    ),
}
PREDECESSORS = N_("The projects of its predecessor {} are not counted.")
NO_HISTORY = N_("NII's masters are not loaded, so no predecessors are known, and none are counted.")
ADD_PREDECESSORS = N_(" To count them, add predecessors=yes.")
_NO_VALUE = N_("The graph has no {0} {1!r}; a part of a name or number does not match.")
_NO_ID = N_("{!r} is no e-Rad number, ORCID iD or permalink. `serve` finds people by name.")
_GUESS = N_(" Did you mean {}?")
_UNCHECKED = N_("Nothing matches. Check the values that you gave, and how the query uses them.")
_FINE = N_("The graph has what was asked for, and nothing in it answers the question.")
_ALL_WORDS = N_("No project has all the words of {!r}. Try fewer.")
_NO_WORD = N_("None of the chosen projects has the word {!r}. Try another spelling.")
_BY_ROR = N_("A ROR id may be a guess by name, and covers a renamed institution's earlier names.")
_BY_ORCID = N_(
    "An ORCID iD also finds a person for whom it is only a guess. `researcher-ids` tells which."
)
_REVERSED = N_("The first year is later than the last.")
_LEARNT = N_("These are suggestions, learnt from the texts of {:,} loaded project(s).")
_FEW_LEARNT = N_("That is few, so the best match may be missing, and a poor one may come first.")
_ONLY_ENGLISH = N_(
    "An English draft matches only the English words of a project, and many projects have none. "
    "A Japanese draft finds more."
)
_ENOUGH_TO_LEARN = 10_000
_MOST_CHECKED, _MOST_PIECES, _CANDIDATES, _GUESSES, _ALIKE = 20, 30, 50, 3, 0.5
_GUESSED = ("institution", "category", "department", "section")


def hints_for(
    asked: BoundQuestion, result: Answer, engine: Engine, coverage: Coverage
) -> list[str]:
    """Say why there are no rows or a column is empty, and what could not be checked."""
    question, language = asked.question, asked.language
    needs = {p.needs for name, p in asked.parameters.items() if name in asked.given}
    if older := outdated(engine, language, {*question.needs, *needs}):
        return [older]
    checked = list(filter(None, (coverage.summary, *coverage.gaps)))
    if not len(result):
        causes = unknown_values(asked, engine) + too_narrow(asked) + _predecessors(asked, engine)
        if causes or coverage.gaps:
            return causes + checked
        if question.file and not question.sql:  # Its values could not be looked up.
            return [translate(_UNCHECKED, language)]
        return [" ".join([*checked, translate(question.if_empty or _FINE, language)])]
    # One mistyped name among several would otherwise pass for an institution without grants.
    doubtful = [key for key, values in asked.given.items() if len(values) > 1 or key == "exclude"]
    empty = [
        translate(column.if_empty, language)
        for column in question.columns
        if column.if_empty and not any(row[column.name] for row in result)
    ]
    if question.without_masters and not has_masters(engine):
        checked.append(translate(question.without_masters, language))
    unknown = unknown_values(asked, engine, doubtful) or empty
    return unknown + _probable_ids(asked) + _predecessors(asked, engine) + checked


def caveats_for(asked: BoundQuestion, result: Answer, engine: Engine) -> list[str]:
    """Say where a figure is too low because of what is not loaded."""
    caveats = [
        translate(column.if_no, asked.language)
        for column in asked.question.columns
        if column.if_no and any(row[column.name] == "no" for row in result)
    ]
    if asked.question.caveat and len(result):
        caveats.append(translate(asked.question.caveat, asked.language))
    if asked.has_draft and isinstance(engine, TableEngine):
        caveats += _caveats_on_a_draft(asked, engine.learnt_from(asked), bool(len(result)))
    if asked.question.compares and len(result) and isinstance(engine, TableEngine):
        caveats += uneven_comparison(asked, engine)
    return caveats


def _caveats_on_a_draft(asked: BoundQuestion, learnt: int, has_rows: bool) -> list[str]:
    caveats = [Message(_LEARNT, learnt)] if learnt else []
    if has_rows and learnt < _ENOUGH_TO_LEARN:
        caveats.append(Message(_FEW_LEARNT))
        has_conditions = bool(asked.given.keys() - {"text", "project", "lang"})
        if has_conditions and asked.question.name == "suggest-sections":
            caveats.append(Message("Leave out the conditions to learn from every project."))
    words = words_in(" ".join(asked.given.get("text", ())))
    if words and "".join(words).isascii():
        caveats.append(Message(_ONLY_ENGLISH))
    return [caveat.translated(asked.language) for caveat in caveats]


def _probable_ids(asked: BoundQuestion) -> list[str]:
    kinds = (
        ("institution", identifiers.ror_id, _BY_ROR),
        ("researcher", identifiers.orcid, _BY_ORCID),
    )
    return [
        translate(text, asked.language)
        for name, parse, text in kinds
        if any(map(parse, asked.given.get(name, ())))
    ]


def has_masters(engine: Engine) -> bool:
    return engine.has_source(("nii-master",))


def outdated(engine: Engine, language: str, needs: Container[str] = OLDER) -> str:
    hints = (text for need, text in OLDER.items() if need in needs and engine.lacks(need))
    return translate(next(hints, ""), language)


def _predecessors(asked: BoundQuestion, engine: Engine) -> list[str]:
    if "predecessors" in asked.given and not has_masters(engine):
        return [translate(NO_HISTORY, asked.language)]
    could_ask = "predecessors" in asked.parameters.keys() - asked.given
    if not (could_ask and "institution" in asked.given and (names := engine.predecessors(asked))):
        return []
    hint, remedy = (translate(text, asked.language) for text in (PREDECESSORS, ADD_PREDECESSORS))
    return [hint.format(", ".join(names)) + remedy]


def too_narrow(asked: BoundQuestion) -> list[str]:
    hints = []
    for topic in asked.given.get("topic", ()):
        hint = _ALL_WORDS if len(topics.words_of(topic)) > 1 else _NO_WORD
        hints.append(translate(hint, asked.language).format(" ".join(topic.split())))
    first, last = ([typed.year(y) or 0 for y in asked.given.get(n, ())] for n in ("from", "to"))
    if first and last and min(first) > max(last):
        hints.append(translate(_REVERSED, asked.language))
    return hints


def unknown_values(
    asked: BoundQuestion, engine: Engine, names: Iterable[str] | None = None
) -> list[str]:
    """Return a hint for each value that the graph lacks, of the named parameters or of all."""
    return [
        no_such(parameter, value, engine, asked.language)
        for name in (asked.given if names is None else names)
        if (parameter := asked.parameters.get(name)) and parameter.is_looked_up
        for value in asked.given.get(name, [])[:_MOST_CHECKED]
        if not engine.knows(asked, parameter, value)
    ]


def no_such(parameter: Parameter, value: str, engine: Engine, language: str) -> str:
    kind = parameter.looks_up
    label = translate(PARAMETERS[kind].label, language, "parameter") if language == "ja" else kind
    similar = nearest(kind, value, engine) if kind in _GUESSED else []
    guess = translate(_GUESS, language).format(", ".join(similar)) if similar else ""
    if kind == "researcher" and not typed.person_id(value):
        return translate(_NO_ID, language).format(value)
    return translate(_NO_VALUE, language).format(label, value) + guess


def nearest(kind: str, value: str, engine: Engine, alike: float = _ALIKE) -> list[str]:
    """Return the names that contain the value, or else those that are spelled most like it."""
    wanted = token(value).lower()
    pairs = dict.fromkeys(wanted[i : i + 2] for i in range(max(len(wanted) - 1, 1)))
    pieces = list(pairs)[:_MOST_PIECES]
    if len(wanted) < _MOST_PIECES / 3:  # A slip in a short name may leave no pair of letters whole.
        pieces += dict.fromkeys(wanted)
    names = engine.names_like(kind, pieces, _CANDIDATES) if wanted else []
    if containing := [name for name in names if wanted in name.lower()]:
        return containing[:_GUESSES]
    likeness = {name: SequenceMatcher(None, wanted[:300], name.lower()).ratio() for name in names}
    return sorted((n for n in names if likeness[n] >= alike), key=lambda n: -likeness[n])[:_GUESSES]
