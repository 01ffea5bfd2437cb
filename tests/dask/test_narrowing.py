"""`best_product` on a table of more distinct rows than may be collected."""

import random
from dataclasses import replace

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mixopt_pandas.dask  # noqa: F401
from mixopt_pandas import MixoptError
from mixopt_pandas.analysis.products import labels_of, shown
from mixopt_pandas.dask import narrowing
from mixopt_pandas.dask.boxes import Box
from mixopt_pandas.dask.cells import Gathering
from mixopt_pandas.dask.partition import PartitionReader
from mixopt_pandas.data.synthetic import FAMILIES, synthetic
from mixopt_pandas.model import FORBIDDEN, Combination
from mixopt_pandas.options import Options
from mixopt_pandas.solvers import deadline
from mixopt_pandas.validation import build_model
from mixopt_pandas.validation.missing import MissingCodes
from tests.cases import close, frame_of, keywords_of, random_case
from tests.clock import Ticks


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def on_grid(table, most, eps=0.0, **keywords):
    with dask.config.set({"mixopt.max-rows": most}):
        found = dd.from_pandas(table, 2, sort=False).mixopt.best_product(eps, **keywords)
    assert found.method == "grid"
    return found


def assert_as_pandas(found, table, **keywords):
    expected = table.mixopt.best_product(**keywords)
    assert found.to_dict() | {"method": "search"} == expected.to_dict()


def reader_of(table, **keywords):
    model = build_model(table, **keywords)
    return PartitionReader(model, keywords.get("weight"), False, None, MissingCodes())


def searched(case, min_share=0.0):
    """A search of two partitions, and its product as the oracle writes one."""
    table = frame_of(case.rows)
    reader = reader_of(table, **keywords_of(case))
    parts, options = [table[::2], table[1::2]], Options(min_share=min_share)
    search = narrowing.Narrowing(parts, reader, 99, options, deadline.Deadline()).run()
    values = shown(reader.model, search.design)
    return search, search.design and dict(zip(labels_of(reader.model), values, strict=True))


def case_and_share(seed):
    options = {"rivals": seed % 3 == 0, "portfolio": seed % 2 == 0, "rules": seed % 5 < 2}
    case = random_case(seed, rows=30, qualities=2, **options)
    return case, 0.0 if case.portfolio else random.Random(seed).choice([0.0, 0.0, 0.3])


@pytest.mark.parametrize("seed", range(30))
def test_the_product_is_the_oracles_however_few_the_cells(seed, monkeypatch):
    monkeypatch.setattr(narrowing, "_ENOUGH_CELLS", 4)
    case, share = case_and_share(seed)
    search, product = searched(case, share)
    assert not search.open
    assert product == case.best(share)


@pytest.mark.parametrize("seed", range(30, 50))
def test_one_coarse_pass_overstates_no_product_and_understates_no_bound(seed, monkeypatch):
    monkeypatch.setattr(narrowing, "_ENOUGH_CELLS", 3)
    monkeypatch.setattr(narrowing, "MAX_PASSES", 1)
    case, share = case_and_share(seed)
    search, product = searched(case, share)
    for least, most in [
        (search.value, case.gain([product]) if product else 0),
        (case.gain([best]) if (best := case.best(share)) else 0, max(search.bound, search.value)),
    ]:
        assert least <= most or float(least) == close(most, case)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_eps_gives_pandas_answer_proved(family):
    table = synthetic(family, 1500, 2).assign(w=lambda t: 0.1 + t.index % 3)
    assert_as_pandas(on_grid(table, 600, weight="w"), table, weight="w")


def test_eps_is_kept_with_a_twentieth_of_the_rows():
    table = synthetic("tiers", 20_000, 2)
    found = on_grid(table, 1000, 0.05)
    assert (found.status, found.gap <= 0.05) == ("within_eps", True)
    assert found.profit <= table.mixopt.best_product().profit <= found.upper_bound


@pytest.mark.parametrize("most", [3, 6])
def test_of_distant_products_that_tie_the_one_of_most_demand_wins(most):
    # Three peaks earn 60 each: from 1, 2 and 3 buyers. The other rows only fill cells.
    peaks = [(1060, 1000)] + [(2030, 2000)] * 2 + [(3020, 3000)] * 3
    table = pd.DataFrame(peaks + [(q + 1, q) for q in range(7, 4000, 200)], columns=["price", "q"])
    found = on_grid(table, most)
    assert (found.price, found.profit, found.status) == (3020, 60, "optimal")


def test_customers_whom_it_costs_to_win_are_rounded_the_other_way(monkeypatch):
    # At 8 and level 2, ten new buyers bring 7.5 each, and one of our own three costs us 20.
    monkeypatch.setattr(narrowing, "MAX_PASSES", 1)
    table = pd.DataFrame([(8, 2)] * 10 + [(30, 1), (30, 9), (30, 10)], columns=["price", "q"])
    portfolio = pd.DataFrame({"price": [30], "q": [10]})
    reader = reader_of(table, qualities={"q": 0.25}, prices=[8], portfolio=portfolio)
    search = narrowing.Narrowing([table], reader, 2, Options(), deadline.Deadline()).run()
    assert search.value == 75 - 3 * 20 < 75 - 20 <= search.bound
    assert search._found[0].demand <= 11


