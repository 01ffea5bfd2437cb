"""What ``mixopt study`` writes into a new workbook."""

import inspect
from pathlib import Path

import pandas as pd
import pytest

from mixopt_pandas import Market
from tests.cases_from_users.command_line import answer, printed, refusal
from tests.study.workbook import Workbook

SHEETS = ["Options", "Costs", "Answers", "Competitors", "Portfolio", "Combinations"]


def drafted_from(table, flags=""):
    pd.DataFrame(table).to_csv("t.csv", index=False)
    said = printed(f"study t.csv {flags}")
    return Workbook("t_study.xlsx"), said


def test_every_sheet_starts_with_a_line_of_help(drafted):
    assert drafted.book.sheetnames == SHEETS
    assert all(len(sheet["A1"].value.split()) > 8 for sheet in drafted.book)


def test_options_has_every_keyword_of_a_market_with_its_help(drafted):
    on_other_sheets = {"table", "qualities", "columns", "recode"}
    on_other_sheets |= {"competitors", "portfolio", "combinations"}
    keywords = inspect.signature(Market).parameters.keys() - on_other_sheets
    assert keywords <= set(drafted.column("Options", "option"))
    assert all(drafted.column("Options", "help"))
    assert (drafted.option("data_file"), drafted.option("weight")) == ("survey.csv", "n")


def test_the_only_likely_price_is_filled_in_and_pointed_out(folder):
    assert "Took 'budget' for the most" in printed("study survey.csv")
    assert Workbook("survey_study.xlsx").option("price") == "budget"


def test_between_likely_prices_the_user_picks(folder):
    book, said = drafted_from({"bargain": ["$5", "$7"], "limit": ["$9", "$12"], "age": [30, 41]})
    (row,) = book.rows_with("Options", option="price")
    assert book.option("price") is None
    assert book.drop_down("Options", row, "value") == ["bargain", "limit"]
    assert "Pick the price's column" in said
    assert f"Options!B{row}" in refusal("best t_study.xlsx --no-qualities")


def test_drop_downs_offer_rules_readings_and_levels(drafted):
    assert drafted.drop_down("Costs", 3, "rule") == ["at least", "at most", "one of", "all of"]
    assert {"no requirement", "would not buy", "leave out"} < set(
        drafted.drop_down("Answers", 3, "read as")
    )
    for sheet in ("Competitors", "Portfolio", "Combinations"):
        assert set(drafted.drop_down(sheet, 3, "colour")) == {"red", "blue", "I don't mind"}


def test_answers_has_each_answer_with_its_count_and_the_doubtful_first(drafted):
    first, *rest = drafted.records("Answers").values()
    assert (first["column"], first["answer"], first["count"]) == ("colour", "I don't mind", 2)
    assert first["check"]
    assert not any(row["check"] or row["read as"] for row in rest)
    read = {row["answer"]: (row["count"], row["mixopt reads"]) for row in rest}
    assert read["red"] == (2, "the level red")
    assert read["8GB"] == (2, "8 GB")
    assert read["$130"] == (1, "130")


def test_a_word_beside_prices_is_listed_for_a_factor(folder):
    book, _ = drafted_from({"price": ["4 juta", "6 juta", "900000"]})
    book.type("Answers", {"answer": "juta", "count": 2}, **{"read as": "x 1000000"})
    assert answer("best t_study.xlsx")["profit"] == 8_000_000


def test_ids_dates_free_text_and_the_price_are_not_drafted(folder):
    rows = range(40)
    book, _ = drafted_from(
        {
            "respondent_id": [f"R_{row:04}x" for row in rows],
            "started": [f"2025-03-{1 + row % 28:02} 10:{row:02}" for row in rows],
            "village": [f"Village {chr(65 + row % 26)}{chr(97 + row // 26)}" for row in rows],
            "remarks": [f"I would like {'very ' * row}good service" for row in rows],
            "most you would pay": [f"${10 + row % 7}" for row in rows],
            "size": ["small", "large"] * 20,
        }
    )
    assert set(book.column("Costs", "quality")) == {"size"}
    assert set(book.column("Answers", "column")) == {"size", "most you would pay"}


def test_the_users_text_stays_text(folder):
    texts = ["=1+1", "@SUM(A1)", "+44 club", "1-2", "https://example.com/a"]
    book, _ = drafted_from({"price": range(10, 110, 10), "=kind": texts * 2})
    cells = [cell for sheet in book.book for row in sheet.iter_rows() for cell in row]
    assert {*texts, "=kind"} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_flags_fill_the_new_workbook(folder):
    Path("c.csv").write_text("quality,level,cost\nram,,5\n")
    Path("rivals.csv").write_text("name,price,ram\nCheap,95,4\n")
    Path("r.csv").write_text("column,answer,read as\nram,8GB,6\n")
    flags = "--price budget --costs c.csv --competitors rivals.csv --recode r.csv "
    flags += "--prices 50:200:10 --missing=-99 --where region=south --fixed-cost 3"
    printed(f"study survey.csv {flags}")
    direct, stored = answer(f"best survey.csv {flags}"), answer("best survey_study.xlsx")
    assert (stored["profit"], stored["qualities"]) == (direct["profit"], {"ram": 6})


def test_part_worths_get_a_study_too(folder):
    worths = {"id": [1, 2, 3], "size: S": [0, 0, 0], "size: L": [1.5, -0.5, 2]}
    worths |= {"price: 10": [1, 0.5, 1], "price: 20": [-1, -0.5, -1], "NONE": [0.2, 0.1, -0.3]}
    book, said = drafted_from(worths)
    assert (book.option("choice"), book.option("none")) == ("logit", "NONE")
    assert "Options has logit as the choice" in said
    book.type("Costs", {"level": "S"}, cost=1)
    book.type("Costs", {"level": "L"}, cost=2)
    book.set_option("choice", "first")
    found = answer("best t_study.xlsx")
    assert (found["qualities"], found["price"], found["profit"]) == ({"size": "L"}, 20, 36)


@pytest.mark.parametrize("name", ["survey.xlsx", "notes.xlsx"])
def test_another_workbook_is_never_replaced(folder, name):
    pd.read_csv("survey.csv").to_excel("survey.xlsx", index=False)
    pd.DataFrame({"mine": [1]}).to_excel("notes.xlsx")
    before = Path(name).read_bytes()
    assert name in refusal(f"study survey.xlsx -o {name}")
    assert Path(name).read_bytes() == before


@pytest.mark.filterwarnings("error")
def test_a_table_of_prices_alone(folder):
    book, _ = drafted_from({"price": [10, 20, 30]})
    assert all(sheet["A1"].value for sheet in book.book)
    assert answer("best t_study.xlsx")["profit"] == 40
