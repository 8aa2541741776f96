"""Runs rules: checks their order, loads evidence when it is due, and drops what is done with."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable, Sequence

from kaken2rdf.linking.rule import Rule, RuleError, Workspace
from kaken2rdf.linking.spool import read_evidence
from kaken2rdf.linking.sql import define_macros
from kaken2rdf.linking.tables import WINNERS, Table
from kaken2rdf.system.database import Database
from kaken2rdf.system.workers import Workers

TIMINGS = logging.getLogger("kaken2rdf.rules")
"""At the level DEBUG, it gets each rule's name and seconds."""


def run_rules(
    rules: Iterable[Rule],
    db: Database,
    base: str,
    results: Sequence[Table],
    on_step: Callable[[int, int], None],
    workers: Workers | None = None,
) -> None:
    """Run the rules in order. Afterwards the database holds `results` and nothing else."""
    steps = plan(rules, results)
    names = {table.name for step in steps for table in step.makes}
    last_uses = _last_uses(steps, results)
    define_macros(db, base)
    for index, step in enumerate(steps):
        on_step(index, len(steps))
        started = time.perf_counter()
        step.run(db, base, names, workers)
        for table in [table for table, last in last_uses.items() if last == index]:
            db.run(f"DROP {'VIEW' if table.is_view else 'TABLE'} {table.name}")
        TIMINGS.debug("%s: %.3f s", step.name, time.perf_counter() - started)


def plan(rules: Iterable[Rule], results: Sequence[Table]) -> list[Rule]:
    """Return the rules, each after a step that loads the evidence that it is first to read."""
    steps: list[Rule] = []
    makers: dict[str, Rule] = {}
    closers: dict[Table, Rule] = {}

    def add(step: Rule) -> None:
        for table in step.needs:
            if table.name not in makers and table.evidence:
                add(_loader(table))
            if table.name not in makers:
                raise RuleError(f"{step.name} needs {table.name}, which no earlier rule makes")
        for table in closers.keys() & step.changes:
            raise RuleError(f"{step.name} changes {table.name} after {closers[table].name}")
        for table in step.makes:
            if makers.setdefault(table.name, step) is not step:
                raise RuleError(f"{step.name} and {makers[table.name].name} make {table.name}")
        closers.update(dict.fromkeys(step.closes, step))
        steps.append(step)

    for step in rules:
        add(step)
    _check_used(steps, results)
    return steps


def _loader(table: Table) -> Rule:
    def load(db: Workspace) -> None:
        assert table.evidence is not None
        if spooled := read_evidence(db, table.evidence):
            db.run(f"""
                INSERT INTO {table.name}
                SELECT * EXCLUDE (rec) FROM ({spooled}) SEMI JOIN winners USING (rec)""")

    return Rule(f"load_{table.name}", load, reads=(WINNERS,), makes=(table,))


def _check_used(steps: list[Rule], results: Sequence[Table]) -> None:
    wanted = set(results)
    for step in reversed(steps):
        if any(table.is_view and table in wanted for table in step.makes):
            wanted.update(step.makes)
        for table in set(step.changes + step.makes) - wanted:
            raise RuleError(f"{step.name} writes {table.name}, which no later rule reads")
        wanted.update(step.needs)


def _last_uses(steps: list[Rule], results: Sequence[Table]) -> dict[Table, int]:
    last = dict.fromkeys(results, len(steps))
    for index, step in reversed(list(enumerate(steps))):
        # A view reads its rule's tables for as long as it lives.
        until = max([index, *(last[table] for table in step.makes if table.is_view)])
        for table in step.needs + step.makes:
            last[table] = max(last.get(table, index), until)
    return last
