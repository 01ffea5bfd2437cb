"""Tidy synthetic markets, which `messes.py` then writes as people do."""

from dataclasses import dataclass, field

COST_HEADINGS = ("quality", "level", "cost", "rule", "min", "max")


@dataclass
class Study:
    """A market as plain data. A table maps each column's label to its cells, with None for blanks.

    ``costs`` holds the cost sheet's rows, and ``others`` the competitors and other such tables.
    ``above`` holds rows that go over the header. ``mark`` is the decimal mark with which floats are
    written as text. ``as_sheet`` keeps the costs from being given as Python's rules.
    """

    table: dict
    costs: list | None
    options: dict
    others: dict = field(default_factory=dict)
    above: list = field(default_factory=list)
    mark: str = "."
    as_sheet: bool = False

    @property
    def size(self):
        return len(next(iter(self.table.values())))

    def set_quality(self, name, cells, levels, rule=None, **limits):
        """Add or replace a quality. ``levels`` maps levels to costs, or is a cost per unit."""
        self.table[name] = list(cells)
        pairs = levels.items() if isinstance(levels, dict) else [(None, levels)]
        self.costs = [row for row in self.costs if row["quality"] != name]
        for level, cost in pairs:
            row = {"quality": name, "level": level, "cost": cost, "rule": rule, **limits}
            self.costs.append(dict.fromkeys(COST_HEADINGS) | row)

    def add_row(self, at, cells, other=None):
        for label, column in self.table.items():
            column.insert(at, cells.get(label, other))


def drawn(r, values, size):
    """``size`` of the values, in random order, with each of them at least once if there is room."""
    cells = [*values, *r.choices(values, k=size)][:size]
    r.shuffle(cells)
    return cells


def survey(r):
    """Customers with hard limits. Tables are often small, as they give a reader least to go by."""
    size = r.choice([5, 6, 8, 12, 25, 40])
    table = {"price": [r.randrange(700, 2400, 10) for _ in range(size)]}
    study = Study(table, [], {"base_cost": r.choice([0, 150, 310])}, as_sheet=r.random() < 0.5)
    table["area"] = drawn(r, ["north", "south"], size)
    study.set_quality("ram", drawn(r, [8, 16, 32], size), r.choice([3, 5.5, 6.25]))
    screens = {"HD": 40, "QHD": 95, "OLED": 190}
    study.set_quality("screen", drawn(r, list(screens), size), screens)
    if r.random() < 0.5:
        weights = {2.2: 0, 1.6: 55, 1.1: 130}
        study.set_quality("kg", drawn(r, list(weights), size), weights, "at most")
    if r.random() < 0.3:
        table["people"] = drawn(r, [0.5, 1.25, 2, 3], size)
        study.options["weight"] = "people"
    return study


def products(r, study, count):
    """Products with levels that some customer asks for."""
    labels = dict.fromkeys(row["quality"] for row in study.costs)
    table = {"price": [r.randrange(1200, 2400, 50) for _ in range(count)]}
    for label in labels:
        table[label] = r.choices([c for c in study.table[label] if c is not None], k=count)
    return table


def conjoint(r):
    """Part-worths in a wide table, with a column for each level, each tested price and none."""
    size = r.choice([6, 12, 30])
    attributes = {"ram": {"8GB": 20, "16GB": 55}, "screen": {"HD": 10, "QHD": 35, "OLED": 70}}
    attributes["price"] = dict.fromkeys([200, 300, 450])
    study = Study({}, [], {"choice": r.choice(["first", "logit"]), "none": "none"}, as_sheet=True)
    for name, levels in attributes.items():
        for rank, (level, cost) in enumerate(levels.items()):
            mean = 1 - rank if name == "price" else 0.6 * rank - 0.5
            study.table[f"{name}_{level}"] = [round(r.gauss(mean, 0.5), 4) for _ in range(size)]
            study.costs.append({"quality": name, "level": level, "cost": cost})
    study.table["none"] = [round(r.gauss(0, 0.7), 4) for _ in range(size)]
    return study
