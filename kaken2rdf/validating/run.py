"""The public `validate`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import RdfFormat, serialize
from rdflib import SH, Graph, URIRef
from rdflib.collection import Collection

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.core.resources import resource
from kaken2rdf.graph.dumps import Dump
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.mapping.extensions import installed_sources
from kaken2rdf.rdf.terms import expand
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, open_database, parse_size
from kaken2rdf.system.files import StrPath, check_targets, output_stream
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.sorting import key_ranges
from kaken2rdf.system.workers import Workers, job_count
from kaken2rdf.validating import batches
from kaken2rdf.validating.reach import Reach, bundled_reach, reach_of
from kaken2rdf.validating.suspects import find_suspects
from kaken2rdf.values.text import language_tag

EXAMPLES = 5
_KNOWN_SOURCE = URIRef("https://w3id.org/kaken2rdf/shapes#known-source")
_MILD = ("Warning", "Info")
"""Any other severity is a violation."""


@dataclass
class Finding:
    """The results of one constraint.

    Attributes:
        severity: `Violation`, `Warning` or `Info`.
        message: What is wrong.
        count: How often it occurs.
        examples: Up to five pairs of a node and a value.
    """

    severity: str
    message: str
    count: int = 0
    examples: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class ValidationReport:
    """What `validate` found.

    Attributes:
        findings: A `Finding` for each message, violations first.
        triples: The size of the graph.
        whole_graph_reason: Why the shapes could not be run in batches, if so.
        violations: How many violations there are in all.
        warnings: How many warnings there are in all.
    """

    findings: list[Finding]
    triples: int
    whole_graph_reason: str | None = None

    @property
    def violations(self) -> int:
        return sum(f.count for f in self.findings if f.severity not in _MILD)

    @property
    def warnings(self) -> int:
        return sum(f.count for f in self.findings if f.severity == "Warning")


@public
def validate(
    graph: StrPath,
    *,
    shapes: StrPath | None = None,
    report: StrPath | None = None,
    lang: str = "en",
    exhaustive: bool = False,
    jobs: int | None = None,
    memory_limit: str = DEFAULT_MEMORY_LIMIT,
    temp_dir: StrPath | None = None,
    progress: Progress = silent,
) -> ValidationReport:
    """Check a dump against the bundled shapes, or against `shapes` instead.

    With the bundled shapes pySHACL gets only the nodes that could break them, unless `exhaustive`.
    """
    if lang and not language_tag(lang):
        raise UsageError(f"--lang {lang!r} is no language code. The bundled shapes have en and ja.")
    check_targets([report], [graph, shapes])
    with OpenedGraph(graph, temp_dir=temp_dir) as dump:
        return validate_graph(dump, progress, lang, shapes, report, exhaustive, jobs, memory_limit)


def validate_graph(
    graph: OpenedGraph,
    progress: Progress,
    lang: str,
    shapes: StrPath | None = None,
    report: StrPath | None = None,
    exhaustive: bool = False,
    jobs: int | None = None,
    memory_limit: str = DEFAULT_MEMORY_LIMIT,
) -> ValidationReport:
    findings: dict[tuple[str, str], Finding] = {}
    with scratch_folder(graph.temp_dir) as folder, Workers(job_count(jobs)) as workers:
        shapes_file = folder / "shapes.nt"
        reach = _prepare_shapes(shapes, shapes_file)
        if Path(graph.path).is_file() and Path(graph.path).stat().st_size > 200_000:
            workers.start()
        progress("Reading", 0, None)
        with open_database(folder, parse_size(memory_limit), workers.jobs) as db:
            graph.add_triples_view(db)
            if shapes is None and not exhaustive and isinstance(reach, Reach):
                triples, is_screened = find_suspects(db, batches.load_shapes(shapes_file))
            else:
                triples, is_screened = db.value("SELECT count(*) FROM triples"), False
            around = reach if isinstance(reach, Reach) else None
            rows, hierarchy = batches.export_rows(db, around, only_suspects=is_screened)
        parts = key_ranges(rows, None if isinstance(reach, str) else batches.BATCH_BYTES, workers)
        work = (batches.Batch(part, shapes_file, hierarchy) for part in parts)
        with nullcontext(None) if report is None else output_stream(report) as stream:
            for checked in workers.map(batches.check_batch, work):
                for result in checked.results:
                    _count(findings, result, lang)
                if stream:
                    stream.write(checked.report.encode())
                progress("Validating", *checked.done)
            if stream:
                verdict = f"<{SH.conforms}> {'false' if findings else 'true'}"
                stream.write(f"_:report a <{SH.ValidationReport}> ; {verdict} .\n".encode())
    ordered = sorted(findings.values(), key=lambda f: (f.severity in _MILD, -f.count, f.message))
    return ValidationReport(ordered, triples, reach if isinstance(reach, str) else None)


def _prepare_shapes(own: StrPath | None, target: Path) -> Reach | str:
    """Write the shapes to `target`. Return their reach, or why they need the whole graph."""
    if own is None:
        added = [installed.source.shapes for installed in installed_sources()]
        reach = reach_of(_merge_files(added, target.with_name("added.nt")))
        shapes = _merge_files([*sorted(resource("shapes").glob("*.ttl")), *added], target)
        if added:
            target.write_bytes(_with_installed_sources(shapes))
        return reach if isinstance(reach, str) else bundled_reach(shapes)
    shapes = _merge_files([own], target)
    if not any(str(predicate).startswith(str(SH)) for predicate in shapes.predicates()):
        raise InputError(str(own), None, "it holds no SHACL shapes", "Give a shapes file.")
    return reach_of(shapes)


def _with_installed_sources(bundled: Graph) -> bytes:
    shapes = Graph() + bundled
    known = Collection(shapes, next(shapes.objects(_KNOWN_SOURCE, SH["in"])))
    known += [URIRef(expand(installed.source.concept)) for installed in installed_sources()]
    return shapes.serialize(format="nt", encoding="utf-8")


def _merge_files(paths: Sequence[StrPath], target: Path) -> Graph:
    with target.open("wb") as stream:
        triples = (quad.triple for path in paths for quad in Dump(path).quads())
        serialize(triples, stream, RdfFormat.N_TRIPLES)
    return batches.load_shapes(target)


def _count(findings: dict[tuple[str, str], Finding], result: batches.Result, lang: str) -> None:
    messages = result.messages
    any_message = next(iter(messages.values()), "(no message)")
    message = messages.get(lang) or messages.get("en") or any_message
    # pySHACL's default message names the node, which would make each finding its own group.
    for specific in filter(None, (result.focus, result.value if "" in messages else "")):
        message = message.replace(f"<{specific}>", "…").replace(f'"{specific}"', "…")
    finding = findings.setdefault((result.severity, message), Finding(result.severity, message))
    finding.count += 1
    finding.examples = sorted([*finding.examples, (result.focus, result.value)])[:EXAMPLES]
