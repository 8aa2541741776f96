"""Runs a command as a whole process, and watches its time, memory and temporary files."""

from __future__ import annotations

import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

PRODUCT = (sys.executable, "-m", "kaken2rdf")
RIVAL = (sys.executable, Path(__file__).with_name("rivals.py"))
_REST_PER_LOOK = 50
"""Looking at thousands of temporary files must not take a core from what is measured."""


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    memory: int
    """The highest sum of resident memory over the process and its children."""
    disk: int


def size_of(folder: Path) -> int:
    """A file with several hard links counts once."""
    sizes = {}
    with suppress(FileNotFoundError):
        for status in map(Path.stat, folder.rglob("*")):
            sizes[status.st_ino] = status.st_size
    return sum(sizes.values())


def measure(
    *command: object, cwd: Path | None = None, watch: Path | None = None, limit: float = math.inf
) -> Run:
    """Its temporary files go to `watch`. After `limit` seconds it is stopped."""
    env = os.environ | {"TMPDIR": str(watch)} if watch else None
    memory = disk = 0
    next_look = 0.0
    with tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = psutil.Popen(list(map(str, command)), cwd=cwd, env=env, stdout=log, stderr=log)
        while True:
            # Waiting with a time-out polls, and would blur the time of a short run.
            pause = 0.1 if time.perf_counter() - started > 2 else 0.002
            time.sleep(pause)
            if process.poll() is not None:
                break
            if time.perf_counter() - started > limit:
                process.kill()
                process.wait()
                return Run(limit, memory, disk)
            with suppress(psutil.Error):
                memory = max(memory, process.memory_info().rss)
                if pause == 0.1 and time.perf_counter() > next_look:
                    effort = time.process_time()
                    family = [process, *process.children(recursive=True)]
                    memory = max(memory, sum(member.memory_info().rss for member in family))
                    disk = max(disk, size_of(watch) if watch else 0)
                    effort = time.process_time() - effort
                    next_look = time.perf_counter() + effort * _REST_PER_LOOK
        seconds = time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(f"{command} failed:\n{log.read().decode()[-2000:]}")
    return Run(seconds, memory, disk)


def median(runs: list[Run]) -> Run:
    return sorted(runs)[len(runs) // 2]
