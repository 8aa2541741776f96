"""Which format a client gets."""

from __future__ import annotations

from collections.abc import Sequence

JSON_RESULTS = "application/sparql-results+json"
XML_RESULTS = "application/sparql-results+xml"
RESULT_TYPES = (JSON_RESULTS, XML_RESULTS, "text/csv", "text/tab-separated-values")
GRAPH_TYPES = ("text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml")
_ALIASES = {"application/json": JSON_RESULTS, "application/xml": XML_RESULTS}


def negotiate(accept: str, offered: Sequence[str]) -> str | None:
    """Return the offered type of highest weight. The most specific range sets a type's weight."""
    weights: dict[str, float] = {}
    for item in (accept or "*/*").lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        stated = next((value[2:] for value in parameters if value.startswith("q=")), "1")
        weight = float(stated) if stated.replace(".", "", 1).isdecimal() else 0
        weights.setdefault(_ALIASES.get(name, name), weight)

    def weight_of(offer: str) -> float:
        ranges = (offer, offer.partition("/")[0] + "/*", "*/*")
        return next((weights[name] for name in ranges if name in weights), 0)

    best = max(offered, key=weight_of)
    return best if weight_of(best) else None
