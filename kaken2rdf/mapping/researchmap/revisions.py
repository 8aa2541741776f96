"""What several researchmap records say only together: updates, deletions, a profile's versions.

Records are mapped one by one, so they pass through here first. In doubt, a thing stays closed.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.mapping.researchmap.disclosure import PROFILE, as_in_the_api, user_id
from kaken2rdf.mapping.researchmap.versions import least_disclosed
from kaken2rdf.reading.records import Event, Notice, Record
from kaken2rdf.values.text import token

CHANGES = ("update", "delete")
_Key = tuple[str, str]
"""A type and an id. Without an id, every item of the type; without a type, every type."""


@dataclass
class _Changes:
    updates: dict[_Key, dict[str, tuple[Record, Json]]] = field(default_factory=dict)
    """For each file, its last line on the item, and all its updates merged."""
    withdrawn: set[_Key] = field(default_factory=set)
    deletions: dict[_Key, Record] = field(default_factory=dict)
    permalinks: dict[str, str] = field(default_factory=dict)
    used: set[_Key] = field(default_factory=set)

    def note_owner(self, item: Json) -> None:
        """Remember a user's permalink: a change may name a profile by it, while items use ids."""
        if permalink := token(string(item, "permalink")):
            self.permalinks[user_id(item)] = permalink

    def note(self, record: Record, line: Json, verb: str) -> Iterator[InputError]:
        action = line[verb] if isinstance(line[verb], dict) else {}
        key = token(string(action, "type")), token(string(action, "id", "permalink"))
        if verb == "delete" and all(key):
            self.withdrawn.add(key)
            self.deletions[key] = record
        elif all(key) and isinstance(line.get("doc"), dict) and _is_utf8(record.data):
            by_file = self.updates.setdefault(key, {})
            _, earlier = by_file.get(record.file, (record, {}))
            by_file[record.file] = record, _patched(earlier, line["doc"])
        else:
            self.withdrawn.add(key)
            yield _not_understood(
                record, Message("this line changes an item, but is incomplete or damaged")
            )

    def disagreements(self) -> Iterator[InputError]:
        """Withdraw items that two files update differently. Only a file's own lines are ordered."""
        for key, by_file in self.updates.items():
            records, docs = zip(*by_file.values(), strict=True)
            if any(_patched(one, other) != _patched(other, one) for one in docs for other in docs):
                self.withdrawn.add(key)
                yield _not_understood(
                    records[-1], Message("another file updates the item differently")
                )

    def applied(self, record: Record, item: Json) -> Json | None:
        """Return the updated item, or None if withdrawn. Other files may close, but never open."""
        kind = token(string(item, "@type"))
        names = ("rm:user_id", "permalink") if kind == PROFILE else ("rm:id",)
        keys = [(kind, token(string(item, name))) for name in names]
        owner = {(PROFILE, user_id(item)), (PROFILE, self.permalinks.get(user_id(item), ""))}
        deleted = self.deletions.keys() & {*keys, *owner}
        self.used.update(deleted, self.updates.keys() & keys)
        wanted = {*keys, (kind, ""), ("", ""), *(("", own_id) for _, own_id in keys)}
        if deleted or not self.withdrawn.isdisjoint(wanted):
            return None
        docs = (
            doc if file == record.file else _without_disclosures(doc)
            for key in keys
            for file, (_, doc) in self.updates.get(key, {}).items()
        )
        return reduce(_patched, docs, item)

    def unused(self) -> Iterator[Notice]:
        updates = ((key, line) for key, files in self.updates.items() for line, _ in files.values())
        for key, record in (*self.deletions.items(), *updates):
            if key not in self.used:
                message = "no loaded item has this line's type and id"
                yield Notice("unused-change", record.file, record.line, message)


def revised(read: Callable[[], Iterable[Record]]) -> Iterator[Event]:
    """Yield the records from `read`, changes applied. Only changes and profiles stay in memory."""
    changes = _Changes()
    for record in read():
        if any(word.encode() in record.data for word in (*CHANGES, "permalink")):
            line = _parsed(record)
            changes.note_owner(as_in_the_api(line))
            for verb in CHANGES:
                if verb in line:
                    yield from changes.note(record, line, verb)
    yield from changes.disagreements()
    profiles: dict[str, list[tuple[Record, Json]]] = defaultdict(list)
    for record in read():
        line = _parsed(record)
        if any(verb in line for verb in CHANGES):
            continue
        item = as_in_the_api(line)
        if (updated := changes.applied(record, item)) is None:
            # It has no flag that discloses it, and so counts among the closed items.
            yield _with_item(record, {"@type": "misc", "rm:id": "withdrawn"})
        elif token(string(item, "@type")) == PROFILE:
            profiles[token(string(updated, "rm:user_id", "permalink"))].append((record, updated))
        else:
            yield record if updated is item else _with_item(record, updated)
    for versions in profiles.values():
        profile = least_disclosed([version for _, version in versions])
        yield from (_with_item(record, profile) for record, _ in versions)
    yield from changes.unused()


def _parsed(record: Record) -> Json:
    """Parse a record, known to be an object, or return {}. Mapping reports what is wrong."""
    with suppress(ValueError, RecursionError):
        return dict(json.loads(record.data.decode(errors="surrogateescape"), strict=False))
    return {}


def _with_item(record: Record, item: Json) -> Record:
    text = json.dumps(item, ensure_ascii=False)
    return replace(record, data=text.encode(errors="surrogatepass"))


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _patched(item: Json, doc: Json) -> Json:
    nested = {
        key: _patched(item[key], value)
        for key, value in doc.items()
        if isinstance(value, dict) and isinstance(item.get(key), dict)
    }
    return item | doc | nested


def _without_disclosures(doc: Json) -> Json:
    return {
        key: value
        for key, value in doc.items()
        if not (key.startswith("display") and token(str(value)) == "disclosed")
    }


def _not_understood(record: Record, cause: str) -> InputError:
    remedy = Message("Export again. With --keep-going, whatever the line may be about stays out.")
    return InputError(record.file, record.line, cause, remedy)
