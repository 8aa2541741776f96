"""A university's own grants, from the CSV file that its research office keeps."""

from collections.abc import Mapping
from pathlib import Path

from kaken2rdf.sources import Source, Statements


def map_grant(row: Mapping[str, str], statements: Statements) -> None:
    grant = statements.thing("own:Grant", row["管理番号"])
    grant.text("schema:name", row["課題名"], "ja")
    grant.year("own:fiscalYear", row["年度"])
    grant.integer("own:yen", row["配分額"])
    grant.link("own:recipient", statements.researcher(row["研究者番号"], row["氏名"]))
    for doi in row["成果DOI"].split():
        grant.link("own:result", statements.output(doi))


SOURCE = Source(
    concept="own:source",
    columns=["管理番号", "課題名", "年度", "配分額", "研究者番号", "氏名", "成果DOI"],
    key="管理番号",
    map=map_grant,
    ontology=Path(__file__).with_name("ontology.ttl"),
    shapes=Path(__file__).with_name("shapes.ttl"),
)
