"""Just enough knowledge of SPARQL's tokens to add to a query without changing its meaning."""

from __future__ import annotations

import re
from collections.abc import Iterator

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading.records import MAX_DEPTH

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n\r]*)
    | "{3}(?:[^"\\]|\\.|"(?!""))*+"{3} | '{3}(?:[^'\\]|\\.|'(?!''))*+'{3}
    | "(?:[^"\\\n]|\\.)*+" | '(?:[^'\\\n]|\\.)*+'
    | <[^<>"{}|^`\\\s]*> | [?$]\w+ | (?:[\w:%-]|\\.)++ | \S""",
    re.VERBOSE | re.DOTALL,
)
FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
MAX_OPERATORS = 5000
_OPERATORS = frozenset("+*/|!^&;.({[")
_GRAPH_NAME = re.compile(r"<[^>]*>|(?:[^\s{<#\\]|\\.)+")


def tokens(query: str) -> Iterator[re.Match[str]]:
    return (token for token in _TOKEN.finditer(query) if not token["comment"])


def form(query: str) -> tuple[str, int]:
    """Return the query's form and where it starts. Refuse anything else, such as an update."""
    previous = ""
    for token in tokens(query):
        word = token[0].upper()
        if word in FORMS:
            return word, token.start()
        is_name = word[0] == "<" or word[-1] == ":" or previous == "PREFIX"
        if not is_name and word not in ("PREFIX", "BASE", "."):
            break
        previous = word
    raise UsageError(
        Message("This is not a SELECT, ASK, CONSTRUCT or DESCRIBE query. Updates are refused.")
    )


def beyond_limits(query: str) -> tuple[int, str] | None:
    """Return where and why the query is too deep for a recursive parser, such as Oxigraph's."""
    depth = operators = 0
    in_values, previous_end = False, -1
    for token in tokens(query):
        word = token[0]
        is_doubled = token.start() == previous_end and query[previous_end - 1] == word
        previous_end = -1 if is_doubled else token.end()
        depth += word in ("(", "[", "{") or (word == "<" and is_doubled)
        depth = max(0, depth - (word in (")", "]", "}") or (word == ">" and is_doubled)))
        in_values = word.upper() == "VALUES" or (in_values and word != "}")
        if not in_values and (len(word) == 1 or word[0] not in "\"'<"):
            operators += word.count("-") + (word in _OPERATORS)
        deepest = depth
        if word[0] == "<":  # `1<((2))>0` looks like an IRI, but the parser sees comparisons.
            deepest += word.count("(")
            depth = max(0, deepest - word.count(")"))
            operators += len(word) // 2 if len(word) > MAX_OPERATORS else 0
        if deepest > MAX_DEPTH:
            cause = Message("the query is nested beyond the limit (depth {})", MAX_DEPTH)
            return token.start(), cause
        if operators > MAX_OPERATORS:
            cause = Message("the query has more operators than the limit of {:,}", MAX_OPERATORS)
            return token.start(), cause
    return None


def dataset_clauses(query: str) -> Iterator[tuple[bool, str]]:
    """Yield for each FROM whether it is FROM NAMED, and its graph as written."""
    depth, stream = 0, tokens(query)
    for token in stream:
        depth += (token[0] in "({") - (token[0] in ")}")
        if depth == 0 and token[0].upper() == "FROM" and (name := next(stream, None)):
            is_named = name[0].upper() == "NAMED"
            start = next(stream, name).start() if is_named else name.start()
            if written := _GRAPH_NAME.match(query, start):
                yield is_named, written[0]


def names_graphs(query: str) -> bool:
    return any(token[0].upper() in ("FROM", "GRAPH") for token in tokens(query))


def any_of(pattern: str, placeholder: str, terms: list[str]) -> str:
    """Make the pattern match any of the terms. A thing that two of them name is found once."""
    if len(terms) == 1 or placeholder not in pattern:
        return pattern.replace(placeholder, terms[0])
    words = list(tokens(pattern))
    bare = pattern[: words[-1].end()]  # A comment would swallow what follows.
    if words[0][0].upper() != "FILTER":
        choices = [f"{{ {bare.replace(placeholder, term)} }}" for term in terms]
        return f"{{ SELECT DISTINCT * WHERE {{ {_union(choices)} }} }}"
    # A filter tests variables from outside. Virtuoso ignores one that stands alone in an EXISTS.
    test = bare[words[0].end() :] if _is_one_group(words) else f"EXISTS {{ {bare} }}"
    return f"FILTER ({' || '.join(test.replace(placeholder, term) for term in terms)})"


