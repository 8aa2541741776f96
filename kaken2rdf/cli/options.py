"""Options that several commands share."""

from __future__ import annotations

from typing import Annotated

from typer import Option

Jobs = Annotated[
    int | None, Option("--jobs", "-j", metavar="N", help="Worker processes. Default: all cores.")
]
TempDir = Annotated[str | None, Option(metavar="FOLDER", help="Where to keep temporary files.")]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="FILE", help="The file to write. Default: standard output."),
]
