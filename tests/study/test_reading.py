"""A study workbook in place of FILE, in Python, and as the ranges of a formula."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from excel_addin import functions
from mixopt_pandas import Market, MixoptError, read_study
from tests.cases_from_users.command_line import answer, printed, refusal
from tests.reports.programs import recalculated
from tests.study.workbook import MARKET, PROFIT, TIDY, Workbook

STUDY = "survey_study.xlsx"


def profit(flags="", study=STUDY):
    return answer(f"best {study} {flags}")["profit"]


def with_products(study):
    """Fill the last three sheets, and return the profit that Python finds with the same."""
    rival = {"name": "Rival", "price": 140, "ram": 4, "colour": "blue"}
    ours = {"name": "Ours", "price": 85, "ram": 4, "colour": "blue"}
    pair = {"colour": "red", "cost": 7}
    for sheet, row in (("Competitors", rival), ("Portfolio", ours), ("Combinations", pair)):
        study.add(sheet, **row)
    tables = {"competitors": [rival], "portfolio": [ours], "combinations": [pair]}
    tables = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    return Market(TIDY, **MARKET, **tables).best_product().profit


def test_the_workbook_holds_the_whole_market(study):
    assert profit() == read_study(STUDY).best_product().profit == PROFIT
    expected = with_products(study)
    assert expected != PROFIT
    assert profit() == read_study(STUDY).best_product().profit == expected


def test_a_guess_draws_a_caution_until_it_is_confirmed(drafted):
    for row in drafted.records("Costs").values():
        drafted.type("Costs", row, cost=1)
    assert "one of?" in drafted.column("Costs", "rule")
    doubts = " ".join(answer(f"best {STUDY}")["cautions"])
    assert "'colour'" in doubts
    assert "guess" in doubts


@pytest.mark.parametrize(
    "command",
    [
        "check",
        "line -k 2",
        "curve",
        "sensitivity",
        "frontier",
        "bootstrap -n 5 --weights counts",
        "segments --by region",
        "evaluate --set price=130 --set ram=8 --set colour=red",
        "simulate --products products.csv",
    ],
)
def test_each_command_answers_as_it_does_from_flags(study, command):
    Path("products.csv").write_text("price,ram,colour\n130,8,red\n90,4,blue\n")
    Path("c.csv").write_text("quality,level,cost,rule\nram,,5,\ncolour,blue,1,one of\n,red,4,\n")
    Path("r.csv").write_text("column,answer,read as\ncolour,I don't mind,no requirement\n")
    name, _, own = command.partition(" ")
    flags = "--price budget --weight n --base-cost 10 --costs c.csv --recode r.csv"
    assert printed(f"{name} {STUDY} {own}") == printed(f"{name} survey.csv {flags} {own}")


@pytest.mark.system
def test_a_report_is_written_from_it_but_never_over_it_or_its_data(study):
    printed(f"report {STUDY} -o report.html")
    assert str(PROFIT) in Path("report.html").read_text(encoding="utf-8")
    assert STUDY in refusal(f"report {STUDY} -o {STUDY}")
    assert "survey.csv" in refusal(f"curve {STUDY} -o survey.csv")
    assert profit() == PROFIT


def test_a_flag_or_a_keyword_overrides_it(study):
    assert profit("--base-cost 0") == read_study(STUDY, base_cost=0).best_product().profit
    assert (
        profit("--base-cost 0") == Market(TIDY, **MARKET | {"base_cost": 0}).best_product().profit
    )
    assert profit("--no-qualities") == (90 - 10) * 8
    study.add("Competitors", name="Cheap", price=1, ram=8, colour="red")
    Path("dear.csv").write_text("price,ram,colour\n999,4,red\n")
    assert profit("--competitors dear.csv") == PROFIT > profit()


@pytest.mark.system
def test_the_data_is_found_beside_it_from_any_folder(study, folder, monkeypatch):
    (folder / "moved" / "data").mkdir(parents=True)
    shutil.move("survey.csv", "moved/data")
    study.set_option("data_file", r"data\survey.csv")
    shutil.move(STUDY, "moved")
    assert profit(study=f"moved/{STUDY}") == PROFIT
    monkeypatch.chdir("moved/data")
    assert profit(study=f"../{STUDY}") == PROFIT


@pytest.mark.system
def test_a_workbook_in_another_folder_names_its_data_by_a_relative_path(folder):
    Path("out").mkdir()
    printed("study survey.csv -o out/s.xlsx")
    assert Workbook("out/s.xlsx").option("data_file") == "../survey.csv"


@pytest.mark.parametrize("path", ["https://example.invalid/a.csv", r"\\server\share\a.csv"])
def test_a_path_on_another_computer_is_refused(study, path):
    row = study.set_option("data_file", path)
    assert f"Options!B{row}: " in refusal(f"best {STUDY}")
    assert "not on this computer" in refusal(f"best {STUDY}")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("data_file", "surveys.csv"),
        ("data_file", None),
        ("weight", "households"),
        ("base_cost", "a lot"),
        ("prices", "10 to 5 step"),
        ("keep_totals", "perhaps"),
        ("where", "county=north"),
        ("choice", "best"),
    ],
)
def test_an_error_names_the_cell_of_an_option(study, name, value):
    cell = f"Options!B{study.set_option(name, value)}"
    assert cell in refusal(f"best {STUDY}")
    with pytest.raises(MixoptError, match=cell):
        read_study(STUDY)


@pytest.mark.parametrize(
    ("sheet", "cells", "heading"),
    [
        ("Costs", {"quality": "colour", "level": "green", "cost": "dear"}, "cost"),
        ("Costs", {"quality": "colour", "level": "green"}, "cost"),
        ("Costs", {"quality": "speed", "cost": 1}, "quality"),
        ("Answers", {"column": "ram", "answer": "GB", "read as": "x 1.000"}, "read as"),
        ("Competitors", {"price": "cheap", "ram": 4, "colour": "red"}, "price"),
        ("Portfolio", {"price": 100, "ram": 4, "colour": "green"}, "colour"),
        ("Combinations", {"colour": "red", "cost": "some"}, "cost"),
        ("Options", {"option": "basis", "value": 1}, "option"),
    ],
)
def test_an_error_names_the_cell_of_a_table(study, sheet, cells, heading):
    row = study.add(sheet, **cells)
    cell = study.book[sheet].cell(row, study.headings(sheet)[heading]).coordinate
    assert f"{sheet}!{cell}" in refusal(f"best {STUDY}")


def test_a_column_with_two_uses_has_both_cells_named(study):
    row = study.add("Costs", quality="budget", cost=1)
    assert f"Options!B4 and Costs!A{row}" in refusal(f"best {STUDY}")


def test_a_refused_answer_points_to_the_answers_sheet(study):
    with Path("survey.csv").open("a") as file:
        file.write("r6,south,ask me later,4GB,red,1\n")
    said = refusal(f"best {STUDY}")
    assert "'ask me later'" in said
    assert "the Answers sheet" in said
    study.add("Answers", column="budget", answer="ask me later", **{"read as": "leave out"})
    assert profit() == PROFIT


def test_columns_may_be_inserted_or_moved(study):
    for sheet in study.book:
        sheet.unmerge_cells(str(next(iter(sheet.merged_cells.ranges))))
        sheet.insert_cols(1)
    study.book["Options"].move_range("C2:C60", cols=-2)
    cell = f"Options!A{study.set_option('base_cost', 'a lot')}"
    assert cell in refusal(f"best {STUDY}")
    study.set_option("base_cost", 10)
    assert profit() == PROFIT


def test_other_files_are_not_taken_for_studies(folder):
    with pd.ExcelWriter("book.xlsx") as book:
        TIDY.to_excel(book, sheet_name="Data", index=False)
        pd.DataFrame({"option": ["colour"], "value": ["red"]}).to_excel(book, sheet_name="Options")
    assert profit("--no-qualities --sheet Data", study="book.xlsx") == 90 * 5
    with pytest.raises(MixoptError, match="no study workbook"):
        read_study("book.xlsx")


def by_formula(study):
    """The profit of a formula whose ranges are whole sheets, with their lines of help."""
    sheets = {sheet.title: [*sheet.iter_rows(values_only=True)] for sheet in study.book}
    table = pd.read_csv("survey.csv", dtype=object, keep_default_na=False)
    found = functions.MIXOPT_BEST(
        [list(table), *table.to_numpy().tolist()],
        sheets["Costs"],
        options=sheets["Options"],
        competitors=sheets["Competitors"],
        portfolio=sheets["Portfolio"],
        combinations=sheets["Combinations"],
        recode=sheets["Answers"],
    )
    return dict(found)["profit"]


def test_formulas_can_point_at_its_sheets(study):
    assert by_formula(study) == PROFIT
    assert with_products(study) == by_formula(study)


@pytest.mark.slow
def test_it_is_read_and_updated_after_libreoffice_saves_it(study, folder):
    expected = with_products(study)
    study.set_option("base_cost", "=2*5")
    recalculated([folder / STUDY], folder)
    shutil.copy(folder / "out" / STUDY, STUDY)
    assert profit() == expected
    with Path("survey.csv").open("a") as file:
        file.write("r6,south,$1,2GB,red,1\n")
    assert "Added 2 new answers" in printed(f"study {STUDY}")
    assert profit() == expected
