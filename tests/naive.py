"""The model as its definition reads, in exact fractions. It shares no code with the product.

A market is a `Case`. A product is a dict of "price" and each quality's name to the user's values.
"""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction

TIE = Fraction(1, 10**12)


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
        return -value if self.rule == "at most" else value

    def meets(self, level, need):
        if need is None:
            return True
        if level is None:
            return False
        return level == need if self.rule == "one of" else self.rank(level) >= self.rank(need)

    def cost(self, level):
        return exact(self.levels[level]) if self.levels else exact(self.rate) * exact(level)

    def choices(self, needs):
        if self.levels:
            return list(self.levels)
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

    def cost(self, product):
        return exact(self.base_cost) + sum(s.cost(product[n]) for n, s in self.specs.items())

    def margin(self, product):
        return exact(product["price"]) - self.cost(product)

    def purchases(self, products):
        """For each row, the position of the product that she buys, or None."""
        margins = [self.margin(product) for product in products]
        order = sorted(range(len(products)), key=lambda at: (products[at]["price"], -margins[at]))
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
        return self.earnings([*self.portfolio, *products]) - self._before

    def buyers(self, product):
        return [at == len(self.portfolio) for at in self.purchases([*self.portfolio, product])]

    def demand(self, product):
        return sum(map(self.weight, itertools.compress(self.rows, self.buyers(product))))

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

    def products(self):
        """Every product with a positive margin and a buyer."""
        choices = [
            spec.choices([row[name] for row in self.rows]) for name, spec in self.specs.items()
        ]
        for values in itertools.product(self.allowed_prices(), *choices):
            product = dict(zip(["price", *self.specs], values, strict=True))
            if self.margin(product) > 0 and self.demand(product) > 0:
                yield product

    def gains(self, product):
        return self.gain([product]) > TIE * self.margin(product) * self.demand(product)

    def best(self, min_share=0):
        """The best product by the rule for ties, or None."""
        needed = exact(min_share) * self.total
        products = [product for product in self.products() if self.demand(product) >= needed]
        if not min_share:
            products = [product for product in products if self.gains(product)]
        for merit in (lambda p: self.gain([p]), self.demand, lambda p: -self.cost(p)):
            scores = [merit(product) for product in products]
            most = max(scores, default=0)
            products = [
                p for p, s in zip(products, scores, strict=True) if s >= most - TIE * abs(most)
            ]
        ranks = lambda p: [spec.rank(p[name]) for name, spec in self.specs.items()]  # noqa: E731
        return min(products, key=ranks, default=None)

    def widest(self):
        return max(map(self.demand, self.products()), default=0) / self.total

    def best_line_profit(self, k):
        """The most profit from one to k products, or 0 if none gains."""
        products = list(self.products())
        lines = (
            line for size in range(1, k + 1) for line in itertools.combinations(products, size)
        )
        gains = [(self.gain(line), len(line)) for line in lines]
        return max(
            (gain - size * exact(self.fixed_cost) for gain, size in gains if gain > 0), default=0
        )
