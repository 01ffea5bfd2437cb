"""Ways in which people write a market down.

Each is a generator that changes a `Study`. Up to its ``yield`` it settles what the market is, and
the study at that point is the *tidy twin*, whose answer is the right one. After the ``yield`` it
changes only how the market is written.
"""

from collections.abc import Callable
from typing import NamedTuple

from tests.releases.markets import conjoint, drawn, products, survey


class Mess(NamedTuple):
    """``since`` is the first release with the keywords that the mess needs.

    ``only`` limits the doors, and ``question`` fixes what is asked, which is otherwise drawn.
    """

    write: Callable
    market: Callable
    since: str
    only: tuple
    question: str


MESSES = {}
#: Doors that can have rows above the header, and doors that are given Python's rules.
GRIDS = ("comma", "semicolon", "tab", "bar", "xlsx", "cli")
PYTHON = ("frame", "comma", "tab", "xlsx", "dask")
#: pandas itself reads "1.200" as 1.2, before mixopt sees it.
NOT_READ_CSV = (*GRIDS, "frame", "formula", "dask")


def mess(since="0.1", only=(), market=survey, question=""):
    def register(write):
        MESSES[write.__name__] = Mess(write, market, since, only, question)
        return write

    return register


def rewrite(study, label, write, r=None, share=1.0):
    """Write a column's cells another way: all, or at random a share of them."""
    study.table[label] = [
        cell if cell is None or (r and r.random() > share) else write(cell)
        for cell in study.table[label]
    ]


def european(number, decimals=0):
    return f"{number:,.{decimals}f}".translate(str.maketrans(",.", ".,"))


def all_over_a_thousand(r, study):
    study.table["price"] = [r.randrange(1100, 2400, 50) for _ in range(study.size)]


def without_fractions(study):
    """Leave no column that would prove the decimal mark."""
    study.costs = [row for row in study.costs if row["quality"] != "kg"]
    study.options.pop("weight", None)
    for label in ("kg", "people"):
        study.table.pop(label, None)


def most_paid_for(r, study, answer, others):
    """A column in which whoever pays most gives this answer, so that misreading it matters."""
    prices = study.table["price"]
    cells = drawn(r, others, study.size - 1)
    cells.insert(prices.index(max(prices)), answer)
    return cells


def unit_on_one(study, label, number, unit):
    cells = study.table[label]
    study.table[label] = [f"{cell} {unit}" if cell == number else cell for cell in cells]


# Number styles


@mess()
def tidy(r, study):
    yield


@mess()
def currencies(r, study):
    yield
    style = r.choice(["${:,}", "£{:,.2f}", "USD {}", "{} dollars", "$ {:,.2f} ", "₹{:,}/-"])
    rewrite(study, "price", style.format, r, r.choice([0.5, 1]))


@mess(only=NOT_READ_CSV)
def decimal_commas(r, study):
    study.table["price"] = [price + r.choice([0, 0.5, 0.99]) for price in study.table["price"]]
    yield
    study.mark, sign = ",", r.choice(["", " €", " EUR"])
    rewrite(study, "price", lambda price: european(price, 2) + sign)


@mess()
def grouped_digits(r, study):
    study.table["price"][0] = 950
    yield
    separator = r.choice([",", " ", "'", "\u00a0"])
    rewrite(study, "price", lambda price: f"{price:,}".replace(",", separator))


@mess(only=NOT_READ_CSV)
def thousands_beside_decimal_commas(r, study):
    """Prices of "1.200" beside weights such as "1,2", which could also be lists of codes."""
    without_fractions(study)
    all_over_a_thousand(r, study)
    weights = r.choice([[1.2, 1.4, 1.6], [1.2, 1.3, 1.4], [1.2, 2.1, 1.3, 2]])
    study.set_quality("kg", drawn(r, weights, study.size), -90, "at most")
    yield
    study.mark = ","
    rewrite(study, "price", european)


@mess(only=NOT_READ_CSV)
def thousands_beside_unused_decimal_commas(r, study):
    without_fractions(study)
    all_over_a_thousand(r, study)
    yield
    study.table["litres"] = drawn(r, r.choice([["1,2", "1,4", "1,6"], ["2,5", None]]), study.size)
    rewrite(study, "price", european)


@mess(only=NOT_READ_CSV)
def columns_with_different_marks(r, study):
    without_fractions(study)
    all_over_a_thousand(r, study)
    study.table["price"][0] = 950
    study.set_quality("kg", drawn(r, [1.2, 1.4, 1.6], study.size), -90, "at most")
    study.set_quality("inches", drawn(r, [13.3, 14, 15.6], study.size), 8)
    yield
    rewrite(study, "price", european)
    rewrite(study, "kg", lambda kg: european(kg, 1))
    rewrite(study, "inches", str)


