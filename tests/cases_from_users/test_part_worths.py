"""Tables of part-worths as analysts hold them: each doubt, and the answer after its remedy."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import Market, data
from mixopt_pandas.market import data_of
from tests.cases_from_users.command_line import answer, printed, refusal, work_in
from tests.conjoint_cases import larger_study, market_of

FIRST = "--choice first --costs costs.csv --none none"
LOGIT = "--choice logit --costs costs.csv --none none"
SLOPES = (
    "quality,level,cost,column,centre\natt1,lev1,1,,\natt1,lev2,1,,\n"
    "size,{},1,att2,{}\nsize,{},1,,\nprice,10,,,\nprice,20,,,\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    work_in(tmp_path, "part-worths", monkeypatch)


def best(command):
    """The profit, and the cautions other than the one on the highest price."""
    found = answer(f"best {command}")
    doubts = [text for text in found["cautions"] if "is the highest price" not in text]
    return pytest.approx(found["profit"], abs=0.005), " ".join(doubts)


def drafted(command):
    advice = printed(f"costs {command} -o draft.csv --force")
    return pd.read_csv("draft.csv", dtype=str, keep_default_na=False), advice


def saved(table, name="table.csv"):
    Path(name).write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
    return name


def leaving_out(column, *cells):
    rows = pd.DataFrame({"column": column, "answer": cells, "read as": "leave out"})
    return f"--recode {saved(rows, 'recode.csv')}"


def plain():
    """Thirty respondents, for whom the best product earns 225."""
    return pd.read_csv("interaction_r.csv").drop(columns="lid_dome:price_20")


def test_interactions_are_never_drafted():
    sheet, advice = drafted("interaction.csv --choice first --none NONE")
    assert sheet["column"].tolist() == ["flat", "dome", "$10", "$20"]
    assert "Interactions are not counted: 'flat x $10'" in advice
    _, doubts = best("interaction.csv --choice first --costs interaction_costs.csv --none NONE")
    assert "interactions are listed as levels: 'flat x $10'" in doubts


@pytest.mark.parametrize(
    "name",
    [
        *("lid_dome:price_20", "lid_dome.price_20", "lid_dome_price_20", "lid_domeXprice_20"),
        *("dome * 20", "lid × price", "lid_dome#income", "lid_dome:income"),
    ],
)
def test_an_unused_interaction(name):
    table = saved(pd.read_csv("interaction_r.csv").rename(columns={"lid_dome:price_20": name}))
    assert (
        f"Interactions are not counted, so these were not used: {name!r}"
        in best(f"{table} {FIRST}")[1]
    )
    assert best(f"{table} {FIRST} --ignore '{name}'") == (225, "")
    assert name not in drafted(table)[0]["column"].tolist()


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Alter", range(60, 30, -1)),
        ("bonus", [0.5] * 30),
        ("late", [None] * 29 + [2]),
        ("patchy", [*range(29), "oops"]),
        ("weight", [-0.5, 0.25] * 15),
        ("class", [0.5, 0.25] * 15),
        ("price_squared", [0.5, 0.25] * 15),
    ],
)
def test_any_other_column_of_numbers_draws_a_caution(name, cells):
    table = saved(plain().assign(**{name: cells}))
    assert f"were not used: {name!r}" in best(f"{table} {FIRST}")[1]
    assert best(f"{table} {FIRST} --ignore {name}") == (225, "")


def test_ignore_must_name_columns_that_are_not_used():
    assert "--ignore: There is no column 'agee'" in refusal(
        f"best {saved(plain())} {FIRST} --ignore agee"
    )
    assert "the level 'dome' of 'lid'; take" in refusal(f"best table.csv {FIRST} --ignore lid_dome")
    survey = saved("price,age\n10,30\n")
    assert "no column 'agee'" in refusal(f"best {survey} --no-qualities --ignore agee")


@pytest.mark.parametrize("name", ["intercept", "(Intercept)", "Konstante"])
def test_an_intercept(name):
    table = saved(pd.read_csv("intercept.csv").rename(columns={"intercept": name}))
    command = f"{table} --choice first --costs costs.csv --none reference"
    profit, doubts = best(command)
    assert (profit, repr(name) in doubts, "pass --intercept" in doubts) == (243, True, True)
    assert best(f"{command} --intercept '{name}'") == (494, "")
    columns = answer(f"check {command} --intercept '{name}'")["columns"]
    assert (columns[1]["role"], columns[1]["lowest"] > 0) == ("intercept", True)


def test_a_slope_is_not_a_level():
    sheet, advice = drafted("linear_attr.csv")
    assert sheet.loc[2, ["quality", "level", "centre"]].tolist() == ["att2", "", ""]
    assert "complete or delete their rows: 'att2'" in advice
    profit, doubts = best(f"linear_attr.csv {FIRST} --costs linear_attr_costs.csv")
    assert (profit, "'att2'" in doubts, "heading 'centre'" in doubts) == (324, True, True)


def test_two_slopes_are_not_the_levels_of_one_quality():
    table = saved(pd.read_csv("linear_attr.csv").assign(att3=[0.5, -0.25] * 15))
    sheet = saved(Path("linear_attr_costs.csv").read_text() + "att,3,1,att3\n", "old.csv")
    assert "the whole of 'att2' or 'att3'" in best(f"{table} {FIRST} --costs {sheet}")[1]


@pytest.mark.parametrize("levels", [(-0.5, 0, 0.5), ("1 kg", 1.5, "2 kg")])
def test_a_quality_with_slopes(levels):
    command = f"linear_attr.csv {FIRST} --costs {saved(SLOPES.format(*levels))}"
    assert best(command) == (252, "")
    assert answer(f"check {command}")["columns"][3]["role"] == "slope"


@pytest.mark.parametrize(
    ("levels", "problem"),
    [
        (("small", 0, "large"), "row 4: 'small' is not a number, and 'size' has a centre"),
        (("512GB", 0, "1TB"), "row 5: '1TB' is not in GB"),
        ((1, 0, 1e9), "The slopes of 'size' come to over 1,000,000"),
    ],
)
def test_levels_that_slopes_cannot_have(levels, problem):
    assert problem in refusal(
        f"best linear_attr.csv {FIRST} --costs {saved(SLOPES.format(*levels))}"
    )


def test_a_cost_centre_is_no_centre():
    sheet = saved(pd.read_csv("costs.csv").assign(**{"cost centre": "Plant 4"}), "sheet.csv")
    assert best(f"{saved(plain())} {FIRST} --costs {sheet}") == (225, "")


def test_a_profit_that_rests_on_those_who_like_higher_prices():
    command = f"rising.csv {FIRST} --costs costs_noprice.csv --price price --price-centre 15"
    command += " --prices 10:100:5"
    found = answer(f"best {command}")
    doubts = " ".join(found["cautions"])
    assert "100.0% of the earnings come from 5 respondents of 30" in doubts
    assert "may earn more" not in doubts
    without = answer(f"best {command} {leaving_out('id', 1, 2, 3, 4, 5)}")
    assert (found["price"], without["price"] < 50, without["cautions"]) == (100, True, [])


def test_the_same_with_tested_prices():
    table = plain()
    table.loc[:14, ["price_10", "price_20"]] *= -1
    assert "favour a higher price over a lower one" in best(f"{saved(table)} {FIRST}")[1]


@pytest.mark.parametrize("choice", ["", "--choice first"])
def test_a_dummy_for_the_lower_price_is_no_slope(choice):
    sheet, advice = drafted(f"dummy_price.csv {choice}")
    assert "linear" not in advice
    assert sheet["column"].tolist() == ["size", "price", "reference"]
    terms = "--costs dummy_price_costs.csv --price 10=price --price 20=reference"
    command = f"dummy_price.csv --choice first {terms} --competitors dummy_price_rival.csv"
    assert best(command) == (160, "")


@pytest.mark.parametrize("names", [("respondent", "draw"), ("Befragter", "Ziehung")])
@pytest.mark.parametrize("by_draw", [False, True])
def test_draws_are_not_respondents(names, by_draw):
    table = pd.read_csv("draws.csv")
    table = table.sort_values("draw") if by_draw else table
    name = saved(table.rename(columns=dict(zip(["respondent", "draw"], names, strict=True))))
    doubts = best(f"{name} {LOGIT}")[1]
    assert "8 ids in 200 rows" in doubts
    assert f"pass --respondent {names[0]} to take her mean" in doubts
    assert best(f"{name} {LOGIT} --respondent {names[0]}") == (62.16, "")


def test_the_means_of_draws_are_a_small_sample():
    means = saved(pd.read_csv("draws.csv").groupby("respondent").mean().drop(columns="draw"))
    found = answer(f"bootstrap draws.csv {LOGIT} --respondent respondent")
    assert found["profit_interval"] == pytest.approx(
        answer(f"bootstrap {means} {LOGIT}")["profit_interval"]
    )
    assert found["profit_interval"][1] - found["profit_interval"][0] > 0.5 * 62


@pytest.mark.parametrize("name", ["draw", "Ziehung"])
def test_draws_in_a_long_table(name):
    table = pd.read_csv("draws.csv").rename(columns={"draw": name})
    long = saved(table.melt(["respondent", name], var_name="term", value_name="utility"))
    command = f"{long} {LOGIT} --respondent respondent"
    if name != "draw":
        assert f"pass --ignore {name}" in refusal(f"best {command}")
        command += f" --ignore {name}"
    assert best(command) == (62.16, "")


def test_repeated_ids_of_different_people():
    table = saved(plain().assign(id=[*range(15)] * 2))
    assert "Column 'id' repeats 0" in best(f"{table} {FIRST}")[1]
    assert best(f"{table} {FIRST} --ignore id") == (225, "")


@pytest.mark.parametrize("label", ["Overall", "Alle Befragten"])
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [1, 2, 0, 3], [1, 2, 3, 0]])
def test_a_row_of_means(label, order):
    table = saved(pd.read_csv("overall.csv").replace("Overall", label).iloc[order])
    profit, doubts = best(f"{table} {LOGIT}")
    assert (profit, f"reads {label!r} as 'leave out' in the column 'Segment'" in doubts) == (
        25.87,
        True,
    )
    assert best(f"{table} {LOGIT} {leaving_out('Segment', label)}") == (19.29, "")


@pytest.mark.parametrize("label", [999, "Schnitt"])
def test_a_row_of_weighted_means_among_many(label):
    table = data.conjoint_table()[:60].drop(columns="segment").astype({"id": object})
    weights = table.pop("households")
    means = table.drop(30).iloc[:, 1:].apply(np.average, weights=weights.drop(30))
    table.loc[30] = [label, *means.round(3)]
    # With a number for its id, the row is known only by the weights that the market has.
    keywords = {"weight": "n"} if label == 999 else {"ignore": "n"}
    market = Market(
        table.assign(n=weights),
        choice="first",
        qualities=data.conjoint_costs(),
        none="none",
        **keywords,
    )
    assert any(note.startswith("Row 30 is the average") for note in market.check().notes)


def test_points_out_of_100():
    command = "points.csv --costs points_costs.csv --competitors points_rival.csv"
    assert "look like points. Logit shares need raw" in best(f"{command} --choice logit")[1]
    assert best(f"{command} --choice first")[1] == ""
    sheet, _ = drafted("points.csv --choice logit")
    expected = (
        pd.read_csv("points_costs.csv")[:-1].groupby("quality", sort=False)["level"].agg(list)
    )
    assert sheet.groupby("quality")["level"].agg(list).tolist() == expected.tolist()
    assert drafted("points.csv")[0].equals(sheet)


def test_other_wide_scales():
    table = saved(plain().set_index("id").mul(8).reset_index())
    assert "may have been rescaled" in best(f"{table} {LOGIT}")[1]
    assert best(f"{table} {LOGIT} --exponent 0.125")[1] == ""


@pytest.mark.parametrize(
    ("headings", "more"),
    [
        ("term,estimate,std.error", ""),
        (",Estimate,Std. Error", ""),
        ("Merkmal,Koeffizient,Fehler", "--ignore Fehler"),
    ],
)
def test_one_set_of_coefficients(headings, more):
    table = saved(Path("aggregate.csv").read_text().replace("term,estimate,std.error", headings))
    found = answer(f"best {table} {LOGIT} {more}")
    assert found["profit"] == pytest.approx(9 / (1 + math.exp(0.1 - 1.2)))
    assert any("counts as one respondent" in note for note in found["notes"])
    assert found["cautions"] == []
    assert drafted(f"{table} --choice logit {more}")[0]["level"].tolist() == [
        "flat",
        "dome",
        "10",
        "20",
    ]
    if more:
        assert "pass --ignore with all but one" in refusal(f"best {table} {LOGIT}")


@pytest.mark.parametrize("word", ["N/A", "entfällt"])
def test_a_rival_that_lacks_a_quality(word):
    rival = saved(Path("rival_na.csv").read_text().replace("N/A", word), "rival.csv")
    command = f"intercept.csv --choice first --competitors {rival} --costs"
    remedy = (
        f"add the level {word!r} to the costs, with the cost 'forbidden' and the column 'reference'"
    )
    assert remedy in refusal(f"best {command} costs.csv")
    rows = Path("costs.csv").read_text().replace("cost\n", "cost,column\n")
    sheet = saved(f"{rows}lid,{word},forbidden,reference\n", "sheet.csv")
    table = pd.read_csv("intercept.csv")
    profits = [
        (price - cost) * (table[f"lid_{lid}"] + table[f"price_{price}"] > table["price_10"]).sum()
        for lid, cost in (("flat", 1), ("dome", 2))
        for price in (10, 20)
    ]
    assert best(f"{command} {sheet}") == (max(profits), "")


def with_summaries(kind, *, centred):
    """Two qualities of three levels, each followed by a summary that is named like a level."""
    worths = np.random.default_rng(0).normal(size=(2, 30, 3))
    worths -= worths.mean(axis=2, keepdims=True) if centred else 0
    ranges = np.ptp(worths, axis=2)
    summaries = {"range": ranges, "highest": worths.max(axis=2)}
    summaries["importance"] = 100 * ranges / ranges.sum(axis=0)
    parts = [
        pd.DataFrame(np.c_[own, summary], columns=[f"{name}_{level}" for level in [*"abc", "Wert"]])
        for name, own, summary in zip(("lid", "cup"), worths, summaries[kind], strict=True)
    ]
    return saved(pd.concat([*parts, plain()[["price_10", "price_20", "none"]]], axis=1).round(2))


@pytest.mark.parametrize("kind", ["range", "highest", "importance"])
@pytest.mark.parametrize("centred", [True, False])
def test_a_summary_beside_each_quality(kind, centred):
    table = with_summaries(kind, centred=centred)
    sheet, advice = drafted(table)
    assert sheet["level"].tolist() == [*"abcabc", "10", "20"]
    assert "are no levels: 'lid_Wert', 'cup_Wert'" in advice
    sheet = sheet.assign(cost=0, rule="")
    assert best(f"{table} {FIRST} --costs {saved(sheet, 'sheet.csv')}")[1] == ""
    sheet.loc[8, ["quality", "level", "cost"]] = ["lid", "Wert", 0]
    doubts = best(f"{table} {FIRST} --costs {saved(sheet, 'sheet.csv')}")[1]
    assert f"'lid_Wert' is listed as a level of 'lid', but looks like the {kind}" in doubts


def test_a_guessed_quality_draws_a_caution_until_it_is_confirmed():
    table = saved(plain().assign(has_wifi=[0.5, -1.5] * 15, has_gps=[0.25, 1, -1] * 10))
    sheet, advice = drafted(table)
    assert "the levels of 'has' is a guess" in advice
    command = f"{table} {FIRST} --costs {saved(sheet.assign(cost=0), 'sheet.csv')}"
    assert "the levels of 'has' was a guess" in best(command)[1]
    saved(Path("sheet.csv").read_text().replace("one of?", "one of"), "sheet.csv")
    assert best(command)[1] == ""


@pytest.mark.parametrize("choice", ["first", "logit"])
def test_no_caution_on_the_demo_or_on_clean_studies(choice):
    demo = Market(
        data.conjoint_table(), choice=choice, qualities=data.conjoint_costs(), none="none"
    )
    assert not demo.evaluate(
        data.conjoint_competitors().iloc[0].replace("Rival A", "Ours")
    ).cautions
    for seed in range(3):
        notes = data_of(market_of(larger_study(seed, choice, 4, 3, 100))).model.notes
        assert not [note for note in notes if note.code.startswith("caution")]
