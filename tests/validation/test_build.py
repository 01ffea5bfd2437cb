import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.qualities import AtLeast, AtMost, OneOf
from mixopt_pandas.validation import build_model, find_column, read_products

BLANK = -np.inf


def build(columns, **options):
    return build_model(pd.DataFrame(columns), **options)


def quality(cells, cost):
    table = {"price": range(len(cells)), "q": pd.Series(cells, dtype=object)}
    return build(table, qualities={"q": cost}).qualities[0]


@pytest.mark.parametrize(
    "dtype",
    [
        *("int8", "uint64", "float16", "float32", "float64", ">f8", "Int64", "UInt8", "Float32"),
        *("category", "object", "string", "Sparse[float]", "int64[pyarrow]", "float[pyarrow]"),
        "string[pyarrow]",
    ],
)
def test_every_type_of_column(dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    model = build_model(pd.DataFrame({"price": [5, 7], "q": [2, 1]}).astype(dtype))
    assert model.wtp.tolist() == [5, 7]
    assert model.qualities[0].needs.tolist() == [2, 1]
    assert model.wtp.dtype == model.qualities[0].needs.dtype == np.float64


def test_decimals_and_nullable_booleans():
    pa = pytest.importorskip("pyarrow")
    prices = [Decimal("0.10"), Decimal("19.99")]
    for dtype in (object, pd.ArrowDtype(pa.decimal128(6, 2))):
        model = build({"price": pd.Series(prices, dtype=dtype), "q": pd.array([True, None])})
        assert model.wtp.tolist() == [0.1, 19.99]
        assert model.qualities[0].needs.tolist() == [1, BLANK]


@pytest.mark.parametrize("dtype", ["float32", "Float32", "categories"])
def test_a_float32_tenth_is_a_tenth(dtype):
    table = pd.DataFrame({"price": [0.7, 0.1], "a": [0.1, 0.7], "b": [0.1, 0.7]}, dtype="float32")
    table = table.astype("category" if dtype == "categories" else dtype)
    widened = float(np.float32(0.1))
    model = build_model(
        table,
        qualities={"a": {0.1: 0, 0.7: 1}, "b": AtLeast(1, max=widened)},
        prices=[0.7, widened],
    )
    assert model.wtp.tolist() == [0.7, 0.1]
    assert model.price_points.tolist() == [0.1, 0.7]
    for tenth in (0.1, np.float32(0.1), widened):
        product = read_products(model, {"price": tenth, "a": tenth, "b": tenth})
        assert product.prices.tolist() == [0.1]
        assert model.satisfied(product.keys[0]).tolist() == [True, False]


def test_arrays_are_private_and_the_table_is_untouched():
    table = pd.DataFrame({"price": [5.0, 7.0], "q": [np.nan, 1.0], "w": [1.0, 2.0]})
    before = table.copy()
    model = build_model(table, qualities={"q": AtMost(-1)}, weight="w")
    pd.testing.assert_frame_equal(table, before)
    for array in (model.wtp, model.weights, model.qualities[0].needs):
        assert not array.flags.writeable
        assert not any(np.shares_memory(array, table[name].to_numpy()) for name in table)


def test_labels_and_index_of_any_kind():
    index = pd.MultiIndex.from_tuples([("a", 1), ("a", 1)])
    table = pd.DataFrame([[5, 1, 2], [6, "x", 3]], index=index, columns=[0, ("t", 1), 2.5])
    assert build_model(table, price=0, qualities=[2.5]).qualities[0].label == 2.5
    with pytest.raises(MixoptError, match=r"Column \('t', 1\), row \('a', 1\): 'x'"):
        build_model(table, price=0, qualities=[("t", 1)])


def test_find_column():
    table = pd.DataFrame(columns=[" Max  Price", "ram", "RAM", 2024])
    found = [find_column(table, name) for name in ("max_price", "RAM", "2024")]
    assert found == [" Max  Price", "RAM", 2024]
    with pytest.raises(MixoptError, match="repeated"):
        find_column(table, "Ram")


def test_blank_rows():
    table = {
        "price": [5, None, None, 8, 9],
        "w": [1, 1, None, None, 0],
        "q": [None, "?!", "", 1, 2],
    }
    with pytest.warns(DataWarning) as caught:
        model = build(table, weight="w")
    assert [str(warning.message) for warning in caught] == [
        "Left out 1 row with a blank 'price': row 1.",
        "Left out 1 row with a blank 'w': row 3.",
    ]
    assert caught[0].filename == __file__
    assert model.kept.tolist() == [True, False, False, False, True]
    assert (model.wtp.tolist(), model.weights.tolist()) == ([5, 9], [1, 0])
    assert [q.needs.tolist() for q in model.qualities] == [[BLANK, 2]]
    assert "1 in 'q'" in model.notes[-1]


def test_default_qualities():
    table = {
        "Price": [5, 6],
        "name": ["a", "b"],
        "ram": ["8GB", "16GB"],
        "wifi": ["yes", "no"],
        "when": pd.to_datetime(["2024-01-01"] * 2),
        "empty": [np.nan] * 2,
        "w": [1, 2],
    }
    model = build(table, weight="w")
    assert [q.label for q in model.qualities] == ["ram", "wifi"]
    assert model.notes == (
        "Used as qualities, at a cost of 1 per unit: 'ram', 'wifi'.",
        "Skipped, as they are not numbers: 'name', 'when', 'empty'.",
    )
    assert build({"price": [5]}).qualities == ()
    with pytest.raises(MixoptError, match="'ram', row 2: 'lots'"):
        build({"price": [1, 2, 3], "ram": ["8GB", "16GB", "lots"]})


@pytest.mark.parametrize("column", [{"Respondent ID": [7, 3] * 15}, {"k": range(1, 31)}])
def test_a_row_id_draws_a_warning(column):
    with pytest.warns(DataWarning, match="row id"):
        build({"price": [5] * 30, **column})


def test_an_unlabelled_total_draws_a_warning():
    with pytest.warns(DataWarning, match="row 20 is the sum"):
        build({"price": [*range(1, 21), 210]})


@pytest.mark.parametrize(
    ("cells", "cost", "rate", "lowest", "highest"),
    [
        ([4, 8], 2, 2, 4, np.inf),
        ([4, 8], AtLeast(2, min=6, max=7), 2, 6, 7),
        ([4, 8], AtLeast(2, max=3), 2, 3, 3),
        ([4, 8], AtLeast("$2", max=np.inf), 2, 4, np.inf),
        ([4, 8], AtMost(-2), 2, -8, np.inf),
        ([4, 8], AtMost(-2, min=9), 2, -9, -9),
        ([4, 8], AtMost(0, min=5, max=10), 0, -10, -5),
        ([None, None], AtLeast(2, min=1), 2, 1, np.inf),
        (["yes", None], 30, 30, 0, 1),
        (["yes", None], AtLeast(30, min=1), 30, 1, 1),
        (["no", "no"], AtMost(-3), 3, -1, 0),
    ],
)
def test_what_can_be_built_per_unit(cells, cost, rate, lowest, highest):
    built = quality(cells, cost)
    assert (built.rate, built.lowest, built.highest) == (rate, lowest, highest)


@pytest.mark.parametrize(
    ("cells", "cost", "needs", "names"),
    [
        ([4, 12, 99], {16: 9, 8: 5}, [4, 12, 99], (8, 16)),
        (["12 gb"], {"16GB": 9, "8GB": 5}, [12], ("8GB", "16GB")),
        ([1.5, None], AtMost({1.1: 9, 2.2: 0}), [-1.5, BLANK], (2.2, 1.1)),
        ([4], AtLeast({4: 0, 8: 1, 16: 2}, min=8), [4], (8, 16)),
        ([" oled", "FullHD", "n/a"], {"Full HD": 1, "OLED": 2}, [1, 0, BLANK], ("Full HD", "OLED")),
        (["1 tb", "512GB", 512], {"512 GB": 1, "1TB": 2}, [1, 0, 0], ("512 GB", "1TB")),
        (["none", "-"], OneOf({"None": 0, "Pen": 2}), [0, BLANK], ("None", "Pen")),
        (["a", "A"], OneOf({"A": 0, "a": 2}), [1, 0], ("A", "a")),
        ([15.0, "13"], OneOf({15: 0, 13: 2}), [0, 1], (15, 13)),
        (["8GB / 12GB"], {"4GB": 0, "8GB / 12GB": 2}, [1], ("4GB", "8GB / 12GB")),
        ([True, "N"], {"yes": 9, "no": 0}, [1, 0], ("no", "yes")),
        (["yes", "no"], {"yes": 0, "no": 9}, [0, 1], ("yes", "no")),
        (["1st"], {"2nd": 0, "1st": 9}, [1], ("2nd", "1st")),
    ],
)
def test_level_tables(cells, cost, needs, names):
    built = quality(cells, cost)
    assert (built.needs.tolist(), built.names) == (needs, names)


@pytest.mark.parametrize(
    ("cells", "cost", "problem"),
    [
        (["HD", "OELD"], {"HD": 0, "OLED": 1}, "row 1: 'OELD' is not among .* write 'OLED'"),
        (["#N/A"], {"HD": 0}, "spreadsheet error"),
        ([14], OneOf({13: 0, 15: 1}), "14 is not among the levels"),
        (["hd "], {"HD": 0, "Hd": 1}, "could be any of"),
        (["1TB"], {"256GB": 0, "512GB": 1}, "not in the unit"),
        (["1TB", "2TB"], {256: 0, 512: 1}, "not in the unit"),
        (["15%", "30%"], {0.15: 0, 0.3: 1}, "not in the unit"),
        ([0.15, 0.3], {"15%": 0, "30%": 1}, "not in the unit"),
        ([1], -1, "cost per unit is negative"),
        ([1], AtMost(1), "cost per unit is positive"),
        ([1], OneOf(1), "needs a cost for each level"),
        ([1], np.nan, "is not a number"),
        ([1], None, "give a number per unit"),
        ([1], [1, 2], "give a number per unit"),
        ([1], {}, "0 levels"),
        ([1], {1: None}, "is not a number"),
        ([1], {1: 0, np.inf: 1}, "finite"),
        ([1], {1: 0, None: 1}, "cannot be a level"),
        ([1], AtLeast(1, min=3, max=2), "above its max"),
        ([1], AtLeast({1: 0}, min=2), "No level"),
        (["a"], AtLeast({"a": 0}, min=2), "cannot have a min"),
        ([None], 1, "blank for every customer"),
        ([1e200], 1e200, "too large"),
    ],
)
def test_refused_qualities(cells, cost, problem):
    with pytest.raises(MixoptError, match=problem):
        quality(cells, cost)


TABLE = {"price": [5, 7], "ram": [1, 2]}


@pytest.mark.parametrize(
    ("table", "options", "problem"),
    [
        ({"price": []}, {}, "empty"),
        ({"max_price": [1]}, {}, "pass price=.*'max_price'"),
        ({"price": [None, None]}, {}, "blank in every row"),
        ({"price": [1, np.inf]}, {}, "row 1: inf is not a finite"),
        ({"price": [1, 2**53 + 1]}, {}, "row 1: 9007199254740993 has more digits"),
        ({"price": pd.to_datetime(["2024-01-01"])}, {}, "date"),
        ({"price": [True]}, {}, "yes or no"),
        ({"price": ["$8-$10"]}, {}, 'bands="lower"'),
        ({"price": [1e300]}, {}, "prices in 'price' are too large"),
        ({"price": [1, 1], "w": [1e308] * 2}, {"weight": "w"}, "weights in 'w' are too large"),
        ({"price": [1, 1], "w": [1, -2]}, {"weight": "w"}, "row 1: -2 is a negative weight"),
        ({"price": [1], "w": [0]}, {"weight": "w"}, "weight of 0"),
        ({"price": ["$5"]}, {"base_cost": "€2"}, "one currency"),
        (TABLE, {"qualities": ["rma"]}, "did you mean 'ram'"),
        (TABLE, {"qualities": ["ram", "RAM"]}, "already a quality"),
        (TABLE, {"qualities": ["price"]}, "already the price"),
        (TABLE, {"qualities": "costs.csv"}, "read_table"),
        (TABLE, {"qualities": 3}, "must be a mapping"),
        (TABLE, {"weight": "price"}, "both"),
        (TABLE, {"weight": [1, 2]}, "not the name of one column"),
        (TABLE, {"base_cost": np.inf}, "base_cost: inf"),
        (TABLE, {"fixed_cost": -1}, "0 or more"),
        (TABLE, {"undercut": "5%"}, "not an amount"),
        (TABLE, {"prices": []}, "empty"),
        (TABLE, {"prices": [1, None]}, "not a number"),
        (TABLE, {"prices": range(10**12)}, "over 1,000,000"),
        (TABLE, {"prices": [1], "min_price": 2}, "None of the prices"),
        (TABLE, {"min_price": 3, "max_price": 2}, "above max_price"),
        (TABLE, {"bands": "middle"}, "bands must be"),
        ({"price": [1], **{f"q{i}": [1] for i in range(101)}}, {}, "limit is 100"),
    ],
)
def test_refused_markets(table, options, problem):
    with pytest.raises(MixoptError, match=problem):
        build(table, **options)


def test_repeated_labels_are_refused_where_used():
    table = pd.DataFrame([[1, 2, 3]], columns=["price", "a", "a"])
    assert build_model(table, qualities=[]).wtp.tolist() == [1]
    with pytest.raises(MixoptError, match="'a' is repeated"):
        build_model(table)


def test_another_column_settles_the_decimal_mark():
    model = build({"price": ["1.200", "1.450"], "kg": ["1,5", "2"]}, qualities=[])
    assert (model.wtp.tolist(), model.notes) == ([1200, 1450], ())


def random_market(seed):
    rng = random.Random(seed)
    screens = ["HD", "Full HD", "OLED"]
    options = {
        "ram": [None, 0.1, 0.3, 8, 1e12],
        "kg": [None, -1, 0, 1.3, 2.5],
        "screen": [None, *screens],
        "colour": [None, "grey", "red"],
    }
    rows = [{name: rng.choice(v) for name, v in options.items()} for _ in range(30)]
    qualities = {
        "ram": AtLeast(3, min=0),
        "kg": rng.choice([AtMost(-7, max=3), AtMost({1.3: -9.1, 2: -14})]),
        "screen": dict(zip(screens, (5, 1, 9), strict=True)),
        "colour": OneOf({"red": 2, "grey": 0}),
    }
    product = {"ram": rng.choice([0.1, 0.2, 8]), "kg": rng.choice([1.3, 2])}
    product |= {"screen": rng.choice(screens), "colour": rng.choice(["red", "grey"]), "price": 1}
    tests = {
        "ram": lambda need: product["ram"] >= need,
        "kg": lambda need: product["kg"] <= need,
        "screen": lambda need: screens.index(product["screen"]) >= screens.index(need),
        "colour": lambda need: product["colour"] == need,
    }
    met = [all(need is None or tests[name](need) for name, need in row.items()) for row in rows]
    cost = 3 * product["ram"] - 7 * product["kg"] + qualities["screen"][product["screen"]]
    cost += 2 * (product["colour"] == "red")
    return pd.DataFrame(rows).assign(price=1), qualities, product, met, cost


def check_random_market(seed):
    table, qualities, product, met, cost = random_market(seed)
    model = build_model(table, qualities=qualities)
    keys = read_products(model, product).keys[0]
    assert model.satisfied(keys).tolist() == met
    assert model.unit_cost(keys) == pytest.approx(cost)
    assert all(q.shown(k) == product[q.label] for q, k in zip(model.qualities, keys, strict=True))


def test_keys_mean_what_the_user_s_values_do_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert len(list(pool.map(check_random_market, range(60)))) == 60


def test_no_file_library_is_imported_until_needed():
    libraries = {"openpyxl", "xlrd", "charset_normalizer", "defusedxml"}
    code = f"import sys, mixopt_pandas.validation; print({libraries} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_level_that_pandas_took_for_a_blank_is_mentioned():
    model = build({"price": [1, 2], "q": [None, "Pen"]}, qualities={"q": {"None": 0, "Pen": 1}})
    assert "never its level 'None'" in model.notes[0]


def test_levels_that_seem_out_of_order_are_mentioned():
    table = {"price": [1], "screen": ["HD"], "kg": [1]}
    model = build(table, qualities={"screen": {"Full HD": 65, "HD": 40}, "kg": {1: 90, 2: 0}})
    assert "'HD' counts as better than 'Full HD'" in model.notes[0]
    assert "check that its rule is right" in model.notes[1]
