"""The model as its definition reads, in exact fractions. It shares no code with the product.

A market is a `Case`. A product is a dict of "price" and each quality's name to the user's values.
Under "all of", a level or a requirement is a frozenset of options. A combination is a dict of some
qualities' levels and "cost". That cost, or a level's, may be "forbidden".
"""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

import numpy as np

TIE = Fraction(1, 10**12)


@cache
def exact(number):
    return Fraction(str(number))


@dataclass
class Spec:
    rule: str = "at least"
    rate: float | None = None
    levels: dict | None = None
    low: float | None = None
    high: float | None = None

    def rank(self, value):
        """Grows as a level gets more demanding."""
        if isinstance(value, str):
            return list(self.levels).index(value)
        if self.rule == "all of":
            return [option in value for option in self.levels]
        return -value if self.rule == "at most" else value

    def meets(self, level, need):
        if need is None:
            return True
        if self.rule == "all of":
            return need <= (level or frozenset())
        if level is None:
            return False
        return level == need if self.rule == "one of" else self.rank(level) >= self.rank(need)

    def cost(self, level):
        if self.rule == "all of":
            return sum(exact(self.levels[option]) for option in level)
        return exact(self.levels[level]) if self.levels else exact(self.rate) * exact(level)

    def choices(self, needs):
        if self.rule == "all of":
            sizes = range(len(self.levels) + 1)
            return [frozenset(c) for n in sizes for c in itertools.combinations(self.levels, n)]
        if self.levels:
            return [level for level, cost in self.levels.items() if cost != "forbidden"]
        stated = [need for need in needs if need is not None]
        if self.low is not None:
            stated = [max(need, self.low) for need in stated]
            stated += [self.low] * (self.rule == "at least")
        if self.high is not None:
            stated = [min(need, self.high) for need in stated]
            stated += [self.high] * (self.rule == "at most")
        return sorted(set(stated))


