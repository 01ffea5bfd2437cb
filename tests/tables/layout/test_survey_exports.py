"""Raw exports of survey tools, through each door. All the responses are synthetic."""

import csv
import io
import json

import dask.dataframe as dd
import pandas as pd
import pytest

from excel_addin import functions
from mixopt_pandas import MixoptError, read_table
from mixopt_pandas.cli import main
from mixopt_pandas.dask.market import DaskMarket
from mixopt_pandas.drafting.survey_costs import draft_costs
from mixopt_pandas.notes import anonymous, with_code
from mixopt_pandas.tables.layout.grid import table_from_cells
from mixopt_pandas.tables.layout.survey_tools import recognise
from mixopt_pandas.validation.given import Given

CODES = ["Status", "Progress", "Finished", "Q1", "Q2"]
QUESTIONS = ["Response Type", "Progress", "Finished"]
QUESTIONS += ["What is the most you would pay?", "How many hours must it run?"]
IDS = [json.dumps({"ImportId": code}) for code in CODES]
AS_TEXT = [
    ["Survey Preview", 100, "True", 500, 1],
    ["IP Address", 100, "True", 20, 8],
    ["Spam", 100, "True", 900, 1],
    ["Imported", 100, "True", 25, 8],
    ["Survey Test", 10, "False", 700, 1],
    ["IP Address", 40, "False", 30, None],
]
STATUS = {"IP Address": 0, "Survey Preview": 1, "Survey Test": 2, "Imported": 4, "Spam": 8}
AS_CODES = [[STATUS[s], done, int(end == "True"), *rest] for s, done, end, *rest in AS_TEXT]
MONKEY = [
    ["Entry", "Top price", "Extras needed", None, None, None, "Region"],
    [None, "Open-Ended Response", "Lid", "Strap", "Filter", "Lid lock", "Response"],
    [101, 30, "Lid", None, None, None, "North"],
    [102, 25, None, "Strap", None, None, "South"],
    [103, 40, "Lid", "Strap", "Filter", "Lid lock", "North"],
    [104, 20, None, None, None, None, "East"],
]
DOORS = ["csv", "cr cr lf", "utf-16", "xlsx", "range", "read_csv", "read_excel", "dask"]


def as_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@pytest.fixture(params=DOORS)
def market(request, tmp_path):
    """Makes a market of some rows, by one of the ways in."""
    door, path = request.param, tmp_path / "export.xlsx"

    def make(rows, **keywords):
        if door in ("xlsx", "read_excel"):
            pd.DataFrame(rows).to_excel(path, header=False, index=False)
        elif door == "cr cr lf":
            path.write_bytes(as_text(rows).replace("\n", "\r\n").encode())
        elif door == "utf-16":
            path.write_bytes(as_text(rows, "\t").encode("utf-16"))
        else:
            path.write_bytes(as_text(rows).encode())
        if door == "dask":
            return DaskMarket(dd.from_pandas(pd.read_csv(path), npartitions=3), **keywords)
        readers = {"read_csv": pd.read_csv, "read_excel": pd.read_excel}
        table = table_from_cells(rows) if door == "range" else readers.get(door, read_table)(path)
        before = table.copy()
        made = table.mixopt.market(**keywords)
        pd.testing.assert_frame_equal(table, before)
        assert table.attrs == before.attrs
        return made

    return make


@pytest.mark.filterwarnings("error::mixopt_pandas.DataWarning")
@pytest.mark.parametrize("responses", [AS_TEXT, AS_CODES], ids=["text", "codes"])
@pytest.mark.parametrize("headings", [[QUESTIONS, IDS], [QUESTIONS]], ids=["ids", "no ids"])
def test_qualtrics_previews_tests_spam_and_metadata_are_left_out(market, headings, responses):
    best = market([CODES, *headings, *responses], price="most you would pay").best_product()
    assert (best.price, best.profit, best.qualities.to_dict()) == (20, 36, {"Q2": 8})
    assert "3 responses" in with_code(best.notes, "test_responses_left_out")[0]
    assert "row" not in anonymous(with_code(best.notes, "test_responses_left_out")[0])
    assert "1 response " in with_code(best.notes, "unfinished_responses")[0]
    assert "'Q1'" in with_code(best.notes, "column_by_fragment")[0]
    assert bool(with_code(best.notes, "choice_codes")) == (responses is AS_CODES)


