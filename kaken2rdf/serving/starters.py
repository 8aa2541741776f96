"""Short queries from which to start one's own."""

from kaken2rdf.core.translation import N_
from kaken2rdf.rdf.terms import PREFIXES

_HEAD = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in ("k", "schema", "skos"))
_BODIES = {
    "projects": (
        N_("Projects with their titles"),
        """SELECT ?number ?title ?year WHERE {
  ?project k:counted true ; k:awardNumber ?number ; schema:name ?title ; k:startFiscalYear ?year .
  FILTER (LANG(?title) = "ja")
}
ORDER BY DESC(?year) ?number
LIMIT 100""",
    ),
    "years": (
        N_("Adoptions in each year"),
        """SELECT ?year (COUNT(?project) AS ?projects) WHERE {
  ?project k:counted true ; k:startFiscalYear ?year .
}
GROUP BY ?year
ORDER BY ?year""",
    ),
    "keywords": (
        N_("The commonest keywords"),
        """SELECT ?keyword (COUNT(?project) AS ?projects) WHERE {
  ?project k:counted true ; schema:keywords ?keyword .
}
GROUP BY ?keyword
ORDER BY DESC(?projects) ?keyword
LIMIT 100""",
    ),
    "outputs": (
        N_("Outputs that have a DOI"),
        """SELECT DISTINCT ?output ?doi ?year WHERE {
  ?output schema:funding ?project ; k:doi ?doi .
  OPTIONAL { ?output k:year ?year }
}
ORDER BY DESC(?year) ?doi
LIMIT 100""",
    ),
}
STARTERS = {name: (title, f"{_HEAD}\n{body}\n") for name, (title, body) in _BODIES.items()}
