"""researchmap: one record is one item of a profile, from an export or from the API."""

from __future__ import annotations

import re
from urllib.parse import unquote

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.mapping.researchmap import outputs, profile, revisions
from kaken2rdf.mapping.researchmap.disclosure import MAPPED, PROFILE, is_withheld, user_id
from kaken2rdf.values import dates
from kaken2rdf.values.text import token

_PERMALINK = re.compile(r"https?://api\.researchmap\.jp/([^/?#]+)")
_PROFILE_KEYS = ("rm:user_id", "permalink")
_NEWEST = "9999"
_BROKEN_LINE = re.compile(
    r"\W*(insert|update|delete)\W*:\s*\{([^}]*\}?)|\{\W(?:up|de)[a-z]*\W*$", re.IGNORECASE
)
_NAMING = re.compile(r"\b(type|id)\W+([\w-]+)[^\w-]")


def is_item(value: Json) -> bool:
    actions = (value.get(verb) for verb in ("insert", *revisions.CHANGES))
    return ("rm:user_id" in value or "rm:id" in value) or any(
        isinstance(action, dict) and ("type" in action or "id" in action) for action in actions
    )


def salvage(line: str) -> Json | None:
    """Return an update for the item that a broken line names, as the line may have closed it."""
    if not (found := _BROKEN_LINE.match(line)):
        return None
    named = dict(_NAMING.findall(found[2] or ""))
    return {"update": {"type": ""} | named} if found[1] != "insert" or len(named) == 2 else None


def map_item(context: Context, item: Json) -> None:
    """Map an item that has passed `disclosure.disclosed`."""
    kind = token(string(item, "@type"))
    item_id = token(string(item, *_PROFILE_KEYS) if kind == PROFILE else string(item, "rm:id"))
    if is_withheld(item):
        # An export has no dates. So that no older copy reveals it, this version always wins.
        context.identify(f"{kind} {item_id}", _NEWEST)
        context.warnings.clear()
        context.passed_over = "researchmap items that are not disclosed"
        return
    if kind not in MAPPED:
        context.identify(f"{kind} {item_id}", "")
        context.passed_over = f"researchmap {kind[:40]}"
        return
    if not item_id:
        raise RecordError(Message("a researchmap item of the type {} has no id", kind))
    context.identify(f"{kind} {item_id}", dates.timestamp(string(item, "rm:modified")))
    if kind == PROFILE:
        profile.map_profile(context, item, item_id)
        return
    owner = _owner(context, item)
    if kind in outputs.KINDS:
        outputs.map_output(context, item, kind, item_id, owner)
    elif owner is None:
        raise RecordError(Message("a researchmap item of the type {} names no user", kind))
    elif kind == "research_experience":
        profile.map_post(owner, item, item_id)
    else:
        profile.map_grant(owner, item, item_id)


def _owner(context: Context, item: Json) -> Node | None:
    """Make the item's owner. Linking joins it to the profile by the user id or the permalink."""
    address = _PERMALINK.match(string(item, "@id"))
    permalink = unquote(address[1]) if address else ""
    if not (key := user_id(item) or permalink):
        return None
    iri = context.mint("researcher", "researchmap", key)
    person = people.researcher(context, iri, Rank.RESEARCHMAP)
    profile.add_own_ids(person, user_id(item), permalink)
    return person
