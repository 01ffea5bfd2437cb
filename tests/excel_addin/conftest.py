import pytest

from mixopt_pandas.data import DEMO_OPTIONS, demo_competitors, demo_costs, demo_table
from tests.excel_addin.com import grid, placed
from tests.excel_addin.windows import Host


@pytest.fixture(scope="session")
def excel():
    host = Host()
    yield host
    host.close()


@pytest.fixture(scope="session")
def survey():
    return demo_table().iloc[:300]


@pytest.fixture(scope="session")
def keywords():
    """The demo market as pandas is told it."""
    return {"qualities": demo_costs(), "competitors": demo_competitors(), **DEMO_OPTIONS}


@pytest.fixture(scope="session")
def ranges(survey):
    """The same market as a formula is told it."""
    return {
        "data": placed(survey),
        "costs": placed(demo_costs(), sheet="Costs"),
        "options": grid(DEMO_OPTIONS.items()),
        "competitors": placed(demo_competitors(), sheet="Rivals"),
    }
