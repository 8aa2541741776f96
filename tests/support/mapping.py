"""Reads and maps records without linking them, since linking is most of a small run's time."""

from pathlib import Path
from tempfile import TemporaryDirectory

from pyoxigraph import RdfFormat, Store

from kaken2rdf.converting.report import ConversionReport
from kaken2rdf.converting.run import Conversion
from kaken2rdf.rdf.terms import PAIR_SEPARATOR, PREFIXES
from kaken2rdf.reading.inputs import list_files
from kaken2rdf.system.files import unpacked
from kaken2rdf.system.workers import Workers
from kaken2rdf.writing.formats import syntax_named
from tests.support.graphs import Dump

HEADER = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())


class Mapped(Dump):
    """The mappings' statements, to be asked as a dump is. No rule has merged or added any."""

    def __init__(self, paths, **options):
        self.report, self.store, self.tables = ConversionReport(), Store(), {}
        conversion = Conversion(syntax_named("ntriples"), **options)
        with TemporaryDirectory() as folder:
            conversion._read(list_files(paths), Path(folder), Workers(1), self.report)
            for path in Path(folder).iterdir():
                lines = unpacked(path.read_bytes()).decode().split("\n")[:-1]
                rows = self.tables.setdefault(path.name.split(".")[1], [])
                rows += [line.split("\t")[1:] for line in lines]
        nodes = (
            f"{s} {body.replace(PAIR_SEPARATOR, ' ; ')} ."
            for s, *_, body in self.tables.get("nodes", ())
        )
        edges = (f"{s} {p} {o} ." for s, p, o, _ in self.tables.get("edges", ()))
        self.store.load(HEADER + "\n".join([*nodes, *edges]), RdfFormat.TURTLE, lenient=True)

    @property
    def bytes(self):
        """All that linking would get but the files' names, so that equal bytes mean equal dumps."""
        tables = self.tables | {"records": [row[:-1] for row in self.tables.get("records", ())]}
        return "\n".join(
            sorted("\t".join([name, *row]) for name in tables for row in tables[name])
        ).encode()
