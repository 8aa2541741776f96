"""Runs the command in a process forked from one that has done the imports.

They are half of a small run's time, and the tests make hundreds of runs.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

IS_POSSIBLE = sys.platform == "linux"
_IMPORTS = [
    "kaken2rdf.cli",
    "kaken2rdf.converting.run",
    "kaken2rdf.opening",
    "kaken2rdf.querying.table_engine",
    "kaken2rdf.exporting.run",
    "kaken2rdf.loading.run",
    "kaken2rdf.validating.run",
    "kaken2rdf.updating.run",
    "rich.console",
    "httpx",
    "duckdb",
]


def _main(arguments, environment, cwd, folder):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    for number, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(os.open(Path(folder, name), os.O_WRONLY | os.O_CREAT), number)
        getattr(sys, name).reconfigure(encoding="utf-8")
    tempfile.tempdir, sys.argv = None, ["kaken2rdf", *arguments]
    multiprocessing.set_start_method(None, force=True)
    runpy.run_module("kaken2rdf", run_name="__main__")


def run(arguments, cwd, timeout):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTS)
    with tempfile.TemporaryDirectory() as folder:
        given = arguments, dict(os.environ), os.path.abspath(cwd or "."), folder
        process = context.Process(target=_main, args=given)
        process.start()
        process.join(timeout)
        process.kill()
        written = (Path(folder, name).read_bytes() for name in ("stdout", "stderr"))
        return subprocess.CompletedProcess(arguments, process.exitcode, *written)
