"""Tables with a row for each respondent and level."""

import pandas as pd
import pytest

from mixopt_pandas import MixoptError, read_table
from mixopt_pandas.market import BorrowedMarket, data_of
from tests.validation.conjoint.study import KEYWORDS, NONE, PRICE, RAM, market, table, worths

TERMS = [("ram", "8GB"), ("ram", "16GB"), ("price", 100), ("price", 200), ("none", None)]
PEOPLE = [("z", "north", 2), ("a", "south", 1), ("m", "north", 3)]


def long(**changes):
    """Fifteen rows, numbered from 2. Each change is a row and the cell to put in it."""
    rows = [
        (*person, *term, cells[at])
        for at, person in enumerate(PEOPLE)
        for term, cells in zip(TERMS, [*RAM, *PRICE, NONE], strict=True)
    ]
    names = ["id", "region", "w", "attribute", "level", "utility"]
    frame = pd.DataFrame(rows, columns=names, index=range(2, 17), dtype=object)
    for name, (row, cell) in changes.items():
        frame.loc[row, name] = cell
    return frame


def combined(frame):
    term = frame["attribute"] + frame["level"].map(lambda level: f"_{level}" if level else "")
    return frame.drop(columns=["attribute", "level"]).assign(Parameter=term)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.rename(
            columns={"attribute": "Attribute Name", "utility": "Part-worth"}
        ),
        lambda frame: combined(frame).rename(columns={"utility": "estimate"}),
        lambda frame: frame.sort_values("attribute", kind="stable"),
        lambda frame: frame.set_index("id"),
        lambda frame: frame.fillna({"level": "None"}).reindex(range(20)),
        lambda frame: frame.assign(utility=[str(cell).replace(".", ",") for cell in frame.utility]),
        lambda frame: long(attribute=(7, " RAM"), level=(7, "8gb"), id=(7, "a ")),
    ],
)
def test_forms_of_a_long_table(form):
    assert worths(form(long()), respondent="ID") == [RAM, PRICE]


def test_from_a_file_with_the_sheets_prices(tmp_path):
    long().to_csv(path := tmp_path / "long.csv", index=False, sep=";")
    costs = KEYWORDS["qualities"] | {"price": {100: 0, 200: 0}}
    assert worths(read_table(path), respondent="id", qualities=costs, price=None) == [RAM, PRICE]


@pytest.mark.parametrize(
    "make", [market, lambda frame, **more: BorrowedMarket(frame, **KEYWORDS, **more)]
)
def test_what_is_constant_for_a_respondent_survives(make):
    frame = long(w=(2, None)).assign(se=range(15))
    before = frame.copy()
    found = make(frame, respondent="id", weight="w")
    assert data_of(found).table.index.tolist() == ["z", "a", "m"]
    best = found.best_product()
    assert (best.profit, best.buyers.to_dict()) == (5 * 170, {"z": True, "a": False, "m": True})
    assert found.best_by("region")["profit"].to_dict() == {"north": 850, "south": 90}
    check = found.check()
    assert check.to_frame().loc["ram: 8GB", "level"] == "8GB"
    assert "differ between a respondent's rows: 'se'" in check.notes[0]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            long(level=(8, "8GB")),
            "Rows 7 and 8 both give the part-worth of 'ram: 8GB' for respondent 'a'",
        ),
        (long().drop(index=8), "Respondent 'a' has no row for 'ram: 16GB', which 2 of the 3 have"),
        (long(level=(8, "61GB")), "no row for 'ram: 61GB', which 1 of the 3 have, as in row 8"),
        (long(utility=(8, None)), "'utility', row 8: a blank is not a part-worth"),
        (long(utility=(8, "x")), "'utility', row 8: 'x' is not a number"),
        (long(id=(8, None)), "'id', row 8: a blank is not a respondent"),
        (long(level=(8, None)), "'level', row 8: a blank is not a level"),
        (long(w=(8, 7)), "'w', row 8: 7 differs from 1 in row 7; give respondent 'a' one weight"),
        (long().assign(partworth=1), "Any of the columns 'utility', 'partworth'"),
        (long().drop(columns="utility"), "respondent is for a long table"),
    ],
)
def test_faults_name_the_users_own_row(frame, message):
    with pytest.raises(MixoptError, match=message):
        market(frame, respondent="id", weight="w")


@pytest.mark.parametrize("frame", [long(), combined(long())])
def test_a_long_table_needs_its_respondent(frame):
    with pytest.raises(MixoptError, match=r"looks long.*pass respondent="):
        market(frame)


def test_a_wide_table_may_have_a_long_ones_headings():
    assert worths(table(level=["a", "a", "b"], score=[-1, 2, 3])) == [RAM, PRICE]
