import os
import warnings
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import AtLeast, DataWarning, MixoptError, OneOf
from mixopt_pandas.dask.source import Source
from mixopt_pandas.data import DEMO_OPTIONS, demo_competitors, demo_costs, demo_table
from mixopt_pandas.data.synthetic import synthetic
from tests.cases import design_of, frame_of, keywords_of, random_case

DEMO = {"qualities": demo_costs(), **DEMO_OPTIONS}


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def spread(table, parts=5):
    return dd.from_pandas(table, npartitions=parts, sort=False)


def few(rows):
    return dask.config.set({"mixopt.max-rows": rows})


def assert_same(lazy, eager):
    assert lazy.to_dict() == eager.to_dict()
    assert repr(lazy) == repr(eager)
    assert isinstance(lazy.buyers, dd.Series)
    assert lazy.buyers.compute().equals(eager.buyers)


@pytest.mark.parametrize("options", [{}, {"rivals": True, "portfolio": True}], ids=str)
@pytest.mark.no_cover
def test_the_answer_is_pandas_and_the_oracles_to_the_last_bit(options):
    for seed in range(14):
        case = random_case(seed, rows=14, **options)
        case.rows *= 7
        table, keywords = frame_of(case.rows), keywords_of(case)
        found = spread(table, 1 + seed % 7).mixopt.best_product(**keywords)
        assert_same(found, table.mixopt.best_product(**keywords))
        assert found.status == "no_product" or design_of(found) == case.best()


@pytest.mark.parametrize("kind", ["float64", "float32", "text"])
def test_fractional_weights_sum_exactly(kind):
    weights = np.random.default_rng(0).lognormal(0, 3, 5000)
    weights = (
        [f"{w:.4f}".replace(".", ",") for w in weights] if kind == "text" else weights.astype(kind)
    )
    table = synthetic("survey", 5000, 1).round(-1).assign(w=weights)
    lazy, eager = (rows.mixopt.best_product(weight="w") for rows in (spread(table, 9), table))
    assert lazy.to_dict() == eager.to_dict()


def test_every_analysis_equals_pandas(tmp_path):
    table = demo_table()
    lazy, eager = (
        t.mixopt.market(competitors=demo_competitors(), **DEMO) for t in (spread(table), table)
    )
    for name in ("price_curve", "sensitivity", "frontier"):
        pd.testing.assert_frame_equal(getattr(lazy, name)(), getattr(eager, name)())
    assert lazy.best_by("segment").to_dict() == eager.best_by("segment").to_dict()
    line, expected = lazy.best_line(2), eager.best_line(2)
    assert line.products.equals(expected.products)
    assert line.assignment.compute().equals(expected.assignment)
    assert lazy.evaluate(line.products).equals(eager.evaluate(line.products))
    assert lazy.check().total_weight == eager.check().total_weight
    assert lazy.plot.market(lazy.best_product()).get_title(loc="left")
    assert "Full HD" in lazy.report(tmp_path / "r.html", frontier=False).read_text(encoding="utf-8")


@pytest.mark.parametrize("weight", [None, "w"])
def test_merged_rows_are_resampled_as_the_respondents_they_were(weight):
    table = synthetic("survey", 4000, 1).round(-2).assign(w=lambda t: 1 + 9.5 * (t.index % 9 == 0))
    keywords = {"weight": weight, "qualities": ["q1"]}
    lazy, eager = (
        t.mixopt.bootstrap(150, **keywords).profit_interval for t in (spread(table), table)
    )
    assert np.ptp(lazy) == pytest.approx(np.ptp(eager), rel=0.3)


@pytest.mark.usefixtures("quick_recommend")
def test_a_recommendation_is_pandas_though_rows_were_merged():
    table = synthetic("survey", 200, 1).round(-1).assign(w=lambda t: 1 + 9.5 * (t.index % 9 == 0))
    lazy, eager = (t.mixopt.recommend(weight="w", qualities=["q1"]) for t in (spread(table), table))
    assert_same(lazy.product, eager.product)
    assert_same(lazy.best, eager.best)
    assert lazy.profit_interval == pytest.approx(eager.profit_interval)


