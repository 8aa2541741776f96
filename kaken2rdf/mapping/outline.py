"""The fields that a source is known to have, and the audit that counts all others in JSON."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kaken2rdf.reading.records import MAX_DEPTH
from kaken2rdf.reading.xml_parser import XML_LANG


class TooDeepError(ValueError):
    pass


@dataclass(slots=True)
class Outline:
    name: str = ""
    children: dict[str, Outline] = field(default_factory=dict)
    attributes: set[str] = field(default_factory=set)

    def paths(self, prefix: str = "") -> Iterator[str]:
        """Yield the path of every element, key and attribute below this one."""
        for name in sorted(self.attributes):
            yield f"{prefix}@{'xml:lang' if name == XML_LANG else name}"
        for name, child in self.children.items():
            yield prefix + name
            if child is not self:
                yield from child.paths(f"{prefix}{name}/")


def outline(text: str) -> Outline:
    """Read `name{@attribute child{...}}`. `^name` nests in itself.

    `=@id` is a JSON key that starts with `@`. `*` stands for any key, so nothing beside it is
    ever reported: it is for a part that is left out whole, or whose keys are data.
    """
    stack = [last := Outline()]
    for word in re.findall(r"[{}]|[^\s{}]+", text):
        if word == "{":
            stack.append(last)
        elif word == "}":
            stack.pop()
        elif word[0] == "@":
            stack[-1].attributes.add(XML_LANG if word == "@xml:lang" else word[1:])
        elif word[0] == "^":
            stack[-1].children[word[1:]] = stack[-1]
        else:
            name = word.removeprefix("=")
            last = stack[-1].children.setdefault(name, Outline(sys.intern(name)))
    return stack[0]


def reasons(left_out: dict[str, str], within: str = "") -> dict[str, str]:
    """Turn {reason: outline fragment} into {path pattern: reason}.

    >>> reasons({"Why.": "=@id links{*}"})
    {'@id': 'Why.', 'links/*': 'Why.'}
    """
    return {
        within + name.removeprefix("=").replace("{*}", "/*"): why
        for why, names in left_out.items()
        for name in names.split()
    }


def audit_json(value: Any, known: Outline, unknown: Counter[str], path: str = "") -> None:
    children = known.children
    for key, child in value.items():
        rule = children.get(key) or children.get("*")
        if rule is None or (rule.name == "*" and not rule.children):
            if rule is None:
                unknown[path + key] += 1
            _check_depth(child, path.count("/") + 2)
        elif isinstance(child, dict | list) or rule.children:
            for item in child if isinstance(child, list) else (child,):
                if isinstance(item, dict):
                    audit_json(item, rule, unknown, f"{path}{key}/")
                elif isinstance(item, list):
                    _check_depth(item, path.count("/") + 3)
                elif item and rule.children and rule.children.keys().isdisjoint(_value_keys(key)):
                    unknown[f"{path}{key} (a value where an object belongs)"] += 1


def _value_keys(key: str) -> tuple[str, ...]:
    """Return the keys that allow a bare value in place of an object that has one of them."""
    return "text", "value", "humanReadableValue", "*", key, key.removesuffix("_list")


def _check_depth(value: Any, depth: int) -> None:
    level = [value]
    while level := [
        child
        for parent in level
        if isinstance(parent, dict | list)
        for child in (parent.values() if isinstance(parent, dict) else parent)
    ]:
        depth += 1
        if depth > MAX_DEPTH:
            raise TooDeepError
