"""The one list of parameters, and how a value is read, for SPARQL and for SQL alike."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pyoxigraph import Literal

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import LANGUAGES, N_, Message
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import K
from kaken2rdf.system.database import quoted
from kaken2rdf.values import dates, topics, typed
from kaken2rdf.values.text import token

Given = str | int | Iterable[str | int]
"""A parameter's value. Several mean any of them."""
Spelling = str | int
LEVELS = {"small": "小区分", "medium": "中区分", "broad": "大区分"}
"""Each size of section, and the word by which it may also be asked for."""
_IDENTIFIERS = {"project": typed.project, "researcher": typed.person_id, "doi": typed.doi}
_NUMBERS: dict[str, tuple[Callable[[str], int | None], str]] = {
    "integer": (dates.integer, N_("The parameter {0} must be a whole number, not {1!r}.")),
    "year": (typed.year, N_("The parameter {0} must be a year, not {1!r}.")),
}
_OF_ONE_VALUE = ("language", "level")
_SWITCH = {True: ("yes", "true", "1", "on", "はい"), False: ("no", "false", "0", "off", "いいえ")}
_GRADUATE_SCHOOL = "大学院"
DRAFT = "draft"
"""The kind of a text to compare projects with. Only the tables can, and it is never repeated."""


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    """How its value is read. A query file names it too, as in `# Parameter from (year): …`."""
    label: str
    description: str
    sql: str = "{column} = {value}"
    """The condition that one spelling of a value puts on a column."""
    is_looked_up: bool = False
    """Its value names a thing, which the graph may lack."""
    choices: tuple[str, ...] = ()
    needs: str = ""
    """What a graph of an earlier release may lack for it, from `hints.OLDER`."""

    @property
    def looks_up(self) -> str:
        return "category" if self.name == "exclude" else self.name

    def condition(self, column: str, values: Iterable[str]) -> str:
        """Return an SQL condition that holds for any of the values."""
        if self.kind == "topic":
            return f"{column} IN (SELECT project FROM topics WHERE {on_topic(values, 'heads', 'outlines')})"
        literals = [sql_literal(text) for value in values for text in self.spellings(value)]
        if self.name == "exclude":
            return f"({column} IN ({self.things(literals)})) IS NOT TRUE"
        if self.is_looked_up and self.sql == Parameter.sql:
            return f"{column} IN ({self.things(literals)})"
        return f"({' OR '.join(self.sql.format(column=column, value=text) for text in literals)})"

    def things(self, literals: list[str]) -> str:
        listed = ", ".join(literals)
        return f"SELECT thing FROM names WHERE kind = '{self.looks_up}' AND name IN ({listed})"

    def spellings(self, value: str) -> list[Spelling]:
        return spellings(self.name, self.kind, value)


