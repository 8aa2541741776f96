"""Gathers a site's lists: projects by year and department, and people by name."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing, instances
from kaken2rdf.rdf import iris
from kaken2rdf.values.names import romanise
from kaken2rdf.values.text import match_key

_DEPARTMENTS = (
    ("k:leadInstitution", "k:leadDepartmentGroup"),
    ("k:startInstitution", "k:departmentGroup"),
)
_NAMES = ("schema:name", "schema:alternateName", "k:niiCode", "k:mextCode")


class Lists:
    """Holds IRIs, not things, so that a large site needs little memory. Projects are newest first.

    `institutions` are the names that the user gave.
    """

    def __init__(self, graph: LocalGraph, institutions: Sequence[str]) -> None:
        self._graph = graph
        self.years: dict[str, list[str]] = defaultdict(list)
        """By the starting year, which is "" where it is unknown."""
        self.departments: dict[tuple[str, str], list[str]] = defaultdict(list)
        """By the institution's IRI and the department's name. Both are "" where it is unknown."""
        self.of_institution: dict[str, list[str]] = defaultdict(list)
        """The projects that each has hosted, or in which it has a member."""
        projects = [project.iri for project in instances(graph, "k:Project")]
        projects.sort(key=lambda iri: -(Thing(graph, iri).look_up_number("k:startFiscalYear") or 0))
        self.owners = self._owners(institutions)
        for iri in projects:
            self._add(Thing(graph, iri))
        members = [person for (person,) in graph.values("SELECT DISTINCT ?m { [] k:member ?m }")]
        self.people = sorted(members, key=self._by_reading)

    def _owners(self, given: Sequence[str]) -> list[str]:
        """Return the hosts that the user named. Where no name fits, take those that host most."""
        hosted = Counter(iri for (iri,) in self._graph.values("SELECT ?i { [] k:institution ?i }"))
        keys = set(map(match_key, given))

        def rank(iri: str) -> tuple[bool, int, str]:
            host = Thing(self._graph, iri)
            names = (match_key(name) for predicate in _NAMES for name in host.values(predicate))
            return keys.isdisjoint(names), -hosted[iri], iri

        return sorted(hosted, key=rank)[: len(keys)]

    def _add(self, project: Thing) -> None:
        self.years[project.value("k:startFiscalYear")].append(project.iri)
        # A project that came or left counts in the department that it had here.
        for host, name in _DEPARTMENTS:
            is_ours = project.value(host) in self.owners or not self.owners
            if is_ours and project.value(host) and project.value(name):
                self.departments[project.value(host), project.value(name)].append(project.iri)
                break
        else:
            self.departments["", ""].append(project.iri)
        parts = project.things("k:participation")
        posts = (post for part in parts for post in part.things("k:affiliation"))
        involved = {*project.values("k:institution"), *(p.value("k:affiliatedWith") for p in posts)}
        for institution in involved - {""}:
            self.of_institution[institution].append(project.iri)

    def _by_reading(self, iri: str) -> tuple[str, str]:
        person = Thing(self._graph, iri)
        return romanise(person.value("k:reading") or person.name("en")).casefold(), iri


def year_path(year: str) -> str:
    return f"lists/year/{year or 'unknown'}"


def department_path(institution: str, name: str) -> str:
    return f"lists/department/{iris.digest(institution, name)[:10]}"
