"""Reads a dump with a strict parser, and asks it short questions."""

import io
from pathlib import Path

from pyoxigraph import Literal, RdfFormat, Store

from kaken2rdf.rdf.terms import PREFIXES, XSD, shorten

BASE = "https://w3id.org/kaken2rdf/id/"
COSTS = "?project k:totalCost ?x"


def project(number, kind="PROJECT"):
    return f"<https://kaken.nii.ac.jp/grant/KAKENHI-{kind}-{number}/>"


def person(number):
    return f"<https://nrid.nii.ac.jp/nrid/10000{number}/>"


def doi(value):
    return f"<https://doi.org/{value}>"


def institution(code):
    return f"<{BASE}institution/{code}>"


def plain(term):
    """Numbers and flags as Python values, `text@ja`, `k:name` or `<iri>`."""
    if term is None:
        return None
    if not isinstance(term, Literal):
        short = shorten(term.value)
        return short if short != term.value else str(term)
    if term.datatype.value == XSD + "integer":
        return int(term.value)
    if term.datatype.value == XSD + "boolean":
        return term.value == "true"
    return f"{term.value}@{term.language}" if term.language else term.value


class Dump:
    def __init__(self, path, report=None):
        self.path, self.report, self.store = Path(path), report, Store()
        self.store.load(path=path, format=RdfFormat.from_extension(self.path.suffix[1:]))

    @property
    def bytes(self):
        return self.path.read_bytes()

    def rows(self, variables, pattern):
        solutions = self.store.query(f"SELECT {variables} {{ {pattern} }}", prefixes=PREFIXES)
        return sorted((tuple(map(plain, row)) for row in solutions), key=str)

    def find(self, pattern):
        """Every value of ?x, repeats included."""
        return [x for (x,) in self.rows("?x", pattern)]

    def get(self, subject, path):
        return self.find(f"{subject} {path} ?x")

    def count(self, class_name):
        return len(self.find(f"?x a {class_name}"))


def things(dump):
    return set(
        dump.find("?x a ?c FILTER (?c IN (k:Project, k:Output, k:Researcher, k:Institution))")
    )


def redirects(dump):
    pairs = dump.rows("?old ?new", "?old dcterms:isReplacedBy ?new")
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


def leftovers(store):
    """The hidden files in a store, apart from the checksums that belong there."""
    return [path for path in store.glob(".*") if path.name != ".kaken2rdf-checksums"]


def sheets(source):
    """Each sheet of a workbook as rows of values."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(source) if isinstance(source, bytes) else source)
    return {sheet.title: list(sheet.values) for sheet in book}