@mess()
def decimals_like_lists(r, study):
    without_fractions(study)
    weights = r.choice([[1.2, 1.3, 1.4], [1, 1.2, 2, 2.3], [1.4, 2.3, 2.4]])
    study.set_quality("kg", drawn(r, weights, study.size), -90, "at most")
    yield
    study.mark = ","


@mess()
def three_decimals(r, study):
    study.table["people"] = drawn(r, r.choice([[1.125, 1.375], [1.125, 45.5, 80, 60]]), study.size)
    study.options["weight"] = "people"
    study.set_quality("ram", study.table["ram"], 1.125)
    study.set_quality("screen", study.table["screen"], {"HD": 40.5, "QHD": 95, "OLED": 190})
    yield
    study.as_sheet = True
    rewrite(study, "people", str)


@mess(only=NOT_READ_CSV)
def stated_decimal_mark(r, study):
    all_over_a_thousand(r, study)
    yield
    study.mark = study.options["decimal"] = ","
    rewrite(study, "price", european)


@mess()
def price_bands(r, study):
    study.table["price"] = drawn(r, [800, 1000, 1200, 1400], study.size)
    yield
    style = r.choice(["${}-${}", "{} to {}", "${:,} - ${:,}"])
    rewrite(study, "price", lambda p: "$1400 or more" if p == 1400 else style.format(p, p + 199))
    study.options["bands"] = "lower"


@mess()
def free_in_words(r, study):
    study.table["price"][1] = 0
    yield
    study.table["price"][1] = r.choice(["Free", "Zero", "Only if it is free"])


# Units


@mess()
def units(r, study):
    study.set_quality("battery", drawn(r, [6, 8, 10, 14], study.size), 9)
    yield
    rewrite(study, "ram", r.choice(["{}GB", "{} gb", "{} gigs"]).format, r, r.choice([0.4, 1]))
    rewrite(study, "battery", r.choice(["{}h", "{} hours"]).format, r, r.choice([0.4, 1]))


@mess()
def period_on_one_answer(r, study):
    """The cell "12 months" beside 24 and 36, all of which are months."""
    terms, unit = r.choice(
        [([12, 24, 36], "months"), ([1, 2, 3, 5], "year"), ([1, 12, 24], "month")]
    )
    study.set_quality("warranty", drawn(r, terms, study.size), 4)
    yield
    unit_on_one(study, "warranty", terms[0], unit)


@mess()
def period_on_one_price(r, study):
    study.table["price"][0] = 450
    yield
    study.table["price"][0] = r.choice(["$450/year", "$450 per month"])


@mess()
def period_in_the_question(r, study):
    label = r.choice(["Battery on a travel day", "Hours per day", "battery_h"])
    study.set_quality(label, drawn(r, [6, 8, 10], study.size), 9)
    yield
    unit_on_one(study, label, 10, "hours")


@mess()
def one_answer_in_another_unit(r, study):
    """The cell "18 months" beside 1, 2 and 3, which are years."""
    study.set_quality("warranty", most_paid_for(r, study, 1.5, [1, 2, 3]), 4, max=5)
    yield
    rewrite(study, "warranty", lambda years: "18 months" if years == 1.5 else years)


@mess()
def one_answer_against_the_heading(r, study):
    study.set_quality("Battery (hours)", most_paid_for(r, study, 48, [8, 10, 12]), 0.5)
    yield
    rewrite(study, "Battery (hours)", lambda hours: "2 days" if hours == 48 else hours)


@mess()
def percentages(r, study):
    study.set_quality("recycled", drawn(r, [10, 25, 60], study.size), 1.5)
    yield
    rewrite(study, "recycled", "{}%".format)


# Blanks and words


@mess()
def blank_words(r, study):
    for label in ("ram", "screen"):
        study.table[label][r.randrange(study.size)] = None
    yield
    for label in ("ram", "screen"):
        word = r.choice(["n/a", "-", "any", "don't know", " ", "?"])
        study.table[label] = [word if cell is None else cell for cell in study.table[label]]


@mess()
def rows_without_a_price(r, study):
    yield
    study.add_row(2, {label: cells[0] for label, cells in study.table.items()} | {"price": None})
    study.add_row(4, {})


@mess()
def levels_as_typed(r, study):
    yield
    rewrite(study, "screen", lambda name: r.choice([name.lower(), f" {name} ", name.title()]))


@mess()
def yes_and_no(r, study):
    study.set_quality("touch", drawn(r, [0, 1, 0], study.size), 120)
    yield
    words = r.choice([("no", "yes"), ("N", "Y"), ("FALSE", "TRUE"), ("nein", "ja")])
    rewrite(study, "touch", words.__getitem__)


@mess(since="0.2")
def missing_codes(r, study):
    study.table["ram"][1] = None
    yield
    study.table["ram"][1] = study.options["missing"] = r.choice([-99, 9999, "refused"])


