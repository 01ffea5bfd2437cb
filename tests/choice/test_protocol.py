"""The protocol is all that the analyses need: they run on a rule that shares no code with ours."""

import itertools
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

from mixopt_pandas.analysis import (
    bootstrap,
    frontier,
    lines,
    products,
    segments,
    simulation,
    what_if,
)
from mixopt_pandas.analysis.recommend import recommend
from mixopt_pandas.check import check
from mixopt_pandas.choice import protocol
from mixopt_pandas.market_data import Kind, MarketData
from mixopt_pandas.model import Design, Model
from mixopt_pandas.options import Options
from mixopt_pandas.validation import build_model

PRICES, LEVELS = np.array([4.0, 6.0, 9.0]), [1.0, 2.0]
MENU = [Design(price, np.array([level])) for price, level in itertools.product(PRICES, LEVELS)]


@dataclass(frozen=True)
class MostSurplus:
    """A level is worth her ``price`` times the level. She takes the product of most surplus."""

    model: Model
    ours: tuple = ()
    traits = protocol.Traits(divides=False, unservable="never buy")

    def _bought(self, designs):
        surplus = [self.model.wtp * design.keys[0] - design.price for design in designs]
        return np.argmax([np.full(self.model.size, -1e-9), *surplus], axis=0) - 1

    def _margin(self, design):
        return design.price - self.model.unit_cost(design.keys)

    @property
    def earned(self):
        return np.array([*map(self._margin, self.ours), 0.0])[self._bought(self.ours)]

    @property
    def top_price(self):
        return self.model.wtp * max(LEVELS)

    @property
    def own_margins(self):
        return np.full(self.model.size, max(map(self._margin, MENU)))

    def demands(self, among=1):
        bought = self._bought(self.ours) % (len(self.ours) + 1)
        return np.bincount(bought, self.model.weights * among, len(self.ours) + 1)

    def outcome(self, design):
        return self.outcomes([design])[0]

    def outcomes(self, designs):
        bought, weights, found = self._bought([*self.ours, *designs]), self.model.weights, []
        for at, design in enumerate(designs, len(self.ours)):
            buys, cost = bought == at, self.model.unit_cost(design.keys)
            lost = (weights * self.earned) @ buys
            found.append(protocol.Outcome(design, cost, buys, weights @ buys, lost))
        return found

    def pricing(self, also=np.nan):
        def curve(keys):
            sold = [self.outcome(Design(price, keys)) for price in PRICES]
            demand, gain = np.array([(each.demand, each.gain) for each in sold]).T
            return protocol.Curve(PRICES, demand, gain, *np.ones((2, len(PRICES)), dtype=bool))

        return curve

    def adding(self, designs):
        return replace(self, ours=(*self.ours, *designs))

    def subset(self, chosen):
        return replace(self, model=self.model.subset(chosen))

    def reweighted(self, weights):
        return replace(self, model=replace(self.model, weights=weights, weight_label="w"))

    def smoothed(self, people, strength, size, random):
        copies = self.subset(random.integers(self.model.size, size=size)).model
        wtp = copies.wtp * random.normal(1, 0.1 * strength, size)
        weights = copies.weights * self.model.total_weight / copies.total_weight
        return replace(self, model=replace(copies, wtp=wtp)).reweighted(weights)

    def climb_starts(self, keys, levels):
        return [keys]

    def findings(self):
        return protocol.Findings({"price": {"role": "taste"}}, self.top_price < PRICES[0], [])

    def best_response(self, options, at_least=0.0):
        needed = options.min_share * self.model.total_weight
        reaching = [each for each in map(self.outcome, MENU) if each.demand >= needed]
        best = max(reaching, key=lambda each: each.gain)
        if best.gain <= 0 or best.gain < at_least:
            return protocol.Answer(None, 0.0, "no_product", "menu")
        return protocol.Answer(best, best.gain, "optimal", "menu")

    def widest(self, options, deadline):
        most = max(map(self.outcome, MENU), key=lambda each: each.demand)
        return protocol.Widest(most.demand / self.model.total_weight, True, most.design)

    def range_notes(self, sold, gain, *, in_a_line=False):
        return []

    def doubtful_values(self, sold):
        return []

    def exact_lines(self):
        return None

    def line_candidates(self, most_cells, deadline):
        return None

    def line_bounds(self, line, k, options, deadline):
        yield protocol.LineBound(self.model.weights @ self.own_margins, 0.0)


