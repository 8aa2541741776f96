"""What a conversion did, in figures and in detail."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import asdict, dataclass, field

from kaken2rdf.core.version import VERSION
from kaken2rdf.reading.json_records import REPORT_KEY
from kaken2rdf.reading.records import Notice
from kaken2rdf.system.files import StrPath, atomic_file

MAX_LISTED = 10_000


@dataclass
class ConversionReport:
    records: Counter[str] = field(default_factory=Counter)
    """Records read, by format."""
    superseded_records: int = 0
    """Records that were repeats or older versions of another."""
    things: Counter[str] = field(default_factory=Counter)
    """Nodes in the graph, by class."""
    triples: int = 0
    links: dict[str, int] = field(default_factory=dict)
    """Merges and links, by rule."""
    unresolved: dict[str, int] = field(default_factory=dict)
    """What the rules left alone, by kind."""
    unresolved_examples: dict[str, list[str]] = field(default_factory=dict)
    warning_counts: Counter[str] = field(default_factory=Counter)
    warnings: list[Notice] = field(default_factory=list)
    """Up to 10,000 of each kind, each with `kind`, `file`, `line` and `message`."""
    unknown_fields: Counter[str] = field(default_factory=Counter)
    """How often each unknown element, attribute or key occurred, by path."""
    skipped_files: list[Notice] = field(default_factory=list)
    errors: list[Notice] = field(default_factory=list)
    """Records and files that `keep_going` left out."""
    exit_code: int = 0
    """1 if anything was left out, or if there were warnings under `strict`."""
    passed_over: Counter[str] = field(default_factory=Counter)
    """Records of kinds that are not mapped, or not disclosed."""


def add_warning(report: ConversionReport, warning: Notice) -> None:
    report.warning_counts[warning.kind] += 1
    if report.warning_counts[warning.kind] <= MAX_LISTED:
        report.warnings.append(warning)


def save_report(report: ConversionReport, path: StrPath) -> None:
    content = {REPORT_KEY: VERSION, **vars(report)}
    text = json.dumps(content, ensure_ascii=False, indent=2, default=asdict)
    with atomic_file(path) as stream:
        stream.write(text.encode(errors="backslashreplace") + b"\n")
