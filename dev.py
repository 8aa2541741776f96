"""Sets up .venv on first use, then runs a task in it. Needs nothing but Python 3.11 or later.

python dev.py example    convert examples/ into graph.ttl
python dev.py test       run the tests; --all adds browsers, other stores, real files and slow ones
python dev.py lint       ruff, mypy and the import contract
python dev.py generate   assemble queries/*.rq and shapes/messages.ttl
python dev.py reference  rebuild ontology/reference.html from the ontology
python dev.py bench      run the benchmarks; further arguments go to them
python dev.py bundle     build the zip for Windows, in dist/; needs micromamba
python dev.py wine       build that zip, and check it under Wine
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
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
    "generate": [[PYTHON, "-m", "tools.generate"]],
    "reference": [[PYTHON, "-m", "tools.ontology_reference"]],
    "bundle": [[PYTHON, "-m", "tools.bundle"]],
    "wine": [[PYTHON, "-m", "tools.wine"]],
    "bench": [[PYTHON, "-m", "benchmarks"]],
}


def run(command: list[str]) -> None:
    """venv, pip and pytest's workers pass this folder's name on as UTF-8, whatever the locale."""
    name = os.fsencode(ROOT)
    is_utf8 = name.decode(errors="ignore").encode() == name
    settings = {"PYTHONUTF8": "1"} if is_utf8 else {"PYTHONIOENCODING": "utf-8"}
    if status := subprocess.run(command, cwd=ROOT, env=os.environ | settings).returncode:
        sys.exit(status)


def set_up(extra: str) -> None:
    """Install again only when pyproject.toml has changed."""
    marker, wanted = VENV / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if marker.exists() and marker.read_bytes() == wanted:
        return
    print("Installing into .venv ...", flush=True)
    for earlier in VENV.glob("**/site-packages/*kaken2rdf.pth"):
        earlier.unlink()
    if not any(SCRIPTS.glob("pip*")):
        run([sys.executable, "-m", "venv", ".venv"])
    run([PYTHON, "-m", "pip", "install", "--quiet", f".[{extra}]"])
    use_the_checkout()
    marker.write_bytes(wanted)


def use_the_checkout() -> None:
    """As an editable install does, but by a relative path.

    Python reads a .pth file in the locale's encoding, and cannot start if an absolute path in it
    has a name such as 山田太郎 in UTF-8.
    """
    installed = next(VENV.glob("**/site-packages/kaken2rdf"))
    shutil.rmtree(installed)
    installed.with_suffix(".pth").write_text(os.path.relpath(ROOT, installed.parent), "ascii")


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    set_up("web" if sys.argv[1] in ("example", "bundle") else "dev")
    arguments = sys.argv[2:]
    if sys.argv[1] == "test" and "--all" in arguments:
        arguments.remove("--all")
    elif sys.argv[1] == "test":
        arguments = ["-m", "not (real_files or outside or slow)", *arguments]
    for command in TASKS[sys.argv[1]]:
        run(command + arguments)


if __name__ == "__main__":
    main()
