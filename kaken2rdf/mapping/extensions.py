"""Sources that installed packages add, and the small interface through which they map a record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points

from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import outputs, people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.mapping.rows.columns import TOTALS_LABEL
from kaken2rdf.rdf import model
from kaken2rdf.system.files import StrPath
from kaken2rdf.values import cells, identifiers
from kaken2rdf.values.text import clean, match_key

GROUP = "kaken2rdf.sources"


@dataclass(frozen=True, kw_only=True)
class Source:
    """A kind of record: the rows of a CSV file or a workbook, or flat JSON objects.

    Attributes:
        concept: The source's `skos:Concept` in `ontology`, such as `example:source`.
        columns: The headings or keys. A file is of this source if it has them all.
        key: The column that identifies a record, or several that do so together.
        map: Takes a record's texts by column, and the `Statements` to add to.
        ontology: A Turtle file with the concept and the terms, under a prefix of your own.
        shapes: A Turtle file with a SHACL property shape for each property of your own.
    """

    concept: str
    columns: Sequence[str]
    key: str | Sequence[str]
    map: Callable[[Mapping[str, str], Statements], None]
    ontology: StrPath
    shapes: StrPath


class Thing:
    """A node that a record describes. Each method takes a prefixed name and the source's text.

    An empty value adds nothing. A bad one gives a warning, and is kept as `k:unparsedText`.
    """

    def __init__(self, node: Node) -> None:
        self._node = node

    def text(self, name: str, value: str, language: str = "") -> None:
        """Add text, with a language tag such as `ja` if it has one."""
        add = self._node.checked_text if language else self._node.text
        add(_declared(name), value, language)

    def integer(self, name: str, value: str) -> None:
        """Add a whole number, which may be written as in a spreadsheet: ¥1,200,000."""
        self._node.integer(_declared(name), cells.number(value))

    def year(self, name: str, value: str) -> None:
        """Add a year, which may be of a Japanese era: 令和6年度."""
        self._node.year(_declared(name), value)

    def date(self, name: str, value: str) -> None:
        """Add a day, a month or a year."""
        self._node.date(_declared(name), value)

    def link(self, name: str, other: Thing | None) -> None:
        """Add a link, which follows the other thing if that is merged. None adds nothing."""
        self._node.link(_declared(name), other._node.iri if other else None)


class Statements:
    """What one record adds to the graph. KAKEN's and the registries' values outrank it."""

    def __init__(self, context: Context, source_name: str) -> None:
        self._context, self._source_name = context, source_name

    def thing(self, class_name: str, key: str) -> Thing:
        """Return a thing of one of your own classes. Its IRI is made from the class and the key."""
        if class_name not in model.added_terms():
            raise Kaken2RdfError(f"{class_name} is no class of the source's own ontology.")
        if not clean(key):
            raise RecordError(Message("a {} needs a key, and this one is empty", class_name))
        iri = self._context.mint(
            "source", self._source_name, class_name.partition(":")[2], clean(key)
        )
        return Thing(self._context.thing(iri, Rank.MENTION, class_name))

    def researcher(self, number: str, name: str = "") -> Thing | None:
        """Return the researcher with this e-Rad number, or None. A bad number gives a warning."""
        if not (
            valid := self._parsed(cells.padded(number, 5), identifiers.erad_number, "e-Rad number")
        ):
            return None
        node = people.numbered_researcher(self._context, valid, Rank.MENTION)
        node.checked_text("schema:name", people.spaced(name))
        return Thing(node)

    def output(self, doi: str) -> Thing | None:
        """Return the output with this DOI in any spelling, or None. A bad one gives a warning."""
        if not (valid := self._parsed(doi, identifiers.doi, "DOI")):
            return None
        valid = identifiers.without_page_ending(valid)
        return Thing(outputs.output(self._context, Rank.MENTION, valid, [], "other"))

    def warn(self, message: str) -> None:
        """Add a warning to the run's report. It gets the record's file and line."""
        self._context.warn("bad-value", message)

    def _parsed(self, text: str, parse: Callable[[str], str | None], kind: str) -> str | None:
        if not (value := parse(text)) and clean(text):
            self.warn(f"{clean(text)[:200]!r} is not a valid {kind}")
        return value


def _declared(name: str) -> str:
    if name not in model.properties():
        raise Kaken2RdfError(f"{name} has no property shape. Add one to the source's shapes.")
    return name


@dataclass(frozen=True)
class Installed:
    """A package's source under the name of its entry point, as the readers need it."""

    name: str
    source: Source

    @property
    def key(self) -> Sequence[str]:
        return [self.source.key] if isinstance(self.source.key, str) else self.source.key

    def columns(self, headings: Sequence[str]) -> list[str]:
        own = {match_key(column): column for column in self.source.columns}
        return [own.pop(match_key(heading), "") for heading in headings]

    def missing(self, headings: Iterable[str]) -> set[str]:
        return set(self.source.columns) - set(self.columns(list(headings)))

    def recognises(self, headings: Iterable[str]) -> bool:
        return not self.missing(headings)

    def nearly_recognises(self, headings: Iterable[str]) -> bool:
        """A file with a renamed heading must give an error, and not be skipped as another kind."""
        return len(self.missing(headings)) * 3 <= len(self.source.columns)

    def is_record(self, cells: Mapping[str, str]) -> bool:
        """A row of totals is none: it would count every amount twice."""
        return not TOTALS_LABEL.fullmatch(clean(cells.get(self.key[0], "")))

    def map(self, context: Context, record: Json) -> None:
        names = dict(zip(self.columns(list(record)), record, strict=True))
        if missing := set(self.source.columns) - names.keys():
            raise RecordError(
                Message("the source {0} needs the column {1}", self.name, min(missing))
            )
        values = {column: clean(string(record, names[column])) for column in self.source.columns}
        context.unknown.update(record.keys() - {names[column] for column in values})
        if not values[self.key[0]]:
            raise RecordError(Message("the column {} is empty", self.key[0]))
        context.identify(" / ".join(values[column] for column in self.key), "")
        try:
            self.source.map(values, Statements(context, self.name))
        except RecordError:
            raise
        except Exception as error:
            cause = (str(error) if isinstance(error, Kaken2RdfError) else repr(error)).rstrip(".")
            raise RecordError(Message("the source {0} failed: {1}", self.name, cause)) from error


@cache
def installed_sources() -> list[Installed]:
    """Load the packages' sources, and add their terms and shapes to the model."""
    found = []
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
        try:
            source = entry.load()
            installed = Installed(entry.name, source)
            if not isinstance(source, Source) or not set(installed.key) <= set(source.columns):
                raise ValueError("it is no kaken2rdf.sources.Source with its key among its columns")
            model.extend(source.ontology, source.shapes)
            if not model.concepts().get(source.concept, {}).get("skos:prefLabel"):
                raise ValueError(f"its ontology has no skos:Concept {source.concept} with a label")
        except Exception as error:
            raise Kaken2RdfError(
                f"The source {entry.name} ({entry.value}) cannot be loaded: {error}. Correct its "
                "package, or uninstall it."
            ) from error
        found.append(installed)
    return found
