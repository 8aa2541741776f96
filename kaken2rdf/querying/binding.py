"""Gives a query's parameters their values, as terms."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.querying.parameters import is_on, terms
from kaken2rdf.querying.sparql_text import all_of_any, any_of, bind

_GIVEN = re.compile(r"([ \t]*)((?:# Given \w+: )+)(.*)", re.DOTALL)


def bound(name: str, text: str, kinds: Mapping[str, str], given: Mapping[str, list[str]]) -> str:
    """A line `# Given name: pattern` takes effect with the parameter, as `$name`.

    A line with several such marks needs them all. `kinds` are the declared parameters. Without any,
    a value's form tells its kind.
    """
    if other := given.keys() - kinds.keys() if kinds else None:
        raise UsageError(
            Message("{0} has no parameter {1!r}. It has: {2}.", name, min(other), ", ".join(kinds))
        )
    spelled = {
        key: terms(key, kinds.get(key, "any"), values)
        for key, values in given.items()
        if kinds.get(key) != "switch" or is_on(key, values)
    }
    if not text:  # A user's question in SQL alone: its values are only checked.
        return ""
    lines, marked = text.split("\n"), set()
    for at, found in enumerate(map(_GIVEN.fullmatch, lines)):
        keys = re.findall(r"(\w+):", found[2]) if found else []
        marked.update(keys)
        if found and spelled.keys() >= set(keys):
            lines[at] = found[1] + _filled(found[3], keys[-1], kinds, spelled[keys[-1]])
    text = "\n".join(lines)
    for key in (key for key in spelled if key not in marked):
        text = bind(text, key, list(dict.fromkeys(forms[0] for forms in spelled[key])))
    return text


def _filled(pattern: str, key: str, kinds: Mapping[str, str], spellings: list[list[str]]) -> str:
    if kinds.get(key) == "topic":
        return all_of_any(pattern, f"${key}", spellings)
    # Only a pattern can take further spellings without repeating its rows.
    return any_of(pattern, f"${key}", list(dict.fromkeys(chain.from_iterable(spellings))))
