"""Every way in which the working tree answers otherwise than a release, with the reason.

`DIFFERENCES` lists changes in how input is read, by release, mess and `Change`. The tidy twin's
answer shows which side is right. `AMENDMENTS` lists corrections to an analysis. These change the
twin's answer too, so each says exactly what becomes of the old answer.

The comparison fails on an entry of either list that it no longer needs.
"""

from tests.releases.verdicts import Change

CORRECTED, ACCEPTED = Change.CORRECTED, Change.ACCEPTED
STOPPED, DOUBTED = Change.STOPPED, Change.DOUBTED

_FROM_0_1 = {
    ("free_in_words", ACCEPTED): 'A price of "Free" is 0.',
    ("microsoft_forms", CORRECTED): "The tool's column of ids was charged as a quality.",
    ("one_answer_against_the_heading", STOPPED): '"2 days" in a column of hours was 2 hours.',
    ("qualtrics", ACCEPTED): "The rows of questions and import ids were refused as prices.",
    ("qualtrics", CORRECTED): "A preview of the survey counted as a customer.",
    ("tick_box_as_a_lone_level", CORRECTED): (
        "An extra was charged to every product. Whoever meant a lone level so now gets a caution."
    ),
    ("tick_box_per_unit", ACCEPTED): "A tick box's label was refused as no number.",
    ("unused_lists_of_codes", CORRECTED): 'A list such as "1,3" made a price of "1,200" 1.2.',
}

_FROM_0_2 = {
    ("columns_with_different_marks", CORRECTED): '"1.200" beside 950 and "1,2" was 1.2.',
    ("columns_with_different_marks", ACCEPTED): "With such prices, no product reached a share.",
    ("decimals_like_lists", ACCEPTED): 'Weights of "1,2" and "1,3" were refused as lists.',
    ("lists_of_codes_costed_per_unit", DOUBTED): (
        "No cell tells these from the weights in decimals_like_lists, which 0.1 answered rightly."
    ),
    ("lone_level_under_at_least", CORRECTED): "A given rule was read as a tick box.",
    ("lone_level_under_one_of", CORRECTED): "A given rule was read as a tick box.",
    ("one_answer_in_another_unit", DOUBTED): (
        "No cell tells these from the months in period_on_one_answer, which 0.1 answered rightly."
    ),
    ("period_in_the_question", ACCEPTED): 'The "day" in a question was taken for its unit.',
    ("period_on_one_answer", ACCEPTED): '"12 months" beside 24 and 36 was refused as mixed units.',
    ("period_on_one_price", ACCEPTED): "A low price that named its period was refused likewise.",
    ("rival_of_another_colour", ACCEPTED): "A lone colour was a tick box, so blue was refused.",
    ("thousands_beside_decimal_commas", ACCEPTED): "The weights were refused as lists.",
    ("thousands_beside_decimal_commas", CORRECTED): '"1.200" beside weights of "1,2" was 1.2.',
    ("thousands_beside_unused_decimal_commas", CORRECTED): "The same, beside an unused column.",
    ("three_decimals", ACCEPTED): "A cost or weight of 1.125 beside 40.5 and 95 was refused.",
}

DIFFERENCES = {"0.1": _FROM_0_1, "0.2": _FROM_0_2}


def losing_prices_become_nan(answer):
    """Beside a portfolio, `sensitivity` gave a price that lost money, where it promised NaN."""
    table = {name: list(cells) for name, cells in answer["details"].items()}
    for row, profit in enumerate(answer["details"]["profit"]):
        if profit <= 0:  # No case has a fixed cost, so this is also the gain.
            table["change"][row] -= profit
            table["price"][row] = table["margin"][row] = None
            for name in {"demand", "share", "revenue", "profit", "cannibalised"} & set(table):
                table[name][row] = 0.0
    return answer | {"details": table}


#: By release and question, a function from the answer given to the answer that was due.
AMENDMENTS = {
    "0.1": {"sensitivity": losing_prices_become_nan},
    "0.2": {"sensitivity": losing_prices_become_nan},
}