_FIRST, _LAST = "{column} >= {value}", "{column} <= {value}"
_OF_RULE = "{column} IN ({value})"
PARAMETERS = {
    "project": Parameter("project", "project", "Award number", "an award number or a record id", is_looked_up=True),
    "researcher": Parameter("researcher", "researcher", "e-Rad number, ORCID or researchmap", "an e-Rad number, an ORCID iD or a researchmap permalink", is_looked_up=True),
    "institution": Parameter("institution", "institution", "Institution", "the exact name, the NII code, the MEXT code or the ROR id of an institution", is_looked_up=True),
    "category": Parameter("category", "name", "Category", "the name of a category, such as 基盤研究(C)", is_looked_up=True),
    "predecessors": Parameter("predecessors", "switch", "With predecessors", "yes, to count the institutions that became it by renaming or merger", needs="years"),
    "exclude": Parameter("exclude", "name", "Without category", "a category to leave out, such as 特別研究員奨励費", is_looked_up=True),
    "department": Parameter("department", "department", "Department", "a department, as `adoptions-by-department` spells it", is_looked_up=True),
    "section": Parameter("section", "name", "Section", "the name or the code of a review section or field", is_looked_up=True),
    "mandate": Parameter("mandate", "switch", "Only under the open-access rule", "yes, to keep to projects that the national rule may cover"),
    "from": Parameter("from", "year", "From", "the first starting year of the project", _FIRST),
    "to": Parameter("to", "year", "To", "the last starting year of the project", _LAST),
    "year": Parameter("year", "year", "Ending in", "the last fiscal year"),
    "topic": Parameter("topic", "topic", "Topic", "words that all stand in a title, a keyword or an outline. The bracketed test is repeated for each, as a regular expression. $wholeWord is the same without matches inside a longer word"),
    "text": Parameter("text", DRAFT, "Draft", "a title, keywords or a whole abstract"),
    "level": Parameter("level", "level", "Size of section", "small, medium or broad", choices=tuple(LEVELS)),
    "members": Parameter("members", "integer", "Most members", "the most members that a project may have", _LAST),
    "rule": Parameter("rule", "text", "Rule", "a rule, such as same-work, near-miss or author-initial", _OF_RULE, is_looked_up=True),
    "lang": Parameter("lang", "language", "Language", "en or ja, for labels; the other is the fallback"),
    # The same names as those above, with other meanings.
    "latest-department": Parameter("department", "department", "Department", "the latest leader's department", is_looked_up=True, needs="years"),
    "area": Parameter("project", "project", "Award number", "the number or the record id of an area", is_looked_up=True),
    "like-project": Parameter("project", "project", "Award number", "the number or the record id of a project whose text is the draft", is_looked_up=True),
    "funded-year": Parameter("year", "year", "Fiscal year", "a fiscal year"),
    "report-year": Parameter("year", "year", "Year of the report", "the fiscal year of the first report that lists an output, or else the output's own year"),
    "funded-from": Parameter("from", "year", "First fiscal year", "the first fiscal year", _FIRST),
    "funded-to": Parameter("to", "year", "Last fiscal year", "the last fiscal year", _LAST),
    "large-category": Parameter("category", "name", "Large category", "a category that counts as large, instead of the usual ones"),
    "moved-from": Parameter("from", "year", "From", "the earliest year in which they are first known at the new institution", _FIRST),
    "moved-to": Parameter("to", "year", "To", "the latest such year", _LAST),
    "first-from": Parameter("from", "year", "From", "the earliest year of the first grant", _FIRST),
    "first-to": Parameter("to", "year", "To", "the latest year of the first grant", _LAST),
}  # fmt: skip


def values_of(given: Given) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return list(map(str, given))


def spellings(name: str, kind: str, value: str) -> list[Spelling]:
    """Return the forms that the value may have in the graph, the usual one first."""
    if kind in _NUMBERS:
        parse, expected = _NUMBERS[kind]
        if (number := parse(value)) is None:
            raise UsageError(Message(expected, name, value))
        return [number]
    if kind == "language":
        return [checked_language(value)]
    if kind == "level":
        return [_checked_level(value)]
    if kind == "department":  # With or without 大学院, the name means the same department.
        bare = (text.removeprefix(_GRADUATE_SCHOOL) or text for text in typed.widths(value))
        forms = [start + text for text in bare for start in ("", _GRADUATE_SCHOOL)]
        return list(dict.fromkeys([*typed.widths(value), *forms]))
    if kind in ("name", "institution"):
        variants = typed.widths(value) if kind == "name" else typed.institution(value)
        return [text for text in variants if text] or [value]
    if kind in _IDENTIFIERS:
        return [_IDENTIFIERS[kind](value) or token(value).upper()]
    return [value]


def terms(name: str, kind: str, values: list[str]) -> list[list[str]]:
    """Return the spellings of each value as SPARQL terms."""
    by_value = [_terms(name, kind, value) for value in values]
    count = len({forms[0] for forms in by_value})
    if not count or (kind in _OF_ONE_VALUE and count > 1):
        raise UsageError(Message("The parameter {0} has {1} values. Give one.", name, count))
    return by_value


