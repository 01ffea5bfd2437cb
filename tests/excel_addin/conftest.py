import sys
from contextlib import closing

import pytest

from mixopt_pandas.data import DEMO_OPTIONS, demo_competitors, demo_costs, demo_table
from tests.excel_addin import windows
from tests.excel_addin.caller import Caller
from tests.excel_addin.com import grid, placed
from tests.excel_addin.vba_host import addin_for


@pytest.fixture(scope="session")
def without_com():
    """xlwings' Windows code, with pywin32 stood in for."""
    with closing(windows.Host()) as host:
        yield host


@pytest.fixture(scope="session")
def excel(request, tmp_path_factory):
    """Calls a formula: on Windows through a built add-in, xlwings' DLL and COM."""
    if sys.platform != "win32":
        yield request.getfixturevalue("without_com")
        return
    with closing(Caller(addin_for(tmp_path_factory.mktemp("addin"), None))) as caller:
        caller.run(windows.count_solves)
        yield caller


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
