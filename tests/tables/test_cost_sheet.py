import pandas as pd
import pytest

from mixopt_pandas.data import demo_costs, demo_table
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.qualities import AtLeast, AtMost, OneOf
from mixopt_pandas.tables import read_table
from mixopt_pandas.validation import build_model

IN_CODE = {
    "ram_gb": AtLeast(6, min=8, max=64),
    "battery_h": AtLeast(5, min=8, max=20),
    "screen": {"HD": 40, "Full HD": 65, "OLED": 190},
    "kg": AtMost({2.2: 0, 1.6: 45, 1.1: 130}),
    "colour": OneOf({"grey": 0, "black": 2, "red": 4}),
}
BY_HAND = """Our costs

 Quality ;LEVEL;Cost (EUR);Rule;Minimum;max;Notes
RAM GB;-;6,00 €;;8 GB;64GB;ask again
battery_h;;5 €;At Least;8;20;
screen;HD ;40 €;;;;
;Full HD;65 €;;;;

Screen.;OLED;190 €;;;;
kg;1,1 kg;130 €;<=;;;
;2,2 kg; -   € ;;;;
;1,6 kg;45 €;at-most;;;
colour;grey;0;one of;;;
;black;2;;;;
;red;4;;;;
"""


def described(qualities):
    model = build_model(demo_table(), price="max_price", qualities=qualities)
    return [
        (q.label, q.rule, q.rate, q.lowest, q.highest, q.names, [*q.levels, *q.costs, *q.needs])
        for q in model.qualities
    ]


@pytest.fixture
def sheet(tmp_path):
    def sheet(text):
        (tmp_path / "costs.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "costs.csv")

    return sheet


def test_every_form_of_the_sheet_means_what_the_code_does(sheet):
    expected = described(IN_CODE)
    assert described(demo_costs()) == expected
    assert described(demo_costs().convert_dtypes().set_index("quality")) == expected
    assert described(sheet(BY_HAND)) == expected


def test_only_quality_and_cost_are_needed():
    assert described(pd.DataFrame({"quality": ["ram_gb"], "cost": [6]})) == described({"ram_gb": 6})


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("quality,cost", "no rows"),
        ("quality,costz\nkg,1", "no column 'cost' in the cost sheet; did you mean 'costz'"),
        ("quality,cost,rul\nkg,1,at most", "column 'rul' but none called 'rule'"),
        ("quality,cost,max level\nkg,1,3", "column 'max level'"),
        ("quality,cost,Cost\nkg,1,2", "two 'cost' columns"),
        ("quality,cost\nram_gbs,1", "row 2: there is no column 'ram_gbs'.*did you mean 'ram_gb'"),
        ("quality,cost\n,1", "row 2: a blank has no quality above"),
        ("quality,cost\nkg,1\nram_gb,", "row 3: a blank is not a cost"),
        ("quality,cost\nkg,#REF!", "row 2: '#REF!' is a spreadsheet error"),
        ("quality,cost\nkg,5%", "not an amount of money"),
        ("quality,cost\nkg,1\nKG,2", "row 3: 'kg' has several rows"),
        ("quality,level,cost\nkg,1,1\nkg,,2", "row 3: 'kg' has several rows"),
        ("quality,level,cost\nkg,1,1\nkg,1.0,2", "row 3: '1.0' is listed twice"),
        ("quality,level,cost\nscreen,HD,1\n,HD,2", "row 3: 'HD' is listed twice"),
        ("quality,level,cost\nkg,1,1\n,#N/A,2", "row 3: '#N/A' is a spreadsheet error"),
        ("quality,level,cost\nkg,1,1\n,01.06.2024,2", "row 3: '01.06.2024' is a date"),
        ('quality,level,cost\nkg,1.1,1\n,"2,2",2', "mixes decimal marks"),
        ("quality,cost,rule\nkg,1,roughly", "row 2: 'roughly' is not a rule"),
        ("quality,level,cost,rule\nkg,1,1,at most\n,2,0,at least", "row 3: .* contradicts"),
        ("quality,level,cost,max\nkg,1,1,3\n,2,0,4", "row 3: .* second limit"),
        ("quality,cost,max\nkg,1,lots", "'max' of the cost sheet, row 2: 'lots'"),
    ],
)
def test_refusals(sheet, text, problem):
    with pytest.raises(MixoptError, match=problem):
        described(sheet(text))


def test_costs_and_prices_share_a_currency(sheet):
    table = pd.DataFrame({"price": ["$5"], "ram": [1]})
    with pytest.raises(MixoptError, match=r"prices are in \$ but the cost sheet is in €"):
        build_model(table, qualities=sheet("quality,cost\nram,2 €"))
