"""Every layout of one study gives the same part-worths, and bad input a clear refusal."""

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas import DataWarning, MixoptError, data
from mixopt_pandas.estimation import study
from mixopt_pandas.estimation.columns import raw_columns
from tests.estimation.raw_studies import COSTS, LEVELS, choices, codes, quick, ratings, worths

TABLE = choices()[0]
IS_NONE = TABLE["concept"] == 4
NUMBER = (TABLE["concept"] * TABLE["chosen"]).groupby([TABLE["id"], TABLE["task"]]).transform("sum")
ANSWERS = NUMBER.to_numpy()[::4].reshape(20, 6)


@pytest.fixture(scope="module")
def expected():
    return worths(quick(TABLE))


def untidy():
    table = TABLE.astype(object)
    table.loc[::5, "brand"] = " " + TABLE["brand"].str.upper()
    table.loc[::7, "ram"] = TABLE["ram"].str.replace("GB", " GB")
    table["price"] = TABLE["price"].map("${:.2f}".format, na_action="ignore")
    table.loc[::3, "id"] = TABLE["id"].astype(str)
    return pd.concat([table, pd.DataFrame([[None] * 7], columns=table.columns)])


LAYOUTS = {
    "shuffled": lambda: TABLE.sample(frac=1, random_state=0),
    "untidy": untidy,
    "nothing chosen": lambda: TABLE[~IS_NONE],
    "yes and no": lambda: TABLE.assign(chosen=TABLE["chosen"].map({0: "no", 1: "Yes"})),
    "ticks": lambda: TABLE[~IS_NONE].assign(chosen=TABLE["chosen"].map({1: "x"})),
    "number": lambda: TABLE[~IS_NONE].assign(chosen=NUMBER),
    "zeros for none": lambda: TABLE.astype(object).fillna({"brand": "None", "ram": 0, "price": 0}),
    "categories": lambda: TABLE.astype({"brand": "category", "price": "Int32", "chosen": bool}),
    "tasks counted on": lambda: TABLE.assign(task=np.arange(len(TABLE)) // 4),
    "cbcTools": lambda: TABLE.rename(
        columns={"id": "respID", "task": "qID", "concept": "altID", "chosen": "choice"}
    ).assign(profileID=np.arange(len(TABLE)) % 17),
    "Conjointly": lambda: TABLE.rename(
        columns={"id": "PARTICIPANT", "task": "QES", "concept": "ALT", "chosen": "CHOICE"}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_layout(layout, expected):
    table = LAYOUTS[layout]()
    before = table.copy()
    found = worths(quick(table))
    assert found.columns.equals(expected.columns)
    assert np.array_equal(found, expected)
    assert table.equals(before)


def test_the_order_of_the_columns_is_kept_and_changes_nothing(expected):
    found = worths(quick(TABLE.iloc[:, ::-1]))
    assert found.columns[0] == "ram_8GB"
    assert found[expected.columns].equals(expected)


def test_ids_in_the_index(expected):
    fit = quick(TABLE.set_index(["id", "task"]), respondent="id", task="task")
    assert worths(fit).equals(expected)


def sawtooth():
    design = TABLE[~IS_NONE].drop(columns="chosen")
    for name, levels in LEVELS.items():
        design[name] = design[name].map({level: n for n, level in enumerate(levels, 1)})
    names = [f"Att {n} - {name}" for n, name in enumerate(LEVELS, 1)]
    answers = pd.DataFrame({"sys_RespNum": range(1, 21), "sys_CBCVersion_CBC": range(1, 21)})
    answers[[f"CBC_Random{n}" for n in range(1, 7)]] = ANSWERS
    return answers, design.set_axis(["Version", "Task", "Concept", *names], axis=1)


def test_sawtooths_two_files(expected):
    answers, design = sawtooth()
    fit = quick(answers.assign(age=range(20, 40)), design=design, codes=LEVELS)
    assert worths(fit).equals(expected)
    assert fit.part_worths["age"].tolist() == list(range(20, 40))
    plain = answers.set_axis(["id", "Version", *"abcdef"], axis=1)
    assert worths(quick(plain, design=design, codes=LEVELS)).equals(expected)
    assert "caution_price_codes" in codes(quick(answers, design=design).cautions)


def test_sawtooths_fixed_tasks_and_dual_response():
    answers, design = sawtooth()
    forced, buys = np.minimum(ANSWERS, 3), np.where(ANSWERS < 4, 1, 2)
    long = TABLE[~IS_NONE].assign(chosen=np.repeat(forced, 3), would_buy=np.repeat(buys, 3))
    paired = answers.iloc[:, :2].join(pd.DataFrame(np.dstack([forced, buys]).reshape(20, 12)))
    assert worths(quick(paired, design=design, codes=LEVELS)).equals(worths(quick(long)))
    answers.iloc[:, 2:] = forced
    answers[[f"CBC_Random{n}_none" for n in range(1, 7)]] = buys
    design = pd.concat([design[:3].assign(Version=0), design])
    fit = quick(answers.assign(CBC_Fixed1=2), design=design, codes=LEVELS, holdout="Fixed1")
    assert worths(fit).equals(worths(quick(long)))
    assert (fit.held_out, fit.chance_rate) == (20, pytest.approx(1 / 3))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"CBC_Random2": 5}, "'CBC_Random2', row 0: 5 is not the number of a concept"),
        ({"sys_CBCVersion_CBC": 77}, "row 0: 77 is not a version"),
        ({"CBC_Random7": 1}, "'CBC_Random7' has no task in the design"),
        ({"sys_RespNum": 1}, "row 1: 1 is repeated"),
    ],
)
def test_answers_that_do_not_fit_the_design(change, words):
    answers, design = sawtooth()
    with pytest.raises(MixoptError, match=words):
        quick(answers.assign(**change), design=design)


