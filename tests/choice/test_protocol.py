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
from mixopt_pandas.choice import protocol
from mixopt_pandas.market_data import MarketData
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
            return protocol.Curve(PRICES, demand, gain, np.ones(len(PRICES), dtype=bool))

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


@pytest.fixture
def data(monkeypatch):
    table = pd.DataFrame({"price": [2, 4.5, 5, 6], "q": 1, "g": list("aabb")})
    monkeypatch.setattr(MarketData, "choice", property(lambda data: MostSurplus(data.model)))
    return MarketData(table, build_model(table, qualities={"q": {1: 0, 2: 1}}), False)


def test_the_stand_in_has_the_protocols_members_and_no_others():
    def public(kind):
        return {name for name in dir(kind) if name[0] != "_"}

    assert public(MostSurplus) - {"ours"} == public(protocol.ChoiceModel) - {"model"}


def test_every_analysis_runs_on_it(data):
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
