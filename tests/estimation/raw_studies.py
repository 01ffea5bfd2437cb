"""Small synthetic studies with known part-worths."""

import numpy as np
import pandas as pd

LEVELS = {"brand": ["Acme", "Bolt", "Core"], "ram": ["8GB", "16GB"], "price": [100, 150, 200]}
MEANS = {"brand": [0.8, 0.0, -0.8], "ram": [-0.7, 0.7], "price": [1.2, 0.0, -1.2]}
COSTS = {"brand": {"Acme": 20, "Bolt": 10, "Core": "forbidden"}, "ram": {"8GB": 0, "16GB": 25}}
RIVALS = pd.DataFrame({"price": [150], "brand": ["Core"], "ram": ["8GB"]})


def shown(people, tasks, concepts, rng):
    """The table of random products, each one's utility, and everyone's part-worths."""
    person, task, concept = np.indices((people, tasks, concepts)).reshape(3, -1)
    table = pd.DataFrame({"id": person + 1, "task": task + 1, "concept": concept + 1})
    utility, truth = np.zeros(len(table)), {}
    for name, levels in LEVELS.items():
        worths = MEANS[name] + rng.normal(0, 0.9, (people, len(levels)))
        if name == "price":
            worths = np.outer(rng.lognormal(0, 0.3, people), MEANS[name])
        worths -= worths.mean(axis=1, keepdims=True)
        level = rng.integers(len(levels), size=len(table))
        table[name] = np.array(levels)[level]
        utility += worths[person, level]
        truth |= {f"{name}_{each}": worths[:, at] for at, each in enumerate(levels)}
    return table, utility, pd.DataFrame(truth, index=range(1, people + 1))


def choices(people=20, tasks=6, seed=0):
    """Three products and a blank concept in each task. ``felt`` is the utility with its noise."""
    rng = np.random.default_rng(seed)
    table, utility, truth = shown(people, tasks, 4, rng)
    is_none = table["concept"] == 4
    felt = np.where(is_none, 0.5, utility) + rng.gumbel(size=len(table))
    table[list(LEVELS)] = table[list(LEVELS)].mask(is_none)
    by_task = felt.reshape(-1, 4)
    table["chosen"] = (by_task == by_task.max(axis=1, keepdims=True)).ravel().astype(int)
    return table, truth.assign(none=0.5), felt


def ratings(people=20, profiles=14, noise=0.5, seed=0):
    rng = np.random.default_rng(seed)
    table, utility, truth = shown(people, profiles, 1, rng)
    level = rng.normal(5, 1, people)[table["id"] - 1]
    rating = level + utility + noise * rng.normal(size=len(table))
    return table.drop(columns="concept").assign(rating=rating), truth


def quick(table, **keywords):
    """A fit too short to trust, for tests of what is read."""
    return table.mixopt.estimate(**{"iterations": 20, "holdout": [], "n_jobs": 1} | keywords)


def worths(fit):
    return fit.part_worths[fit.to_frame()["column"]]


def codes(notes):
    return [note.code for note in notes]
