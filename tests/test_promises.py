"""No product or line that the market accepts earns more than ``upper_bound``, whatever the status.

Each example is a small market with any mix of options, one question, and a time limit that may
end the work at any point. The oracle also tries prices and levels that stand in no table.
For a long run on fresh markets: ``pytest tests/test_promises.py --markets 50000``.
"""

import math
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from unittest import mock

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

from mixopt_pandas import MixoptError
from mixopt_pandas.choice.limits import canonical
from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.solvers.branch_and_bound import worker
from mixopt_pandas.solvers.branch_and_bound.search import ready
from mixopt_pandas.solvers.lines import selection
from tests.cases import frame_of, keywords_of, market_of
from tests.clock import ticking
from tests.naive import Case, Spec, exact

# Mostly the oracle's arithmetic, which tracing would slow severalfold.
pytestmark = pytest.mark.no_cover
one_of = st.sampled_from
NEEDS = [0, 1, 2, 2.5, 4]
WORDS = ["low", "mid", "top"]


@st.composite
def specs(draw, money):
    kind = draw(one_of(["at least", "at least", "at most", "levels", "words", "one of"]))
    if kind in ("at least", "at most"):
        rate = money(draw(one_of([1, 0, 2, 5]))) * (-1 if kind == "at most" else 1)
        return Spec(kind, rate, None, draw(one_of([None, 1])), draw(one_of([None, 3])))
    names = [0, 2, 3] if kind == "levels" else WORDS
    rule = {"levels": draw(one_of(["at least", "at most"])), "words": "at least"}.get(kind, kind)
    return Spec(rule, levels={name: money(draw(st.integers(0, 9))) for name in names})


