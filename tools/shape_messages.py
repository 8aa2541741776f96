"""Writes shapes/messages.ttl from the constraints in properties.ttl and the ontology's labels."""

from rdflib import RDF, RDFS, SH, Graph, Literal

from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import LANGUAGES, N_, translate
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import shorten

_HEAD = """# Generated from properties.ttl and the ontology's labels. To change a message, change those.

@prefix ks: <https://w3id.org/kaken2rdf/shapes#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .

"""
_SENTENCES = {
    SH.maxCount: N_("“{0}” must be {1}, and there can be only one."),
    SH.uniqueLang: N_("“{0}” must be {1}, at most one in each language."),
    None: N_("“{0}” must be {1}."),
}
_DESCRIBED = N_("{} that the graph describes")
# By the constraint that says most, and its value.
_TELLING = (SH.pattern, SH.maxInclusive, SH["or"], SH.datatype, SH.nodeKind, SH["class"])
_KINDS = {
    "xsd:string": N_("plain text"),
    "xsd:integer": N_("a whole number"),
    "xsd:boolean": N_("true or false"),
    "xsd:dateTime": N_("a date and time"),
    "2199": N_("a four-digit year"),
    "dateTypes": N_("a day, a month or a year"),
    "Literal": N_("text"),
    "IRI": N_("a link"),
    "IRIOrLiteral": N_("a value or a link"),
    "^([0-9]{3})?[0-9]{9}[0-9X]$": N_("10 or 13 digits"),
    "^10\\.[0-9.]+/[^A-Z ]+$": N_("a bare DOI in lower case"),
    "^[0-9]{18}$": N_("18 digits"),
    "^[0-9]{8}$": N_("eight digits"),
    "^[0-9]{4}-[0-9]{3}[0-9X]$": N_("of the form 0000-0000"),
    "^[0-9]{4}-[0-9]{4}-[0-9]{4}-[0-9]{3}[0-9X]$": N_("of the form 0000-0000-0000-0000"),
    "^https://doi\\.org/10\\.": N_("a link to doi.org"),
    "^https://orcid\\.org/": N_("a link to orcid.org"),
    "^https://ror\\.org/": N_("a link to ror.org"),
    "^https?://": N_("an http(s) address"),
}
_FOREIGN_CLASSES = {
    "schema:MonetaryAmount": N_("an amount"),
    "schema:Organization": N_("a funder"),
    "schema:ResearchProject": N_("a project"),
    "skos:Concept": N_("a code"),
    "skos:ConceptScheme": N_("a code list"),
}


def _kind(shapes, ontology, shape, language) -> str:
    constraint = next(one for one in _TELLING if (shape, one, None) in shapes)
    value = shapes.value(shape, constraint)
    name = shorten(str(value)).rpartition("#")[2]
    if constraint != SH["class"]:
        return translate(_KINDS[name], language)
    if name in _FOREIGN_CLASSES:
        thing = translate(_FOREIGN_CLASSES[name], language)
    else:
        thing = next(str(x) for x in ontology.objects(value, RDFS.label) if x.language == language)
        if language == "en":
            thing = f"{'an' if thing[0] in 'AEIOU' else 'a'} {thing.lower()}"
    return translate(_DESCRIBED, language).format(thing)


def files() -> dict:
    shapes = Graph().parse(resource("shapes") / "properties.ttl")
    ontology = Graph().parse(resource("ontology") / "kaken2rdf.ttl")
    lines = []
    for shape in sorted(shapes.subjects(RDF.type, SH.PropertyShape)):
        label = model.labels()[shorten(str(shapes.value(shape, SH.path)))]
        sentence = next(text for one, text in _SENTENCES.items() if (shape, one, None) in shapes)
        messages = (
            Literal(
                translate(sentence, tag).format(
                    label[tag][0].upper() + label[tag][1:], _kind(shapes, ontology, shape, tag)
                ),
                lang=tag,
            ).n3()
            for tag in LANGUAGES
        )
        lines.append(f"ks:{shape.fragment} sh:message {' , '.join(messages)} .\n")
    return {resource("shapes") / "messages.ttl": _HEAD + "".join(lines)}
