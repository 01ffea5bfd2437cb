"""One synthetic export with every kind of mess at once gives the tidy table's answer."""

import json

import dask
import dask.dataframe as dd
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AllOf, AtLeast, cli, read_table

EXPORT = """\
Status,Progress,Finished,Q1_1,Q1_2,Q1_3,Q2,Q3,Q4
Response Type,Progress,Finished,Would you buy it at $20?,Would you buy it at $30?,\
Would you buy it at $40?,Which of these extras must it have?,How many hours must it stay cold?,\
Tick here if it needs a handle
Survey Preview,100,True,Yes,Yes,Yes,,1,
IP Address,100,True,Yes,Yes,No,Lid,8,
IP Address,100,True,Yes,Yes,Yes,"Lid,Strap",-99,
IP Address,100,True,Yes,No,Yes,,6,
IP Address,100,True,No,No,No,Strap,6,1
IP Address,100,True,Yes,Yes,No,,8,
IP Address,100,True,Yes,Yes,Yes,Lid,12,1
"""
TIDY = pd.DataFrame(
    {
        "price": [30, 40, 20, -1, 30, 40],
        "lid": [1, 1, 0, 0, 0, 1],
        "strap": [0, 1, 0, 1, 0, 0],
        "hours": [8, None, 6, 6, 8, 12],
        "handle": [0, 0, 0, 1, 0, 1],
    }
)
RIVALS = pd.DataFrame({"price": [28], "extras": ["Lid"], "hours": [8], "handle": ["no"]})
KEYWORDS = {
    "price": {20: "at $20", 30: "at $30", 40: "at $40"},
    "qualities": {"extras": AllOf({"Lid": 2, "Strap": 3}), "hours": AtLeast(1, min=4), "handle": 9},
    "missing": -99,
    "competitors": RIVALS,
}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "export.csv").write_text(EXPORT, encoding="utf-8")
    return tmp_path / "export.csv"


@pytest.fixture
def tidy():
    rivals = pd.DataFrame({"price": [28], "lid": 1, "strap": 0, "hours": 8, "handle": 0})
    costs = {"lid": 2, "strap": 3, "hours": AtLeast(1, min=4), "handle": 9}
    best = TIDY.mixopt.best_product(qualities=costs, competitors=rivals)
    assert (best.price, best.profit) == (28, 45)
    return best


@pytest.mark.parametrize("load", [read_table, pd.read_csv, lambda p: dd.read_csv(p, dtype=str)])
def test_in_python(path, tidy, load):
    with dask.config.set(scheduler="synchronous"):
        market = load(path).mixopt.market(**KEYWORDS)
        best = market.best_product()
        assert market.evaluate(best).profit == best.profit
    assert (best.price, best.profit, best.share) == (tidy.price, tidy.profit, tidy.share)
    assert best.qualities.tolist() == tidy.qualities.tolist()
    assert best.cautions == ()


def test_on_the_command_line_and_in_a_report(path, tidy, capsys):
    costs, rivals, page = (path.with_name(name) for name in ("c.csv", "r.csv", "r.html"))
    costs.write_text(
        "quality,level,cost,rule,min,label\nextras,Lid,2,all of,,Extras\nextras,Strap,3,,,\n"
        "hours,,1,,4,\nhandle,,9,,,Handle\n",
        encoding="utf-8",
    )
    RIVALS.to_csv(rivals, index=False)
    options = [str(path), "--costs", str(costs), "--competitors", str(rivals), "--missing=-99"]
    options += [f"--price={price}={words}" for price, words in KEYWORDS["price"].items()]
    assert cli.main(["best", *options, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["profit"] == tidy.profit
    assert cli.main(["report", *options, "--currency", "$", "-o", str(page)]) == 0
    for words in ("Charge $28", "Extras: Lid", "Handle", "How many hours must it stay cold?"):
        assert words in page.read_text(encoding="utf-8")
