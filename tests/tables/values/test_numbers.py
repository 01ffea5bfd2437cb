import datetime
import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.values.column import Column
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers


def read(cells, role="quality", bands=False, **marks):
    column = Column(pd.Series(cells, dtype=object), "x")
    return read_numbers(column, DecimalHints(**marks), role, bands=bands)


@pytest.mark.parametrize(
    ("text", "number", "unit"),
    [
        ("$1,200", 1200, "$"),
        ("1.200,50 €", 1200.5, "€"),
        ("₹3,44,990", 344990, "₹"),
        ("Rs. 1,23,456.50", 123456.5, "₹"),
        ("Rs.499/-", 499, "₹"),
        ("USD 799", 799, "$"),
        ("799 dollars", 799, "$"),
        ("$799 CAD", 799, "CAD"),
        ("R$ 1.299,90", 1299.9, "R$"),
        ("CHF 1’200.50", 1200.5, "CHF"),
        ("1'200.–", 1200, ""),
        ("799,- kr", 799, "kr"),
        ("1\u202f200,5", 1200.5, ""),
        ("1 234 567", 1234567, ""),
        ("1.234.567", 1234567, ""),
        ("1,234,567", 1234567, ""),
        ("$10/month", 10, "$ per month"),
        ("8GB", 8, "GB"),
        ("3,600mAh", 3600, "mAh"),
        ("6.1 inches", 6.1, "in"),
        ('15.6"', 15.6, "in"),
        ("13-inch", 13, "in"),
        ("80 m2", 80, "m2"),
        ("15%", 15, "%"),
        ("0,125", 0.125, ""),
        (".5", 0.5, ""),
        ("$.99", 0.99, "$"),
        ("1.2E+03", 1200, ""),
        ("1,5e-3", 0.0015, ""),
        ("-$5", -5, "$"),
        ("$-5", -5, "$"),
        ("−5", -5, ""),
        ("($5.50)", -5.5, "$"),
        ("$ (5)", -5, "$"),
        ("+$40", 40, "$"),
        (" $ -   ", 0, "$"),
        ("１２．５", 12.5, ""),
        ("١٢٣", 123, ""),
        ("'800", 800, ""),
        ('="800"', 800, ""),
        ("\u200b 800\u00a0", 800, ""),
    ],
)
def test_spellings(text, number, unit):
    numbers = read([text])
    assert (numbers.values[0], numbers.style.unit) == (number, unit)


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("8GB / 12GB", "more than one number"),
        ("8 or 16", "more than one number"),
        ("$8-$10", "is a range"),
        ("More than $20", "is a range"),
        ("8+", "is a range"),
        ("8GB or more", "is a range"),
        ("<5", "is a range"),
        ("#N/A", "spreadsheet error"),
        ("#DIV/0!", "spreadsheet error"),
        ("#WERT!", "spreadsheet error"),
        ("#NAME?", "spreadsheet error"),
        ("#####", "spreadsheet error"),
        ("=A1*2", "formula"),
        ("2024-03-01", "date"),
        ("01.05.2024", "date"),
        ("3/4/24", "date"),
        ("1-Mar", "date"),
        ("Mar-24", "date"),
        ("01. Mai", "date"),
        ("12:30", "date"),
        (datetime.datetime(2024, 3, 1), "date"),
        (np.timedelta64(3, "D"), "date"),
        ("inf", "finite"),
        ("1e999", "finite"),
        (float("inf"), "finite"),
        (2**53 + 1, "more digits"),
        ("9007199254740993", "more digits"),
        (Decimal(2**60), "more digits"),
        ("$1.2k", "abbreviated"),
        ("about 8", "not a number"),
        ("i7", "not a number"),
        ("1,20,0", "not a number"),
        ("12 34", "not a number"),
        ("10²", "not a number"),
        ("1½", "not a number"),
        ("1O", "mixes|not a number"),
        ("2nd", "not a number"),
        ("--5", "not a number"),
        ("800-", "not a number"),
        (3 + 1j, "not a number"),
        ([1, 2], "not a single value"),
        (([1], 2), "not a single value"),
    ],
)
def test_refusals_name_the_column_and_row(cell, problem):
    with pytest.raises(MixoptError, match=problem) as error:
        read([4, cell])
    assert "Column 'x'" in str(error.value)
    assert "row 1" in str(error.value)


