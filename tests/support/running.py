"""Runs the product, from Python or as a command."""

import os
import shutil
import subprocess
import sys
from copy import copy
from functools import cache
from pathlib import Path

import pytest

import kaken2rdf
from tests.support import warm
from tests.support.graphs import Dump

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests/cases"
RELEASED = ROOT / "tests/released"


may_use_programs = True
"""False during the tests that a stranger runs."""


def program(name):
    """Return the path of an outside program."""
    assert may_use_programs, f"mark this test `outside`, since it needs {name}"
    found = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    return found or missing(f"{name} is not installed")


def missing(reason):
    """Skip, except in CI, which must have everything."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals, limits or terminals")


linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits or file names")


def cli(*arguments, stdin=None, env=None, cwd=None, limits=None):
    """`limits` maps names such as `RLIMIT_AS` to their values."""

    def restrict():
        import resource

        for name, value in limits.items():
            resource.setrlimit(getattr(resource, name), (value, value))

    if warm.IS_POSSIBLE and (stdin, env, limits) == (None, None, None):
        return _read(warm.run(list(map(str, arguments)), cwd, timeout=300))
    result = subprocess.run(
        [sys.executable, "-m", "kaken2rdf", *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env={
            **os.environ,
            "PYTHONIOENCODING": "utf-8",
            "PYTHONDONTWRITEBYTECODE": "1" * bool(limits),
            **(env or {}),
        },
        timeout=300,
        preexec_fn=restrict if limits else None,
    )
    return _read(result)


def _read(result):
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    assert "Traceback" not in result.err, result.err
    return result


def dump(inputs, path, **options):
    return Dump(path, kaken2rdf.convert(inputs, path, **options))


def remembering(ask):
    """Each caller gets a copy of the answer, since hints are added to it."""
    once = cache(ask)
    return lambda *query: copy(once(*query))
