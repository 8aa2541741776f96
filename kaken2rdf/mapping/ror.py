"""A ROR dump, in schema 2 or 1. It offers names and ids to linking, and adds no nodes."""

from __future__ import annotations

from collections.abc import Iterator

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.context import Context, RecordError
from kaken2rdf.mapping.evidence import RorIdentifier, RorName, RorRecord, Texts
from kaken2rdf.mapping.json_values import Json, first, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import identifiers
from kaken2rdf.values.text import clean


def is_ror(value: Json) -> bool:
    return str(value.get("id")).startswith(iris.ROR)


def is_japanese(record: Json) -> bool:
    places = [first(place, "geonames_details") for place in objects(record, "locations")]
    return "JP" in (string(place, "country_code") for place in [*places, first(record, "country")])


def map_ror(context: Context, record: Json) -> None:
    ror_id = identifiers.ror_id(string(record, "id"))
    if not ror_id:
        raise RecordError(Message("{!r} is not a ROR id", string(record, "id")[:80]))
    context.identify(ror_id, clean(string(first(first(record, "admin"), "last_modified"), "date")))
    if not is_japanese(record) or string(record, "status") == "withdrawn":
        return
    parents = Texts(
        iris.ror(parent)
        for other in objects(record, "relationships")
        if string(other, "type").lower() == "parent"
        and (parent := identifiers.ror_id(string(other, "id")))
    )
    is_active = string(record, "status") != "inactive"
    context.note(RorRecord(iris.ror(ror_id), is_active, parents))
    entries = [(string(e, "value"), strings(e, "types")) for e in objects(record, "names")]
    entries += [(name, ["label"]) for name in strings(record, "name")]
    entries += [(string(entry, "label"), ["label"]) for entry in objects(record, "labels")]
    entries += [(name, ["alias"]) for name in strings(record, "aliases")]
    for text, types in entries:
        if (name := clean(text)) and "acronym" not in types:
            context.note(RorName(iris.ror(ror_id), name, types == ["alias"]))
    for scheme, entry in _external_ids(record):
        # Further ids are mostly those of programmes, or of bodies that were merged into this one.
        ids = strings(entry, "preferred") or strings(entry, "all")
        if len(ids) == 1 and (other := iris.elsewhere(scheme.lower(), ids[0].replace(" ", ""))):
            context.note(RorIdentifier(iris.ror(ror_id), other))


def _external_ids(record: Json) -> Iterator[tuple[str, Json]]:
    for entry in objects(record, "external_ids"):
        if "type" in entry:
            yield string(entry, "type"), entry
        else:  # Schema 1 has a key for each scheme.
            yield from ((scheme, first(entry, scheme)) for scheme in entry)