@pytest.mark.parametrize(
    ("first", "second", "what"),
    [
        ("512GB", "1TB", "units"),
        ("$5", "€5", "currencies"),
        ("$5/month", "$60/year", "units"),
        ("1.5", "2,5", "decimal marks"),
        ("1,200.50", "1.200,50", "decimal marks"),
        ("512", "1TB", "units"),
        ("20%", 0.15, "units"),
        ("5 mW", "5 MW", "units"),
        ("yes", "16", "yes/no and numbers"),
    ],
)
def test_mixtures_quote_a_row_of_each(first, second, what):
    with pytest.raises(MixoptError, match=f"mixes {what}") as error:
        read([first, first, second])
    assert f"{first!r} in row 0 and {second!r} in row 2" in str(error.value)


def test_one_unit_in_several_spellings():
    assert read(["8GB", " 16 gb", "32 Gigabytes", "4", 64]).values.tolist() == [8, 16, 32, 4, 64]


@pytest.mark.parametrize("text", ["12k", "3 lakh", "1.5 M", "5万"])
def test_an_abbreviated_price_is_refused(text):
    with pytest.raises(MixoptError, match="in full"):
        read([text], "price")


@pytest.mark.parametrize(
    ("cells", "marks", "expected", "noted"),
    [
        (["1.200", "2.5"], {}, [1.2, 2.5], False),
        (["1.200", "2,5"], {}, [1200, 2.5], False),
        (["1,200", "0,750"], {}, [1.2, 0.75], False),
        (["1,200", "3,400"], {}, [1200, 3400], True),
        (["1.200", "3.400"], {}, [1.2, 3.4], True),
        (["1.200", "950"], {}, [1200, 950], True),
        (["1.200", "2"], {}, [1.2, 2], True),
        (["1.200 €"], {}, [1200], True),
        (["$3.499"], {}, [3.499], True),
        (["1,200"], {"likely": ","}, [1.2], True),
        (["1,200", "950"], {"likely": ","}, [1200, 950], True),
        (["1.200"], {"shown": lambda: ","}, [1200], False),
        (["1.200", "950"], {"shown": lambda: "."}, [1.2, 950], True),
        (["1,200", "950"], {"given": ","}, [1.2, 950], False),
    ],
)
def test_decimal_mark(cells, marks, expected, noted):
    numbers = read(cells, **marks)
    assert numbers.values.tolist() == expected
    assert any("decimal=" in note for note in numbers.notes) == noted


def test_a_given_mark_is_not_overruled():
    with pytest.raises(MixoptError, match=r"row 0: '1\.5' is not a number with decimal"):
        read(["1.5"], given=",")


def test_blanks():
    numbers = read(["n/a", "-", "—", " ", None, np.nan, pd.NA, "NULL", "None", Decimal("NaN"), "3"])
    assert np.isnan(numbers.values[:-1]).all()
    assert numbers.values[-1] == 3


def test_yes_and_no():
    numbers = read(["Yes", " no", "TRUE", "FALSE", "y", "1", 0, "WAHR"])
    assert numbers.values.tolist() == [1, 0, 1, 0, 1, 1, 0, 1]
    assert numbers.style.kind is bool


def test_bands_give_their_lower_end():
    cells = ["$8-$10", "$10 – 12", "12.50 to $15", "More than $20", "$25+", "Under $8", "$9"]
    assert read(cells, "price", bands=True).values.tolist() == [8, 10, 12.5, 20, 25, 0, 9]
    assert read(["1.000-1.499 €", "500-999 €"], "price", bands=True).values.tolist() == [1000, 500]
    for bad in ("$10-$8", "$5-€9", "1-2k", "2024-03-01"):
        with pytest.raises(MixoptError, match="row 0"):
            read([bad], "price", bands=True)


@pytest.mark.parametrize("seed", range(30))
def test_formatted_numbers_come_back_exactly_in_any_order(seed):
    rng = random.Random(seed)
    group, mark = rng.choice([",.", ".,", " ,", "'.", "\u00a0,", " ."])
    template = rng.choice(["{}", "${}", "{} €", "EUR {}", "{}kg", " {} mAh "])
    numbers = [Decimal(rng.randrange(10 ** rng.randint(1, 14))) / 100 for _ in range(200)]
    cells = [template.format(f"{n:,.2f}".translate({44: group, 46: mark})) for n in numbers]
    assert read(cells).values.tolist() == [float(n) for n in numbers]
    assert read(cells[::-1] * 2).style == read(cells).style
