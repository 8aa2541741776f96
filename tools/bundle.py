"""Builds the zip for Windows: `python dev.py bundle`.

It needs micromamba, which fetches Python and the C++ runtime from conda-forge. It works on any
system, since nothing that it fetches is run.
"""

import base64
import json
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

from markdown_it import MarkdownIt
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from kaken2rdf.core.version import VERSION

ROOT = Path(__file__).resolve().parents[1]
WORK, NAME = ROOT / "build/bundle", f"kaken2rdf-{VERSION}"
PYTHON_VERSION = "3.12"
WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "python_version": PYTHON_VERSION,
    "python_full_version": f"{PYTHON_VERSION}.0",
}
# Windows 10 and 11 have their own universal C runtime. `_wmi` is optional, and can hang.
UNUSED = shutil.ignore_patterns(
    "api-ms-win-*", "ucrtbase.dll", "vcamp*", "vccorlib*", "vcomp*", "tcl*", "tk*", "_tkinter*",
    "_wmi*", "_test*", "*_test.pyd", "test", "idlelib", "turtle*", "ensurepip", "lib2to3", "venv",
    "pydoc_data", "site-packages", "__pycache__",
)  # fmt: skip
UNUSED_PACKAGES = {
    "ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "ucrt", "vc", "vcomp14",
    "wheel",
}  # fmt: skip
COMMAND = '@"%~dp0python\\python.exe" -m kaken2rdf %*\n'
LAUNCHER = """@echo off
title kaken2rdf
if not exist "%~dp0python\\python.exe" goto packed
"%~dp0python\\python.exe" -m kaken2rdf app %*
if errorlevel 1 pause
exit /b
:packed
echo zipを右クリックして、すべて展開してから起動してください。
echo Right-click the zip and choose Extract All. Then start it from the new folder.
pause
"""
GUIDES = {"guide.ja.html": "docs/app.ja.md", "guide.en.html": "docs/app.md"}
GUIDE_STYLE = """body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.8 "Yu Gothic UI", sans-serif; }
img { max-width: 100%; border: 1px solid #ccc; } table { border-collapse: collapse; }
th, td { padding: .3rem .6rem; border: 1px solid #ccc; text-align: left; }"""


def fetch_python() -> Path:
    """Return a conda environment for Windows. It is made anew, so that it has the latest fixes."""
    if not (micromamba := shutil.which("micromamba")):
        sys.exit(f"Install micromamba first.\n\n{__doc__}")
    source = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
    create = [micromamba, "create", "-y", "-q", "-p", WORK / "conda", *source]
    subprocess.run([*create, f"python={PYTHON_VERSION}"], check=True)
    return WORK / "conda"


def copy_python(conda: Path, target: Path) -> None:
    for name in ("Lib", "DLLs"):
        shutil.copytree(conda / name, target / name, ignore=UNUSED)
    # Windows always looks for a library beside the program.
    files = [conda / "python.exe", *conda.glob("*.dll"), *conda.glob("Library/bin/*.dll")]
    for file in files:
        if not UNUSED(file.parent, [file.name]):
            shutil.copyfile(file, target / file.name)
    # With this file, Python ignores the settings and the packages of any other installation.
    paths = target / f"python{PYTHON_VERSION.replace('.', '')}._pth"
    paths.write_text(".\nDLLs\nLib\nLib\\site-packages\n", encoding="ascii")


def for_windows(requirements: list[str]) -> dict[str, str]:
    """Return the requirements that apply on Windows, by name. pip judges by this machine."""
    needed = {}
    for requirement in map(Requirement, requirements):
        if not requirement.marker or requirement.marker.evaluate(WINDOWS | {"extra": ""}):
            requirement.marker = None
            needed[canonicalize_name(requirement.name)] = str(requirement)
    return needed


