"""Puts one query to an open graph, and says what the answer is about."""

from __future__ import annotations

import re
from collections.abc import Mapping

from kaken2rdf.querying.about import About
from kaken2rdf.querying.catalogue import Given, Query, bundled, values_of
from kaken2rdf.querying.hints import Ask, hints_for
from kaken2rdf.querying.parameters import checked_language
from kaken2rdf.querying.results import QueryResult


class Question:
    def __init__(self, query: Query, params: Mapping[str, Given], lang: str | None) -> None:
        self.query = query
        self.params = {name: values_of(value) for name, value in params.items()}
        has_labels = re.search(r"[?$]lang\b", query.text)
        self.text = query.bound({**({"lang": lang} if lang and has_labels else {}), **self.params})
        self._is_bundled = bundled().get(query.name) is query
        wished = self.params.get("lang", [lang or "en"])[0]
        # The user's own query may have labels in any language.
        self.language = checked_language(wished) if self._is_bundled or wished == "ja" else "en"

    def about(self, credits: tuple[str, ...] | None) -> About:
        query, language = self.query, self.language
        if not self._is_bundled:
            return About("", language, query.text, "", self.params, credits)
        said = query.questions[language], query.notes[language]
        return About(query.name, language, *said, self.params, credits)

    def answer(self, ask: Ask, credits: tuple[str, ...] | None = None) -> QueryResult:
        result = ask(self.text)
        result._about = self.about(credits)
        if self._is_bundled:
            result.hints = hints_for(self.query, self.params, result, ask, self.language)
        return result


def credits_of(ask: Ask) -> tuple[str, ...]:
    rows = ask(
        "SELECT DISTINCT ?text { ?dump <https://schema.org/creditText> ?text } ORDER BY ?text"
    )
    return tuple(str(row["text"]) for row in rows)
