"""Runs the main path on a Windows Python under Wine: `python dev.py wine`.

It needs Linux on x86-64 with micromamba, and Debian's wine64, wine and gcc-mingw-w64-x86-64-win32.
What it installs is kept in build/wine. Arguments are passed to that Python instead.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / "build/wine"
PYTHON, PACKAGES = HOME / "python", HOME / "python/Lib/site-packages"
COMPILER = "x86_64-w64-mingw32-gcc"
# Rust's wheels take random bytes from a function that Wine 8 lacks.
RANDOM_BYTES = """
    unsigned char __stdcall SystemFunction036(void *, unsigned long);
    __declspec(dllexport) int __stdcall ProcessPrng(void *data, unsigned long long size) {
        return SystemFunction036(data, size);
    }"""
SETTINGS = {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "msvcp140,bcryptprimitives=n,b;mscoree,mshtml=",
    "LC_ALL": "C.UTF-8",
}


def install() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    # pip judges markers by this machine, so what only Windows needs is named here.
    wanted = [*project["dependencies"], *project["optional-dependencies"]["web"], "colorama"]
    marker = HOME / "installed"
    if marker.exists() and marker.read_text() == str(wanted):
        return
    shutil.rmtree(PYTHON, ignore_errors=True)
    create = ["create", "-y", "-q", "-p", PYTHON, "--platform", "win-64", "-c", "conda-forge"]
    subprocess.run(["micromamba", *create, "python=3.12"], check=True)
    (PYTHON / "DLLs/_wmi.pyd").unlink()  # It hangs under Wine.
    platform = ["--platform", "win_amd64", "--python-version", "3.12", "--only-binary", ":all:"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--target", PACKAGES]
    subprocess.run([*pip, *platform, *wanted], check=True)
    library = ["-shared", "-x", "c", "-", "-o", PYTHON / "bcryptprimitives.dll", "-ladvapi32"]
    subprocess.run([COMPILER, *library], input=RANDOM_BYTES, text=True, check=True)
    marker.write_text(str(wanted))


def main() -> int:
    if lacking := [name for name in ("wine", "micromamba", COMPILER) if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(lacking)} first.\n\n{__doc__}")
    install()
    native = HOME / "linux.ttl"
    convert = [sys.executable, "-m", "kaken2rdf", "convert", "examples", "-o", native]
    subprocess.run(convert, cwd=ROOT, check=True, capture_output=True)
    dump = native.relative_to(ROOT)
    status, said = python(sys.argv[1:] or ["-m", "tools.windows_checks", dump])
    print(said, end="")
    if sys.argv[1:]:
        return status
    # A program under Wine cannot hide a library from its children, so this is checked from here.
    hidden = {"WINEDLLOVERRIDES": "msvcp140=;bcryptprimitives=n"}
    _, said = python(["-m", "kaken2rdf", "query", "projects", dump], hidden)
    is_advised = "Visual C++" in said and "Traceback" not in said
    print("ok    " if is_advised else f"{said}FAILED", "a_missing_runtime_gets_advice")
    return status or int(not is_advised)


def python(arguments: list, settings: dict[str, str] | None = None) -> tuple[int, str]:
    """It is given pipes, since it cannot start on a file or a closed handle."""
    done = subprocess.run(
        ["wine", PYTHON / "python.exe", *arguments],
        cwd=ROOT,
        env=os.environ | SETTINGS | (settings or {}),
        input=b"",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    return done.returncode, done.stdout.decode(errors="replace")


if __name__ == "__main__":
    sys.exit(main())
