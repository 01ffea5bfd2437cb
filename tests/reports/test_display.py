import numpy as np
import pytest

from mixopt_pandas.reports import display


def test_a_price_or_level_reads_back_as_the_same_float():
    random = np.random.default_rng(0)
    values = [*(random.random(300) * 10.0 ** random.integers(-9, 15, 300)), 899.5, 1e-7, 1e22]
    for value, in_column in zip(values, display.prices(values), strict=True):
        for shown in (display.price(value), display.level(value), in_column):
            assert float(str(shown).replace(",", "")) == shown == value


@pytest.mark.parametrize(
    ("values", "texts", "excel"),
    [
        ([1200, 3], ["1,200", "3"], "#,##0"),
        ([304, 12.5], ["304.00", "12.50"], "#,##0.00"),
        ([8997040.4, -0.2], ["8,997,040", "0"], "#,##0"),
        ([0.00123, float("nan")], ["0.00123", "-"], "#,##0.00000"),
    ],
)
def test_a_column_of_amounts_shares_its_decimals(values, texts, excel):
    cells = display.amounts(values)
    assert ([*map(str, cells)], cells[0].excel) == (texts, excel)


def test_levels_and_shares():
    assert [str(display.level(v)) for v in (True, np.int64(2024), "a\nb")] == ["yes", "2024", "a b"]
    assert [(str(s), s.excel) for s in map(display.share, (0.28, 0.00073))] == [
        ("28.0%", "0.0%"),
        ("0.073%", "0.000%"),
    ]
    assert display.with_currency(display.amount(-5), "$") == "-$5"