def all_of_any(pattern: str, placeholder: str, choices: list[list[str]]) -> str:
    """Make the pattern's first `(EXISTS …)` hold for all the terms of any one choice."""
    if not (opening := re.search(r"\(EXISTS", pattern)) or placeholder not in pattern:
        return any_of(pattern, placeholder, [term for terms in choices for term in terms])
    start, depth = opening.start(), 0
    for token in tokens(pattern[start:]):
        depth += (token[0] == "(") - (token[0] == ")")
        if depth == 0:
            break
    test = pattern[start : start + token.end()]
    each = (" && ".join(test.replace(placeholder, term) for term in terms) for terms in choices)
    return f"{pattern[:start]}({' || '.join(each)}){pattern[start + len(test) :]}"


def _is_one_group(words: list[re.Match[str]]) -> bool:
    """Whether nothing follows the first pair of brackets."""
    depth = 0
    for word in words[:-1]:
        depth += (word[0] in ("(", "{")) - (word[0] in (")", "}"))
        if depth == 0 and word[0] in (")", "}"):
            return False
    return words[-1][0] in (")", "}")


def _union(groups: list[str]) -> str:
    """Join groups with UNION in halves, so that a thousand nest ten deep, not a thousand."""
    if len(groups) < 3:
        return " UNION ".join(groups)
    half = len(groups) // 2
    return f"{{ {_union(groups[:half])} }} UNION {{ {_union(groups[half:])} }}"


def bind(query: str, name: str, terms: list[str]) -> str:
    """Replace a default (`BIND (constant AS ?name)`, `VALUES ?name {…}`), or add a VALUES."""
    listed = " ".join(terms)
    lexed = list(tokens(query))
    words = [token[0].upper() if token[0][0] not in "?$" else "?" + token[0][1:] for token in lexed]
    variable, spans = f"?{name}", []
    if variable not in words:
        raise UsageError(Message("The query has no variable ?{} to give a value to.", name))
    for i, word in enumerate(words):
        binds_variable = word == "BIND" and words[i + 3 : i + 6] == ["AS", variable, ")"]
        if binds_variable and words[i + 2][0] != "?":
            if len(terms) == 1:
                spans.append((*lexed[i + 2].span(), listed))
            else:
                values = f"VALUES {variable} {{ {listed} }}"
                spans.append((lexed[i].start(), lexed[i + 5].end(), values))
        elif word == "VALUES" and words[i + 1 : i + 3] == [variable, "{"] and "}" in words[i:]:
            spans.append((lexed[i + 2].end(), lexed[words.index("}", i)].start(), listed))
    for start, end, text in reversed(spans):
        query = query[:start] + text + query[end:]
    if spans:
        return query
    if "CONSTRUCT" in words and words[words.index("CONSTRUCT") + 1] != "{":
        return f"{query}\nVALUES {variable} {{ {listed} }}"  # The short form holds only triples.
    after = words.index("WHERE") if "WHERE" in words else 0
    if "{" not in words[after:]:
        raise UsageError("The query has no WHERE block.")
    opening = words.index("{", after)
    if words[opening + 1 : opening + 2] == ["SELECT"]:
        raise UsageError(f"Put `VALUES ?{name} {{ UNDEF }}` where the subquery needs the value.")
    end = lexed[opening].end()
    return f"{query[:end]} VALUES {variable} {{ {listed} }} {query[end:]}"


def count_query(query: str) -> str | None:
    """Return a query that counts the rows of `query`, or None if SPARQL cannot ask that."""
    kind, start = form(query)
    if kind != "SELECT" or any(token[0].upper() == "FROM" for token in tokens(query)):
        return None
    prologue, body = query[:start], query[start:]
    return f"{prologue}SELECT (COUNT(*) AS ?kaken2rdf_rows) WHERE {{ {{\n{body}\n}} }}"
