"""Tells a new office folder from a mistyped name of an old one."""

from __future__ import annotations

import locale
import os
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.updating.settings import NAME, Settings


def check_new_name(folder: Path, *, has_options: bool) -> None:
    """Raise unless a folder that does not exist is surely meant to be new."""
    similar = _similar_office(folder)
    if has_options and not similar:
        return
    raise UsageError(
        Message(
            "There is no folder {0}.{1} To start a new one, create {2} and put your downloads "
            "in it.",
            str(folder),
            Message(" Did you mean {}?", str(similar)) if similar else "",
            str(folder / "data"),
        )
    )


def usual_language(folder: Path) -> str:
    """Return the folder's language. For a new name, a similar folder's, else the machine's."""
    if folder.exists():
        return Settings(folder).options.lang
    if (similar := _similar_office(folder)) and (similar / NAME).is_file():
        with suppress(InputError):
            return Settings(similar).options.lang
    return machine_language()


def machine_language() -> str:
    machine = os.environ.get("LC_ALL") or os.environ.get("LANG") or locale.getlocale()[0] or ""
    return "ja" if machine.lower().startswith("ja") else "en"


def _similar_office(folder: Path) -> Path | None:
    beside = [*folder.parent.glob(f"*/{NAME}"), *folder.parent.glob("*/data")]
    offices = {path.parent.name.lower(): path.parent for path in sorted(beside)}
    return next((offices[name] for name in get_close_matches(folder.name.lower(), offices)), None)