def qualtrics():
    """Odd respondents see the qualities in the opposite order."""
    rows = []
    for who, own in TABLE[~IS_NONE].groupby("id"):
        row = {"ResponseId": f"R_{who}", "vers_CBCONJOINT": who}
        row |= {
            f"C{n}": f"Option {c}" if c < 4 else "None" for n, c in enumerate(ANSWERS[who - 1], 1)
        }
        for n, name in enumerate(list(LEVELS)[:: -1 if who % 2 else 1]):
            row[f"feature{n}.DISPLAY_NAME"] = name
            for task, concept, level in own[["task", "concept", name]].to_numpy(dtype=object):
                row[f"feature{n}.{task}.{concept}_CBCONJOINT"] = level
        rows.append(row)
    return pd.DataFrame(rows)


def test_qualtrics_export(expected):
    fit = quick(qualtrics())
    assert np.array_equal(worths(fit), expected)
    assert fit.part_worths.index[:2].tolist() == ["R_1", "R_2"]
    assert list(fit.part_worths.columns) == ["fit", *expected.columns]


def test_what_is_proposed_can_be_passed_back(expected):
    export = qualtrics().drop(columns="ResponseId")
    assert np.array_equal(worths(quick(export, **vars(raw_columns(export)))), expected)


def test_raw_tables_are_told_from_others():
    found = raw_columns(data.conjoint_choices())
    assert (found.respondent, found.task, found.chosen, found.price) == (
        "id",
        "task",
        "chosen",
        "price",
    )
    assert found.qualities == ["brand", "ram", "storage", "screen", "battery", "colour"]
    assert raw_columns(ratings()[0]).rating == "rating"
    assert raw_columns(qualtrics()).qualities == ["brand", "ram"]
    long = data.conjoint_table().iloc[:, [0, 4, 5, 6, 7, 8]].melt("id", None, "level", "score")
    survey = data.demo_table().assign(id=range(1500), rating=3)
    assert [raw_columns(each) for each in (long, survey, data.conjoint_table())] == [None] * 3


def test_what_is_the_same_on_all_her_rows_is_carried_over():
    first_row = (TABLE["task"] == 1) & (TABLE["concept"] == 1)
    table = TABLE.assign(
        segment=np.where(first_row, np.where(TABLE["id"] % 2, "odd", "even"), None),
        weight=TABLE["id"].map("{},5".format),
        none="taken",
        seconds=TABLE["task"] * 3,
    )
    fit = quick(table)
    assert fit.part_worths.loc[3, ["segment", "weight", "none_"]].tolist() == ["odd", 3.5, "taken"]
    assert "'seconds'" in fit.notes[codes(fit.notes).index("columns_skipped")]
    market = fit.market(qualities=COSTS, weight="weight")
    assert sorted(market.best_by("segment").index) == ["even", "odd"]


