"""What a chart shows, whoever draws it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kaken2rdf.core.translation import translate
from kaken2rdf.querying.table_engine import Record

_MOST_BARS, _MOST_YEARS = 12, 100


@dataclass(frozen=True)
class Chart:
    title: str
    labels: Sequence[str | int]
    series: Mapping[str, Sequence[int | None]]
    """By name. Several are stacked, and None is unknown or not loaded."""
    is_yen: bool = False
    is_cut: bool = False
    lacks_amounts: bool = False

    @classmethod
    def over_years(cls, title: str, rows: Sequence[Record], measures: Mapping[str, str]) -> Chart:
        """`measures` gives each series' name for its column. A year without a row is a gap."""
        by_year = {row["key"]: row for row in rows if row["key"]}
        years = list(range(min(by_year), max(by_year) + 1))[-_MOST_YEARS:] if by_year else []
        series = {
            name: [by_year.get(year, {}).get(measure) for year in years]
            for measure, name in measures.items()
        }
        is_yen = "yen" in measures
        is_partial = is_yen and any(row["withoutAmount"] for row in by_year.values())
        return cls(title, years, series, is_yen, lacks_amounts=is_partial)

    @classmethod
    def of_largest(cls, title: str, rows: Sequence[Record], name: str) -> Chart:
        named = [row for row in rows if row["key"]]
        labels, counts = ([r[part] for r in named[:_MOST_BARS]] for part in ("name", "projects"))
        return cls(title, labels, {name: counts}, is_cut=len(named) > _MOST_BARS)

    def full_title(self, language: str) -> str:
        """For a slide, where no table stands beside it."""
        cut = translate(" (the {} largest)", language).format(len(self.labels))
        lacking = translate(" (without the unknown amounts)", language)
        return self.title + cut * self.is_cut + lacking * self.lacks_amounts

    @property
    def is_over_time(self) -> bool:
        return isinstance(self.labels[0], int)

    @property
    def totals(self) -> list[int | None]:
        stacks = zip(*self.series.values(), strict=True)
        return [None if set(stack) == {None} else sum(filter(None, stack)) for stack in stacks]

    @property
    def top(self) -> int:
        return max(filter(None, self.totals), default=0)

    def __bool__(self) -> bool:
        """An empty chart would read as "none"."""
        return self.top > 0