def install_packages(target: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--target", target]
    pip.append("--disable-pip-version-check")
    subprocess.run([*pip, "--no-deps", ROOT], check=True)
    pip += ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:"]
    missing = for_windows([*project["dependencies"], *project["optional-dependencies"]["web"]])
    while missing:
        subprocess.run([*pip, *missing.values()], check=True)
        installed = list(distributions(path=[str(target)]))
        missing = for_windows([line for package in installed for line in package.requires or ()])
        for package in installed:
            missing.pop(canonicalize_name(package.name), None)
    for scripts in ("bin", "Scripts"):  # They name this machine's Python.
        shutil.rmtree(target / scripts, ignore_errors=True)
    for origin in target.glob("*.dist-info/direct_url.json"):
        origin.unlink()


def collect_licences(conda: Path, packages: Path, target: Path) -> None:
    """Copy each part's licence files into a folder of its own, and list the parts."""
    parts = []
    for record in conda.glob("conda-meta/*.json"):
        package = json.loads(record.read_bytes())
        if package["name"] not in UNUSED_PACKAGES:
            files = Path(package["extracted_package_dir"]).glob("info/licenses/**/*")
            parts.append((package["name"], package["version"], package["license"], files))
    for package in distributions(path=[str(packages)]):
        about = package.metadata
        classifiers = [c for c in about.get_all("Classifier", ()) if c.startswith("License ::")]
        names = [c.rpartition(":: ")[2] for c in classifiers] or [about.get("License", "")]
        name = about.get("License-Expression") or ", ".join(names).partition("\n")[0]
        is_licence = re.compile(r"(?i)\.dist-info/.*(licen[cs]e|copying|notice)").search
        files = [file.locate() for file in package.files if is_licence(file.as_posix())]
        parts.append((package.name, package.version, name, files))
    target.mkdir()
    lines = ["The parts of this bundle and their licences. Each folder has the texts that came with a part.\n"]  # fmt: skip
    for name, version, licence, files in sorted(parts, key=lambda part: part[0].lower()):
        files = list(filter(Path.is_file, files))
        lines.append(f"{name} {version}: {licence}{'' if files else ' (no text came with it)'}")
        for number, file in enumerate(files, 1):
            (target / name).mkdir(exist_ok=True)
            is_taken = (target / name / file.name).exists()
            shutil.copyfile(
                file, target / name / (f"{number}-{file.name}" if is_taken else file.name)
            )
    (target / "README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")


def guide_as_html(page: Path) -> str:
    """Return a page of the manual as one file, with its pictures and without links to the others."""

    def embedded(found: re.Match) -> str:
        picture = base64.b64encode((page.parent / found[1]).read_bytes()).decode()
        return f'src="data:image/png;base64,{picture}"'

    text = re.sub(r"(?<!!)\[([^]]+)\]\((?!http)[^)]+\)", r"\1", page.read_text(encoding="utf-8"))
    body = re.sub(r'src="([^"]+)"', embedded, MarkdownIt().enable("table").render(text))
    language = "ja" if ".ja." in page.name else "en"
    head = f'<meta charset="utf-8"><title>kaken2rdf</title><style>{GUIDE_STYLE}</style>'
    return f'<!doctype html><html lang="{language}">{head}\n{body}'


def build() -> Path:
    shutil.rmtree(WORK, ignore_errors=True)
    bundle, conda = WORK / NAME, fetch_python()
    packages = bundle / "python/Lib/site-packages"
    copy_python(conda, bundle / "python")
    install_packages(packages)
    collect_licences(conda, packages, bundle / "licenses")
    for name, text in (("START.cmd", LAUNCHER), ("kaken2rdf.cmd", COMMAND)):
        (bundle / name).write_text(text, encoding="cp932", newline="\r\n")
    for name, page in GUIDES.items():
        (bundle / name).write_text(guide_as_html(ROOT / page), encoding="utf-8")
    return Path(shutil.make_archive(str(ROOT / f"dist/{NAME}-windows"), "zip", WORK, NAME))


if __name__ == "__main__":
    archive = build()
    print(f"{archive.relative_to(ROOT)}: {archive.stat().st_size / 1e6:.0f} MB")
