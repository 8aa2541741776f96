"""Assembles queries/*.rq from the declarations and the shared fragments in questions/."""

import re
import textwrap

from jinja2 import Environment, StrictUndefined

from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import translate
from kaken2rdf.querying.coverage import NEEDS
from kaken2rdf.querying.parameters import DRAFT, sparql_literal
from kaken2rdf.querying.questions import Question, portable
from kaken2rdf.rdf.terms import PREFIXES


def assembled(question: Question) -> str:
    body = _body(question)
    used = (name for name in sorted(PREFIXES) if re.search(rf"(?<![\w?]){name}:\w", body))
    prefixes = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in used)
    return f"{_header(question)}\n{prefixes}\n{body}"


def _header(question: Question) -> str:
    paragraphs = [
        [question.title, translate(question.title, "ja")],
        textwrap.wrap(question.counts, 100, break_on_hyphens=False),
        re.findall("[^。]+。?", translate(question.counts, "ja")),
        [
            *(f"Needs: {NEEDS[need].what}" for need in question.needs),
            *(
                f"Parameter {p.name} ({p.kind}): {p.description}"
                for p in question.parameters
                if p.kind != DRAFT
            ),
        ],
        [f"Assembled from questions/{question.name}.toml."],
    ]
    return "#\n".join("".join(f"# {line}\n" for line in lines) for lines in paragraphs if lines)


def _body(question: Question) -> str:
    fragments = (resource("questions") / "sparql.jinja").read_text(encoding="utf-8")
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["sparql"] = sparql_literal
    # A fragment that has a line to itself takes that line's indentation.
    template = re.sub(
        r"(?m)^( +)\{\{ (.*) \}\}$",
        lambda m: f"{m[1]}{{{{ ({m[2]}) | indent({len(m[1])}) }}}}",
        question.sparql,
    )
    text = environment.from_string(
        fragments.replace("\n{% endmacro", "\n{%- endmacro") + template
    ).render(
        columns=" ".join(f"?{column.name}" for column in question.columns),
        japanese=lambda english: translate(english, "ja"),
        **question.constants,
    )
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines() if line.strip())


def files() -> dict:
    return {resource("queries") / f"{name}.rq": assembled(one) for name, one in portable().items()}