@dataclass
class Case:
    rows: list
    specs: dict
    weighted: bool = False
    base_cost: float = 0
    fixed_cost: float = 0
    prices: list | None = None
    min_price: float | None = None
    max_price: float | None = None
    competitors: list | None = None
    undercut: float = 0
    portfolio: list = field(default_factory=list)
    combinations: list = field(default_factory=list)

    def weight(self, row):
        return exact(row["weight"]) if self.weighted else 1

    @property
    def total(self):
        return sum(map(self.weight, self.rows))

    def suits(self, product, row):
        return all(spec.meets(product[name], row[name]) for name, spec in self.specs.items())

    def cap(self, row):
        considered = [
            exact(rival["price"]) - exact(self.undercut)
            for rival in self.competitors or []
            if rival["price"] <= row["price"] and self.suits(rival, row)
        ]
        return float(min([exact(row["price"]), *considered]))

    def extra_costs(self, product):
        """The cost of each combination whose levels the product has."""
        return [
            rule["cost"]
            for rule in self.combinations
            if all(product[name] == rule[name] for name in rule if name != "cost")
        ]

    def allows(self, product):
        return "forbidden" not in self.extra_costs(product)

    def cost(self, product):
        levels = tuple(product[name] for name in self.specs)
        if levels not in (costs := vars(self).setdefault("_costs", {})):
            costs[levels] = sum(map(Spec.cost, self.specs.values(), levels), exact(self.base_cost))
            costs[levels] += sum(map(exact, self.extra_costs(product)))
        return costs[levels]

    def margin(self, product):
        return exact(product["price"]) - self.cost(product)

    def purchases(self, products):
        """For each row, the position of the product that she buys, or None."""
        order = sorted(
            range(len(products)), key=lambda at: (products[at]["price"], self.cost(products[at]))
        )
        return [
            next(
                (
                    at
                    for at in order
                    if products[at]["price"] <= cap and self.suits(products[at], row)
                ),
                None,
            )
            for row, cap in zip(self.rows, self.caps(), strict=True)
        ]

    def caps(self):
        if "_caps" not in vars(self):
            self._caps = [self.cap(row) for row in self.rows]
        return self._caps

    def earnings(self, products):
        margins = [self.margin(product) for product in products]
        bought = zip(self.rows, self.purchases(products), strict=True)
        return sum(self.weight(row) * margins[at] for row, at in bought if at is not None)

    def gain(self, products):
        if "_before" not in vars(self):
            self._before = self.earnings(self.portfolio)
        key = tuple(tuple(product.items()) for product in products)
        if key not in (gains := vars(self).setdefault("_gains", {})):
            gains[key] = self.earnings([*self.portfolio, *products]) - self._before
        return gains[key]

    def buyers(self, product):
        return [at == len(self.portfolio) for at in self.purchases([*self.portfolio, product])]

    def demand(self, product):
        key = tuple(product.items())
        if key not in (demands := vars(self).setdefault("_demands", {})):
            buyers = itertools.compress(self.rows, self.buyers(product))
            demands[key] = sum(map(self.weight, buyers))
        return demands[key]

    def allowed_prices(self):
        prices = self.prices
        if prices is None:
            prices = [row["price"] for row in self.rows] + self.caps()
            prices += [product["price"] for product in self.portfolio]
            prices += [limit for limit in (self.min_price, self.max_price) if limit is not None]
        return sorted(
            price
            for price in set(prices)
            if (self.min_price is None or price >= self.min_price)
            and (self.max_price is None or price <= self.max_price)
        )

    def levels(self, name):
        """What can be built. A customer of weight 0 has no say in that."""
        return self.specs[name].choices([row[name] for row in self.rows if self.weight(row)])

    def selling(self, prices=None, levels=None):
        """Every product with a buyer, whatever its margin."""
        levels = levels or [self.levels(name) for name in self.specs]
        for values in itertools.product(prices or self.allowed_prices(), *levels):
            product = dict(zip(["price", *self.specs], values, strict=True))
            if self.allows(product) and self.demand(product) > 0:
                yield product

    def pays(self, product):
        return self.margin(product) > 0 or self.gains(product)

    def products(self):
        """Every product with a buyer, and a positive margin or a gain."""
        return filter(self.pays, self.selling())

    def gains(self, product):
        return self.gain([product]) > TIE * abs(self.margin(product)) * self.demand(product)

    def best(self, min_share=0):
        """The best product by the rule for ties, or None.

        Beside a portfolio, a share may call for a price that is in no table. Give price points.
        """
        needed = exact(min_share) * self.total
        products = [product for product in self.selling() if self.demand(product) >= needed]
        if not min_share:
            products = [product for product in products if self.gains(product)]
        if not any(map(self.pays, products)):
            return None
        for merit in (lambda p: self.gain([p]), self.demand, lambda p: -self.cost(p)):
            scores = [merit(product) for product in products]
            most = max(scores, default=0)
            products = [
                p for p, s in zip(products, scores, strict=True) if s >= most - TIE * abs(most)
            ]
        ranks = lambda p: [spec.rank(p[name]) for name, spec in self.specs.items()]  # noqa: E731
        return min(products, key=ranks)

    def widest(self):
        return max(map(self.demand, self.products()), default=0) / self.total

    def line_gains(self, k, products=None):
        """The most gained by a line of at most 1, 2, ... k products, trying every one.

        Offers are numbered in the order that customers prefer, so each buys the lowest that she
        considers. A line is known by what it makes each customer buy.
        """
        offers = [*self.portfolio, *(self.selling() if products is None else products)]
        margins = [self.margin(offer) for offer in offers]
        order = sorted(range(len(offers)), key=lambda at: (offers[at]["price"], -margins[at]))
        considered = np.full((len(offers) + 1, len(self.rows)), len(offers))
        for number, at in enumerate(order):
            for column, (row, cap) in enumerate(zip(self.rows, self.caps(), strict=True)):
                if offers[at]["price"] <= cap and self.suits(offers[at], row):
                    considered[at, column] = number
        earned = np.array([float(margins[at]) for at in order] + [0.0])
        weights = np.array([float(self.weight(row)) for row in self.rows])
        ours = len(self.portfolio)
        lines = considered[[*range(ours), -1]].min(axis=0, keepdims=True)
        before, gains = earned[lines[0]], []
        for size in range(1, k + 1):
            lines = np.minimum(lines[:, None], considered[ours:]).reshape(-1, len(self.rows))
            gains.append(float(((earned[lines] - before) @ weights).max()))
            lines = np.unique(lines, axis=0) if size < k else lines
        return gains

    def best_line_profit(self, k):
        """The most profit from one to k products; 0 if none does better than one left unsold."""
        rounding = 1e-13 * max(abs(row["price"]) for row in self.rows) * float(self.total)
        profit = max(g - size * self.fixed_cost for size, g in enumerate(self.line_gains(k), 1))
        return profit if profit + self.fixed_cost > rounding else 0
