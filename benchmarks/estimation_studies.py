"""Simulated choice studies whose population, and so whose best product, is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixopt_pandas import Market

QUALITIES, LEVELS, TASKS, PRODUCTS = 5, 3, 12, 3
PRICES = np.array([100, 125, 150, 175, 200])
POPULATION = 10_000


@dataclass(frozen=True)
class Population:
    """Everyone's true part-worths, and the keywords of their market."""

    worths: pd.DataFrame
    keywords: dict[str, object]

    def market(self) -> Market:
        tested = {int(price): f"price_{price}" for price in PRICES}
        return Market(self.worths, choice="logit", price=tested, none="none", **self.keywords)


def population(seed: int, spread: float) -> Population:
    """Part-worths are normal with the standard deviation ``spread``, and price slopes lognormal.

    Better-liked levels cost more, so the best product is not plain. There are three rivals.
    """
    rng = np.random.default_rng([seed, 0])
    columns, costs = {}, {}
    for quality in (f"q{n}" for n in range(1, QUALITIES + 1)):
        means = np.sort(rng.normal(0, 0.7, LEVELS))
        worths = means + rng.normal(0, spread, (POPULATION, LEVELS))
        worths -= worths.mean(axis=1, keepdims=True)
        columns |= {f"{quality}_{level}": worths[:, at] for at, level in enumerate("abc")}
        amounts = (means - means[0]) * rng.uniform(5, 25, LEVELS)
        costs[quality] = dict(zip("abc", amounts.round().tolist(), strict=True))
    slopes = 0.035 * np.exp(rng.normal(0, 0.5, POPULATION))
    columns |= {f"price_{price}": -slopes * (price - PRICES.mean()) for price in PRICES}
    columns["none"] = rng.normal(0.5, 1.5, POPULATION)
    rivals = {quality: rng.choice(list("abc"), 3) for quality in costs}
    rivals["price"] = rng.choice(PRICES[1:4], 3)
    keywords = {"qualities": costs, "competitors": pd.DataFrame(rivals), "base_cost": 50}
    return Population(pd.DataFrame(columns), keywords)


def choices(worths: pd.DataFrame, seed: int) -> pd.DataFrame:
    """What these respondents choose by logit, among random products and none."""
    rng = np.random.default_rng([seed, 1])
    shape = (len(worths), TASKS, PRODUCTS + 1)
    person, task, concept = np.indices(shape).reshape(3, -1)
    table, utility = pd.DataFrame({"id": person, "task": task + 1}), np.zeros(len(person))
    for quality in [*(f"q{n}" for n in range(1, QUALITIES + 1)), "price"]:
        levels = PRICES if quality == "price" else np.array(list("abc"))
        level = rng.integers(len(levels), size=len(person))
        utility += worths[[f"{quality}_{each}" for each in levels]].to_numpy()[person, level]
        table[quality] = pd.Series(levels[level]).mask(concept == PRODUCTS)
    utility = np.where(concept == PRODUCTS, worths["none"].to_numpy()[person], utility)
    felt = (utility + rng.gumbel(size=len(person))).reshape(shape)
    return table.assign(chosen=(felt == felt.max(axis=2, keepdims=True)).ravel().astype(int))
