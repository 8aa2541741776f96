"""Where an institution is strong beside its peers, and what each broad section covers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.conditions import Conditions, iris_of
from kaken2rdf.office.figures import LEVELS, Figures, Side
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.asking import Narrowing
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.loaded import only_loaded_hosts, uneven_comparison
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record

_MOST_ROWS = 12
_AROUND_A_NAME = re.compile(
    r"^(中区分|Medium-sized Section) ?\d+ ?[:：] ?|,? and related fields$|(および)?その関連分野$"
)
_EXPLANATION = N_(
    "Specialisation is a section's share of an institution's projects, divided by its share among "
    "the {:,} institutions in the data. Above 1 it is a strength. Each peer's column has its own. "
    "The rank is by the number of projects, and may be shared."
)
_FEW = N_("† Fewer than five projects, so chance decides much.")


def strengths_table(figures: Figures) -> Iterator[ReportTable]:
    """Yield the institution's most specialised sections, if there is anyone to compare it with."""
    conditions, level = figures.conditions, figures.fullest_level("medium")
    compared = figures.compared_institutions
    if level in ("", "main") or not conditions.own or compared < 2:
        return
    if "department" in conditions.given:  # They would be the whole institution's.
        return
    of_all, own = figures.strengths(level), iris_of(conditions.own)
    strong = [row for row in of_all if row["host"] in own and row["specialisation"] > 1]
    strong.sort(key=lambda row: (row["few"] == "yes", -row["specialisation"]))
    if not strong:
        return
    peers = {
        Column(f"side{index}", _marked_name(side, conditions), Type.NUMBER): side
        for index, side in enumerate(figures.sides[1:])
    }
    indexes = {(row["host"], row["concept"]): row["specialisation"] for row in of_all}
    rows: list[Record] = []
    for row in strong[:_MOST_ROWS]:
        rows.append(row | {"key": row["sectionKey"], "name": row["section"], "unloaded": []})
        rows[-1]["mark"] = "†" if row["few"] == "yes" else ""
        for column, side in peers.items():
            known = (indexes.get((iri, row["concept"]), 0.0) for iri in side.institution.iris)
            rows[-1][column.name] = max(known) if side.is_compared else None
            rows[-1]["unloaded"] += [] if side.is_compared else [column.name]
    column_of = question("section-strengths").column
    own_columns = map(column_of, ("projects", "rank", "specialisation"))
    title = conditions.say(N_("Strengths: {}")).format(conditions.say(LEVELS[level]))
    asked = conditions.asked("section-strengths", [], (), **conditions.until)
    asked.narrowing = Narrowing(only_loaded_hosts(conditions.engine))
    notes = [
        *(f"* {note}" for note in uneven_comparison(asked, conditions.engine)),
        conditions.unapplied_note("section-strengths"),
        conditions.say(_EXPLANATION).format(compared),
        conditions.say(_FEW) if any(row["mark"] for row in rows) else "",
    ]
    yield ReportTable(
        "strengths",
        conditions.say(N_("{0} (begun in FY{1})")).format(title, conditions.span),
        [replace(column_of("section"), name="name"), *own_columns, *peers],
        rows,
        notes=list(filter(None, notes)),
        rows_are="section",
        narrows_to={"level": level, "department": "", "predecessors": ""},
    )


def _marked_name(peer: Side, conditions: Conditions) -> str:
    lacks_years = peer.is_compared and not all(map(peer.loaded.has_new, conditions.counted_ends()))
    return peer.institution.name + (" *" if lacks_years else "")


def contents_of_broad_sections(conditions: Conditions) -> dict[str, str]:
    """Return the subjects under each broad section, as its own name is only a letter."""
    conditions.engine.prepare([], ["section_parts"])
    contents = defaultdict(list)
    for broad, part in conditions.engine.db.rows(f"""
        SELECT DISTINCT broad, coalesce(name_{conditions.language}, name_ja)
        FROM section_parts ORDER BY ALL"""):
        contents[broad].append(_AROUND_A_NAME.sub("", part or "").rstrip("、, "))
    return {broad: " / ".join(parts) for broad, parts in contents.items()}