@pytest.mark.parametrize("most", [1000, 7])
def test_whole_column_decisions_do_not_differ_by_partition(most):
    # Alone, the first partition reads 1.200 as 1.2, and its least demanding level is 8.
    prices = [
        "1.200",
        "1.300",
        "1.200",
        "1.300",
        "950,5",
        "n/a",
        "950,5",
        "950,5",
        "950,5",
        "950,5",
    ]
    table = pd.DataFrame({"price": prices, "q": [8, None, 9, 8, 2.5, 0, 3, 4, 5, 6]})
    table = pd.concat([table, table[6:].assign(q=[3.5, 4.5, 5.5, 6.5])], ignore_index=True)
    given = {"price": 1300, "q": 2.5}
    with few(most + 1), pytest.warns(DataWarning, match="1 row with a blank 'price': row 5"):
        market = spread(table, 4).mixopt.market(qualities={"q": 200})
    with pytest.warns(DataWarning):
        assert_same(market.evaluate(given), table.mixopt.evaluate(given, qualities={"q": 200}))
    assert (market._distinct is None) == (most == 7)
    assert market._decided.qualities[0].lowest == 2.5


def test_an_unused_column_settles_the_decimal_mark_as_in_pandas():
    table = pd.DataFrame({"price": ["1.200", "1.300"] * 3, "other": ["1"] * 5 + ["2,5"]})
    assert_same(
        spread(table, 3).mixopt.best_product(qualities=[]), table.mixopt.best_product(qualities=[])
    )
    assert table.mixopt.best_product(qualities=[]).price == 1200


def test_by_default_text_that_reads_as_numbers_is_a_quality_and_names_are_not_collected():
    names = ["".join(chr(97 + int(digit)) for digit in f"{at:04}") for at in range(60)]
    table = pd.DataFrame({"price": [90, 80] * 30, "ram": ["8GB", "4GB"] * 30, "name": names})
    with few(5):
        assert_same(spread(table).mixopt.best_product(), table.mixopt.best_product())


def test_empty_partitions_and_blank_prices():
    table = pd.DataFrame(
        {"price": [5, 5, np.nan, np.nan, np.nan, 9, 9, 7], "q": 1, "keep": [0, 0] + [1] * 6}
    )
    lazy = spread(table, 4)
    with pytest.warns(DataWarning, match="Left out 3 rows"):
        found = lazy[lazy["keep"] == 1].mixopt.best_product(qualities=["q"])
    assert found.buyers.compute().tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("most", [1000, 20])
@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("w", -2.0, "'w', row 41: -2.0 is a negative weight"),
        ("q", np.inf, "'q', row 41: inf is not a finite"),
        ("colour", "pink", "'colour', row 41: 'pink' is not among the levels"),
    ],
)
def test_bad_cells_are_named_by_their_own_row(most, column, value, message):
    table = pd.DataFrame({"price": np.arange(60.0), "q": 1.0, "w": 1.0, "colour": "red"})
    table.loc[41, column] = value
    with few(most), pytest.raises(MixoptError, match=message):
        spread(table).mixopt.market(weight="w", qualities={"q": 1, "colour": OneOf({"red": 0})})


def test_a_total_row_is_refused():
    table = pd.DataFrame({"name": ["a", "b", "c", "Total"], "price": [5, 6, 7, 18]})
    with pytest.raises(MixoptError, match=r"Row 3.* is a total"):
        spread(table, 4).mixopt.best_product(qualities=[])


@pytest.mark.parametrize("family", ["independent", "tiers", "saturated", "flat"])
@pytest.mark.parametrize("extras", [False, True])
def test_too_many_distinct_rows_get_a_true_bound_and_exact_figures(family, extras):
    table, keywords = (
        synthetic(family, 20_000, 1).assign(w=lambda t: 0.1 + t.index % 3),
        {"weight": "w"},
    )
    ask = {}
    if extras:
        table["colour"] = np.random.default_rng(0).choice(["red", "blue", None], len(table))
        keywords |= {
            "qualities": {"q1": AtLeast(1, max=150), "colour": OneOf({"red": 1, "blue": 0})},
            "competitors": table[:3].assign(colour="red"),
            "base_cost": 2,
        }
        ask = {"min_share": 1.2 * table.mixopt.best_product(**keywords).share}
    optimum = table.mixopt.best_product(**keywords, **ask).profit
    eps = 0.25 if family == "independent" else 0.05
    with few(12_000):
        found = spread(table).mixopt.best_product(eps, **keywords, **ask)
    assert (found.status, found.method) == ("within_eps", "grid")
    assert (1 - eps) * found.upper_bound <= found.profit <= optimum <= found.upper_bound
    assert found.share >= ask.get("min_share", 0)
    exact = table.mixopt.evaluate(found, **keywords)
    assert (found.profit, found.share) == (exact.profit, exact.share)
    assert found.taken_from.equals(exact.taken_from)
    assert found.buyers.compute().equals(exact.buyers)
    assert found.price in set(table["price"])


