"""The catalogue has Japanese for all words that people read, and for nothing else."""

import ast
from collections import Counter
from string import Formatter

from jinja2 import Environment, nodes

from kaken2rdf.core.translation import catalogue
from kaken2rdf.office.comparisons import INVESTIGATORS
from kaken2rdf.office.summary import ENDING, PEOPLE, STAFF
from kaken2rdf.querying.evidence import ASPECTS
from kaken2rdf.querying.parameters import PARAMETERS
from kaken2rdf.querying.questions import bundled
from kaken2rdf.serving.answers import AMOUNTS
from kaken2rdf.serving.selection import FILTERS
from tests.support.running import ROOT

SAME_IN_BOTH = {"researchmap", "J-GLOBAL", "URL", "DOI", "ORCID"}
# The functions and macros that translate, and the place of the words among their arguments.
TRANSLATING = {"t": 0, "fact": 0, "titled": 0, "heading": 1, "sorter": 1}
TRANSLATING |= {"say": 0, "japanese": 0}


def of_python():
    for path in [*ROOT.glob("kaken2rdf/**/*.py"), *ROOT.glob("tools/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "N_",
                "Message",
                "translate",
            ):
                english, *rest = (getattr(argument, "value", None) for argument in node.args)
                if isinstance(english, str):
                    yield (rest[1] if rest[1:] and node.func.id != "Message" else ""), english


def of_template(text):
    for call in Environment().parse(text).find_all(nodes.Call):
        at = TRANSLATING.get(getattr(call.node, "name", None) or getattr(call.node, "attr", ""))
        if at is not None and at < len(call.args):
            context = "".join(one.value.value for one in call.kwargs if one.key == "context")
            argument = call.args[at]
            choices = [argument.expr1, argument.expr2] if hasattr(argument, "expr1") else [argument]
            yield from ((context, one.value) for one in choices if isinstance(one, nodes.Const))


def of_declarations():
    for parameter in [*PARAMETERS.values(), *(parameter for parameter, _ in FILTERS.values())]:
        yield "parameter", parameter.label
        yield from (("value", choice) for choice in parameter.choices)
    yield from (
        ("column", column.label) for column in (*INVESTIGATORS, *STAFF, *PEOPLE, *ENDING, *AMOUNTS)
    )
    yield from (("aspect", aspect) for aspect in ASPECTS)
    for question in bundled().values():
        yield from (
            ("", text)
            for text in (
                question.title,
                question.counts,
                question.if_empty,
                question.caveat,
                question.without_masters,
            )
            if text
        )
        yield from (("sheet", sheet.title) for sheet in question.sheets)
        yield from (*of_template(question.sql), *of_template(question.sparql))
        for column in question.columns:
            yield "column", column.label
            yield from (("", text) for text in (column.if_empty, column.if_no) if text)
            yield from (("value", english) for english in column.codes.values())


def needed():
    templates = [*ROOT.glob("kaken2rdf/*/templates/*.html"), *ROOT.glob("questions/*.jinja")]
    found = (one for path in templates for one in of_template(path.read_text(encoding="utf-8")))
    return {*of_python(), *of_declarations(), *found}


def test_no_japanese_is_missing():
    lacking = (key for key in needed() if key[1] not in SAME_IN_BOTH and not catalogue().get(key))
    assert sorted(lacking) == []


def test_no_entry_is_left_over():
    assert sorted(catalogue().keys() - needed()) == []


def test_both_languages_have_the_same_blanks():
    def blanks(text):
        return Counter(field for _, field, _, _ in Formatter().parse(text) if field is not None)

    def fits(english, japanese):
        """A numbered blank may be left out, as a parameter's English name is."""
        ours, theirs = blanks(english), blanks(japanese)
        return ours[""] == theirs[""] and theirs.keys() <= ours.keys()

    assert [key for key, said in catalogue().items() if not fits(key[1], said)] == []