def test_an_unanswered_task_is_left_out_and_is_not_none():
    skipped = (TABLE["id"] == 2) | ((TABLE["id"] == 3) & (TABLE["task"] == 1))
    with pytest.warns(DataWarning, match="7 tasks with no answer, and so 1 respondent: 2"):
        fit = quick(TABLE.assign(chosen=TABLE["chosen"].mask(skipped)))
    assert worths(fit).equals(worths(quick(TABLE[~skipped])))


def with_cell(column, row, value):
    table = TABLE.astype({column: object})
    table.loc[row, column] = value
    return table


def test_a_mistyped_level_draws_a_caution_until_it_is_recoded(expected):
    table = with_cell("brand", 5, "Acmee")
    assert "'Acmee' only in row 5" in quick(table).cautions[0]
    recode = pd.DataFrame({"column": ["brand"], "answer": "Acmee", "read as": TABLE["brand"][5]})
    assert worths(quick(table, recode=recode)).equals(expected)


@pytest.mark.parametrize(
    ("table", "keywords", "words"),
    [
        (
            with_cell("chosen", [28, 29, 30, 31], [1, 1, 0, 0]),
            {},
            "Task 2 of respondent 2 has 2 choices, in rows 28, 29",
        ),
        (with_cell("chosen", 5, "maybe"), {}, "'chosen', row 5: 'maybe' does not say whether"),
        (with_cell("chosen", 5, 7), {}, "'chosen', row 5: 7 is not 1 or 0"),
        (TABLE.assign(chosen=NUMBER + 5), {}, "is not a concept of its task"),
        (with_cell("brand", 5, None), {}, "'brand', row 5: a blank is not a level"),
        (with_cell("brand", 5, "#REF!"), {}, "'brand', row 5: '#REF!'"),
        (with_cell("price", 5, "cheap"), {}, "'price', row 5: 'cheap'"),
        (with_cell("id", 5, " "), {}, "'id', row 5: a blank is not a respondent"),
        (
            TABLE.assign(lid=TABLE["brand"].map({"Acme": "x", "Bolt": "y", "Core": "y"})),
            {},
            "cannot tell the level 'Acme' of 'brand' from the levels 'x', 'y' of 'lid'",
        ),
        (
            TABLE[~IS_NONE].assign(chosen=NUMBER.clip(upper=3), lid=TABLE["task"] % 2),
            {"qualities": ["brand", "lid"]},
            "never compares the levels 0, 1 of 'lid'",
        ),
        (
            TABLE.assign(ram=TABLE["ram"].where(IS_NONE, "8GB")),
            {"qualities": "ram"},
            "every product",
        ),
        (TABLE, {"holdout": [9]}, "holdout names 9, but the tasks are 1, 2"),
        (TABLE, {"holdout": range(1, 7)}, "names every task"),
        (TABLE, {"slopes": ["brand"]}, "'brand', row 0"),
        (TABLE, {"qualities": ["rams"]}, "did you mean 'ram'"),
        (TABLE, {"qualities": ["task"], "task": "task"}, "for both qualities and task"),
        (TABLE, {"chosen": "chosen", "rating": "price"}, "not both"),
        (TABLE, {"iterations": 10**9}, "at most 100,000"),
        (TABLE.drop(columns="chosen"), {}, "Pass chosen= with the column"),
        (TABLE[:24], {}, "only one respondent"),
        (TABLE[:0], {}, "empty"),
        (TABLE.assign(chosen=0), {}, "never marks a product"),
        (TABLE.assign(brand=[f"b{n}x" for n in range(480)])[~IS_NONE], {}, "limit is 100"),
        (pd.DataFrame({"id": np.zeros(1_000_001)}), {}, "limit is 1,000,000"),
        (sawtooth()[0], {}, "pass design= with"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal(table, keywords, words):
    with pytest.raises(MixoptError, match=words):
        quick(table, **keywords)


def test_too_many_rows_for_the_coefficients(monkeypatch):
    monkeypatch.setattr(study, "MAX_CELLS", 2000)
    with pytest.raises(MixoptError, match="480 rows, and with 5 coefficients the limit is 400"):
        quick(TABLE)