@pytest.mark.parametrize("ids", [[IDS[3:]], []])
def test_qualtrics_with_bands_and_no_metadata(market, ids):
    rows = [CODES[3:], QUESTIONS[3:], *ids, ["$10-$20", "S"], ["$20-$30", "L"], ["$20-$30", "S"]]
    made = market(rows, price="Q1", bands="lower", qualities=[])
    assert (made.check().total_weight, made.best_product().profit) == (3, 40)


def test_a_question_coded_as_status_leaves_nobody_out():
    rows = [["Status", "Q1"], ["Are you single or married?", QUESTIONS[3]], IDS[:2], [1, 5], [2, 5]]
    assert len(table_from_cells(rows)) == 2


@pytest.mark.parametrize("copies", [1, 3000], ids=["small", "large"])
def test_qualtrics_with_lines_that_end_cr_cr_lf(tmp_path, capsys, copies):
    rows = [row[:4] for row in (CODES, QUESTIONS, IDS, *AS_TEXT * copies)]
    rows[1][3] = "Most you would pay"
    (path := tmp_path / "export.csv").write_text(as_text(rows), newline="\r\n")
    assert path.read_bytes().count(b"\r\r\n") == len(rows)
    assert main(["best", str(path), "--price", "Q1", "--no-qualities", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["profit"] == 60 * copies


def test_qualtrics_exports_pasted_together(tmp_path):
    (path := tmp_path / "both.csv").write_text(as_text([CODES, QUESTIONS, IDS, *AS_TEXT] * 2))
    assert read_table(path).mixopt.best_product(price="Q1").profit == 72


def test_a_large_qualtrics_export(tmp_path):
    (path := tmp_path / "big.csv").write_bytes(
        as_text([CODES, QUESTIONS, IDS, *AS_CODES * 3000]).encode()
    )
    assert read_table(path).mixopt.best_product(price="Q1").profit == 36 * 3000


def test_qualtrics_whose_headings_were_skipped():
    table = pd.DataFrame(AS_CODES, columns=CODES, index=[7] * 6)
    table = table.assign(ResponseId="R_1", LocationLatitude=51.5, LocationLongitude=7.5)
    best = table.mixopt.best_product(price="Q1")
    assert best.profit == 36
    assert best.buyers.tolist() == [False, True, False, True, False, True]


def test_legacy_qualtrics_names_its_metadata_in_the_second_row(market):
    rows = [["V1", "V7", "V10", "Q1"], ["ResponseID", "Status", "Finished", "Most you would pay"]]
    rows += [["R_a", 1, 1, 500], ["R_b", 0, 1, 20], ["R_c", 0, 1, 30]]
    assert market(rows, price="Q1").best_product().profit == 40


def test_a_question_spanning_its_options(market):
    made = market(MONKEY, price="Top price", qualities=[])
    assert (made.check().customers, made.best_product().profit) == (4, 80)
    assert made.best_by("Region").profit.to_dict() == {"East": 20, "North": 60, "South": 25}
    lid = made.best_by("Lid")
    assert lid.index.name == "Extras needed: Lid"
    assert lid.loc["Lid", "profit"] == 60


@pytest.mark.parametrize("under_price", ["Open-Ended Response", None])
def test_costs_offers_each_option(under_price):
    rows = [MONKEY[0], [None, under_price, *MONKEY[1][2:]], *MONKEY[2:]]
    for table in (table_from_cells(rows), pd.read_csv(io.StringIO(as_text(rows)))):
        offered = set(draft_costs(table, Given(price="Top price")).sheet["quality"])
        assert {f"Extras needed: {option}" for option in MONKEY[1][2:6]} <= offered


@pytest.mark.parametrize(
    ("names", "under", "cells"),
    [
        (["Respondent ID", "Collector ID"], [None, None], [114, 40]),
        (["ID", "Start time", "Completion time", "Total points"], None, [1, 45000.5, 45000.6, 9]),
        (["Timestamp", "Total score"], None, [45000.5, 9]),
    ],
    ids=["SurveyMonkey", "Microsoft Forms", "Google Forms"],
)
def test_metadata_is_no_quality(market, names, under, cells):
    rows = [[*names, *QUESTIONS[3:]], *([[*under, "Response", "Response"]] if under else [])]
    rows += [[*cells, 20, 8], [*cells, 25, 8], [*cells, 30, 4]]
    assert market(rows, price="would pay").best_product().profit == 36
    sheet, skipped, _ = draft_costs(table_from_cells(rows), Given(price="would pay"))
    assert (sheet["quality"].tolist(), skipped) == ([QUESTIONS[4]], names)


@pytest.mark.parametrize(
    "rows",
    [
        [["Entry", "Top price", "Extras", *[None] * 4], [101, 30, "A"], [103, 40, *"ABCDE"]],
        [["Top price", "Extras", *[None] * 5], ["$1-$2", "A"], ["$2-$3", *"ABCDEF"], ["$1-$2"]],
        [["Top price", *[None] * 3], [40, *"ABC"], [30, "A"]],
        [["Who", 10, 20, 30], ["a", "yes", "no"], ["b", "yes", "yes", "no"], ["c", "yes", "no"]],
        [["Entry", "Top price", *[None] * 4], [1, 30], [2, 20], [3, "free", *"ABCD"], [4, 25]],
    ],
    ids=["tick boxes", "bands", "one name", "numbers as names", "a word for a price"],
)
@pytest.mark.parametrize("title", [[], [["Spring survey"], [None]]], ids=["plain", "title"])
def test_a_respondent_is_never_the_header(rows, title):
    table = table_from_cells([*title, *rows])
    assert (table.columns[0], len(table)) == (rows[0][0], len(rows) - 1)


def test_a_header_that_repeats_its_tick_boxes_is_no_respondent():
    rows = [["Survey", "Spring"], ["Responses", 2], ["Lid", "price", "Strap"]]
    rows += [["Lid", 5, None], [None, 7, "Strap"]]
    assert table_from_cells(rows).columns.tolist() == rows[2]


def test_a_respondent_with_every_box_ticked_is_a_customer(market):
    rows = [[*MONKEY[0][:6], None], *([*row[:6], None] for row in MONKEY[2:])]
    rows[3][6] = "Brush"
    made = market(rows, price="Top price", qualities=[])
    assert (made.check().customers, made.best_product().profit) == (4, 80)


@pytest.mark.parametrize(
    "above",
    [["Who", "Money", "Needs", None], ["Survey", "Wave two", None, None], ["Made by", "us"]],
)
@pytest.mark.parametrize("first", ["id", None])
def test_a_full_header_under_groups_or_titles_keeps_its_names(above, first):
    rows = [above, [first, "price", "ram", "ssd"], [1, 20, 8, 1], [2, 30, 4, 2]]
    if first is None and above[0] == "Who":
        rows[0] = [None, *above[1:3], None]
    assert table_from_cells(rows).columns.tolist()[1:] == ["price", "ram", "ssd"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Status": [1, 2], "Progress": [5, 9], "Finished": [0, 1], "price": [3, 4]},
        {"Status": ["Test", "Live"], "Response ID": [1, 2], "price": [3, 4]},
        {"Timestamp": [1, 2], "Total score": [3, 4], "price": [3, 4]},
        {"Q1": ["$10-$20", "$20-$30"], "Q2": ["Why is it so dear?", "Fine"]},
        {"Q1": ["Very likely", "Not likely"], "Q2": ["Quite large", "Very small"]},
        {"price": [None, 4], "Extras": ["Lid", None], "Unnamed: 2": [None, "Strap"]},
    ],
)
def test_an_ordinary_table_is_no_export(columns):
    assert recognise(pd.DataFrame(columns)) is None


def test_the_command_line_and_a_formula(tmp_path, capsys):
    rows = [CODES, QUESTIONS, IDS, *AS_TEXT]
    (path := tmp_path / "export.csv").write_text(as_text(rows))
    arguments = ["best", str(path), "--price", "would pay", "--quality", "hours=1", "--json"]
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["profit"] == 36
    costs = [["quality", "cost"], ["hours", 1.0]]
    spilled = functions.MIXOPT_BEST(rows, costs, options=[["price", "would pay"]])
    assert {row[0]: row[1] for row in spilled}["profit"] == 36


def test_a_missing_price_lists_the_questions_and_not_the_metadata():
    with pytest.raises(MixoptError, match=r"one of 'Q1' \('What is the most you would pay\?'\)"):
        table_from_cells([CODES, QUESTIONS, *AS_TEXT]).mixopt.market()
