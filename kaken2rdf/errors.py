"""The errors that callers can catch. The command line prints them and exits with 2."""

from __future__ import annotations


class Kaken2RdfError(Exception):
    """Any failure that kaken2rdf can explain."""


class UsageError(Kaken2RdfError, ValueError):
    """An option or argument cannot be used as given."""


class ServiceError(Kaken2RdfError):
    """A server refused a request, could not be reached, or gave an incomplete answer."""


class InputError(Kaken2RdfError):
    """A file, or one record in it, cannot be read."""

    def __init__(self, file: str, line: int | None, cause: str, remedy: str) -> None:
        super().__init__(file, line, cause, remedy)
        self.file = file
        self.line = line
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.cause}. {self.remedy}"
