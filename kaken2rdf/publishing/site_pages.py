"""Writes a site's pages."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from kaken2rdf.core.progress import Progress
from kaken2rdf.core.translation import LANGUAGES
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing, base_of, dump_description
from kaken2rdf.pages.data import embedded_json_ld, turtle
from kaken2rdf.pages.details import in_order, newest_first, statements_of
from kaken2rdf.pages.paging import Slice
from kaken2rdf.pages.templating import page_environment, shared_values
from kaken2rdf.publishing.addresses import MAIN_KINDS, PAGE
from kaken2rdf.publishing.site_data import data_of
from kaken2rdf.publishing.site_lists import Lists, department_path, year_path
from kaken2rdf.rdf.terms import K

_FOR_PEOPLE = ("skos:Concept", "void:Dataset")
_ON_A_LIST, _ON_AN_INSTITUTIONS_PAGE = 200, 50


class _Referrers(NamedTuple):
    """The things that a page lists because they point at its own thing."""

    name: str
    """What the template calls them."""
    property: str
    sorted_by: str


_REFERRERS = {
    "Project": (
        _Referrers("outputs", "schema:funding", "k:year"),
        _Referrers("children", "k:parentProject", "k:startFiscalYear"),
    ),
    "Researcher": (
        _Referrers("projects", "k:member", "k:startFiscalYear"),
        _Referrers("written", "schema:author", "k:year"),
        _Referrers("probably_written", "k:probableAuthor", "k:year"),
    ),
}


def _kind_of(thing: Thing) -> str:
    """Return which kind of page the thing has, or "" for the plain table of its statements."""
    return next((kind for kind in MAIN_KINDS if thing.has("a", f"k:{kind}")), "")


def _one_page(items: Sequence[Any], total: int = 0) -> Slice:
    total = total or len(items)
    return Slice(list(items), total, 1, max(total, 1))


def _numbered(path: str, page: int) -> str:
    return path if page == 1 else f"{path}/{page}"


class Pages:
    """`index.html` is in the first language, and the other one has a file beside it."""

    def __init__(self, graph: LocalGraph, lists: Lists, folder: Path, first_language: str) -> None:
        self._graph, self._lists, self._folder = graph, lists, folder
        self._languages = sorted(LANGUAGES, key=lambda language: language != first_language)
        self._dataset = dump_description(graph)
        self._base = base_of(self._dataset)
        self._owners = self._things(lists.owners)
        self._templates = page_environment(Path(__file__).with_name("templates"))
        self._templates.globals.update(year_path=year_path, department_path=department_path)
        self._templates.auto_reload = False
        self.addresses: list[str] = []
        """The pages that belong in a sitemap."""

    def write_all(self, progress: Progress) -> None:
        query = f"""SELECT DISTINCT ?s {{ ?s ?p ?o
            FILTER (STRSTARTS(STR(?s), "{self._base}") || ?p = {PAGE}) }}"""
        subjects = sorted(iri for (iri,) in self._graph.values(query))
        for done, iri in enumerate(subjects):
            progress("Writing pages", done, len(subjects))
            self._write_thing(Thing(self._graph, iri))
        self._write("", "home", {"lists": self._lists})
        for year, projects in self._lists.years.items():
            self._write_list(year_path(year), "year", projects, year)
        for (host, name), projects in self._lists.departments.items():
            self._write_list(department_path(host, name), "department", projects, name)
        self._write_list("lists/name", "people", self._lists.people, "")

    def _write_list(self, path: str, template: str, iris: list[str], name: str) -> None:
        for page in range(1, Slice.of(iris, 1, _ON_A_LIST).pages + 1):
            things = self._things(Slice.of(iris, page, _ON_A_LIST).items)
            values = {"rows": Slice(things, len(iris), page, _ON_A_LIST), "name": name}
            self._write(_numbered(path, page), template, values, first_page=path)

    def _things(self, iris: Sequence[str]) -> list[Thing]:
        return [Thing(self._graph, iri) for iri in iris]

    def _write_thing(self, thing: Thing) -> None:
        kind, referrers = _kind_of(thing), {}
        values: dict[str, Any] = {"thing": thing}
        for name, predicate, year in _REFERRERS.get(kind, ()):
            referrers[predicate] = newest_first(thing.referrers(predicate), year)
            values[name] = _one_page(referrers[predicate])
        if kind == "Project":
            values["members"] = _one_page(in_order(thing.things("k:participation")))
        elif kind == "Output":
            values["authors"] = _one_page(in_order(thing.things("k:authorship")))
        elif kind == "Institution":
            iris = self._lists.of_institution.get(thing.iri, [])
            shown = self._things(iris[:_ON_AN_INSTITUTIONS_PAGE])
            values["involved"] = _one_page(shown, len(iris))
            referrers["k:institution"] = [
                p for p in shown if thing.iri in p.values("k:institution")
            ]
        elif not kind:
            values["statements"] = _one_page(statements_of(thing))
        path, data = self._path_of(thing), data_of(thing, referrers)
        template = "dataset" if thing.has("a", "void:Dataset") else kind.lower() or "other"
        self._write(path, template, values | {"json_ld": embedded_json_ld(data)})
        self._save(path, "index.ttl", turtle(data))

    def _path_of(self, thing: Thing) -> str:
        iri = thing.iri if thing.iri.startswith(self._base) else thing.value(PAGE)
        return iri.removeprefix(self._base).strip("/")

    def _languages_of(self, thing: Thing | None) -> list[str]:
        """A project's parts are many and are there for programs, so one language will do."""
        is_for_people = (
            thing is None or _kind_of(thing) or any(thing.has("a", name) for name in _FOR_PEOPLE)
        )
        return self._languages if is_for_people else self._languages[:1]

    def _file_of(self, language: str) -> str:
        return "" if language == self._languages[0] else f"index.{language}.html"

    def _link(self, root: str, language: str, path: str) -> str:
        return f"{root}{path}{'/' if path else ''}{self._file_of(language)}"

    def _page_of(self, root: str, language: str, iri: str) -> str:
        """Return the link to a thing's page. A term of the ontology has none here."""
        thing = Thing(self._graph, iri)
        if not (path := self._path_of(thing)):
            return f"{root}ontology/" if iri.startswith(K) else iri
        languages = self._languages_of(thing)
        return self._link(root, language if language in languages else languages[0], path)

    def _write(
        self, path: str, template: str, values: dict[str, Any], first_page: str = ""
    ) -> None:
        """Write a page in each of its languages. A list's `first_page` leads to its others."""
        root = "../" * len(path.split("/")) if path else "./"
        languages = self._languages_of(values.get("thing"))
        addresses = {language: self._link(self._base, language, path) for language in languages}
        for language in languages:
            link = partial(self._link, root, language)
            html = self._templates.get_template(f"{template}.html").render(
                **shared_values(self._graph, language),
                **values,
                dataset=self._dataset,
                owners=self._owners,
                root=root,
                link=link,
                page_of=partial(self._page_of, root, language),
                here=lambda page, link=link: link(_numbered(first_page, page)),
                versions={other: self._file_of(other) or "./" for other in languages},
                addresses=addresses,
            )
            self._save(path, self._file_of(language) or "index.html", html)
        if template != "other":
            self.addresses += addresses.values()

    def _save(self, path: str, name: str, text: str) -> None:
        folder = self._folder / unquote(path)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
