"""Turns a parameter's value into the RDF terms that it may mean."""

from __future__ import annotations

import re
from collections.abc import Callable

from pyoxigraph import Literal

from kaken2rdf.core.errors import UsageError
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import K
from kaken2rdf.values import dates, typed
from kaken2rdf.values.text import token

LANGUAGES = ("en", "ja")
LEVELS = {"small": "小区分", "medium": "中区分", "broad": "大区分"}
_IDENTIFIERS = {"project": typed.project, "researcher": typed.researcher, "doi": typed.doi}
_NUMBERS: dict[str, tuple[Callable[[str], int | None], str]] = {
    "integer": (dates.integer, "a whole number"),
    "year": (typed.year, "a year"),
}


def terms(name: str, kind: str, value: str) -> list[str]:
    if kind == "any":
        return [_undeclared(name, value)]
    if kind == "iri":
        return [_iri(name, value)]
    if kind in _NUMBERS:
        parse, expected = _NUMBERS[kind]
        if (number := parse(value)) is None:
            raise UsageError(f"The parameter {name} must be {expected}, not {value!r}.")
        return [str(number)]
    if kind == "language":
        return [_text(checked_language(value))]
    if kind == "level":
        return [f"<{K}{checked_level(value)}Section>"]
    if kind == "name":
        return list(map(_text, typed.widths(value)))
    if kind == "institution":
        return [_text(spelling) for spelling in typed.institution(value)]
    if kind in _IDENTIFIERS:
        return [_text(_IDENTIFIERS[kind](value) or token(value).upper())]
    return [_text(value)]


def checked_language(value: str) -> str:
    if (language := token(value).lower()) not in LANGUAGES:
        raise UsageError(f"The language is en or ja, not {value!r}.")
    return language


def checked_level(value: str) -> str:
    said = token(value).lower()
    for level, japanese in LEVELS.items():
        if said in (level, japanese, japanese[0]):
            return level
    raise UsageError(f"The level is small, medium or broad, not {value!r}.")


def _undeclared(name: str, value: str) -> str:
    """The value's form tells its kind, and else the variable's name. Quotes keep it as typed."""
    if re.fullmatch('".*"', value):
        return _text(value[1:-1])
    if re.match(r"<.*>$|https?://", value):
        return _iri(name, value)
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,3})", token(value)):
        return token(value)
    if name.lower().endswith("year") and (year := typed.year(value)):
        return str(year)
    is_labelled_doi = token(value).lower().startswith("doi:")
    return _text((is_labelled_doi and typed.doi(value)) or value)


def _iri(name: str, value: str) -> str:
    return f"<{iris.checked_iri(value.strip('<>'), name)}>"


def _text(value: str) -> str:
    return str(Literal(value.encode(errors="replace").decode()))
