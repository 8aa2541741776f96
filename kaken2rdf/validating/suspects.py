"""Finds the nodes that could break the shapes, so that pySHACL need judge only those.

The SQL is derived from the shapes, and errs on one side only: a node is cleared where it surely
conforms. A constraint that is not understood here makes all of its focus nodes suspects.
"""

from __future__ import annotations

import re
from collections import defaultdict

from pyoxigraph import RdfFormat, Store, parse
from rdflib import RDF, RDFS, SH, Graph, URIRef
from rdflib.term import Node

from kaken2rdf.system.database import Database, quoted
from kaken2rdf.system.scratch import plain_path
from kaken2rdf.validating.value_tests import ON_VALUES, as_integer, value_tests

_TARGETS = (SH.targetClass, SH.targetSubjectsOf)
_NO_CONSTRAINT = (*_TARGETS, RDF.type, SH.path, SH.name, SH.message, SH.severity)
_OF_EVERY_VALUE = (*ON_VALUES, SH["class"], SH.maxCount, SH.uniqueLang)
"""These are checked for every statement with the shape's property, whatever its subject."""
_IN_MEMORY_BYTES = 100 << 20
_LANGUAGE = "if(encode(o)[-5:-4] = '--', encode(o)[-7:-6], encode(o)[-2:])"
"""The end of the tag, without a direction such as `--ltr`. Equal tags have equal ends."""


