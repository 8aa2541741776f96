"""Checks a public function's arguments against its annotations, before it does anything.

The annotations are read as text. To evaluate them would import the libraries that start-up avoids.
"""

from __future__ import annotations

import inspect
import io
import os
import re
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import wraps
from math import isfinite
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

from kaken2rdf.core.errors import UsageError, machine_faults_explained

P = ParamSpec("P")
R = TypeVar("R")
_Test = Callable[[Any], bool]
_ALTERNATIVES = re.compile(r" \| (?![^\[]*\])")


class WrongArgumentError(UsageError, TypeError):
    """An argument of the wrong type. Programs that catch Python's `TypeError` keep working."""


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_path(value: Any) -> bool:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return isinstance(text, str) and "\0" not in text


def _is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_scalar(value: Any) -> bool:
    return isinstance(value, str | Real)


def _is_switch(value: Any) -> bool:
    """Whether it may stand for a bool. A text may not, since "no" would count as true."""
    return value is None or isinstance(value, int) or type(value).__name__ in ("bool", "bool_")


def _is_binary_stream(value: Any) -> bool:
    if not hasattr(value, "write") or isinstance(value, io.TextIOBase):
        return False
    return not isinstance(value, io.IOBase) or (not value.closed and value.writable())


def _each(test: _Test) -> _Test:
    """Return a test of every item. One text counts as a list of one; an iterator is not read."""
    return lambda value: (
        isinstance(value, Iterable)
        and not isinstance(value, bytes | io.IOBase)
        and (isinstance(value, Iterator) or all(map(test, [value] if _is_text(value) else value)))
    )


def _is_given(value: Any) -> bool:
    return _is_scalar(value) or (not isinstance(value, Mapping) and _each(_is_scalar)(value))


def _is_conditions(value: Any) -> bool:
    return isinstance(value, Mapping) and all(
        _is_text(name) and _is_given(given) for name, given in value.items()
    )


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2 and all(map(_is_scalar, value))


_CONDITIONS = _is_conditions, "a dictionary of names with texts, numbers or lists of them"
_FUNCTION = callable, "a function"
KINDS: dict[str, tuple[_Test, str]] = {
    "None": (lambda value: value is None, ""),
    "str": (_is_text, "a text"),
    "int": (_is_integer, "a whole number"),
    "float": (lambda value: isinstance(value, Real) and isfinite(value), "a number"),
    "bool": (_is_switch, "True or False"),
    "StrPath": (_is_path, "a path"),
    "Destination": (
        lambda v: _is_path(v) or _is_binary_stream(v),
        "a path or a file opened with 'wb'",
    ),
    "rdflib.Graph": (lambda value: hasattr(value, "context_aware"), "an rdflib.Graph"),
    "Iterable[str]": (_each(_is_text), "a list of texts"),
    "Iterable[StrPath]": (_each(_is_path), "a list of paths"),
    "Sequence[tuple[str, str]]": (_each(_is_pair), "a list of pairs"),
    "Mapping[str, str]": (
        lambda value: isinstance(value, Mapping) and all(map(_is_pair, value.items())),
        "a dictionary of texts",
    ),
    "Mapping[str, Given]": _CONDITIONS,
    "Mapping[str, object]": _CONDITIONS,
    "Progress": _FUNCTION,
    "Callable[[str], None]": _FUNCTION,
}


def check(function: str, name: str, annotation: str, value: Any) -> None:
    kinds = [KINDS[kind] for kind in _ALTERNATIVES.split(annotation)]
    if not any(test(value) for test, _ in kinds):
        expected = " or ".join(words for _, words in kinds if words)
        actual = reprlib.repr(value)
        raise WrongArgumentError(f"{function}: `{name}` must be {expected}, not {actual}.")


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Wrap a function so that bad arguments and faults of the machine raise our own errors."""
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*arguments: P.args, **options: P.kwargs) -> R:
        try:
            call = signature.bind(*arguments, **options)
        except TypeError as error:
            known = ", ".join(signature.parameters)
            raise WrongArgumentError(f"{function.__name__}: {error}. It takes: {known}.") from None
        for name, value in call.arguments.items():
            if name == "self":
                continue
            annotation = signature.parameters[name].annotation
            is_iterator = isinstance(value, Iterator) and not isinstance(value, io.IOBase)
            if is_iterator and "Iterable" in annotation:
                value = call.arguments[name] = list(value)
            check(function.__name__, name, annotation, value)
        given = [name for name, value in call.arguments.items() if value is not None]
        with machine_faults_explained(given):
            return function(*call.args, **call.kwargs)

    return checked
