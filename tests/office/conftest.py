import pytest

from tests.support.running import CASES, dump


@pytest.fixture(scope="package")
def grants(tmp_path_factory):
    return dump(CASES / "office/grants.xml", tmp_path_factory.mktemp("office") / "graph.nt").path