class _Screen:
    """Screens the table `facts`, where nodes and properties are numbers, other objects NULL."""

    def __init__(self, db: Database, shapes: Graph) -> None:
        self._db, self._shapes = db, shapes
        self._numbers: dict[Node, int] = defaultdict(lambda: len(self._numbers))
        self._named: set[Node] = set()
        self._tests: dict[int, set[str]] = defaultdict(set)
        self._classes: set[tuple[int, Node]] = set()
        self._single: set[int] = set()
        self._per_language: set[int] = set()
        self._compared: set[int] = set()
        self._queries: list[str] = []
        self._type = self._numbers[RDF.type]
        self.hierarchy = self._numbers[RDFS.subClassOf]
        targeted = {shape for target in _TARGETS for shape in shapes.subjects(target)}
        conditions = ((shape, self._conforms(shape, is_required=True)) for shape in targeted)
        self._failing = [
            f"SELECT s FROM ({self._focus(shape)}) WHERE ({test}) IS NOT TRUE"
            for shape, test in conditions
            if test != "true"
        ]

    def _having(self, name: Node, value: Node | None = None, side: str = "s") -> str:
        is_value = ""
        if value is not None:
            self._named.add(value)
            is_value = f" AND o = (SELECT node FROM nodes WHERE term = {quoted(f'<{value}>')})"
        return f"SELECT {side} AS s FROM facts WHERE p = {self._numbers[name]}{is_value}"

    def _focus(self, shape: Node) -> str:
        selects = [self._having(RDF.type, c) for c in self._shapes.objects(shape, SH.targetClass)]
        selects += map(self._having, self._shapes.objects(shape, SH.targetSubjectsOf))
        return " UNION ALL ".join(selects)

    def _conforms(self, shape: Node, *, is_required: bool) -> str:
        """Return an SQL condition on `s`. A shape that is one option of several is not required."""
        path = self._shapes.value(shape, SH.path)
        tests = [
            self._node_test(shape, constraint, operand, is_required)
            if path is None
            else self._path_test(shape, path, constraint, operand)
            for constraint, operand in self._shapes.predicate_objects(shape)
            if constraint not in _NO_CONSTRAINT
        ]
        return " AND ".join(test for test in tests if test != "true") or "true"

    def _node_test(self, shape: Node, constraint: Node, operand: Node, is_required: bool) -> str:
        if constraint == SH.property:
            return self._conforms(operand, is_required=is_required)
        if constraint == SH["class"]:
            return f"s IN ({self._having(RDF.type, operand)})"
        if constraint == SH["or"]:
            options = self._shapes.items(operand)
            return f"({' OR '.join(self._conforms(item, is_required=False) for item in options)})"
        if constraint == SH.sparql and is_required:
            self._queries.append(str(self._shapes.value(operand, SH.select)))
            return "true"
        classes = list(self._shapes.objects(shape, SH.targetClass))
        if constraint in ON_VALUES and len(classes) == 1:
            # Each instance has a statement of its class, and there its name is still text.
            tests = " AND ".join(value_tests(self._shapes, shape, "s"))
            self._tests[self._type].add(f"(o <> {quoted(f'<{classes[0]}>')} OR {tests})")
            return "false" if (shape, SH.targetSubjectsOf, None) in self._shapes else "true"
        return "false"

    def _path_test(self, shape: Node, path: Node, constraint: Node, operand: Node) -> str:
        if constraint == SH.minCount and str(operand) == "1":
            return self._has_value(path)
        if not isinstance(path, URIRef):
            return "false"
        number = self._numbers[path]
        if constraint == SH.hasValue and isinstance(operand, URIRef):
            return f"s IN ({self._having(path, operand)})"
        if constraint == SH.lessThanOrEquals:
            self._compared |= {number, self._numbers[operand]}
            return f"""s NOT IN (
                SELECT s FROM (FROM facts WHERE p = {number}) AS low
                JOIN (FROM facts WHERE p = {self._numbers[operand]}) AS high USING (s)
                WHERE (low.number <= high.number) IS NOT TRUE)"""
        if constraint not in _OF_EVERY_VALUE or (constraint == SH.maxCount and str(operand) == "0"):
            return "false"
        if constraint == SH["class"]:
            self._classes.add((number, operand))
        elif constraint == SH.maxCount:
            self._single.add(number)
        elif constraint == SH.uniqueLang:
            self._per_language.add(number)
        else:
            self._tests[number].update(value_tests(self._shapes, shape, "o"))
        return "true"

    def _has_value(self, path: Node) -> str:
        if isinstance(path, URIRef):
            return f"s IN ({self._having(path)})"
        if isinstance(inverse := self._shapes.value(path, SH.inversePath), URIRef):
            return f"s IN ({self._having(inverse, side='o')})"
        options = self._shapes.value(path, SH.alternativePath)
        steps = map(self._has_value, self._shapes.items(options)) if options else ()
        return f"({' OR '.join(steps) or 'false'})"

    def read(self) -> None:
        """Make the table `facts`. Properties share tests, so each test is written once."""
        self._number_nodes()
        asked = {self._numbers[name] for query in self._queries for name in _names_in(query)}
        of_property = {p: " AND ".join(sorted(self._tests[p])) for p in self._numbers.values()}
        tests = sorted({*of_property.values()} - {""}, key=len)
        columns = "p VARCHAR, id SMALLINT, test SMALLINT, limit_kind UTINYINT, is_asked BOOLEAN"
        rows = (
            (
                f"<{name}>",
                str(p),
                str(tests.index(of_property[p]) if of_property[p] else -1),
                str(1 if p in self._single else 2 if p in self._per_language else 0),
                str(p in asked),
            )
            for name, p in self._numbers.items()
        )
        self._db.create("properties", columns, rows)
        cases = " ".join(f"WHEN {index} THEN {test}" for index, test in enumerate(tests))
        self._db.run(f"""
            CREATE TABLE facts AS
            SELECT subject.node AS s, id AS p, object.node AS o,
                (CASE test WHEN -1 THEN true {cases} END) IS NOT TRUE AS is_odd,
                CASE limit_kind WHEN 1 THEN hash(subject.node, id)
                    WHEN 2 THEN hash(subject.node, id,
                        if(ends_with(o, '"'), encode(o), {_LANGUAGE}))
                END AS slot,
                if(id IN ({", ".join(map(str, self._compared)) or "NULL"}), {as_integer("o")}, NULL)
                    AS number,
                if(is_asked, line, NULL) AS line
            FROM triples LEFT JOIN properties USING (p) JOIN nodes AS subject ON s = subject.term
            LEFT JOIN nodes AS object ON o = object.term""")

    def _number_nodes(self) -> None:
        """Number the nodes in sequence. With a hash, one could pass on another's statements."""
        named = self._named | {name for _, name in self._classes}
        self._db.create("named", "term VARCHAR", ([f"<{name}>"] for name in named))
        self._db.run("""
            CREATE TABLE nodes AS SELECT term, row_number() OVER () AS node
            FROM (SELECT s AS term FROM triples UNION FROM named)""")

    def find(self) -> None:
        db = self._db
        ranges = ((str(p), f"<{name}>") for p, name in self._classes)
        db.create("ranges", "p SMALLINT, term VARCHAR", ranges)
        db.run(f"""
            CREATE TABLE suspects AS
            SELECT s FROM facts WHERE is_odd
            UNION ALL
            SELECT s FROM facts SEMI JOIN (
                SELECT slot FROM facts WHERE slot NOT NULL GROUP BY slot HAVING count(*) > 1
            ) USING (slot)
            UNION ALL
            SELECT link.s
            FROM (FROM facts JOIN (FROM nodes JOIN ranges USING (term)) USING (p)) AS link
            ANTI JOIN (FROM facts WHERE p = {self._type}) AS typed
                ON link.o = typed.s AND link.node = typed.o""")
        # Engines differ on odd values, so what a query reads of a suspect makes a suspect too.
        db.run("""
            INSERT INTO suspects
            SELECT s FROM facts WHERE line NOT NULL AND o IN (FROM suspects)""")
        for failing in self._failing:
            db.run(f"INSERT INTO suspects {failing}")
        db.create("answers", "term VARCHAR", ([term] for term in self._answers()))
        db.run("""
            CREATE OR REPLACE TABLE suspects AS
            SELECT term FROM nodes WHERE node IN (FROM suspects) UNION FROM answers;
            DROP TABLE facts; DROP TABLE nodes""")

    def _answers(self) -> set[str]:
        """Run each SPARQL constraint once, on the statements it names, and return the failures."""
        path = self._db.folder / "asked.nt"
        self._db.export("SELECT line FROM facts WHERE line NOT NULL", path)
        with plain_path(self._db.folder) as folder:
            store = Store(folder / "asked" if path.stat().st_size > _IN_MEMORY_BYTES else None)
            with path.open("rb") as stream:
                # A parser of its own keeps the labels of blank nodes.
                store.bulk_extend(parse(stream, RdfFormat.N_TRIPLES, lenient=True))
            nodes = {str(row["this"]) for query in self._queries for row in store.query(query)}  # type: ignore[index, union-attr, unused-ignore]
            del store
        return nodes


def _names_in(query: str) -> set[Node]:
    prefixes = dict(re.findall(r"PREFIX (\w+): <([^>]*)>", query))
    names = re.findall(r"\b(\w+):(\w+)", query)
    return {URIRef(prefixes[prefix] + name) for prefix, name in names if prefix in prefixes}


def find_suspects(db: Database, shapes: Graph) -> tuple[int, bool]:
    """Make the table `suspects`. Return the number of `triples`, and whether it was made.

    It cannot be where the graph has a class hierarchy, which changes what the shapes target.
    """
    screen = _Screen(db, shapes)
    screen.read()
    triples = db.value("SELECT count(*) FROM facts")
    if db.value(f"SELECT count(*) FROM facts WHERE p = {screen.hierarchy}"):
        return triples, False
    screen.find()
    return triples, True
