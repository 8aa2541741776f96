"""The public profile: which things and statements may go out."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.resources import resource
from kaken2rdf.graph.things import Thing, term
from kaken2rdf.rdf.dump_terms import property_name
from kaken2rdf.rdf.terms import shorten

Statement = tuple[str, Any]
"""A property's prefixed name, and a term of the triple store."""
PROFILES = ("public",)
_RESEARCHMAP = "k:source-researchmap"
_UNMARKED_ONTOLOGIES = ("/1.0", "/1.1", "/1.2")


def read_profile() -> dict[str, dict[str, list[str]]]:
    text = (resource("ontology") / "public-profile.toml").read_text(encoding="utf-8")
    return {
        section: {key: names.split() for key, names in lists.items()}
        for section, lists in tomllib.loads(text).items()
    }


class Everything:
    """No profile: all things and statements go out."""

    has_evidence = True

    def admits(self, thing: Thing) -> bool:
        return True

    def admits_redirect(self, iri: str, base: str) -> bool:
        return True

    def outputs_of(self, project: Thing) -> list[Thing]:
        return project.referrers("schema:funding")

    def statements(self, thing: Thing) -> Iterator[Statement]:
        for predicate, values in thing.properties.items():
            name = property_name(predicate)
            yield from ((name, value) for value in values)


class PublicProfile(Everything):
    """The lists in ontology/public-profile.toml, and the rules that no list can express."""

    has_evidence = False

    def __init__(self, dataset: Thing | None, *, probable: bool) -> None:
        if (
            dataset
            and dataset.has("k:source", _RESEARCHMAP)
            and dataset.value("dcterms:conformsTo").endswith(_UNMARKED_ONTOLOGIES)
        ):
            raise UsageError(
                "An earlier version wrote this graph, so it does not mark what only "
                "researchmap says. Convert the files again, and export the new graph."
            )
        lists = read_profile()
        self._allowed = {name: {"a", *names} for name, names in lists["public"].items()}
        for name, guesses in lists["probable"].items() if probable else ():
            self._allowed[name].update(guesses)

    def _properties_of(self, thing: Thing) -> set[str]:
        classes = map(shorten, thing.values("a"))
        return set().union(*(self._allowed.get(name, ()) for name in classes))

    def admits(self, thing: Thing) -> bool:
        is_researchmaps = thing.terms("k:source") == [term(_RESEARCHMAP)]
        return bool(self._properties_of(thing)) and not is_researchmaps

    def admits_redirect(self, iri: str, base: str) -> bool:
        """Admit our own earlier IRIs, but no former number, and none made of researchmap's ids."""
        return iri.startswith(base) and "researchmap" not in iri.removeprefix(base)

    def outputs_of(self, project: Thing) -> list[Thing]:
        """Leave out those that only researchmap or OpenAlex attributes to the project."""
        return project.referrers("k:reportedFor") + project.referrers("k:acknowledges")

    def statements(self, thing: Thing) -> Iterator[Statement]:
        allowed, private = self._properties_of(thing), set(_private_statements(thing))
        for name, value in super().statements(thing):
            if name in allowed and (name, value) not in private:
                yield name, value


def _private_statements(thing: Thing) -> Iterator[Statement]:
    """Yield the statements that stay private, though their properties are listed."""
    if thing.has("k:source", _RESEARCHMAP):
        yield "k:source", term(_RESEARCHMAP)
        for mark in thing.referrers("k:subject"):
            if mark.has("a", "k:ResearchmapStatement"):
                yield property_name(mark.value("k:property")), mark.terms("k:value")[0]
    if thing.has("a", "k:Output"):
        stated = thing.terms("k:reportedFor") + thing.terms("k:acknowledges")
        guessed = (project for project in thing.terms("schema:funding") if project not in stated)
        yield from (("schema:funding", project) for project in guessed)
    elif thing.has("a", "k:Participation") and len(posts := thing.things("k:affiliation")) > 1:
        # A member's earlier posts in a project would show their moves.
        latest = max(map(_last_year, posts))
        earlier = {post.iri for post in posts if _last_year(post) < latest}
        terms = thing.terms("k:affiliation")
        yield from (("k:affiliation", post) for post in terms if post.value in earlier)


def _last_year(post: Thing) -> str:
    return max(post.values("k:activeYear"), default="")