class Hesitant(MostSurplus):
    """The same, but she goes through with a purchase only four times in ten."""

    traits = protocol.Traits(divides=True, unservable="never buy", scope="on the menu")

    @property
    def earned(self):
        return 0.4 * super().earned

    def outcomes(self, designs):
        return [
            each._replace(buys=0.4 * each.buys, demand=0.4 * each.demand)
            for each in super().outcomes(designs)
        ]


def data_with(rule, prices=(2, 4.5, 5, 6)):
    table = pd.DataFrame({"price": prices, "q": 1, "g": list("aabb")})
    model = build_model(table, qualities={"q": {1: 0, 2: 1}})
    return MarketData(table, model, Kind(rule, None), default_qualities=False)


def test_the_stand_in_has_the_protocols_members_and_no_others():
    def public(kind):
        return {name for name in dir(kind) if name[0] != "_"}

    assert public(MostSurplus) - {"ours"} == public(protocol.ChoiceModel) - {"model"}


def test_every_analysis_runs_on_it():
    data = data_with(MostSurplus)
    choice, options = data.choice, Options(seed=1)
    best = products.best_product(choice, options)
    # Hard limits would never charge 9, which is more than anyone states.
    assert (best.price, best.qualities["q"], best.profit) == (9, 2, 24)
    assert products.evaluate(choice, {"price": 4, "q": 1}).profit == 12
    sold = simulation.simulate(data.model, best, partial(simulation.before_and_after, choice))
    assert sold["demand"].tolist() == [3, 1]
    assert what_if.price_curve(choice, None, options).frame["profit"].tolist() == [12, 15, 24]
    assert what_if.sensitivity(choice, None, options).frame["profit"].tolist() == [12, 24]
    assert frontier.frontier(choice, None, options)["profit"].tolist() == [24, 12]
    assert segments.best_by(data, "g", options)["profit"].tolist() == [8, 16]
    assert bootstrap.bootstrap(choice, 5, None, options).wins["value"][0] == 9
    line = lines.best_line(choice, 2, options)
    assert (line.profit, line.upper_bound, line.status) == (24, 36, "approximate")


def test_check_runs_on_it():
    data = data_with(MostSurplus, prices=(1, 4.5, 5, 6))
    found = check(data.choice, data.table)
    assert found.to_frame()["role"].tolist() == ["taste", "not used", "not used"]
    assert "Unservable: 1 never buy (row 0)." in repr(found)


def test_fractional_purchases_reach_the_results():
    choice, options = data_with(Hesitant).choice, Options()
    best, line = products.best_product(choice, options), lines.best_line(choice, 2, options)
    assert best.probability.tolist() == line.probability[0].tolist() == [0, 0.4, 0.4, 0.4]
    assert best.profit == line.profit == pytest.approx(0.4 * 24)
    assert line.assignment.isna().all()  # Nobody is likelier to buy than not.
    assert "Proved, on the menu: no product earns more." in repr(best)


@pytest.mark.usefixtures("quick_recommend")
def test_recommend_runs_on_it():
    """Forty would just pay 9 for level 2, the table's best. With noise, half would not."""
    table = pd.DataFrame({"price": [4.5] * 40 + [4.0] * 15, "q": 1})
    choice = MostSurplus(build_model(table, qualities={"q": {1: 0, 2: 1}}))
    smooth = choice.smoothed(None, 1.0, 500, np.random.default_rng(0))
    assert smooth.best_response(Options()).outcome.design.price == 6
    advice = recommend(choice, None, Options())
    assert advice.best.price == 9
    assert advice.profit_interval[0] < advice.expected_profit <= advice.best.profit
