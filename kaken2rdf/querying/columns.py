"""A column of an answer. Its type tells every format how to align and write its values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from kaken2rdf.core.translation import translate
from kaken2rdf.querying.evidence import label_of

Value = str | int | float | bool | None
FLAGS = ("yes", "no", "unknown")


class Type(StrEnum):
    TEXT = auto()
    IDENTIFIER = auto()
    """Text that only looks like a number."""
    DOI = auto()
    LINK = auto()
    """An IRI."""
    FLAG = auto()
    """yes, no or unknown."""
    CODE = auto()
    """One of the column's `values`."""
    RULE = auto()
    """The code of a link rule."""
    EVIDENCE = auto()
    """The sentence that says why a link was made."""
    PROJECTS = auto()
    """Award numbers with titles, which a page shows with the topic marked."""
    YEAR = auto()
    NUMBER = auto()
    PERCENT = auto()
    COUNT = auto()
    """A number that adds up over rows, as yen do."""
    YEN = auto()


@dataclass(frozen=True)
class Column:
    name: str
    label: str = ""
    """Empty for a column of a user's own query, which is shown by its name."""
    type: Type = Type.TEXT
    link: str = ""
    """The column with the IRI of what this one names."""
    values: Sequence[str] | Mapping[str, str] = ()
    """Its codes, or each code with its words."""
    if_empty: str = ""
    """The hint for an answer in which no row has a value."""
    if_no: str = ""
    """The caveat for an answer in which some row has "no"."""

    @classmethod
    def guessed(cls, name: str, sample: Sequence[Value]) -> Column:
        """Guess the type of a column of a user's own query from its name and some values."""
        if any(isinstance(value, int | float) for value in sample):
            is_year = "year" in name.lower() or name in ("since", "until")
            return cls(name, type=Type.YEAR if is_year else Type.NUMBER)
        return cls(name, type=Type.DOI if name == "doi" else Type.TEXT)

    @property
    def is_numeric(self) -> bool:
        return self.type in (Type.YEAR, Type.NUMBER, Type.PERCENT) or self.adds_up

    @property
    def adds_up(self) -> bool:
        return self.type in (Type.COUNT, Type.YEN)

    def header(self, language: str) -> str:
        return translate(self.label, language, "column") or self.name

    @property
    def codes(self) -> Mapping[str, str]:
        """Each code with its English words."""
        listed = FLAGS if self.type is Type.FLAG else self.values
        return listed if isinstance(listed, Mapping) else {code: code for code in listed}

    def wording(self, language: str) -> Callable[[str], str] | None:
        """Return a function from a code to its words, or None if values are shown as they are."""
        if self.type is Type.RULE and language != "en":
            return lambda code: label_of(f"rule-{code}", language) or code
        words = {code: translate(text, language, "value") for code, text in self.codes.items()}
        return (lambda code: words.get(code, code)) if words else None

    def worded(self, value: Value, language: str) -> Value:
        wording = self.wording(language)
        return wording(value) if wording and isinstance(value, str) else value
