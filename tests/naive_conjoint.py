"""The rules for part-worths as the manual states them. It shares no code with the product.

A product is a dict of "price" and each quality's name to a level. A respondent is a dict of
"weight", "none", each tested price, and each (quality, level), to a number. First choice is worked
in exact fractions.
"""

import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction

from tests.naive import exact


@dataclass
class Study:
    rule: str
    people: list
    costs: dict
    tested: list
    exponent: float = 1
    has_none: bool = True
    base_cost: float = 0
    fixed_cost: float = 0
    prices: list | None = None
    min_price: float | None = None
    max_price: float | None = None
    competitors: list = field(default_factory=list)
    portfolio: list = field(default_factory=list)
    combinations: list = field(default_factory=list)

    def __post_init__(self):
        self._utilities, self._margins, self._gains = {}, {}, {}
        self.weights = [exact(person["weight"]) for person in self.people]
        self.total = sum(self.weights)

    def key(self, product):
        return (product["price"], *(product[name] for name in self.costs))

    def price_worth(self, person, price):
        if price in self.tested:
            return exact(person[price])
        low, high = (
            max(p for p in self.tested if p < price),
            min(p for p in self.tested if p > price),
        )
        part = (exact(price) - exact(low)) / (exact(high) - exact(low))
        return (1 - part) * exact(person[low]) + part * exact(person[high])

    def utilities(self, product):
        if (key := self.key(product)) not in self._utilities:
            self._utilities[key] = [
                self.price_worth(person, product["price"])
                + sum(exact(person[name, product[name]]) for name in self.costs)
                for person in self.people
            ]
        return self._utilities[key]

    def charges(self, product):
        rules = [
            rule["cost"]
            for rule in self.combinations
            if all(product[name] == rule[name] for name in rule if name != "cost")
        ]
        return [self.base_cost, *(self.costs[name][product[name]] for name in self.costs), *rules]

    def margin(self, product):
        if (key := self.key(product)) not in self._margins:
            self._margins[key] = exact(product["price"]) - sum(map(exact, self.charges(product)))
        return self._margins[key]

    def chances(self, new):
        """For each respondent: her chance of each new product, the portfolio, the rivals, none."""
        options = [self.utilities(p) for p in [*new, *self.portfolio, *self.competitors]]
        options += [[exact(person["none"]) for person in self.people]] * self.has_none
        rows = []
        for utilities in zip(*options, strict=True):
            top = max(utilities)
            if self.rule == "first":
                pulls = [int(utility == top) for utility in utilities]
                row = [Fraction(pull, sum(pulls)) if pull else 0 for pull in pulls]
            else:
                pulls = [math.exp(self.exponent * float(utility - top)) for utility in utilities]
                row = [pull / sum(pulls) for pull in pulls]
            rows.append(row + [0] * (not self.has_none))
        return rows

    def demands(self, new):
        columns = zip(*self.chances(new), strict=True)
        return [
            sum(w * p for w, p in zip(self.weights, each, strict=True) if p) for each in columns
        ]

    def earnings(self, new):
        if (key := tuple(map(self.key, new))) not in self._gains:
            pairs = zip([*new, *self.portfolio], self.demands(new), strict=False)
            self._gains[key] = sum(self.margin(product) * demand for product, demand in pairs)
        return self._gains[key]

    def gain(self, new):
        return self.earnings(new) - self.earnings([])

    def buildable(self):
        prices = [
            price
            for price in self.prices or self.tested
            if (self.min_price or price) <= price <= (self.max_price or price)
        ]
        for values in itertools.product(prices, *self.costs.values()):
            product = dict(zip(["price", *self.costs], values, strict=True))
            if "forbidden" not in self.charges(product):
                yield product

    def products(self):
        """What could be new: not a copy of a product of the portfolio."""
        return [product for product in self.buildable() if product not in self.portfolio]

    def line_gains(self, k):
        """The most gained by a line of at most 1, 2, ... k distinct products."""
        best, products = [0], self.products()
        for size in range(1, k + 1):
            lines = itertools.combinations(products, size)
            best.append(max([best[-1], *(self.gain(line) for line in lines)]))
        return best[1:]
