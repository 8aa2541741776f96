import pytest

from tests.support.apps import app_on


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "office/kaken"


@pytest.fixture
def visitor(folder):
    with app_on(folder) as visitor:
        yield visitor