@pytest.mark.parametrize("family", ["independent", "tiers", "saturated", "flat"])
def test_a_share_near_the_most_gets_a_product_as_on_pandas(family):
    table = synthetic(family, 4000, 2)
    share = 0.95 * table.mixopt.frontier()["share"].iloc[-1]
    with few(3000):
        found = spread(table, 3).mixopt.best_product(0.05, min_share=share)
    assert found.share >= share
    assert (
        0 < found.profit <= table.mixopt.best_product(min_share=share).profit <= found.upper_bound
    )
    assert all(found.qualities[name] in set(table[name]) for name in ("q1", "q2"))


@pytest.mark.parametrize("most", [1000, 20])
def test_an_inferred_range_ignores_weight_zero_and_draws_its_note(most):
    table = pd.DataFrame({"price": 500.0 + np.arange(60), "ram": [np.nan] * 58 + [64, 4], "w": 1})
    table.loc[59, "w"] = 0
    with few(most):
        found = spread(table).mixopt.best_product(0.2, weight="w", qualities={"ram": 6})
    assert found.qualities["ram"] == 64
    assert "64 for 'ram'" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.best_product(method="sweep"), "over 50 distinct rows.*Leave out method"),
        (
            lambda m: m.best_product(
                min_share=0.1, portfolio=pd.DataFrame({"price": [9], "q1": [1]})
            ),
            "Beside a portfolio, leave out min_share",
        ),
        (lambda m: m.frontier(), "Only best_product"),
        (lambda m: m.best_product(qualities=["q2"]), "did you mean|the columns are"),
    ],
)
def test_refusals(call, message):
    with few(50), pytest.raises(MixoptError, match=message):
        call(spread(synthetic("flat", 200, 1)).mixopt)


def test_only_the_columns_in_use_are_read():
    source = Source(spread(demo_table()), {"price": "max_price", "qualities": {" RAM_GB": 1}})
    assert list(source.columns().columns) == ["max_price", "ram_gb"]


@pytest.mark.slow
@pytest.mark.floors
@pytest.mark.no_cover
def test_a_real_cluster_survives_a_killed_worker_and_serves_as_an_executor(tmp_path):
    table, marker = demo_table(), str(tmp_path / "killed")

    def die_once(part):
        if len(part) and part.index[0] > 900 and not Path(marker).exists():
            Path(marker).write_text(str(os.getpid()))
            os.kill(os.getpid(), 9)
        return part

    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(local_directory=str(tmp_path), **settings) as cluster,
        Client(cluster) as client,
        dask.config.set(scheduler="distributed"),
    ):
        lazy = spread(table, 12)
        found = lazy.map_partitions(die_once, meta=lazy._meta).mixopt.best_product(**DEMO)
        assert int(Path(marker).read_text()) != os.getpid()
        market = table.mixopt.market(**DEMO)
        assert_same(found, market.best_product())
        executor = client.get_executor()
        assert market.best_by("segment", executor=executor).equals(market.best_by("segment"))
        assert market.bootstrap(4, executor=executor).resamples.equals(
            market.bootstrap(4).resamples
        )
        with few(1000):
            assert lazy.mixopt.best_product(0.5, **DEMO).upper_bound >= found.profit


def test_segments_must_be_named_columns():
    table = dd.from_pandas(pd.DataFrame({"price": [5, 7], "region": ["a", "b"]}), npartitions=1)
    with pytest.raises(MixoptError, match="On Dask, by must be column names; add the Series"):
        table.mixopt.best_by(table["region"])
