"""Synthetic conjoint studies for the oracle in `naive_conjoint`, and the same as markets."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd

from mixopt_pandas import Market
from tests.naive_conjoint import Study

#: Few values make many ties, and these do not add up exactly in floating point.
TENTHS = [0, 0.1, 0.2, 0.3, -0.1, 0.4]


def small_study(seed, rule=None, most_products=60):
    """Any mix of options, on a handful of respondents."""
    r = random.Random(seed)
    rule, unit = rule or ("first", "logit")[seed % 2], r.choice([1, 1, 1, 0.1, 1e8])

    def money(amount):
        return round(amount * unit, 6)

    def worth():
        return r.choice(TENTHS) if coarse else round(r.gauss(0, 1.5), 6)

    coarse, tested = r.random() < 0.6, sorted(r.sample([4, 6, 9, 12], r.randint(1, 3)))
    between = range(tested[0], tested[-1] + 1)
    prices = sorted(r.sample(between, min(3, len(between)))) if r.random() < 0.4 else None
    costs, room = {}, most_products // len(prices or tested)
    for name in "abc"[: r.choice([0, 1, 2, 2, 3, 3])]:
        count = min(r.randint(1, 3), room)
        costs[name] = {f"v{at}": money(r.choice([0, 0, 1, 2, 5])) for at in range(count)}
        costs[name] |= {"theirs": "forbidden"} if r.random() < 0.2 else {}
        room //= count
    columns = [*map(money, tested), "none", *((n, level) for n in costs for level in costs[n])]
    weights = r.choice([[1], [1], [0, 1, 2, 5], [0.1, 0.7, 3.3]])
    people = [
        {column: worth() for column in columns}
        | {"weight": r.choice(weights if at else weights[-1:])}
        for at in range(r.randint(1, 6))
    ]

    def levels(names):
        return {name: r.choice(list(costs[name])) for name in names}

    rules = [
        levels(r.sample(list(costs), r.randint(1, len(costs))))
        | {"cost": r.choice(["forbidden", money(-3), money(-1), money(2)])}
        for _ in range(r.choice([0, 0, 1, 3]) * bool(costs))
    ]
    rivals = [levels(costs) | {"price": money(r.choice(between))} for _ in range(r.randint(0, 2))]
    allowed = [money(price) for price in prices or tested]
    study = Study(
        rule,
        people,
        costs,
        [money(price) for price in tested],
        exponent=r.choice([1, 1, 0.3, 4]) if rule == "logit" else 1,
        has_none=not rivals or r.random() < 0.7,
        base_cost=money(r.choice([0, 1, 3, 7])),
        fixed_cost=money(r.choice([0, 0, 2])),
        prices=prices and allowed,
        min_price=r.choice([None, None, None, allowed[len(allowed) // 2]]),
        max_price=r.choice([None, None, None, allowed[len(allowed) // 2]]),
        competitors=rivals,
        combinations=rules,
    )
    buildable = list(study.buildable())
    return replace(
        study, portfolio=r.sample(buildable, min(r.choice([0, 0, 1, 2]), len(buildable)))
    )


def table_of(study):
    def heading(column):
        if isinstance(column, tuple):
            return "_".join(column)
        return column if isinstance(column, str) else f"price_{study.tested.index(column)}"

    return pd.DataFrame([{heading(k): v for k, v in person.items()} for person in study.people])


def market_of(study):
    plain = "exponent base_cost fixed_cost prices min_price max_price"
    tables = {name: getattr(study, name) for name in ("competitors", "portfolio", "combinations")}
    return Market(
        table_of(study),
        choice=study.rule,
        qualities=study.costs,
        price={price: f"price_{at}" for at, price in enumerate(study.tested)},
        none="none" if study.has_none else None,
        weight="weight" if set(study.weights) != {1} else None,
        **{name: getattr(study, name) for name in plain.split()},
        **{name: pd.DataFrame(rows) for name, rows in tables.items() if rows},
    )


def study_of(rule, worths, costs, tested, none, weights=1, **options):
    """From arrays: ``worths`` has an array for each quality, and last for the price."""
    costs = {f"q{at}": {f"v{j}": c for j, c in enumerate(row)} for at, row in enumerate(costs)}
    columns = [
        *((name, level) for name in costs for level in costs[name]),
        *tested,
        "none",
        "weight",
    ]
    cells = np.column_stack([*worths, *np.broadcast_arrays(none, weights, worths[0][:, 0])[:2]])
    people = [dict(zip(columns, row, strict=True)) for row in cells.tolist()]
    return Study(rule, people, costs, list(tested), **options)


def larger_study(seed, rule, qualities, levels, size):
    """Enough products for the bounds to matter. Dearer levels are liked more, as is usual."""
    r = np.random.default_rng(seed)
    costs, tested = r.integers(0, 20, (qualities, levels)), 10 * qualities + np.array([10, 25, 45])
    worths = [r.normal(row / 15, 0.7, (size, levels)).round(1 + seed % 2 * 5) for row in costs]
    worths.append((-r.lognormal(0, 0.5, (size, 1)) * (tested - tested[1]) / 20).round(2))
    none = r.normal(0.7 * qualities + 1, 1.5, size).round(1)
    weights = r.integers(1, 9, size) if seed % 3 else 1
    study = study_of(rule, worths, costs.tolist(), tested.tolist(), none, weights)

    def drawn(names):
        return {name: f"v{r.integers(levels)}" for name in names}

    def offers(count):
        return [drawn(study.costs) | {"price": int(r.choice(tested))} for _ in range(count)]

    rules = [drawn(r.permutation(list(study.costs))[:2].tolist()) | {"cost": c} for c in (-12, 7)]
    return replace(
        study,
        competitors=offers(2),
        portfolio=offers(2 * (seed % 4 > 1)),
        combinations=rules * (seed % 5 > 2),
    )


class Enumeration:
    """Every new product of a study at once, in NumPy, where the oracle would be too slow."""

    def __init__(self, study):
        self.study, self.products = study, study.products()
        self.weights = np.array(study.weights, dtype=float)
        self.margins = self._margins(self.products)
        self.utilities = self._utilities(self.products)
        present = [*study.portfolio, *study.competitors]
        none = [[person["none"] for person in study.people]]
        self.present = np.vstack([self._utilities(present), np.round(none, 9)])
        self.earning = np.append(self._margins(study.portfolio), [0] * (len(study.competitors) + 1))

    def _margins(self, products):
        return np.array([p["price"] - sum(self.study.charges(p)) for p in products], dtype=float)

    def _utilities(self, products):
        worths = {c: np.array([p[c] for p in self.study.people]) for c in self.study.people[0]}
        rows = [sum(worths[v if k == "price" else (k, v)] for k, v in p.items()) for p in products]
        return np.round(rows, 9).reshape(len(products), len(self.weights))

    def sold(self, lines):
        """The gain and the demand of each row of positions in ``products``."""
        top = np.maximum(self.utilities[lines].max(axis=1), self.present.max(axis=0))[:, None]
        new, old = (self._pulls(each - top) for each in (self.utilities[lines], self.present))
        total = new.sum(axis=1) + old.sum(axis=1)
        after = ((new * self.margins[lines, None]).sum(axis=1) + self.earning @ old) / total
        today = self._pulls(self.present - self.present.max(axis=0))
        before = self.earning @ today / today.sum(axis=0)
        return (after - before) @ self.weights, new.sum(axis=1) / total @ self.weights

    def _pulls(self, shortfalls):
        is_first = self.study.rule == "first"
        return 1.0 * (shortfalls == 0) if is_first else np.exp(self.study.exponent * shortfalls)
