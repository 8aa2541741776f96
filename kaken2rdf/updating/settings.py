"""The options that a folder remembers, in a file that its user may edit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import tomlkit

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.rdf.iris import DEFAULT_BASE, checked_base
from kaken2rdf.reading.decoding import Decoder
from kaken2rdf.system.files import atomic_file

NAME = "kaken2rdf.toml"
LAYOUT = 1
_NEW = f"""# The options of `kaken2rdf update` for this folder. You may edit them.
layout = {LAYOUT}
"""
_TEXT_OPTIONS = ("staff", "questions", "lang", "base_iri", "withhold", "license")
_SWITCHES = ("orcid", "site")
_KNOWN = ("layout", "institution", "parameters", *_SWITCHES, *_TEXT_OPTIONS)
_REMEDY = Message("Correct it, and put a Windows path between single quotation marks.")


@dataclass(frozen=True)
class Options:
    institution: list[str]
    staff: str
    questions: str
    lang: str
    parameters: dict[str, list[str]]
    folder: Path = field(repr=False)
    orcid: bool = field(repr=False)
    """Whether `--fetch` asks ORCID. It changes no result by itself."""
    base_iri: str
    site: bool = field(repr=False)
    withhold: str = field(repr=False)
    license: str = field(repr=False)
    """These three change only the site, which keeps its own record of them."""

    def path_of(self, option: Literal["staff", "questions", "withhold"]) -> Path | None:
        """Return the option's path, or None. One inside the folder is stored as relative."""
        path: str = getattr(self, option)
        return self.folder / path if path else None


class Settings:
    def __init__(self, folder: Path) -> None:
        self._path, self._saved = folder / NAME, ""
        if self._path.exists():
            with self._path.open("rb") as stream:
                self._saved = b"".join(Decoder(str(self._path), stream)).decode(errors="replace")
        try:
            self._document = tomlkit.parse(self._saved or _NEW)
        except tomlkit.exceptions.TOMLKitError as error:
            cause = Message("not valid TOML ({})", str(error))
            line = getattr(error, "line", None)
            raise InputError(str(self._path), line, cause, _REMEDY) from None
        if self._document.get("layout", LAYOUT) != LAYOUT:
            cause = Message("a later version of kaken2rdf laid out this folder")
            raise InputError(str(self._path), None, cause, Message("Install that version."))

    def change(self, name: str, value: object) -> None:
        """Set an option. None keeps what is remembered, and an empty value forgets it."""
        if value and self._document.get(name) != value:
            self._document[name] = value
        elif value is not None and not value:
            self._document.pop(name, None)

    def change_parameters(self, given: Mapping[str, object]) -> None:
        """Set these conditions, and forget the empty ones. The others stay."""
        before = self.options.parameters
        merged = before | {name: texts(value) for name, value in given.items()}
        if (after := {name: values for name, values in merged.items() if values}) != before:
            self.change("parameters", after)

    def has(self, name: str) -> bool:
        return name in self._document

    @property
    def options(self) -> Options:
        toml: dict[str, Any] = self._document.unwrap()
        parameters = toml.get("parameters", {})
        wrong = [name for name in toml if name not in _KNOWN]
        wrong += [name for name in _TEXT_OPTIONS if not isinstance(toml.get(name, ""), str)]
        wrong += [name for name, value in toml.items() if _holds_nul(value)]
        wrong += [name for name in _SWITCHES if not isinstance(toml.get(name, False), bool)]
        if wrong or not isinstance(parameters, dict):
            name = wrong[0] if wrong else "parameters"
            cause = Message("the option {!r} is unknown or of the wrong kind", name)
            remedy = Message("A condition such as year belongs under a line [parameters].")
            raise InputError(str(self._path), None, cause, remedy)
        return Options(
            texts(toml.get("institution", [])),
            toml.get("staff", ""),
            toml.get("questions", ""),
            toml.get("lang", "en"),
            {name: texts(value) for name, value in parameters.items()},
            self._path.parent,
            toml.get("orcid", False),
            checked_base(toml.get("base_iri") or DEFAULT_BASE),
            toml.get("site", False),
            toml.get("withhold", ""),
            toml.get("license", ""),
        )

    def save(self) -> None:
        """Write the file if it changed. Comments and layout stay as the user left them."""
        if (text := self._document.as_string()) != self._saved:
            with atomic_file(self._path) as stream:
                stream.write(text.encode())
            self._saved = text


def _holds_nul(value: object) -> bool:
    if isinstance(value, dict):
        return _holds_nul([*value, *value.values()])
    return any(map(_holds_nul, value)) if isinstance(value, list) else "\0" in str(value)


def texts(value: object) -> list[str]:
    values = value if isinstance(value, list | tuple) else [value]
    strings = (("yes" if v else "no") if isinstance(v, bool) else str(v) for v in values)
    return [text for text in strings if text.strip()]


def institution_params(institutions: Sequence[str]) -> dict[str, list[str]]:
    """Return a question's parameters: none, for the whole graph, if there is no institution."""
    return {"institution": list(institutions)} if institutions else {}
