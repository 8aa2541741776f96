"""A user's own SPARQL, from a file or as text."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.parameters import Given, values_of
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.querying.sparql_text import beyond_limits, form
from kaken2rdf.querying.vocabulary import misspelt_terms
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.system.files import StrPath
from kaken2rdf.writing.formats import syntax_of

_SPARQL = re.compile(r"\{.*\}|\bDESCRIBE\s+[<\w?$]", re.DOTALL | re.IGNORECASE)
DECLARED_PARAMETER = re.compile(r"^# Parameter (\w+) \((\w+)\): ", re.MULTILINE)


def check_query(name: str, text: str) -> None:
    """Raise if the text is an update, or too deep for the parser."""
    if excess := beyond_limits(text):
        line = text.count("\n", 0, excess[0]) + 1
        remedy = Message("Simplify it; a long list can go in VALUES.")
        raise InputError(name, line, excess[1], remedy)
    form(text)


class OwnQuery:
    def __init__(self, name: str, text: str, params: Mapping[str, Given], lang: str | None) -> None:
        check_query(name, text)
        given = {key: values_of(value) for key, value in params.items()}
        labels = {"lang": [lang]} if lang and re.search(r"[?$]lang\b", text) else {}
        self.sparql = bound(name, text, dict(DECLARED_PARAMETER.findall(text)), labels | given)
        # The query's `lang` may be any language, but our own words are in English or Japanese.
        language = "ja" if given.get("lang", [lang])[0] == "ja" else "en"
        self._about = About(language, text, params=given)

    def answer(self, engine: SparqlEngine) -> Answer:
        result = engine.ask(self.sparql)
        result.about = replace(self._about, credits=engine.credits())
        language = self._about.language
        result.hints = [hint.translated(language) for hint in misspelt_terms(self.sparql)]
        return result


def read_query(name: StrPath, known: Sequence[str]) -> tuple[str, str]:
    """Return what messages call the query, and its text."""
    given = os.fspath(name)
    if isinstance(name, str) and _SPARQL.search(given) and not os.path.exists(given):
        return "the query", given
    if syntax_of(given) or Path(given).is_dir():
        raise UsageError(
            Message("{0} is a graph. Give the query first: `kaken2rdf query NAME {0}`.", given)
        )
    if Path(given).is_file():
        return given, read_text(given)
    if given.endswith(".rq"):
        remedy = Message("Check the name and the path.")
        raise InputError(given, None, Message("no such file"), remedy)
    guesses = get_close_matches(given, known, 1)
    guess = Message(" Did you mean {}?", *guesses) if guesses else ""
    raise UsageError(
        Message("There is no query named {0!r}.{1} See `kaken2rdf query --list`.", given, guess)
    )
