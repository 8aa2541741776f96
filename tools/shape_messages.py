"""Writes shapes/messages.ttl from the constraints in properties.ttl and the ontology's labels."""

from rdflib import RDF, RDFS, SH, Graph, Literal

from kaken2rdf.core.resources import resource
from kaken2rdf.core.words import LANGUAGES, translate, words
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import shorten

_HEAD = """# Generated from properties.ttl and the ontology's labels. To change a message, change those.

@prefix ks: <https://w3id.org/kaken2rdf/shapes#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .

"""
_SENTENCES = {
    SH.maxCount: words("“{0}” must be {1}, and there can be only one."),
    SH.uniqueLang: words("“{0}” must be {1}, at most one in each language."),
    None: words("“{0}” must be {1}."),
}
_DESCRIBED = words("{} that the graph describes")
# By the constraint that says most, and its value.
_TELLING = (SH.pattern, SH.maxInclusive, SH["or"], SH.datatype, SH.nodeKind, SH["class"])
_KINDS = {
    "xsd:string": words("plain text"),
    "xsd:integer": words("a whole number"),
    "xsd:boolean": words("true or false"),
    "xsd:dateTime": words("a date and time"),
    "2199": words("a four-digit year"),
    "dateTypes": words("a day, a month or a year"),
    "Literal": words("text"),
    "IRI": words("a link"),
    "IRIOrLiteral": words("a value or a link"),
    "^([0-9]{3})?[0-9]{9}[0-9X]$": words("10 or 13 digits"),
    "^10\\.[0-9.]+/[^A-Z ]+$": words("a bare DOI in lower case"),
    "^[0-9]{18}$": words("18 digits"),
    "^[0-9]{8}$": words("eight digits"),
    "^[0-9]{4}-[0-9]{3}[0-9X]$": words("of the form 0000-0000"),
    "^[0-9]{4}-[0-9]{4}-[0-9]{4}-[0-9]{3}[0-9X]$": words("of the form 0000-0000-0000-0000"),
    "^https://doi\\.org/10\\.": words("a link to doi.org"),
    "^https://orcid\\.org/": words("a link to orcid.org"),
    "^https://ror\\.org/": words("a link to ror.org"),
    "^https?://": words("an http(s) address"),
}
_FOREIGN_CLASSES = {
    "schema:MonetaryAmount": words("an amount"),
    "schema:Organization": words("a funder"),
    "schema:ResearchProject": words("a project"),
    "skos:Concept": words("a code"),
    "skos:ConceptScheme": words("a code list"),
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
