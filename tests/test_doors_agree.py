"""Python, the command line, Excel and reports say the same of one synthetic market."""

import html
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market
from mixopt_pandas.cli import main
from tests.excel_addin.com import grid
from tests.excel_addin.windows import Host

SEARCH = {"recommend": False, "frontier": False}
COSTS = pd.DataFrame({"quality": "size", "level": [1, 2], "cost": [1, 3]})
PRICES = pd.DataFrame({"quality": "price", "level": [10, 20], "cost": 0})


def market_of(choice, odd):
    """Twenty customers. Nothing can win the first, and the second has the cell ``odd``."""
    spread = np.linspace(0.1, 2, 20)
    if choice == "limits":
        table = pd.DataFrame({"price": 10 + 5 * spread, "size": [9, *[1] * 19]})
        table.loc[1, "price"] = odd
        return table, COSTS, {}
    worths = {"size_1": 0.0, "size_2": spread, "price_10": 0.5, "price_20": -0.5, "none": 0.25}
    table = pd.DataFrame(worths)
    table.loc[0, "none"], table.loc[1, "size_2"] = 4.5, odd
    return table, pd.concat([COSTS, PRICES]), {"choice": choice, "none": "none"}


@pytest.fixture(scope="module")
def excel():
    host = Host()
    yield host
    host.close()


@pytest.fixture
def said(tmp_path, monkeypatch, capsys, excel):
    """All that each door says of a market's best product and of its check."""
    monkeypatch.chdir(tmp_path)

    def said(choice, odd=12):
        table, costs, options = market_of(choice, odd)
        market = Market(table, qualities=costs, **options)
        texts = {"python": f"{market.best_product()} {market.check()}"}

        table.to_csv("t.csv", index=False)
        costs.to_csv("c.csv", index=False)
        flags = [f"--{name}={value}" for name, value in options.items()]
        for command in ("best", "check"):
            assert main([command, "t.csv", "--costs=c.csv", *flags]) == 0
        texts["command line"] = capsys.readouterr().out

        data, sheet = (grid([[*f.columns], *f.to_numpy().tolist()]) for f in (table, costs))
        ranges = {"costs": sheet} | ({"options": grid(options.items())} if options else {})
        rows = [*excel("BEST", data, **ranges), *excel("CHECK", data, **ranges)]
        texts["formulas"] = " ".join(str(row[-1]) for row in rows)

        texts["page"] = market.report("r.html", **SEARCH).read_text(encoding="utf-8")
        book = zipfile.ZipFile(market.report("r.xlsx", **SEARCH))
        texts["workbook"] = book.read("xl/sharedStrings.xml").decode()
        return {door: re.sub(r"\s+", " ", html.unescape(text)) for door, text in texts.items()}

    return said


def lacking(texts, words):
    return [door for door, text in texts.items() if words not in text]


BEYOND_REACH = "require more than can be built"
NEVER_WON = "prefer what is on sale, or nothing, to any product at any allowed price"


@pytest.mark.parametrize(
    ("choice", "right", "wrong"),
    [("limits", BEYOND_REACH, NEVER_WON), ("first", NEVER_WON, "than can be built")],
)
def test_why_a_customer_cannot_be_served(said, choice, right, wrong):
    texts = said(choice)
    assert lacking(texts, right) == []
    assert lacking(texts, wrong) == list(texts)


@pytest.mark.parametrize("choice", ["first", "logit"])
def test_a_proof_on_part_worths_holds_at_the_prices_tried(said, choice):
    texts = said(choice)
    assert lacking(texts, "Proved, at the prices tried: no product earns more.") == []
    assert lacking(texts, "Proved:") == list(texts)


@pytest.mark.parametrize("choice", ["limits", "first"])
def test_a_code_for_no_answer_is_doubted(said, choice):
    assert lacking(said(choice, odd=998), "code for") == []


@pytest.mark.parametrize("code", [99, 998, 777, 9998, 8888, 999.99])
@pytest.mark.parametrize("choice", ["limits", "first", "logit"])
def test_both_kinds_of_table_know_the_same_codes(choice, code):
    def codes(odd):
        table, costs, options = market_of(choice, odd)
        best = Market(table, qualities=costs, **options).best_product()
        return [caution.code for caution in best.cautions]

    assert "caution_missing_code" in codes(code)
    assert "caution_missing_code" not in codes(code + 13)


@pytest.mark.parametrize("choice", ["limits", "first"])
def test_a_check_that_an_earlier_release_pickled_prints_as_it_did(choice):
    table, costs, options = market_of(choice, 12)
    check = Market(table, qualities=costs, **options).check()
    printed = repr(check)
    del vars(check)["_why_unservable"], vars(check)["_shows_dominated"]
    assert repr(pickle.loads(pickle.dumps(check))) == printed
