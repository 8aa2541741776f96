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
_WHOLE_WORD = "$wholeWord"


def bound(name: str, text: str, kinds: Mapping[str, str], given: Mapping[str, list[str]]) -> str:
    """Fill in the values. A line `# Given name: pattern` is enabled with the value as `$name`.

    A line with several such marks needs them all. `kinds` are the declared parameters. Without any,
    a value's form tells its kind.
    """
    if kinds and (unknown := given.keys() - kinds.keys()):
        first, known = min(unknown), ", ".join(kinds)
        raise UsageError(Message("{0} has no parameter {1!r}. It has: {2}.", name, first, known))
    spellings = {
        key: terms(key, kinds.get(key, "any"), values)
        for key, values in given.items()
        if kinds.get(key) != "switch" or is_on(key, values)
    }
    if not text:  # A question in SQL alone: its values are only checked.
        return ""
    lines, marked = text.split("\n"), set()
    for i, match in enumerate(map(_GIVEN.fullmatch, lines)):
        keys = re.findall(r"(\w+):", match[2]) if match else []
        marked.update(keys)
        if match and spellings.keys() >= set(keys):
            key, pattern = keys[-1], match[3]
            if kinds.get(key) == "topic" and _WHOLE_WORD in pattern:
                filled = all_of_any(pattern, _WHOLE_WORD, terms(key, "whole words", given[key]))
            else:
                filled = _filled(pattern, key, kinds, spellings[key])
            lines[i] = match[1] + filled
    text = "\n".join(lines)
    for key in (key for key in spellings if key not in marked):
        text = bind(text, key, list(dict.fromkeys(forms[0] for forms in spellings[key])))
    return text


def _filled(pattern: str, key: str, kinds: Mapping[str, str], spellings: list[list[str]]) -> str:
    if kinds.get(key) == "topic":
        return all_of_any(pattern, f"${key}", spellings)
    # Only a pattern can take further spellings without repeating its rows.
    return any_of(pattern, f"${key}", list(dict.fromkeys(chain.from_iterable(spellings))))
