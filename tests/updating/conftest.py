import shutil

import pytest

import kaken2rdf
from tests.support.builders import adoption
from tests.support.offices import drop


@pytest.fixture(scope="package")
def first_month(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office") / "科研費"
    drop(folder, "1.xml", adoption("99K00001", 2020, yen=1_000_000))
    kaken2rdf.update(folder, institution="例示大学")
    return folder


@pytest.fixture
def office(first_month, tmp_path):
    """After its first month, and moved since."""
    return shutil.copytree(first_month, tmp_path / "moved")
