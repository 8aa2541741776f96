"""Reads JSON whose fields are one value in the definition and a list in real files, or back."""

from __future__ import annotations

from typing import Any

from kaken2rdf.values.text import clean, language_tag, token

Json = dict[str, Any]


def listed(parent: Json, *keys: str) -> list[Any]:
    found: list[Any] = []
    for key in keys:
        value = parent.get(key)
        if isinstance(value, list):
            found += value
        elif value is not None:
            found.append(value)
    return found


def objects(parent: Json, *keys: str) -> list[Json]:
    """A bare value counts as an object that holds it under the list's own name."""
    return [
        item if isinstance(item, dict) else {key.removesuffix("_list"): item, "text": item}
        for key in keys
        if key in parent
        for item in listed(parent, key)
        if item is not None
    ]


def first(parent: Json, *keys: str) -> Json:
    found = objects(parent, *keys)
    return found[0] if found else {}


def strings(parent: Json, *keys: str) -> list[str]:
    found = []
    for key in keys:
        for item in listed(parent, key):
            if isinstance(item, dict):
                found += strings(item, key, "value", "text")[:1]
            elif isinstance(item, float) and item.is_integer():  # As pandas writes integers.
                found.append(str(int(item)))
            elif item is not None and not isinstance(item, list):
                found.append(str(item).lower() if isinstance(item, bool) else str(item))
    return found


def string(parent: Json, *keys: str) -> str:
    for key in keys:
        value = parent.get(key)
        if isinstance(value, str) and value:
            return value
        if value is not None and (found := strings(parent, key)):
            return found[0]
    return ""


def labels(parent: Json, *keys: str) -> list[tuple[str, str]]:
    """KAKEN's (text, language) pairs, with or without the `humanReadableValue` wrapper."""
    found = []
    for item in objects(parent, *keys):
        if "humanReadableValue" in item and "text" not in item:
            found += labels(item, "humanReadableValue")
        elif text := clean(string(item, "text")):
            found.append((text, language_tag(string(item, "lang"))))
    return found


def joined_date(*parts: str) -> str:
    """Year, month and day as one text, as far as they are given. Zero means not given."""
    given = []
    for part in map(token, parts):
        if not part.strip("0"):
            break
        given.append(part)
    return "-".join(given)
