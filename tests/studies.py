"""Synthetic samples of part-worths, large enough to stand for a population."""

import numpy as np
import pandas as pd

PRICES = np.arange(60.0, 161.0, 20.0)


def sampled_study(qualities, respondents, seed):
    """The arguments of `Market` but for ``choice``: three levels a quality, and three rivals.

    Price part-worths lie on a line through 0 at the mean price.
    """
    random = np.random.default_rng(seed)
    names = [f"a{at}" for at in range(qualities)]
    rivals = pd.DataFrame(random.integers(3, size=(3, qualities)), columns=names)
    columns = [f"{name}_{level}" for name in names for level in range(3)]
    means = random.normal(0, 0.2, len(columns))
    table = pd.DataFrame(random.normal(means, 0.6, (respondents, len(columns))), columns=columns)
    slopes = -random.lognormal(0, 0.5, respondents) / 25
    tested = {price: f"price_{price:g}" for price in PRICES.tolist()}
    table[list(tested.values())] = np.outer(slopes, PRICES - PRICES.mean())
    return {
        "table": table.assign(none=random.normal(1, 1.5, respondents)),
        "qualities": {name: {0: 0, 1: 1, 2: 2} for name in names},
        "price": tested,
        "none": "none",
        "competitors": rivals.assign(price=PRICES[1:4]),
        "base_cost": 50,
    }