@mess()
def spreadsheet_error(r, study):
    yield
    study.table["price"][2] = r.choice(["#DIV/0!", "#REF!"])


# Tick boxes, lists and rules


def ticked_by_one(study, cost):
    """An extra that only the first customer requires. She pays too little to be served."""
    study.table["price"][0] = 40
    study.set_quality("dock", [1] + [0] * (study.size - 1), cost)


@mess()
def tick_box_per_unit(r, study):
    ticked_by_one(study, 300)
    yield
    label = r.choice(["Dock", "x", "Dock, with charger"])
    rewrite(study, "dock", lambda ticked: label if ticked else None)


@mess()
def tick_box_as_a_lone_level(r, study):
    ticked_by_one(study, 300)
    yield
    cells = ["Dock" if ticked else None for ticked in study.table["dock"]]
    study.set_quality("dock", cells, {"Dock": 300})


def only_red(study):
    """Every product is red. In the tidy twin all ask for that; in the cells returned, only one.

    She pays too little to be served, so a product that could do without red would.
    """
    study.set_quality("colour", ["red"] * study.size, {"red": 60}, "one of")
    study.table["price"][0] = 40
    return ["red"] + [None] * (study.size - 1)


@mess()
def lone_level_under_one_of(r, study):
    cells = only_red(study)
    yield
    study.table["colour"] = cells


@mess(only=PYTHON)
def lone_level_under_at_least(r, study):
    cells = only_red(study)
    yield
    study.set_quality("colour", cells, {"red": 60}, "at least")
    study.as_sheet = False


@mess()
def rival_of_another_colour(r, study):
    cells = only_red(study)
    study.set_quality("colour", cells, {"red": 60, "blue": 9000}, "one of")
    study.others["competitors"] = products(r, study, 2) | {"colour": ["blue", "red"]}
    yield
    study.set_quality("colour", cells, {"red": 60}, "one of")


@mess()
def one_of_several(r, study):
    colours = {"grey": 0, "red": 14, "blue": 9}
    study.set_quality("colour", drawn(r, [*colours, None, None], study.size), colours, "one of")
    yield
    rewrite(study, "colour", str.title)


@mess()
def limits(r, study):
    study.set_quality("ram", study.table["ram"], 6, "at least", min=12, max=r.choice([16, 64]))
    yield
    rewrite(study, "ram", "{} GB".format)


@mess(since="0.2")
def lists_of_options(r, study):
    names = r.choice([["Dock", "Pen", "Bag, padded"], [1, 2, 3]])
    chosen = [sorted(r.sample(range(3), r.randrange(4))) for _ in range(study.size)]
    for at, name in enumerate(names):
        study.set_quality(f"has {name}", [int(at in own) for own in chosen], 30 + 25 * at, min=0)
    yield
    study.costs = [row for row in study.costs if not row["quality"].startswith("has ")]
    separator = r.choice([";", ",", ", ", "|"])
    cells = [separator.join(str(names[at]) for at in own) or None for own in chosen]
    study.set_quality("extras", cells, {n: 30 + 25 * at for at, n in enumerate(names)}, "all of")


@mess(only=[door for door in NOT_READ_CSV if door != "semicolon"])
def lists_of_codes_costed_per_unit(r, study):
    """The user means each option to cost 25, but "1,3" is also a number."""
    without_fractions(study)
    cells = drawn(r, ["1", "1,3", "2", "2,3"], study.size)
    study.set_quality("extras", [cell.count(",") + 1 for cell in cells], 25)
    yield
    study.table["extras"] = cells


@mess(only=[door for door in NOT_READ_CSV if door != "semicolon"])
def unused_lists_of_codes(r, study):
    """Answers such as "1,3" are no sign that "1,200" or "1.125" has a decimal comma."""
    without_fractions(study)
    all_over_a_thousand(r, study)
    if in_weights := r.random() < 0.5:
        study.table["people"] = drawn(r, [1.125, 1.375, 2.625], study.size)
        study.options["weight"] = "people"
    yield
    study.table["channels"] = drawn(r, ["1", "1,3", "2", "2,3"], study.size)
    rewrite(study, "people" if in_weights else "price", "{:,}".format)


# Layouts and survey exports


@mess(only=GRIDS)
def title_and_total(r, study):
    yield
    study.above = [["Spring survey"], []]
    study.add_row(study.size, {"area": "Total", "price": sum(study.table["price"])})


@mess()
def headers_as_typed(r, study):
    yield
    study.table = {r.choice([k.upper(), f"{k.title()} "]): v for k, v in study.table.items()}


@mess()
def default_qualities(r, study):
    without_fractions(study)
    study.costs = None
    yield
    study.table["comment"] = drawn(r, ["fine", None, "too heavy, 2 kg is my limit"], study.size)


