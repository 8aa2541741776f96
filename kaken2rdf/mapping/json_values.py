"""Reads JSON whose fields are one value in the definition and a list in real files, or back."""

from __future__ import annotations

from typing import Any

from kaken2rdf.values.text import clean, language_tag, token

Json = dict[str, Any]


def listed(parent: Json, *keys: str) -> list[Any]:
    values: list[Any] = []
    for key in keys:
        value = parent.get(key)
        if isinstance(value, list):
            values += value
        elif value is not None:
            values.append(value)
    return values


def objects(parent: Json, *keys: str) -> list[Json]:
    """Return the objects under the keys. A bare value is wrapped in one, under the list's name."""
    return [
        item if isinstance(item, dict) else {key.removesuffix("_list"): item, "text": item}
        for key in keys
        if key in parent
        for item in listed(parent, key)
        if item is not None
    ]


def first(parent: Json, *keys: str) -> Json:
    items = objects(parent, *keys)
    return items[0] if items else {}


def strings(parent: Json, *keys: str) -> list[str]:
    texts = []
    for key in keys:
        for item in listed(parent, key):
            if isinstance(item, dict):
                texts += strings(item, key, "value", "text")[:1]
            elif isinstance(item, float) and item.is_integer():  # As pandas writes integers.
                texts.append(str(int(item)))
            elif item is not None and not isinstance(item, list):
                texts.append(str(item).lower() if isinstance(item, bool) else str(item))
    return texts


def string(parent: Json, *keys: str) -> str:
    for key in keys:
        value = parent.get(key)
        if isinstance(value, str) and value:
            return value
        if value is not None and (texts := strings(parent, key)):
            return texts[0]
    return ""


def labels(parent: Json, *keys: str) -> list[tuple[str, str]]:
    """Return KAKEN's (text, language) pairs, with or without the `humanReadableValue` wrapper."""
    pairs = []
    for item in objects(parent, *keys):
        if "humanReadableValue" in item and "text" not in item:
            pairs += labels(item, "humanReadableValue")
        elif text := clean(string(item, "text")):
            pairs.append((text, language_tag(string(item, "lang"))))
    return pairs


def joined_date(*parts: str) -> str:
    """Join year, month and day, as far as they are given. Zero means not given."""
    given = []
    for part in map(token, parts):
        if not part.strip("0"):
            break
        given.append(part)
    return "-".join(given)
