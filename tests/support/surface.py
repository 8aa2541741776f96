"""Lists what programs may rely on, one promise a line.

`python -m tests.support.surface > tests/surfaces/N.txt` pins a release. A pinned file never changes.
"""

import dataclasses
import inspect

from pyoxigraph import RdfFormat, Store, parse

import kaken2rdf
from kaken2rdf.core.resources import resource
from kaken2rdf.querying.questions import bundled
from kaken2rdf.rdf.terms import K
from kaken2rdf.serving.app import ROUTES
from tests.support.reference import commands


def _arguments(name, function):
    for at, argument in enumerate(inspect.signature(function).parameters.values()):
        place = "by name" if argument.kind is argument.KEYWORD_ONLY else f"at {at}"
        yield f"argument {name} {argument.name} {place}"
        if argument.default is argument.empty:
            yield f"required argument {name} {argument.name}"
        elif not callable(argument.default):
            yield f"default {name} {argument.name} {argument.default!r}"


def _class(name, found):
    for base in found.__mro__[1:-1]:
        yield f"class {name} is a {base.__name__}"
    if dataclasses.is_dataclass(found):
        for at, field in enumerate(dataclasses.fields(found)):
            if field.name[0] != "_":
                yield f"field {name}.{field.name} at {at}"
    for member, value in vars(found).items():
        is_public = member[0] != "_" or member in ("__iter__", "__len__")
        if is_public and (isinstance(value, property) or inspect.isfunction(value)):
            yield f"member {name}.{member}"
            if inspect.isfunction(value):
                yield from _arguments(f"{name}.{member}", value)


def _python():
    for name in kaken2rdf.__all__:
        yield f"name {name}"
        found = getattr(kaken2rdf, name)
        if inspect.isfunction(found):
            yield from _arguments(name, found)
        elif inspect.isclass(found):
            yield from _class(name, found)
    yield from _arguments("InputError", kaken2rdf.InputError.__init__)


def _command_line():
    for name, command in commands():
        positional = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            if parameter in positional:
                flags, kind = [f"#{positional.index(parameter)}"], "a value"
            else:
                flags = [*parameter.opts, *parameter.secondary_opts]
                kind = "no value" if parameter.is_flag else "a value"
            for flag in flags:
                yield f"flag {name} {flag} takes {kind}"
                if parameter.required:
                    yield f"required flag {name} {flag}"
                elif parameter.default is not None:
                    yield f"default {name} {flag} {parameter.default!r}"
                if parameter.multiple or parameter.nargs < 0:
                    yield f"flag {name} {flag} repeats"


def _routes():
    for route in ROUTES:
        for method in getattr(route, "methods", ["GET"]):
            yield f"route {method} {route.path}"


def _terms():
    for path in resource("ontology").glob("*.ttl"):
        for quad in parse(path.read_bytes(), RdfFormat.TURTLE):
            if quad.subject.value.startswith(K) and quad.predicate.value.endswith("ns#type"):
                yield f"term k:{quad.subject.value.removeprefix(K)}"


def _queries():
    for name, query in bundled().items():
        variables = Store().query(query.query).variables if query.query else ()
        columns = [one.value for one in variables] or [column.name for column in query.columns]
        for at, column in enumerate(columns):
            yield f"column {name} {column} at {at}"
        for parameter in query.parameters:
            yield f"parameter {name} {parameter.name}"


def promises():
    return {*_python(), *_command_line(), *_routes(), *_terms(), *_queries()}


if __name__ == "__main__":
    print(*sorted(promises()), sep="\n")
