"""Builds the bundle for Windows, and checks it under Wine: `python dev.py wine`.

It needs Linux on x86-64 with micromamba, and Debian's wine64, wine and gcc-mingw-w64-x86-64-win32.
The bundle is unpacked in build/wine. Arguments are passed to its Python instead.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools import bundle

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / "build/wine"
UNPACKED = HOME / "科研費 ツール"
PYTHON = UNPACKED / bundle.NAME / "python"
COMPILER = "x86_64-w64-mingw32-gcc"
# Rust's wheels take random bytes from a function that Wine 8 lacks.
RANDOM_BYTES = """
    unsigned char __stdcall SystemFunction036(void *, unsigned long);
    __declspec(dllexport) int __stdcall ProcessPrng(void *data, unsigned long long size) {
        return SystemFunction036(data, size);
    }"""
# With `n`, the C++ runtime must be the bundle's: Wine's own is not used.
SETTINGS = {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "msvcp140,vcruntime140,vcruntime140_1,bcryptprimitives=n;mscoree,mshtml=",
    "LC_ALL": "C.UTF-8",
}


def install() -> None:
    """Unpack a new bundle. What only Wine needs goes into Wine's own system folder."""
    shutil.rmtree(UNPACKED, ignore_errors=True)
    shutil.unpack_archive(bundle.build(), UNPACKED)
    subprocess.run(["wine", "wineboot"], env=os.environ | SETTINGS, check=True, capture_output=True)
    shim = HOME / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
    library = ["-shared", "-x", "c", "-", "-o", shim, "-ladvapi32"]
    subprocess.run([COMPILER, *library], input=RANDOM_BYTES, text=True, check=True)


def main() -> int:
    if lacking := [name for name in ("wine", "micromamba", COMPILER) if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(lacking)} first.\n\n{__doc__}")
    install()
    native = HOME / "linux.ttl"
    convert = [sys.executable, "-m", "kaken2rdf", "convert", "examples", "-o", native]
    subprocess.run(convert, cwd=ROOT, check=True, capture_output=True)
    dump = native.relative_to(ROOT)
    status, said = python(sys.argv[1:] or ["tools/windows_checks.py", dump])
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
