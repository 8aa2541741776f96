"""Finds ontology/, questions/ and their like: in an installed package, or beside a checkout."""

from pathlib import Path


def resource(folder: str) -> Path:
    package = Path(__file__).parents[1]
    installed = package / folder
    return installed if installed.is_dir() else package.parent / folder
