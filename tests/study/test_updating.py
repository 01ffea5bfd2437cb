"""``mixopt study`` run again, on a workbook that has been filled in."""

from pathlib import Path

import pytest
from openpyxl.comments import Comment

from tests.cases_from_users.command_line import answer, printed, refusal
from tests.study.workbook import PROFIT, SURVEY

STUDY = "survey_study.xlsx"


def newer(*rows):
    Path("newer.csv").write_text(SURVEY + "".join(f"{row}\n" for row in rows), encoding="utf-8")
    return printed(f"study newer.csv -o {STUDY}")


def cells(workbook):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in workbook.book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def changed(before, after):
    """The cells that held something, and now hold something else."""
    now = cells(after)
    return {place for place, value in cells(before).items() if now.get(place) != value}


def test_the_same_export_changes_only_how_answers_are_read(study):
    assert printed("study survey.csv") == f"Updated {STUDY}."
    after = study.reopened()
    assert len(after.rows_with("Answers", column="region", **{"mixopt reads": "not used"})) == 2
    assert {after.book[sheet][cell].value for sheet, cell in changed(study, after)} == {"not used"}
    assert answer(f"best {STUDY}")["profit"] == PROFIT


@pytest.mark.system
def test_all_that_she_typed_is_kept(study):
    study.book.create_sheet("My sums")["A1"] = "=SUM(Costs!C3:C9)"
    study.book["Costs"]["C3"].comment = Comment("from the supplier", "me")
    study.add("Answers", column="budget", answer="gone", **{"read as": "leave out"})
    study.add("Competitors", name="Dear", price=999, ram=4, colour="red")
    newer("r6,south,$130,8GB,whichever,1")
    after = study.reopened()
    ours = {("Answers", "C"), ("Answers", "D")}  # The counts, and how mixopt reads an answer.
    hers = {(sheet, cell) for sheet, cell in changed(study, after) if (sheet, cell[0]) not in ours}
    assert hers == {("Options", "B3")}
    assert after.rows_with("Answers", answer="8GB", count=3)
    assert after.option("data_file") == "newer.csv"
    assert after.book["Costs"]["C3"].comment.text == "from the supplier"


def test_new_answers_and_levels_are_added_for_her_to_decide(study):
    said = newer("r6,south,$130,8GB,green,1", "r7,south,no idea at all,8GB,red,1")
    assert "Added 2 new answers" in said
    assert "'green'" in said
    after = study.reopened()
    assert set(after.column("Answers", "answer")[-2:]) == {"green", "no idea at all"}
    after.type("Answers", {"answer": "no idea at all"}, **{"read as": "leave out"})
    assert f"Costs!C{after.rows_with('Costs', level='green')[0]}" in refusal(f"best {STUDY}")
    after.type("Costs", {"level": "green"}, cost=0)
    assert answer(f"best {STUDY}")["profit"] == (130 - 50) * 4


def test_answers_are_read_afresh_for_the_use_that_their_column_now_has(study):
    study.set_option("price", "region")
    printed(f"study {STUDY}")
    after = study.reopened()
    row = after.records("Answers")[after.rows_with("Answers", answer="north")[0]]
    assert row["mixopt reads"] == "cannot be read"
    assert row["check"].startswith("Write a price")


def test_what_she_deleted_stays_deleted(study):
    newer("r6,east,$130,8GB,red,1")
    assert set(study.reopened().column("Costs", "quality")) == {"ram", "colour"}
    assert "I don't mind" not in study.reopened().column("Costs", "level")


def test_a_new_level_of_an_ordered_quality_has_its_rank_doubted(study):
    for level in ("red", "blue"):
        study.type("Costs", {"level": level}, rule="at least", cost=1)
    newer("r6,south,$130,8GB,green,1")
    study.reopened().type("Costs", {"level": "green"}, cost=9)
    assert any("guess" in doubt for doubt in answer(f"best {STUDY}")["cautions"])


def test_a_flag_is_written_into_options(study):
    printed(f"study {STUDY} --base-cost 0 --where region=south --where n=1")
    assert study.reopened().option("base_cost") in (0, "0")
    assert answer(f"best {STUDY}")["profit"] == (150 - 44) * 2


def test_a_table_is_not_copied_over_hers(study):
    Path("c.csv").write_text("quality,cost\nram,1\n")
    assert "has its own Costs sheet" in refusal("study survey.csv --costs c.csv")
    assert cells(study.reopened()) == cells(study)


def test_a_table_goes_into_a_sheet_that_is_still_empty(study):
    Path("rivals.csv").write_text("Brand,colour,budget,RAM\n=A,red,$120,8\n")
    expected = answer(f"best {STUDY} --competitors rivals.csv")
    assert "Put 1 row into Competitors" in printed(f"study {STUDY} --competitors rivals.csv")
    assert answer(f"best {STUDY}")["profit"] == expected["profit"] < PROFIT
    assert study.reopened().column("Competitors", "Brand") == ["=A"]
    assert "has its own Competitors" in refusal(f"study {STUDY} --competitors rivals.csv")