def _terms(name: str, kind: str, value: str) -> list[str]:
    if kind == "any":
        return [_undeclared(name, value)]
    if kind in ("topic", "whole words"):  # All are needed, where other spellings are choices.
        patterns = topics.patterns if kind == "topic" else topics.whole_patterns
        return [sparql_literal("|".join(patterns(word))) for word in topics.words_of(value)]
    if kind == "iri":
        return [_iri(name, value)]
    if kind == "level":
        return [f"<{K}{_checked_level(value)}Section>"]
    return list(map(sparql_literal, spellings(name, kind, value)))


def sparql_literal(value: Spelling) -> str:
    return str(value if isinstance(value, int) else Literal(_encodable(value)))


def sql_literal(value: Spelling) -> str:
    return str(value) if isinstance(value, int) else quoted(_encodable(value).replace("\0", "?"))


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def has_word(word: str, *columns: str, whole: bool = False) -> str:
    """Return SQL that finds the word. It tries `contains` first, which is many times quicker."""
    patterns = topics.whole_patterns(word) if whole else topics.patterns(word)
    tests = (
        f"if(contains({column}, {sql_literal(plain)}), regexp_matches({column}, {sql_literal(pattern)}), false)"
        for pattern, plain in patterns.items()
        for column in columns
    )
    return f"({' OR '.join(tests)})"


def on_topic(values: Iterable[str], *columns: str, whole: bool = False) -> str:
    """Return SQL that holds if the columns together have all the words of any of the topics.

    With `whole`, a match inside a longer word does not count.
    """
    each = (
        " AND ".join(has_word(word, *columns, whole=whole) for word in topics.words_of(topic))
        for topic in values
    )
    return f"({' OR '.join(each)})"


def topic_matches(values: list[str]) -> str:
    """Return a query for the rows of `topics` on a topic, and where it stands as whole words."""
    anywhere = ("heads", "outlines")
    is_plain = all(
        topics.whole_patterns(word) == topics.patterns(word)
        for topic in values
        for word in topics.words_of(topic)
    )
    return f"""
        SELECT *, {on_topic(values, "heads", whole=True)} AS whole_in_heads,
            {"true" if is_plain else on_topic(values, *anywhere, whole=True)} AS whole_anywhere
        FROM topics WHERE {on_topic(values, *anywhere)}"""


def is_on(name: str, values: list[str]) -> bool:
    """Read the values of a switch as true or false."""
    given = {token(value).lower() for value in values}
    for state, words in _SWITCH.items():
        if given <= set(words):
            return state
    raise UsageError(Message("The parameter {0} is yes or no, not {1!r}.", name, ", ".join(values)))


def with_predecessors(column: str, fitting: Callable[[str], str]) -> str:
    """Widen `fitting`, an institution's condition on a column, to its predecessors."""
    earlier = f"SELECT predecessor FROM predecessors WHERE {fitting('heir')}"
    return f"({fitting(column)} OR {column} IN ({earlier}))"


def checked_language(value: str) -> str:
    if (language := token(value).lower()) not in LANGUAGES:
        raise UsageError(f"The language is en or ja, not {value!r}.")
    return language


def _checked_level(value: str) -> str:
    given = token(value).lower()
    for level, japanese in LEVELS.items():
        if given in (level, japanese, japanese[0]):
            return level
    raise UsageError(Message("The level is small, medium or broad, not {!r}.", value))


def _undeclared(name: str, value: str) -> str:
    """Guess a value's term from its form, else from the variable's name. Quotes keep it text."""
    if re.fullmatch('".*"', value):
        return sparql_literal(value[1:-1])
    if re.match(r"<.*>$|https?://", value):
        return _iri(name, value)
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,3})", token(value)):
        return token(value)
    if name.lower().endswith("year") and (year := typed.year(value)):
        return str(year)
    is_labelled_doi = token(value).lower().startswith("doi:")
    return sparql_literal((is_labelled_doi and typed.doi(value)) or value)


def _iri(name: str, value: str) -> str:
    return f"<{iris.checked_iri(value.strip('<>'), name)}>"
