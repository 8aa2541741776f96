"""Giving pySHACL only the suspect nodes finds what giving it every node finds."""

import random
import re

import pytest
from hypothesis import Phase, given, settings
from hypothesis.strategies import integers
from pyoxigraph import RdfFormat, serialize
from rdflib import SKOS, Graph

from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.rdf.terms import XSD, K
from kaken2rdf.system.database import scratch_database
from kaken2rdf.validating.suspects import find_suspects
from tests.support.running import CASES, cli
from tests.validating.test_validate import HEADER, SHAPES, batched, damage

LEXICAL = {
    "integer": ["-1", "0", "99999", "1.5", "x", "007", "9" * 30, "1,300", " 5", "+5", "５", ""],
    "date": ["2023-02-30", "2023-13-01", "2023-02"],
    "dateTime": ["2023-02-30T00:00:00Z", "2023-01-01T25:00:00Z"],
    "boolean": ["1", "yes"],
    "gYear": ["23", "2023"],
    "decimal": ["2021", "1.5", "NaN", "x"],
    "double": ["1e3", "NaN", "INF", "x"],
    "gYearMonth": ["2023-13", "2023-02"],
    "duration": ["P1Y", "x"],
    "hexBinary": ["0F", "x"],
}
ODD_VALUES = [
    *(f'"{text}"^^<{XSD}{kind}>' for kind, texts in LEXICAL.items() for text in texts),
    *[
        '""',
        '"a"@ja',
        '"b"@en',
        '"c"@ja-kana',
        '"d"@en--ltr',
        '"e\\"f"@ja--rtl',
        '"5"^^<urn:type>',
        "<<( <urn:s> <urn:p> <urn:o> )>>",
        '"12345678\\n"',
        '"１２３４５６７８"',
        "_:b",
        "<urn:x>",
    ],
]
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def statements(graph):
    lines = serialize(graph.store, format=RdfFormat.N_QUADS).decode().splitlines()
    return sorted(line[:-2].split(" ", 2) for line in lines)


def damaged(rows, draw):
    """Few faults for each node, since a node that is a suspect anyway would hide a gap."""
    rows = [row for row in rows if draw.random() > 0.01]
    # What SPARQL constraints and comparisons read is rare, and is where engines differ.
    compared = [at for at, row in enumerate(rows) if re.search("Cost|mount|FiscalYear", row[1])]
    for at in sorted({*draw.sample(range(len(rows)), 50), *draw.sample(compared, 8)})[::-1]:
        s, p, o = rows[at]
        same_property = draw.choice([row for row in rows if row[1] == p])[2]
        other = draw.choice([same_property, draw.choice(rows)[2], *draw.sample(ODD_VALUES, 2)])
        moved = [draw.choice([draw.choice(rows)[0], "_:b"]), p, o]
        change = draw.choice([[s, p, other], [s, p, other], moved, [s, draw.choice(rows)[1], o]])
        rows[at : at + 1] = [change] + [rows[at]] * draw.randrange(2)
    return rows


def both_ways(folder, rows):
    """Each is the summary that the command prints, and the results of the standard report."""
    path = folder / "graph.nt"
    path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in rows), encoding="utf-8")
    return batched(path, jobs=1), batched(path, jobs=1, exhaustive=True)


@pytest.mark.slow
@settings(max_examples=10, phases=[Phase.generate])
@given(seed=integers(0, 2**32))
def test_damaged_graphs(example, tmp_path, seed):
    screened, exhaustive = both_ways(tmp_path, damaged(statements(example), random.Random(seed)))
    assert screened == exhaustive
    assert exhaustive[1].total() > 20


@pytest.mark.parametrize("mode", [[], ["--exhaustive"]])
def test_values_that_rdflib_does_not_expect(mode):
    amount = cli("validate", CASES / "dumps/ill-typed-amount.nt", *mode)
    assert (amount.returncode, "1,300" in amount.out) == (1, True)
    assert cli("validate", CASES / "dumps/direction.nt", *mode).returncode == 0


def test_a_direction_makes_no_other_language(tmp_path):
    rows = [["<urn:a>", f"<{SKOS.prefLabel}>", text] for text in ('"a"@en', '"b"@en--ltr')]
    screened, exhaustive = both_ways(tmp_path, rows)
    assert (screened, exhaustive[0].violations) == (exhaustive, 1)


def test_each_odd_value_alone_in_each_kind_of_property(tmp_path):
    names = (
        "position",
        "current",
        "statusDate",
        "orcid",
        "fiscalYear",
        "ror",
        "status",
        "department",
    )
    properties = [*(f"<{K}{name}>" for name in names), "<http://purl.org/dc/terms/created>"]
    pairs = [(p, o) for p in properties for o in ODD_VALUES]
    screened, exhaustive = both_ways(
        tmp_path, [(f"<urn:n{n}>", *pair) for n, pair in enumerate(pairs)]
    )
    assert screened == exhaustive


def test_a_class_hierarchy_is_followed(tmp_path):
    below = ["<urn:c>", "<http://www.w3.org/2000/01/rdf-schema#subClassOf>", f"<{K}Project>"]
    screened, exhaustive = both_ways(tmp_path, [below, ["<urn:a>", TYPE, "<urn:c>"]])
    assert screened == exhaustive
    assert exhaustive[1]


@pytest.mark.slow
def test_something_against_every_shape(tmp_path):
    (tmp_path / "graph.ttl").write_text(damage().replace("[] a", ":x a"), encoding="utf-8")
    assert batched(tmp_path / "graph.ttl")[1] == batched(tmp_path / "graph.ttl", exhaustive=True)[1]


@pytest.mark.parametrize(("constraint", "suspects"), [("", 0), ("sh:minLength 1", 8)])
def test_sound_nodes_are_cleared_unless_a_constraint_is_unknown(example, constraint, suspects):
    more = f"{HEADER} :s sh:targetClass k:Project ; sh:path k:recordId ; {constraint} ."
    with scratch_database() as db, OpenedGraph(example.path) as graph:
        graph.add_triples_view(db)
        find_suspects(db, SHAPES + Graph().parse(data=more))
        assert db.value("SELECT count(*) FROM suspects") == suspects
