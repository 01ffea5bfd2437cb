import pytest

from mixopt_pandas import MixoptError
from mixopt_pandas.data.synthetic import synthetic
from tests.cases import computers, grid_optimum


@pytest.mark.parametrize(("n", "d"), [(1200, 1), (100, 2), (25, 3)])
def test_it_matches_the_grid(n, d):
    table = synthetic("independent", n, d)
    assert table.mixopt.best_product(method="exhaustive").profit == pytest.approx(
        grid_optimum(table)
    )


def test_the_computers_table():
    best = computers().best_product(method="exhaustive")
    assert (best.profit, best.status, best.method) == (1_044_312.5, "optimal", "exhaustive")


def test_it_refuses_long_work_with_its_estimate():
    with pytest.raises(MixoptError, match=r'would take about .* years.*method="search"'):
        synthetic("tiers", 5000, 4).mixopt.best_product(method="exhaustive")
