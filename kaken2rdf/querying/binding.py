"""Gives a query's parameters their values, as terms."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain

from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying.parameters import is_on, terms
from kaken2rdf.querying.sparql_text import any_of, bind


def bound(name: str, text: str, kinds: Mapping[str, str], given: Mapping[str, list[str]]) -> str:
    """A line `# Given name: pattern` takes effect with the parameter, as `$name`.

    `kinds` are the declared parameters. Without any, a value's form tells its kind.
    """
    # A switch comes first, since its lines may wait for another parameter.
    for key, values in sorted(given.items(), key=lambda pair: kinds.get(pair[0]) != "switch"):
        if kinds and key not in kinds:
            raise UsageError(f"{name} has no parameter {key!r}. It has: {', '.join(kinds)}.")
        if kinds.get(key) == "switch" and not is_on(key, values):
            continue
        spellings = terms(key, kinds.get(key, "any"), values)
        # Only a pattern can take further spellings without repeating its rows.
        meant = list(dict.fromkeys(chain.from_iterable(spellings)))
        lines, marker = text.split("\n"), f"# Given {key}: "
        marked = [at for at, line in enumerate(lines) if line.lstrip().startswith(marker)]
        for at in marked:
            indent, _, pattern = lines[at].partition(marker)
            lines[at] = indent + any_of(pattern, f"${key}", meant)
        usual = list(dict.fromkeys(forms[0] for forms in spellings))
        text = "\n".join(lines) if marked else bind(text, key, usual)
    return text
