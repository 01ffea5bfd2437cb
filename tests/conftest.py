import pytest
from hypothesis import HealthCheck, settings
from hypothesis.database import DirectoryBasedExampleDatabase

QUICK_MARKETS = 800
QUESTIONS = 4


def pytest_addoption(parser):
    parser.addoption(
        "--markets",
        type=int,
        help="how many fresh random markets tests/test_promises.py tries, for a long run",
    )


def pytest_configure(config):
    count = config.getoption("--markets")
    settings.register_profile(
        "mixopt",
        max_examples=-(-(count or QUICK_MARKETS) // QUESTIONS),
        derandomize=count is None,
        # A long run keeps what fails, so that the next run tries it first.
        database=count and DirectoryBasedExampleDatabase(".hypothesis/examples"),
        deadline=None,
        print_blob=True,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("mixopt")


@pytest.fixture(scope="module")
def quick_recommend():
    """Fewer trials and made-up customers, for tests that do not pin `recommend`'s figures."""
    from mixopt_pandas.analysis import recommend

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recommend, "_COPIES", 2000)
        patch.setattr(recommend, "_FOLDS", 3)
        patch.setattr(recommend.trials, "_COPIES", 500)
        yield
