"""The files that an office hands in, from the command line and from the dashboard alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kaken2rdf.core.errors import UsageError
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.report import REPORT_QUESTIONS, office_report
from kaken2rdf.office.staff_list import Person
from kaken2rdf.office.workbook import office_workbook, workbook_questions

_TABLES = ("hosts", "loaded", "section_parts")
Staff = Sequence[Person] | None


@dataclass(frozen=True)
class Document:
    endings: tuple[str, ...]
    questions: Callable[[], Sequence[str]]
    write: Callable[[Conditions, Staff], tuple[bytes, dict[str, int]]]

    def made(self, conditions: Conditions, staff: Staff) -> tuple[bytes, dict[str, int]]:
        """Return the content, and the counts to report. Mistaken conditions are an error."""
        # Any institution will do to learn which tables they read.
        questions = (conditions.asked(name, [], institution="-") for name in self.questions())
        conditions.engine.prepare(questions, [*_TABLES, "member_years"] if staff else _TABLES)
        if mistakes := conditions.mistakes():
            raise UsageError(" ".join(mistakes))
        return self.write(conditions, staff)


DOCUMENTS = {
    "xlsx": Document(("xlsx",), workbook_questions, office_workbook),
    "report": Document(("html", "htm"), lambda: REPORT_QUESTIONS, office_report),
}
