"""Sets up .venv on first use, then runs a task in it. Needs nothing but Python 3.11 or later.

python dev.py example    convert examples/ into graph.ttl
python dev.py test       run the tests; further arguments go to pytest
python dev.py lint       ruff, mypy and the import contract
python dev.py bench      run the benchmarks; further arguments go to them
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
SCRIPTS = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")
TASKS = {
    "example": [[PYTHON, "-m", "kaken2rdf", "convert", "examples", "-o", "graph.ttl"]],
    "test": [[PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]],
    "lint": [
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "."],
        [PYTHON, "-m", "mypy"],
        [str(SCRIPTS / "lint-imports")],
    ],
    "bench": [[PYTHON, "-m", "benchmarks"]],
}


def run(command: list[str]) -> None:
    if status := subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(status)


def set_up(extra: str) -> None:
    """Install again only when pyproject.toml has changed."""
    marker, wanted = SCRIPTS.parent / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if not SCRIPTS.exists():
        run([sys.executable, "-m", "venv", ".venv"])
    if not marker.exists() or marker.read_bytes() != wanted:
        print("Installing into .venv ...", flush=True)
        run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]"])
        marker.write_bytes(wanted)


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    set_up("web" if sys.argv[1] == "example" else "dev")
    for command in TASKS[sys.argv[1]]:
        run(command + sys.argv[2:])


if __name__ == "__main__":
    main()
