"""What was asked and whose data answered, for the sheet that goes with an answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from kaken2rdf.core.version import VERSION
from kaken2rdf.querying.parameters import LEVELS
from kaken2rdf.querying.words import plain_notes
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import split_literal

_JAPANESE = {
    "Answer": "結果",
    "About": "説明",
    "Question": "質問",
    "What is counted": "集計方法",
    "Asked for": "条件",
    "Note": "注意",
    "Source": "出典",
    "Possible source": "出典（含まれうるもの）",
    "Processing": "加工",
    "{:,} row(s)": "{:,}件",
    "Processed from its sources by kaken2rdf {}. It is not the work of any of them.": (
        "各情報源のデータを kaken2rdf {} で加工したものであり、"
        "各情報源が作成したものではありません。"
    ),
    "institution": "研究機関",
    "from": "開始年度（から）",
    "to": "開始年度（まで）",
    "category": "研究種目",
    "year": "終了年度",
    "topic": "テーマ",
    "level": "区分の大きさ",
    **LEVELS,
    "project": "課題番号",
    "researcher": "研究者番号",
    "rule": "規則",
}


@dataclass(frozen=True)
class About:
    name: str = ""
    """That of a bundled query. Other queries' columns are not ours to translate."""
    language: str = "en"
    question: str = ""
    notes: str = ""
    params: Mapping[str, list[str]] = field(default_factory=dict)
    credits: tuple[str, ...] | None = None
    """None where the graph was not asked, as on an endpoint."""

    def word(self, english: str) -> str:
        return _JAPANESE.get(english, english) if self.language == "ja" else english

    def count(self, rows: int) -> str:
        return self.word("{:,} row(s)").format(rows)

    @property
    def asked_for(self) -> str:
        said = ((name, values) for name, values in self.params.items() if name != "lang")
        return "; ".join(
            f"{self.word(name)}: {', '.join(map(self.word, values) if name == 'level' else values)}"
            for name, values in said
        )

    def description(self, hints: list[str]) -> Iterator[tuple[str, str]]:
        lines = [
            ("Question", self.question),
            ("What is counted", plain_notes(self.notes, self.language)),
            ("Asked for", self.asked_for),
            *(("Note", hint) for hint in hints),
        ]
        return ((self.word(heading), text) for heading, text in lines if text)

    def sources(self) -> Iterator[tuple[str, str]]:
        for credit in _all_credits() if self.credits is None else self.credits:
            yield self.word("Possible source" if self.credits is None else "Source"), credit
        notice = "Processed from its sources by kaken2rdf {}. It is not the work of any of them."
        yield self.word("Processing"), self.word(notice).format(VERSION)


def _all_credits() -> list[str]:
    terms = (t for said in model.concepts().values() for t in said.get("schema:creditText", ()))
    return sorted({split_literal(term)[0] for term in terms})
