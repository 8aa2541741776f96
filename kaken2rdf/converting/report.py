"""What a conversion did, in figures and in detail."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path

from kaken2rdf.core.version import VERSION
from kaken2rdf.reading.json_records import REPORT_KEY
from kaken2rdf.reading.records import Notice
from kaken2rdf.system.files import StrPath, atomic_file

MAX_LISTED = 10_000


@dataclass
class ConversionReport:
    """What `convert` did.

    Attributes:
        records: The records that were read, by format.
        superseded_records: How many were repeats or older versions of another.
        things: The nodes in the graph, by class.
        triples: The size of the graph.
        links: The merges and links, by rule.
        unresolved: How many cases the rules left alone, by kind.
        unresolved_examples: Up to 1,000 of each kind.
        warning_counts: How many warnings there were, by kind.
        warnings: Up to 10,000 of each kind, each with `kind`, `file`, `line` and `message`.
        unknown_fields: How often each unknown element, attribute or key occurred, by path.
        skipped_files: The files that held no records, in the form of warnings.
        errors: The records and files that `keep_going` left out, in the same form.
        exit_code: 1 if anything was left out, or if there were warnings under `strict`.
        passed_over: The records of kinds that are not mapped, or that are not disclosed.
    """

    records: Counter[str] = field(default_factory=Counter)
    superseded_records: int = 0
    things: Counter[str] = field(default_factory=Counter)
    triples: int = 0
    links: dict[str, int] = field(default_factory=dict)
    unresolved: dict[str, int] = field(default_factory=dict)
    unresolved_examples: dict[str, list[str]] = field(default_factory=dict)
    warning_counts: Counter[str] = field(default_factory=Counter)
    warnings: list[Notice] = field(default_factory=list)
    unknown_fields: Counter[str] = field(default_factory=Counter)
    skipped_files: list[Notice] = field(default_factory=list)
    errors: list[Notice] = field(default_factory=list)
    exit_code: int = 0
    passed_over: Counter[str] = field(default_factory=Counter)


def add_warning(report: ConversionReport, warning: Notice) -> None:
    report.warning_counts[warning.kind] += 1
    if report.warning_counts[warning.kind] <= MAX_LISTED:
        report.warnings.append(warning)


def save_report(report: ConversionReport, path: StrPath) -> None:
    content = {REPORT_KEY: VERSION, **vars(report)}
    text = json.dumps(content, ensure_ascii=False, indent=2, default=asdict)
    with atomic_file(path) as stream:
        stream.write(text.encode(errors="backslashreplace") + b"\n")


def saved_report(path: Path) -> ConversionReport | None:
    """Read what `save_report` wrote. Return None if it is missing, or is not as it was written."""
    try:
        content = json.loads(path.read_bytes())
        del content[REPORT_KEY]
        for name in ("warnings", "skipped_files", "errors"):
            content[name] = [Notice(**notice) for notice in content[name]]
        for name in ("records", "things", "warning_counts", "unknown_fields", "passed_over"):
            content[name] = Counter(content[name])
        return ConversionReport(**content)
    except (OSError, ValueError, LookupError, TypeError):
        return None
