"""The data of a chart, for the workbook and for HTML, and its geometry as SVG."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from kaken2rdf.core.translation import translate
from kaken2rdf.office.yen import yen_unit
from kaken2rdf.querying.table_engine import Record

_MOST_BARS, _MOST_YEARS = 12, 100
_WIDTH, _BASELINE, _TALLEST, _MARGIN = 520, 175, 150, 16


@dataclass(frozen=True)
class Chart:
    title: str
    labels: Sequence[str | int]
    series: Mapping[str, Sequence[int | None]]
    """The values of each series. Several series are stacked, and None is unknown or not loaded."""
    is_yen: bool = False
    is_cut: bool = False
    lacks_amounts: bool = False
    partial: Collection[str | int] = ()
    """The years or names of which only a part is loaded. They must not be drawn like the others."""

    @classmethod
    def over_years(cls, title: str, rows: Sequence[Record], measures: Mapping[str, str]) -> Chart:
        """Chart each column in `measures` under its name there. A year without a row is a gap."""
        by_year = {row["key"]: row for row in rows if row["key"]}
        years = list(range(min(by_year), max(by_year) + 1))[-_MOST_YEARS:] if by_year else []
        series = {
            name: [by_year.get(year, {}).get(measure) for year in years]
            for measure, name in measures.items()
        }
        is_yen = "yen" in measures
        lacks_amounts = is_yen and any(row["withoutAmount"] for row in by_year.values())
        partial = {year for year, row in by_year.items() if row.get("is_partial")}
        return cls(title, years, series, is_yen, lacks_amounts=lacks_amounts, partial=partial)

    @classmethod
    def of_largest(cls, title: str, rows: Sequence[Record], name: str) -> Chart:
        named = [row for row in rows if row["key"]]
        shown = named[:_MOST_BARS]
        labels = [row["name"] + (" *" if row.get("is_partial") else "") for row in shown]
        partial = {f"{row['name']} *" for row in shown if row.get("is_partial")}
        counts = [row["projects"] for row in shown]
        return cls(title, labels, {name: counts}, is_cut=len(named) > _MOST_BARS, partial=partial)

    def full_title(self, language: str) -> str:
        """Return the title with its caveats, for a slide, where no table stands beside it."""
        cut = translate(" (the {} largest)", language) if self.is_cut else ""
        gaps = translate(" (without the unknown amounts)", language) if self.lacks_amounts else ""
        pale = ""
        if self.partial and self.is_over_time:
            pale = translate(" (pale years are incomplete)", language)
        elif self.partial:
            pale = translate(" (* some years are not in the data)", language)
        return self.title + cut.format(len(self.labels)) + gaps + pale

    @property
    def is_over_time(self) -> bool:
        return isinstance(self.labels[0], int)

    @property
    def totals(self) -> list[int | None]:
        stacks = zip(*self.series.values(), strict=True)
        return [None if set(stack) == {None} else sum(filter(None, stack)) for stack in stacks]

    @cached_property
    def top(self) -> int:
        return max(filter(None, self.totals), default=0)

    def __bool__(self) -> bool:
        """Tell whether there is anything to draw, since an empty chart would read as "none"."""
        return self.top > 0

    def unit(self, language: str) -> tuple[int, str]:
        """Return the size and the name of the unit in which amounts are shown."""
        return yen_unit(self.top, language) if self.is_yen else (1, "")

    @property
    def legend(self) -> list[tuple[str, int, int]]:
        """Each series' name, with the x of its swatch and the x of its text."""
        return [(name, 110 * index, 110 * index + 14) for index, name in enumerate(self.series)]

    def bars(self, marked: int | None, language: str) -> Iterator[Record]:
        """Yield the texts and the SVG coordinates of each year's bar."""
        count = len(self.labels)
        step = _WIDTH / count
        width = min(step * 0.72, 64)
        for index, (year, total) in enumerate(zip(map(int, self.labels), self.totals, strict=True)):
            middle, y, segments = (index + 0.5) * step, float(_BASELINE), []
            for values in self.series.values():
                height = _TALLEST * max(values[index] or 0, 0) / self.top
                y -= height
                segments.append((round(y, 1), round(height, 1)))
            has_figure = total is not None and self._has_room(year, total, marked, step)
            yield {
                "year": year,
                "shows_year": count <= 13 or year % (2 if count <= 24 else 5) == 0,
                "total": total,
                "is_partial": year in self.partial,
                "figure": self._figure(total or 0, language) if has_figure else "",
                "x": round(middle - width / 2, 1),
                "width": round(width, 1),
                "segments": segments,
                "link_x": round(index * step, 1),
                "link_width": round(step, 1),
                "text_x": round(min(max(middle, _MARGIN), _WIDTH - _MARGIN), 1),
                "figure_y": round(y - 7, 1),
            }

    def _has_room(self, year: int, total: int, marked: int | None, step: float) -> bool:
        """Tell whether a bar gets a figure. In a crowd, only the marked and the tallest do."""
        if len(self.labels) <= (14 if self.top > 99 else 30) or year == marked:
            return True
        return total == self.top and (not marked or abs(year - marked) * step > 45)

    def _figure(self, total: int, language: str) -> str:
        if not self.is_yen:
            return f"{total:,}"
        size, _ = self.unit(language)
        decimals = 1 if self.top < 100 * size or total < size else 0
        return "<0.1" if 0 < total < size / 10 else f"{total / size:,.{decimals}f}"