@st.composite
def cases(draw):
    unit = Decimal(draw(one_of(["1", "1", "0.1", "1e-6", "1e10"])))

    def money(amount):
        return float(amount * unit)

    qualities = dict(zip("ab", draw(st.lists(specs(money), max_size=2)), strict=False))
    top = draw(one_of([12, 30, 6]))
    prices = one_of([top, top // 2, top - 1, *range(1, top - 1)]).map(money)

    def rows(blanks, **more):
        needs = {
            name: one_of((WORDS if "low" in (spec.levels or ()) else NEEDS) + [None] * blanks)
            for name, spec in qualities.items()
        }
        return st.fixed_dictionaries({"price": prices, **needs, **more})

    table = [draw(rows(0, weight=st.just(1)))]
    table += draw(st.lists(rows(1, weight=one_of([1, 0, 0.1, 0.3, 2, 7])), min_size=2, max_size=5))
    base_cost, fixed_cost = draw(one_of([0, 1, 4])), draw(one_of([0, 0, 2, 9]))
    case = Case(table, qualities, draw(st.booleans()), money(base_cost), money(fixed_cost))
    if draw(one_of([False, False, True])):
        case.prices = draw(st.lists(prices, min_size=1, max_size=4))
    elif draw(one_of([False, False, True])):
        case.min_price, case.max_price = sorted([draw(prices), draw(prices)])
    if draw(one_of([False, False, True])):
        case.competitors = draw(st.lists(rows(1), min_size=1, max_size=2))
        case.undercut = money(draw(one_of([0, 1])))
    listed = {name: spec.levels for name, spec in qualities.items() if spec.levels}
    if listed and draw(st.booleans()):
        for levels in listed.values():
            if draw(one_of([False, False, True])):
                levels[draw(one_of(list(levels)))] = "forbidden"
        named = st.fixed_dictionaries({name: one_of(list(listed[name])) for name in listed})
        cost = one_of(["forbidden", *map(money, [-3, -1, 1, 4])])
        rules = draw(st.lists(named, max_size=3, unique_by=str))
        case.combinations = [rule | {"cost": draw(cost)} for rule in rules]
    if draw(one_of([True, True, False])):
        # Prices are drawn apart from costs, so these often sell at a loss.
        levels = {name: one_of(case.levels(name)) for name in qualities}
        ours = st.fixed_dictionaries(
            {"price": one_of([r["price"] for r in table]) | prices} | levels
        )
        case.portfolio = list(filter(case.allows, draw(st.lists(ours, min_size=1, max_size=2))))
    return case


def accepted(case, *, between=True):
    """Products that sell: at the tables' prices and just under them, and between stated levels."""
    prices, levels = case.allowed_prices(), [case.levels(name) for name in case.specs]
    if case.prices is None:
        hinges = [product["price"] for product in case.portfolio] + prices[-1:]
        under = {price * (1 - 1e-10) for price in hinges}
        low, high = case.min_price or -math.inf, case.max_price or math.inf
        prices = [*prices, *(price for price in under if low <= price <= high)]
    for spec, stated in zip(case.specs.values(), levels, strict=True):
        if between and not spec.levels and len(stated) > 1:
            stated.append((stated[0] + stated[1]) / 2)
    return list(case.selling(prices, levels))


class Judge:
    """The oracle's view of one market, and the checks that every answer on it must pass."""

    def __init__(self, case):
        self.case = case
        size = (
            max(abs(p["price"]) + abs(case.cost(p)) for p in case.portfolio)
            if case.portfolio
            else 0
        )
        self.slack = 1e-11 * (max(r["price"] for r in case.rows) + size) * float(case.total)

    def reaching(self, share):
        if not hasattr(self, "_products"):
            self._products = [(p, self.case.demand(p)) for p in accepted(self.case)]
        needed = exact(share) * self.case.total * (1 - exact(1e-12))
        return [product for product, demand in self._products if demand >= needed]

    def product(self, row, share, eps, limited):
        case = self.case
        reaching = self.reaching(share)
        profits = [float(case.gain([product])) - case.fixed_cost for product in reaching]
        self.promise(row, max(profits, default=-math.inf), eps, limited)
        if row["status"] == "no_product":
            assert not any(map(case.pays if share else case.gains, reaching))
        if not math.isnan(row["price"]):
            product = {name: row[name] for name in ["price", *case.specs]}
            self.buildable(product)
            assert abs(row["profit"] + case.fixed_cost - case.gain([product])) <= self.slack
            assert case.demand(product) >= exact(share) * case.total * (1 - exact(1e-11))

    def line(self, line, k, eps, limited):
        case = self.case
        gains = case.line_gains(k, accepted(case, between=False))
        best = max(gain - size * case.fixed_cost for size, gain in enumerate(gains, 1))
        self.promise(vars(line), best, eps, limited)
        products = line.products[["price", *case.specs]].to_dict("records")
        assert len(products) <= k
        for product in products:
            self.buildable(product)
        assert (
            abs(line.profit + len(products) * case.fixed_cost - case.gain(products)) <= self.slack
        )

    def promise(self, row, best, eps, limited):
        event(f"status {row['status']}")
        assert best <= row["upper_bound"] + self.slack
        assert row["profit"] <= row["upper_bound"] + self.slack
        assert limited or row["status"] != "stopped"
        if row["status"] in ("optimal", "no_product"):
            assert (row["upper_bound"], row["gap"]) == (row["profit"], 0)
        if row["status"] == "within_eps":
            assert row["gap"] <= eps + 1e-12

    def buildable(self, product):
        case = self.case
        assert case.prices is None or product["price"] in case.prices
        assert (case.min_price or -math.inf) <= product["price"] <= (case.max_price or math.inf)
        assert all(product[name] in case.levels(name) for name in case.specs)
        assert case.allows(product)

    def refusal(self, message, share):
        """No product that pays reaches the share, and the share named instead is the most."""
        event("refused")
        assert "lower min_share to" in message
        assert not any(map(self.case.pays, self.reaching(share)))
        named = float(message.split("lower min_share to ")[1].split()[0])
        assert not named or any(map(self.case.pays, self.reaching(named)))
        if "that can be reached" in message:
            assert not any(map(self.case.pays, self.reaching(named + 2e-6)))


def ask_product(case, draw, options):
    share, method = draw(one_of([0.5, 0, 0, 0.2, 1])), draw(one_of(["auto", "auto", "exhaustive"]))
    if not (case.portfolio or share) and options["eps"] and draw(st.booleans()):
        method = "sampling"
    try:
        found = market_of(case).best_product(min_share=share, method=method, **options)
    except MixoptError as error:
        return Judge(case).refusal(str(error), share)
    row = vars(found) | found.qualities.to_dict()
    return Judge(case).product(row, share, options["eps"], options["time_limit"] is not None)


def ask_line(case, draw, options):
    k, limited = draw(one_of([2, 2, 3, 1])), options["time_limit"] is not None
    with ExitStack() as stack:
        if local_search_alone := draw(one_of([False, False, True])):
            stack.enter_context(
                mock.patch.object(LimitsChoice, "line_candidates", return_value=None)
            )
        elif draw(st.booleans()):  # These markets are small enough to enumerate.
            stack.enter_context(mock.patch.multiple(selection, _TO_ENUMERATE=0, _FEW=0))
        line = market_of(case).best_line(k, prove=draw(st.booleans()), **options)
    Judge(case).line(line, k, options["eps"], limited)
    if not (local_search_alone or limited or options["eps"]):
        assert line.status in ("optimal", "no_product")


def ask_frontier(case, draw, options):
    judge, limited = Judge(case), options["time_limit"] is not None
    rows = market_of(case).frontier(**options).to_dict("records")
    for row in rows[:3] + rows[3:][-2:]:
        judge.product(row, row["min_share"], options["eps"], limited)
        assert row["status"] != "approximate" or "prices=" in row["note"]
    if not limited:
        assert not any(map(case.pays, judge.reaching(rows[-1]["share"] + 1e-6)))
        assert not rows[-1]["min_share"] or any(
            map(case.pays, judge.reaching(rows[-1]["min_share"]))
        )


def ask_segments(case, draw, options):
    share = draw(one_of([0, 0, 0.5]))
    table = frame_of(case.rows).assign(group=lambda table: table.index % 2)
    found = table.mixopt.best_by("group", min_share=share, **options, **keywords_of(case))
    assert found.index.tolist() == [0, 1]
    for group, row in enumerate(found.to_dict("records")):
        part = replace(case, rows=case.rows[group::2])
        part.levels = case.levels  # What can be built is the whole market's.
        if part.total:
            Judge(part).product(row, share, options["eps"], options["time_limit"] is not None)


@pytest.mark.parametrize("ask", [ask_product, ask_line, ask_frontier, ask_segments])
@given(
    case=cases(),
    eps=one_of([0, 0, 0.05, 0.4]),
    ticks=st.none() | st.integers(0, 12) | st.integers(0, 300),
    few_ways=one_of([1, canonical.FEW_WAYS]),
    data=st.data(),
)
def test_nothing_earns_more_than_the_upper_bound(ask, case, eps, ticks, few_ways, data):
    ready()
    options = {"eps": eps, "time_limit": ticks and ticks * 0.05, "n_jobs": 1}
    # Slices of one box let the time run out in the middle of a search.
    with (
        ticking(0.05),
        mock.patch.object(worker, "_SLICE", 1),
        mock.patch.object(canonical, "FEW_WAYS", few_ways),
    ):
        ask(case, data.draw, options)
