"""Turns a triple store's terms back into those of a dump, which the writers take."""

from __future__ import annotations

import re
from functools import cache
from json.encoder import encode_basestring

from pyoxigraph import Literal, NamedNode

from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import XSD, shorten

_BARE = {"integer": re.compile("0|-?[1-9][0-9]{0,14}"), "boolean": re.compile("true|false")}
_PREFIXED_NAME = re.compile(r"[\w-]+:\w([\w.-]*[\w-])?", re.ASCII)
_ADDRESSES = ("schema:url", "schema:contentUrl", "schema:license")


@cache
def property_name(iri: str) -> str:
    name = shorten(iri)
    return "a" if name == "rdf:type" else name


def iri_term(iri: str, name: str = "") -> str:
    """Return a prefixed name if one fits. `name` is the property whose value the IRI is."""
    short = shorten(iri)
    is_prefixed = short != iri and name not in _ADDRESSES and _PREFIXED_NAME.fullmatch(short)
    return short if is_prefixed else f"<{iri}>"


def literal_term(value: Literal, name: str) -> str | None:
    """Return the literal, or None if the dump's JSON-LD context would make another of it."""
    text, kind = encode_basestring(value.value), model.properties()[name].kind
    if value.language:
        return f"{text}@{value.language}"
    datatype, is_coerced = value.datatype.value, kind == "iri" or "date" in kind
    local = datatype.removeprefix(XSD)
    if local == "string":
        return None if is_coerced else text
    if local in _BARE and _BARE[local].fullmatch(value.value) and not is_coerced:
        return value.value
    return f"{text}^^xsd:{local}" if local != datatype else None


def pair_of(name: str, value: object) -> str | None:
    """Return a `predicate object` pair, or None for a statement that no dump of ours can hold."""
    if name != "a" and name not in model.properties():
        return None
    if isinstance(value, NamedNode):
        return f"{name} {iri_term(value.value, name)}"
    term = literal_term(value, name) if isinstance(value, Literal) and name != "a" else None
    return term and f"{name} {term}"
