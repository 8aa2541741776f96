"""The runner holds each rule to its declaration."""

import logging

import pytest

from kaken2rdf.linking.rule import RuleError, rule
from kaken2rdf.linking.rules import RULES
from kaken2rdf.linking.run import RESULTS
from kaken2rdf.linking.runner import plan, run_rules
from kaken2rdf.linking.tables import Table
from kaken2rdf.mapping import evidence
from kaken2rdf.system.database import open_database
from tests.support.graphs import BASE

SEEDS, PLANTS, FRUIT = (Table(name, "n BIGINT") for name in ("seeds", "plants", "fruit"))


@rule(makes=[SEEDS])
def sow(db):
    db.run("CREATE TABLE packet AS SELECT 2 AS n; INSERT INTO seeds FROM packet")


@rule(closes=[SEEDS], makes=[PLANTS])
def grow(db):
    db.run("INSERT INTO plants SELECT n * 3 FROM seeds")


@rule(changes=[SEEDS])
def sow_more(db):
    db.run("INSERT INTO seeds VALUES (5)")


def harvest_by(sql):
    @rule(reads=[PLANTS], makes=[FRUIT])
    def harvest(db):
        db.run(sql)

    return harvest


@pytest.fixture
def db(tmp_path):
    with open_database(tmp_path, 10**9, 1) as opened:
        yield opened


def test_tables_are_dropped_after_their_last_use_and_rules_are_timed(db, caplog):
    present = []

    def on_step(*_):
        present.append([name for (name,) in db.rows("SHOW TABLES")])

    with caplog.at_level(logging.DEBUG, "kaken2rdf.rules"):
        rules = [sow, sow_more, grow, harvest_by("INSERT INTO fruit SELECT sum(n) FROM plants")]
        run_rules(rules, db, BASE, [FRUIT], on_step)
    on_step()
    assert present == [[], ["seeds"], ["seeds"], ["plants"], ["fruit"]]
    assert db.value("FROM fruit") == (2 + 5) * 3
    assert [line.args[0] for line in caplog.records] == ["sow", "sow_more", "grow", "harvest"]


@pytest.mark.parametrize(
    ("rules", "results", "message"),
    [
        ([grow, sow], [PLANTS], "grow needs seeds, which no earlier rule makes"),
        ([sow, grow, sow_more], [PLANTS], "sow_more changes seeds after grow"),
        ([sow, grow], [], "grow writes plants, which no later rule reads"),
        ([sow, rule(makes=[SEEDS])(print)], [SEEDS], "print and sow make seeds"),
    ],
)
def test_an_impossible_order_is_refused(rules, results, message):
    with pytest.raises(RuleError, match=message):
        plan(rules, results)


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("INSERT INTO fruit FROM seeds", "harvest uses seeds, which it does not declare"),
        ("DELETE FROM plants", "harvest changes plants, which it only reads"),
    ],
)
def test_a_rule_keeps_to_its_tables(db, sql, message):
    with pytest.raises(RuleError, match=message):
        run_rules([sow, grow, harvest_by(sql)], db, BASE, [FRUIT], lambda *_: None)


def test_some_rule_reads_each_kind_of_evidence():
    declared = {kind for kind in vars(evidence).values() if hasattr(kind, "_fields")}
    read = {table.evidence for step in plan(RULES, RESULTS) for table in step.needs}
    assert declared == read - {None}