@mess()
def qualtrics(r, study):
    yield
    size, questions = study.size, {label: f"Which {label} do you need?" for label in study.table}
    own = {"Status": ["IP Address"] * size, "Progress": [100] * size, "Finished": ["True"] * size}
    study.table = own | study.table
    preview = {label: cells[0] for label, cells in study.table.items()}
    study.add_row(0, preview | {"Status": "Survey Preview", "price": 99_000})
    study.add_row(0, {label: f'{{"ImportId":"{label}"}}' for label in study.table})
    headings = {"Status": "Response Type", "Progress": "Progress", "Finished": "Finished"}
    study.add_row(0, headings | questions)


@mess()
def microsoft_forms(r, study):
    """With no qualities given, the tool's own column of ids must not become one."""
    without_fractions(study)
    study.costs = None
    yield
    times = ["3/14/25 9:05:00"] * study.size
    own = {"ID": list(range(1, study.size + 1)), "Start time": times, "Completion time": times}
    study.table = own | study.table


@mess()
def google_forms(r, study):
    yield
    question = "What is the most you would pay?"
    own = {"Timestamp": ["2025/03/14 9:05:00"] * study.size, question: study.table.pop("price")}
    study.table, study.options["price"] = own | study.table, question


# Cost sheets and other tables


@mess()
def cost_sheet_as_typed(r, study):
    yield
    study.as_sheet, previous = True, None
    for row in study.costs:
        is_continued, previous = row["quality"] == previous, row["quality"]
        row["quality"] = None if is_continued else row["quality"].upper()
        row["rule"] = None if is_continued else row["rule"] and row["rule"].title()
        row["cost"] = f"${row['cost']:,.2f}"
    study.costs = [{k.title(): v for k, v in row.items()} | {"Notes": "ok"} for row in study.costs]


@mess()
def levels_with_units(r, study):
    study.set_quality("ram", study.table["ram"], {8: 20, 16: 70, 32: 180})
    yield
    study.set_quality("ram", study.table["ram"], {"8GB": 20, "16 GB": 70, "32gb": 180})
    rewrite(study, "ram", "{} GB".format, r, 0.5)


@mess()
def rivals_and_portfolio(r, study):
    study.others = {name: products(r, study, 2) for name in ("competitors", "portfolio")}
    study.options["undercut"] = 10
    yield
    for table in study.others.values():
        table["price"] = [f"${price:,}" for price in table["price"]]
        table["ram"] = [f"{ram} GB" for ram in table["ram"]]
        table["name"] = ["Ace", "Bee"]


@mess(only=("frame", "comma", "xlsx"), question="sensitivity")
def changes_beside_a_portfolio(r, study):
    """A product of ours already sells at a high price, so most cheaper ones would lose money."""
    ours = products(r, study, 1) | {"price": [sorted(study.table["price"])[study.size // 3]]}
    study.others["portfolio"] = ours | {"screen": ["QHD"], "ram": [32]}
    yield


@mess(since="0.2")
def combinations(r, study):
    study.others["combinations"] = {"screen": ["OLED", "QHD"], "cost": ["forbidden", 15]}
    yield
    study.others["combinations"] = {"Screen": ["oled", "qhd "], "Cost": ["Forbidden", "$15"]}


#: Every release reads these rightly. One is added to most surveys, to try messes together.
BACKGROUNDS = (tidy, yes_and_no, percentages, levels_as_typed)


# Part-worths


@mess(since="0.2", market=conjoint)
def part_worth_headers(r, study):
    yield
    style = r.choice(["{}: {}", "{} - {}", "{}[{}]", "{}.{}"])
    study.table = {
        style.format(*k.split("_")) if "_" in k else k: v for k, v in study.table.items()
    }
    study.table["Respondent"] = [f"R{at}" for at in range(study.size)]


@mess(since="0.2", market=conjoint)
def part_worths_with_decimal_commas(r, study):
    yield
    study.mark = ","


@mess(since="0.2", market=conjoint)
def part_worths_with_rivals(r, study):
    study.others["competitors"] = {"price": [300], "ram": ["16GB"], "screen": ["QHD"]}
    study.table["people"] = drawn(r, [0.5, 1.25, 2], study.size)
    study.options["weight"] = "people"
    yield
    study.others["competitors"] = {"Price": ["$300"], "RAM": ["16 gb"], "Screen": ["qhd"]}


@mess(since="0.2", market=conjoint)
def part_worths_in_long_form(r, study):
    yield
    rows = [
        (f"R{at}", *[*label.split("_"), None][:2], cells[at])
        for at in range(study.size)
        for label, cells in study.table.items()
    ]
    columns = map(list, zip(*rows, strict=True))
    study.table = dict(zip(("respondent", "attribute", "level", "utility"), columns, strict=True))
    study.options["respondent"] = "respondent"
