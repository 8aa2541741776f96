"""A researcher's names over time, and their current and past posts."""

from __future__ import annotations

from itertools import zip_longest

from kaken2rdf.mapping import institutions, people
from kaken2rdf.mapping.context import Node
from kaken2rdf.mapping.evidence import FamilyName
from kaken2rdf.mapping.json_values import Json, first, joined_date, labels, objects, string
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates
from kaken2rdf.values.names import author_key, has_kanji
from kaken2rdf.values.text import token

_UNTIL = ("until", "util")
_CODE_SYSTEMS = {"kakenhi": "nii", "mext": "mext", "jsps": "jsps", "jst": "jst", "erad": "erad"}


def date_text(date: Json) -> str:
    parts = joined_date(*(string(date, key) for key in ("commonEra:year", "month", "day")))
    return parts or string(date, "humanReadableValue", "text")


def export_date(record: Json) -> str:
    """Return the day of the export, on which whatever is current ends. Records have no date."""
    current = objects(record, "name", "affiliations:current")
    ends = (dates.partial_date(date_text(first(item, *_UNTIL))) or "" for item in current)
    return max(ends, default="")


def map_career(person: Node, home: str, record: Json) -> None:
    _aliases(person, record, {})
    for key in ("name", "names"):
        for name in objects(record, key):
            _name(person, home, name, current=key == "name")
    for key in ("affiliations:current", "affiliations:history"):
        for post in objects(record, key):
            _post(person, home, post, current=key == "affiliations:current")


def _name(person: Node, home: str, name: Json, *, current: bool) -> None:
    keys = "humanReadableValue", "name:familyName", "name:givenName"
    parts = [labels(name, key) for key in keys]
    identity = iris.digest(str(current), str(parts), date_text(first(name, "since")))
    node = person.context.part(iris.child(home, "name", identity), "k:Name")
    person.add("k:nameInUse", node.iri)
    _span(node, name, current=current)
    sequence = dates.integer(string(name, "sequence")) or 9
    preferred = person if current else person.fallback(min(sequence, 9))
    for language in dict.fromkeys(tag for part in parts for _, tag in part):
        texts = ([text for text, tag in part if tag == language] for part in parts)
        for full, family, given in zip_longest(*texts, fillvalue=""):
            full = people.add_name(node, full, family, given, language)
            _note_name(person, full, family, given)
            # Earlier parts would only be reported as conflicts; the name node has them.
            people.add_name(preferred, full, *((family, given) if current else ("", "")), language)
            if language == "ja-kana":
                node.text("k:familyNameReading", family)
                node.text("k:givenNameReading", given)
    _aliases(person, name, name)


def _aliases(person: Node, holder: Json, name: Json) -> None:
    """State the aliases. One that replaces just one part takes the other from `name`."""
    aliases = [labels(holder, f"alias:{part}") for part in ("familyName", "givenName")]
    for language in dict.fromkeys(tag for part in aliases for _, tag in part):
        families, givens = (
            [text for text, tag in alias if tag == language]
            or [text for text, tag in labels(name, f"name:{part}") if tag == language][:1]
            or [""]
            for alias, part in zip(aliases, ("familyName", "givenName"), strict=True)
        )
        for family in families[:20]:
            for given in givens[:20]:
                full = people.spaced(f"{family} {given}")
                person.text("schema:alternateName", full, "" if language == "ja-kana" else language)
                _note_name(person, full, family, given)


def _note_name(person: Node, full: str, family: str, given: str) -> None:
    people.note_name(person, full, family, given)
    first_word, _, rest = full.partition(" ")
    family = family or (first_word if rest else "")
    if has_kanji(family):
        person.context.note(FamilyName(person.iri, author_key(family)))


def _span(node: Node, holder: Json, *, current: bool) -> int | None:
    """State a period, and return its last known year. At both ends, 1 April Y means FY Y."""
    node.add("k:current", "true" if current else "false")
    last = None
    ends = [("k:sinceFiscalYear", "schema:startDate", first(holder, "since"))]
    if not current:
        ends.append(("k:untilFiscalYear", "schema:endDate", first(holder, *_UNTIL)))
    for year_property, date_property, date in ends:
        text = date_text(date)
        if day := node.parsed(year_property, text, dates.partial_date):
            last = node.year(year_property, str(dates.fiscal_year(day)))
            if day[4:] not in ("", "-04", "-04-01"):
                node.date(date_property, day)
        written = string(date, "humanReadableValue")
        if written != text and dates.partial_date(written) != day:
            node.text("k:dateAsWritten", written)
    return last


def _post(person: Node, home: str, post: Json, *, current: bool) -> None:
    unit_names = ("institution", "department", "jobTitle")
    units = {unit: first(post, f"affiliation:{unit}") for unit in unit_names}
    written = {unit: labels(post, f"affiliation:{unit}") for unit in units}
    years = [date_text(first(post, "since")), "" if current else date_text(first(post, *_UNTIL))]
    iri = iris.child(home, "post", iris.digest(str(current), str(written), *years))
    node = person.context.part(iri, "k:Affiliation")
    person.add("k:affiliation", iri)
    year = _span(node, post, current=current)
    employer = units["institution"]
    codes = {name: string(employer, f"id:institution:{key}") for key, name in _CODE_SYSTEMS.items()}
    kind = token(string(employer, "category:institution:kakenhi"))
    institution = institutions.affiliate(node, written["institution"], codes, year, kind)
    if current:
        person.link("schema:affiliation", institution)
    for unit, predicate in (("department", "k:department"), ("jobTitle", "schema:jobTitle")):
        for text, language in written[unit]:
            node.checked_text(predicate, text, language)
    for (unit, system), predicate in people.UNIT_CODES.items():
        node.token(predicate, string(units[unit], f"id:{unit}:{system}"))
