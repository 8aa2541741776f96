"""What an office should look into after a conversion, of all that its report lists."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from kaken2rdf.core.translation import N_, Message
from kaken2rdf.reading.records import STAFF_LIST

if TYPE_CHECKING:
    from kaken2rdf.converting.report import ConversionReport

OWNER_FILE = "~$"
"""Starts the name of the file that Excel keeps beside an open workbook."""
_STALE = {
    "same-date-versions": N_(
        "{0:,} project(s), such as {1}, differ between exports, and the later cannot be told. "
        "Remove the older export."
    ),
    "later-row": N_(
        "For {0:,} project(s), such as {1}, a CSV is later than the XML, which still counts. "
        "Download their XML again."
    ),
}
_TABLE_WARNINGS = {
    "bad-identifier": N_("An identifier is mistyped or missing, and was not used: {}"),
    "clashing-identifier": N_("An identifier disagrees with another row or source: {}"),
}
_ROWS_NOT_IN_GRAPH = N_(
    "{0:,} row(s) of your tables name a person, institution or output that is not in the data. "
    "The first: {1}"
)
_MOST_SHOWN = 10
_STAFF_IN_DATA = N_(
    "{} looks like a staff list, and was not read. Move it out of data, and give it with --staff."
)


def notes_on(report: ConversionReport) -> Iterator[Message]:
    for skipped in report.skipped_files:
        if skipped.message == STAFF_LIST:
            yield Message(_STAFF_IN_DATA, skipped.file)
        elif not Path(skipped.file).name.startswith((".", OWNER_FILE, "README.")):
            yield Message(N_("{} holds no data that can be read."), skipped.file)
    of_tables = [warning for warning in report.warnings if warning.kind in _TABLE_WARNINGS]
    for warning in of_tables[:_MOST_SHOWN]:
        place = f"{warning.file}, line {warning.line}: " if warning.file else ""
        yield Message(_TABLE_WARNINGS[warning.kind], place + warning.message)
    if count := report.unresolved.get("row-not-in-graph", 0):
        yield Message(_ROWS_NOT_IN_GRAPH, count, report.unresolved_examples["row-not-in-graph"][0])
    for kind, english in _STALE.items():
        if count := report.warning_counts[kind]:
            first = next(w.message for w in report.warnings if w.kind == kind)
            yield Message(english, count, first.split()[0])
