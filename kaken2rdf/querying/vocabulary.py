"""The prefixes and terms in a user's query: declares the usual ones, and finds misspelt ones."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches

from kaken2rdf.core.translation import Message
from kaken2rdf.querying.sparql_text import tokens
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import QUERY_PREFIXES, shorten

_PREFIXED_NAME = re.compile(r"([^\W\d_][\w-]*|):(.*)")
_SURELY_MISSPELT = 0.9
"""Other vocabularies have many terms that we do not use, so only a near miss gets a hint."""


def with_prefixes(query: str) -> str:
    """Declare our prefixes that the query uses without declaring. No line number changes."""
    declared = _declared(query)
    used = {match[1] for token in tokens(query) if (match := _PREFIXED_NAME.match(token[0]))}
    missing = sorted((used & QUERY_PREFIXES.keys()) - declared.keys())
    return "".join(f"PREFIX {name}: <{QUERY_PREFIXES[name]}> " for name in missing) + query


def misspelt_terms(query: str) -> Iterator[Message]:
    """Yield a hint for each term that no graph of ours has, and that would silently not match."""
    known = {*model.labels(), *model.properties(), *model.concepts()}
    known.update(model.output_classes().values())
    for term in dict.fromkeys(_terms(query)):
        if term in known or not re.fullmatch("(?:k|schema|dcterms|skos):.+", term):
            continue
        if term.startswith("k:"):
            guesses = get_close_matches(term, known, 1)
        elif not (guesses := get_close_matches(term, known, 1, _SURELY_MISSPELT)):
            continue
        guess = Message(" Did you mean {}?", *guesses) if guesses else ""
        yield Message("{0} is no term of this graph, so it matches nothing.{1}", term, guess)


def _declared(query: str) -> dict[str, str]:
    words = [token[0] for token in tokens(query)]
    return {
        name.removesuffix(":"): iri.strip("<>")
        for keyword, name, iri in zip(words, words[1:], words[2:], strict=False)
        if keyword.upper() == "PREFIX"
    }


def _terms(query: str) -> Iterator[str]:
    """Yield each IRI of the query under our own prefix for it, however the query writes it."""
    prefixes = QUERY_PREFIXES | _declared(query)
    for token in tokens(query):
        if token[0].startswith("<"):
            yield shorten(token[0].strip("<>"))
        elif (match := _PREFIXED_NAME.match(token[0])) and match[1] in prefixes:
            yield shorten(prefixes[match[1]] + match[2])
