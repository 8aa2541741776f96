"""One profile from several versions. Where they cannot be ordered, what any closes is closed."""

from __future__ import annotations

import json

from kaken2rdf.mapping.json_values import Json, first, objects, string
from kaken2rdf.mapping.researchmap.disclosure import ID_FLAGS, is_shown
from kaken2rdf.values import dates
from kaken2rdf.values.text import match_key

_LISTS = {
    "affiliations": ("affiliation", ("display_affiliation", "display_job")),
    "degrees": ("degree", ("display_degree",)),
}
"""What names an entry of each list, and the entry's flags."""


def least_disclosed(versions: list[Json]) -> Json:
    """Return the newest profile, less what a rival closes. An undated export is always a rival."""
    dated = [(dates.timestamp(string(item, "rm:modified")) or "", item) for item in versions]
    newest = max(date for date, _ in dated)
    rivals = [version for date, version in dated if date in ("", newest)]
    profile = max(rivals, key=lambda item: (len(text := json.dumps(item, sort_keys=True)), text))
    for rival in rivals:
        profile = profile | dict.fromkeys(_closed_flags(rival), "closed")
        for name in _LISTS:
            profile[name] = [_as_closed_by(rival, name, entry) for entry in objects(profile, name)]
    return profile


def _is_from_api(version: Json) -> bool:
    """Whether it is from the API, which omits a closed field, where an export flags it."""
    return "@id" in version or "rm:modified" in version


def _closed_flags(version: Json) -> list[str]:
    values = {flag: key in first(version, "identifiers") for key, flag in ID_FLAGS.items()}
    values["display_name_kana"] = "ja-Kana" in first(version, "family_name")
    return [
        flag
        for flag, has_value in values.items()
        if not is_shown(version, flag) and (has_value or flag in version or _is_from_api(version))
    ]


def _as_closed_by(rival: Json, name: str, entry: Json) -> Json:
    title, flags = _LISTS[name]

    def names(item: Json) -> set[str]:
        return {match_key(string(first(item, title), tag)) for tag in ("ja", "en")} - {""}

    twins = [item for item in objects(rival, name) if names(item) & names(entry)]
    if not twins and _is_from_api(rival):
        twins = [{}]
    if entry in twins:
        return entry  # Two posts at one institution each keep their own flags.
    return entry | {flag: "closed" for twin in twins for flag in flags if not is_shown(twin, flag)}
