"""An institution's page: the yearly report, with each figure linked to its projects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.conditions import NARROWING, Conditions, find_institution, iris_of
from kaken2rdf.office.figures import Figures
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.staff_list import Person
from kaken2rdf.office.summary import Summary
from kaken2rdf.office.table import ReportTable
from kaken2rdf.pages.paging import address
from kaken2rdf.querying.columns import Column
from kaken2rdf.querying.hints import no_such
from kaken2rdf.querying.parameters import PARAMETERS
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.lists import listing
from kaken2rdf.serving.selection import Selection
from kaken2rdf.values import typed

MOST_PEERS, _OFFERED_PEERS, _CHECKED_PEERS = 6, 200, 20
TICK = N_(" To count them, tick “With predecessors”.")


@dataclass(frozen=True)
class Staff:
    people: Sequence[Person]
    employer: str | None
    """None where no number of the list is in the graph, so that it may be any institution's."""

    def of(self, iris: Sequence[str]) -> Sequence[Person]:
        return self.people if self.employer in (None, *iris) else ()


def institution(answers: Answers, iri: str, fields: QueryParams, staff: Staff) -> dict[str, Any]:
    asked = Selection.of(fields, NARROWING)
    chosen, year = asked.changed(institution=iri), fields.get("year") or fields.get("ending", "")
    hosted = replace(asked.changed(host=iri), with_uncounted=True)
    unfiltered = answers.adoptions(Selection({"institution": iri, "predecessors": "yes"}))
    peers, problems = _peers(answers, iri, fields)
    years = {name: text for name, text in (("year", year), ("ends", fields.get("ends"))) if text}
    values = {
        "chosen": chosen,
        "hosted": hosted,
        "projects": listing(answers, hosted, fields),
        "categories": unfiltered.by_category,
        "departments": unfiltered.by_department,
        "year": year,
        "peers": peers,
        "peer_problems": problems,
        "unreadable": asked.unreadable + [y for y in years.values() if typed.year(y) is None],
    }
    if values["unreadable"]:
        return values | {"figures": None}
    params = {**asked.filters, "institution": [iri, *peers]} | years
    conditions = Conditions(answers.engines, params, answers.language)
    figures, people = Figures(conditions), staff.of([iri])
    staff_status = StaffStatus(people, conditions) if people else None
    sections = figures.sections
    counted = chosen.changed(**conditions.until)
    hosts = answers.adoptions(asked.changed(department="")).by_institution()
    return values | {
        "params": params,
        "conditions": conditions,
        "warnings": conditions.mistakes() + conditions.warnings(TICK) + conditions.advice(),
        "counted": counted,
        "is_unloaded": answers.is_outside_loaded_years(counted),
        "has_predecessors": bool(answers.engine.predecessors(conditions.asked("adoptions"))),
        "figures": figures,
        "summary": Summary(figures, staff_status),
        "staff_status": staff_status,
        "link_to": partial(_link_to, counted, iris_of(conditions.own)),
        "level": fields["level"]
        if fields.get("level") in sections
        else figures.fullest_level("medium"),
        "other_hosts": [row for row in hosts if row["key"] not in (iri, None)][:_OFFERED_PEERS],
    }


def _peers(answers: Answers, own: str, fields: QueryParams) -> tuple[list[str], list[str]]:
    """Return the names of the peers to compare, and why the others are left out."""
    engine, language, seen = answers.engine, answers.language, {own}
    peers: list[str] = []
    problems = []
    names = dict.fromkeys(filter(None, map(str.strip, fields.getlist("peer"))))
    for name in list(names)[:_CHECKED_PEERS]:
        if not (peer := find_institution(engine, name, language)):
            problems.append(no_such(PARAMETERS["institution"], name, engine, language))
        elif not seen.isdisjoint(peer.iris):
            problems.append(translate("“{}” is in the table already.", language).format(name))
        elif len(peers) == MOST_PEERS:
            full = N_("At most {} peers fit side by side. Remove one to add “{}”.")
            problems.append(translate(full, language).format(MOST_PEERS, name))
        else:
            peers.append(name)
            seen.update(peer.iris)
    return peers, problems


def _link_to(
    chosen: Selection, own: list[str], table: ReportTable, row: Record, column: Column
) -> str | None:
    """Return the address of the list of the projects that a figure counts."""
    filters = dict(table.narrows_to)
    if column.name in ("new", "continuing"):
        filters["stage"] = column.name
    elif column.name.startswith("side") and column.link:
        filters["institution"] = column.link
    elif column.name != "projects":
        return None
    if row is not table.total:
        filters |= row_filters(table.rows_are, row["key"])
    if filters.get("institution", own[0]) not in own:
        filters["department"] = ""
    if "funded" in filters:
        filters |= {"from": "", "to": ""}
    return address("/projects", chosen.changed(**filters).filters) + "#list"


def row_filters(rows_are: str, key: object) -> dict[str, str]:
    if key is None:
        return {"unknown": rows_are}
    return dict.fromkeys(("from", "to") if rows_are == "year" else (rows_are,), str(key))
