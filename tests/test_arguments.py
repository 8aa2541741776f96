"""A wrong argument to any public function is one of our own errors, and says what is wrong."""

import inspect
import io
import shutil
from pathlib import Path

import pytest

import kaken2rdf
from tests.support.running import EXAMPLES

FUNCTIONS = [n for n in kaken2rdf.__all__ if inspect.isfunction(getattr(kaken2rdf, n))]
NOBODY = "http://127.0.0.1:1/"


@pytest.fixture
def calls(example, tmp_path, monkeypatch, impatient):
    """Arguments with which each would go on, if nothing were changed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "office/data").mkdir(parents=True)
    shutil.copy(EXAMPLES / "grants.csv", tmp_path / "office/data")
    return {
        "app": {"folder": "office", "browser": False, "on_ready": lambda _: pytest.fail("served")},
        "convert": {"inputs": EXAMPLES / "grants.csv", "output": "out.ttl"},
        "to_graph": {"inputs": EXAMPLES / "grants.csv"},
        "diff": {"old": example.path, "new": example.path, "output": "out.csv"},
        "export": {"format": "report", "source": example.path, "output": "out.html"},
        "fetch": {"kind": "dois", "output": "got", "ids": ["10.5555/a1"], "api_url": NOBODY},
        "load": {"dump": example.path, "to": "store"},
        "open": {"source": example.path},
        "query": {"name": "projects", "source": example.path},
        "serve": {"source": example.path, "port": 0, "on_ready": lambda _: pytest.fail("served")},
        "update": {"folder": "office", "institution": "例示大学"},
        "validate": {"graph": example.path},
    }


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_value_of_the_wrong_type_is_named_before_anything_is_written(calls, name, tmp_path):
    function = getattr(kaken2rdf, name)
    for argument, declared in inspect.signature(function).parameters.items():
        wrong = [object(), b"bytes", [None], {"a": None}, io.StringIO(), float("nan")]
        wrong += ["no"] * (declared.annotation == "bool") + ["a\0b"] * (
            "Path" in declared.annotation
        )
        for value in wrong:
            if value == {"a": None} and "Iterable" in declared.annotation:
                continue  # Its keys are texts.
            with pytest.raises(kaken2rdf.UsageError, match=f"^{name}: `{argument}` must be "):
                function(**calls[name] | {argument: value})
    with pytest.raises(kaken2rdf.UsageError, match=r"'colour'. It takes: "):
        function(**calls[name], colour="red")
    if name != "app":  # It needs none.
        with pytest.raises(TypeError, match="missing a required argument"):
            function()
    assert [path.name for path in tmp_path.iterdir()] == ["office"]


FILES = "inputs previous old new source staff id_list from_graph dump shapes"
WRONG_VALUES = {
    **dict.fromkeys(FILES.split(), ("absent.ttl",)),
    **dict.fromkeys(
        ["format", "lang", "engine", "kind", "memory_limit", "network", "name"], ("none such", "無")
    ),
    **dict.fromkeys(["base_iri", "license", "graph", "api_url"], ("no good",)),
    **dict.fromkeys(
        ["output", "report", "temp_dir", "to", "folder"], ("office/data/grants.csv/x.ttl",)
    ),
    "jobs": (0, -1),
    "port": (-1, 70_000),
    "timeout": (0,),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_missing_file_or_an_unknown_value(calls, name):
    function = getattr(kaken2rdf, name)
    for argument in inspect.signature(function).parameters:
        for value in WRONG_VALUES.get(argument, ()):
            if (name, argument) != ("update", "api_url"):  # It counts only with `fetch`.
                with pytest.raises(kaken2rdf.Kaken2RdfError):
                    function(**calls[name] | {argument: value})


def test_what_worked_before_the_checks_still_does(example, tmp_path):
    paths = (path for path in [EXAMPLES / "grants.csv"])
    assert kaken2rdf.convert(paths, io.BytesIO(), strict=0, jobs=1).triples > 0
    years = {"from": iter([2021]), "category": ("例示基盤研究",)}
    assert len(kaken2rdf.query("projects", Path(example.path), params=years)) > 0
    with pytest.raises(kaken2rdf.UsageError, match="serialize: `format` must be a text, not 3"):
        kaken2rdf.query("projects", example.path).serialize(3)
