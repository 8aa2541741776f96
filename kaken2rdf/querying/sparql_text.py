"""Just enough knowledge of SPARQL's tokens to add to a query without changing its meaning."""

from __future__ import annotations

import re
from collections.abc import Iterator

from kaken2rdf.errors import UsageError

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n\r]*)
    | "{3}(?:[^"\\]|\\.|"(?!""))*"{3} | '{3}(?:[^'\\]|\\.|'(?!''))*'{3}
    | "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*'
    | <[^<>"{}|^`\\\s]*> | [?$]\w+ | (?:[\w:%-]|\\.)+ | \S""",
    re.VERBOSE | re.DOTALL,
)
FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")


def tokens(query: str) -> Iterator[re.Match[str]]:
    return (token for token in _TOKEN.finditer(query) if not token["comment"])


def form(query: str) -> tuple[str, int]:
    """The query's form and where it starts. Anything else, such as an update, is refused."""
    previous = ""
    for token in tokens(query):
        word = token[0].upper()
        if word in FORMS:
            return word, token.start()
        if not (
            word in ("PREFIX", "BASE", ".")
            or word[0] == "<"
            or word[-1] == ":"
            or previous == "PREFIX"
        ):
            break
        previous = word
    raise UsageError("This is not a SELECT, ASK, CONSTRUCT or DESCRIBE query. Updates are refused.")


def bind(query: str, name: str, term: str) -> str:
    """Replace a default (`BIND (constant AS ?name)`, `VALUES ?name {…}`), or add a VALUES."""
    found = list(tokens(query))
    words = [token[0].upper() if token[0][0] not in "?$" else "?" + token[0][1:] for token in found]
    variable, spans = f"?{name}", []
    if variable not in words:
        raise UsageError(f"The query has no variable ?{name} to give a value to.")
    for at, word in enumerate(words):
        if (
            word == "BIND"
            and words[at + 3 : at + 6] == ["AS", variable, ")"]
            and words[at + 2][0] != "?"
        ):
            spans.append(found[at + 2].span())
        elif word == "VALUES" and words[at + 1 : at + 3] == [variable, "{"] and "}" in words[at:]:
            spans.append((found[at + 2].end(), found[words.index("}", at)].start()))
    for start, end in reversed(spans):
        query = query[:start] + term + query[end:]
    if spans:
        return query
    after = words.index("WHERE") if "WHERE" in words else 0
    if "{" not in words[after:]:
        raise UsageError("The query has no WHERE block.")
    opening = words.index("{", after)
    if words[opening + 1 : opening + 2] == ["SELECT"]:
        raise UsageError(f"Put `VALUES ?{name} {{ UNDEF }}` where the subquery needs the value.")
    end = found[opening].end()
    return f"{query[:end]} VALUES {variable} {{ {term} }} {query[end:]}"


def count_query(query: str) -> str | None:
    """A query for the number of rows that `query` should give, where SPARQL can ask that."""
    kind, start = form(query)
    if kind != "SELECT" or any(token[0].upper() == "FROM" for token in tokens(query)):
        return None
    return (
        f"{query[:start]}SELECT (COUNT(*) AS ?kaken2rdf_rows) WHERE {{ {{\n{query[start:]}\n}} }}"
    )
