"""Only a report that lists the customers names their rows."""

import copy
import html
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, read_table
from mixopt_pandas.cli import main
from mixopt_pandas.notes import Note, anonymous, private
from mixopt_pandas.reports.what_if import buyer_sheet

pytestmark = [
    pytest.mark.filterwarnings("ignore::mixopt_pandas.DataWarning"),
    pytest.mark.usefixtures("rough_pictures"),
]
DOMAIN = "example.org"


def survey():
    """Synthetic customers, labelled by e-mail address, with a cause for each note on rows."""
    table = pd.DataFrame({"price": np.arange(100.0, 130), "ram": 4.0, "n": 1.0})
    table.loc[3, "price"] = table.loc[4, "n"] = np.nan
    table.loc[5, "ram"], table.loc[6, "ram"] = -99, 9999
    table.loc[30] = [table["price"][table["n"].notna()].sum(), 7, 1]
    return table.set_axis([f"person{row}@{DOMAIN}" for row in table.index])


COUNTED = [
    "Left out 1 row with a blank 'price'.",
    "Left out 1 row with a blank 'n'.",
    "The price in the last row is the sum of all the others; delete the row if it is a total.",
    "Column 'price' is over 20 times most others in 1 row.",
    "Column 'ram' is negative in 1 row.",
    "Column 'ram' is over 20 times most others in 1 row.",
]


@pytest.fixture
def market():
    return Market(survey(), qualities=["ram"], weight="n")


def text_of(path):
    if path.suffix == ".html":
        return html.unescape(path.read_text(encoding="utf-8"))
    with zipfile.ZipFile(path) as archive:
        parts = (archive.read(name).decode(errors="replace") for name in archive.namelist())
        return html.unescape(" ".join(parts))


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("r.xlsx", {"what_if": False, "line": 2, "risk": 3}),
        ("r.html", {}),
        ("r.xlsx", {"template": "one-pager"}),
    ],
)
def test_a_report_without_the_customers_counts_rows(market, tmp_path, name, keywords):
    text = text_of(market.report(tmp_path / name, frontier=False, **keywords))
    assert DOMAIN not in text
    assert [note for note in COUNTED if note not in text] == []


def test_rows_are_named_only_if_the_what_if_sheet_is_there(market, tmp_path, monkeypatch):
    named = f"Left out 1 row with a blank 'price': row 'person3@{DOMAIN}'."
    assert named in market.best_product().notes
    assert named in text_of(market.report(tmp_path / "r.xlsx", frontier=False))
    monkeypatch.setattr(buyer_sheet, "MAX_CUSTOMER_ROWS", 5)
    assert DOMAIN not in text_of(market.report(tmp_path / "r.xlsx", frontier=False))


def test_totals_and_notes_on_other_tables_are_anonymous_too():
    names = ["a", "b", f"a@{DOMAIN} total", "c", "d", "c total", "Grand total", "Count"]
    table = pd.DataFrame({"name": names, "price": [1, 2, 3, 4, 5, 9, 12, 4]})
    table.index = [f"person{row}@{DOMAIN}" for row in table.index]
    notes = Market(table, qualities={}, competitors=table.copy()).check().notes
    counted = [
        "Left out 2 rows: totals of other rows.",
        "Left out a row labelled like a total, which sums up the rows above.",
        "Kept a row labelled like a total, as its numbers are not totals; delete it if it is one.",
    ]
    assert all(DOMAIN in note for note in notes)
    assert [*map(anonymous, notes)] == counted + [f"In the competitors: {n}" for n in counted]


@pytest.mark.parametrize("store", ["pickle", "parquet"])
def test_both_wordings_of_a_file_s_notes_survive_storing_the_table(tmp_path, store):
    rows = ["name,price,ram", "a,5,1", "name,price,ram", "b,7", "c,9,2", f"Total ({DOMAIN}),21,3"]
    (tmp_path / "s.csv").write_text("\n".join(rows))
    table = read_table(tmp_path / "s.csv")
    getattr(table, f"to_{store}")(tmp_path / "stored")
    assert b"mixopt_pandas" not in pickle.dumps(table)
    notes = Market(getattr(pd, f"read_{store}")(tmp_path / "stored")).check().notes[:3]
    assert notes == Market(table).check().notes[:3]
    assert DOMAIN in notes[1]
    assert [*map(anonymous, notes)] == [
        "Left out 1 row: the column names again.",
        "Left out a row labelled like a total, which sums up the rows above.",
        "Fewer cells than column names in 1 row; the last columns were taken as blank.",
    ]


def test_a_table_stored_with_one_wording_of_its_notes_is_still_read():
    table = pd.DataFrame({"price": [5, 7]})
    table.attrs["mixopt"] = {"notes": ["Left out row 3: the column names again."]}
    assert [*map(anonymous, Market(table).check().notes)] == table.attrs["mixopt"]["notes"]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_note_is_a_string_that_keeps_its_second_wording(protocol):
    note = copy.deepcopy(pickle.loads(pickle.dumps(Note(private("row 'a'", "1 row")), protocol)))
    assert (json.dumps(note), anonymous(note)) == ("\"row 'a'\"", "1 row")


@pytest.mark.parametrize(
    ("name", "keywords", "named"),
    [("r.html", {}, False), ("r.xlsx", {"what_if": False}, False), ("r.xlsx", {}, True)],
)
def test_customers_who_are_the_rivals_are_numbered(tmp_path, name, keywords, named):
    table = survey()
    path = table.mixopt.report(tmp_path / name, qualities=["ram"], competitors=table, **keywords)
    assert (DOMAIN in text_of(path), "Competitor: no. " in text_of(path)) == (named, not named)


def test_so_they_are_on_the_command_line_however_the_file_is_spelled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    survey().to_csv("s.csv", index_label="email")
    assert main(["report", "s.csv", "--competitors", "./s.csv", "-o", "r.html"]) == 0
    assert DOMAIN not in text_of(tmp_path / "r.html")
    assert "Competitor: no. " in text_of(tmp_path / "r.html")