def test_a_box_whose_rows_all_fit_stays_open_if_its_search_is_stopped():
    table = synthetic("flat", 900, 3)
    table.loc[500:, "price"] = 0
    found = on_grid(table, 600, time_limit=0)
    assert found.status == "stopped"
    assert table.mixopt.best_product().profit <= found.upper_bound < np.inf


def test_a_loss_made_in_one_partition_keeps_the_unprofitable_customers_of_another():
    # At 9 the first six move off a loss of 6, but the last six then cost us 1 each.
    table = pd.DataFrame({"price": 9 + np.arange(12)[::-1] / 100, "q": 0.0})
    table.loc[:5, "price"] += 0.5
    keywords = {"qualities": {"q": 1}, "base_cost": 10, "prices": [9]}
    keywords["portfolio"] = pd.DataFrame({"price": [9.5], "q": [5.5]})
    found = on_grid(table, 8, **keywords)
    assert found.profit == 6 * 5 - 6
    assert on_grid(table, 8, 0.01, **keywords).upper_bound < 25


def test_too_few_passes_are_owned_up_to_with_a_true_bound(monkeypatch):
    monkeypatch.setattr(narrowing, "MAX_PASSES", 2)
    table = synthetic("flat", 3000, 2)
    found = on_grid(table, 400, 0.01)
    assert (found.status, found.gap > 0.01) == ("approximate", True)
    assert "mixopt.max-rows" in found.notes[-1]
    assert 0 < found.profit <= table.mixopt.best_product().profit <= found.upper_bound
    with pytest.raises(MixoptError, match="too few to tell whether a share"):
        on_grid(table, 400, 0.01, min_share=0.07)


def test_a_share_out_of_reach_is_refused_as_on_pandas():
    table = synthetic("tiers", 1000, 1)
    with pytest.raises(MixoptError) as expected:
        table.mixopt.best_product(min_share=0.9)
    with pytest.raises(MixoptError) as error:
        on_grid(table, 300, min_share=0.9)
    assert str(error.value) == str(expected.value)


@pytest.mark.parametrize(("limit", "passes"), [(0, 1), (15, 1), (25, 2)])
def test_a_pass_that_cannot_end_in_time_is_not_begun(limit, passes, monkeypatch):
    clock, join = Ticks(0.0), Gathering.join

    def in_ten_seconds(*arguments):
        clock.now += 10
        return join(*arguments)

    monkeypatch.setattr(deadline, "time", clock)
    monkeypatch.setattr(Gathering, "join", in_ten_seconds)
    table = synthetic("flat", 3000, 2)
    found = on_grid(table, 400, time_limit=limit)
    assert (found.status, clock.now) == ("stopped", 10 * passes)
    assert found.profit <= table.mixopt.best_product().profit <= found.upper_bound


def test_a_pass_keeps_to_its_size_and_folds_those_who_buy_anything_in_the_box():
    table = synthetic("independent", 5000, 2)
    reader = reader_of(table)
    whole = Box.whole(reader.model)
    small = whole._replace(low=np.array([-151.0, 60, 60]), high=np.array([-150.0, 61, 61]))
    gathering = Gathering(reader, [whole, small], 200, 200)
    coarse, fine = gathering.join(gathering.each(table[:2000]), gathering.each(table[2000:]))
    assert (len(coarse.held), coarse.tally.copies.sum(), coarse.exact) == (200, 5000, False)
    sure = len(table.query("price >= 151 and q1 <= 60 and q2 <= 60"))
    possible = len(table.query("price >= 150 and q1 <= 61 and q2 <= 61"))
    assert sure > 200
    assert sorted(fine.tally.copies) == [1] * (possible - sure) + [sure]
    assert fine.exact


def test_rows_closer_than_the_finest_grid_are_kept_apart_where_there_is_room():
    table = pd.DataFrame({"price": [5, 5 + 1e-9, 5 + 2e-9, 1, 900]})
    reader = reader_of(table)
    assert Gathering(reader, [Box.whole(reader.model)], 5, 5).each(table)[0].exact


def test_too_many_kinds_of_listed_levels_are_refused():
    table = pd.DataFrame({"price": 50.0 + np.arange(40), "q": np.arange(40) % 20})
    with pytest.raises(MixoptError, match="The listed levels alone make over 10 kinds"):
        on_grid(table, 10, qualities={"q": dict.fromkeys(range(20), 1)})


def test_a_box_keeps_the_rules_between_its_own_levels():
    table, costs = pd.DataFrame({"price": [9], "a": [0], "b": [0]}), {0: 1, 1: 2, 2: 4}
    rules = Combination(((0, 0.0), (1, 1.0)), FORBIDDEN), Combination(((0, 2.0), (1, 1.0)), -3.0)
    model = replace(build_model(table, qualities={"a": costs, "b": costs}), combinations=rules)
    upper = Box.whole(model).split(1, 1.0)[1].limiting(model)
    assert upper.combinations == rules[1:]
    assert upper.qualities[0].buildable().tolist() == [1, 2]
    assert upper.unit_cost(np.array([2.0, 1.0])) == 3
