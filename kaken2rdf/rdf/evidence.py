"""The fields in which a link states its evidence, beside the English sentence."""

from __future__ import annotations

from kaken2rdf.rdf.terms import PAIR_SEPARATOR, literal

EVIDENCE_FIELDS = (
    "k:evidenceKind",
    "k:evidenceTitle",
    "k:evidenceYear",
    "k:evidenceVenue",
    "k:evidenceOtherTitle",
    "k:evidenceName",
    "k:evidenceNumber",
    "k:evidenceText",
    "k:evidenceWork",
    "k:evidenceSource",
    "k:agreesIn",
    "k:differsIn",
    "k:keptApartBecause",
)


def evidence_fields(*fields: tuple[str, str | int | None]) -> str:
    """Join properties and values for the table `link_fields`. Empty values are left out.

    >>> evidence_fields(("k:evidenceYear", 2021), ("k:evidenceVenue", ""))
    'k:evidenceYear 2021'
    """
    terms = ((name, literal(value) if isinstance(value, str) else value) for name, value in fields)
    return PAIR_SEPARATOR.join(f"{name} {term}" for name, term in terms if term)
