"""A synthetic conjoint study, small enough to solve by hand, for the command line and formulas.

Under first choice, with the weights in ``n``:

    product   margin   a   b   c     demand   profit
    S at 10      9     0   1   1/2     4        36
    L at 10      6     1   0   1       5        30
    S at 20     19     0   0   0       0         0
    L at 20     16     1   0   1/2     3        48
"""

import math

WIDE = [
    ["id", "region", "n", "size_S", "size_L", "p10", "p20", "none"],
    ["a", "north", 1, 0, 2, 1, 0, 1.5],
    ["b", "north", 2, 1, 0, 0, -2, 0.5],
    ["c", "south", 4, 0, 1, 0, -1, 0],
]
COSTS = [["quality", "level", "cost"], ["size", "S", 1], ["size", "L", 4]]
#: The cost sheet that also names the tested prices' columns.
PRICED_COSTS = [
    ["quality", "level", "cost", "column"],
    *([*row, None] for row in COSTS[1:]),
    ["price", 10, None, "p10"],
    ["price", 20, None, "p20"],
]
_LEVELS = [("size", "S"), ("size", "L"), ("price", 10), ("price", 20), ("none", "none")]
#: The respondents' rows are interleaved, and c's come first.
LONG = [
    ["id", "region", "n", "attribute", "level", "utility"],
    *([*row[:3], *level, row[3 + at]] for at, level in enumerate(_LEVELS) for row in WIDE[:0:-1]),
]
LONG_COSTS = [*COSTS, ["price", 10, None], ["price", 20, None]]


def logit_chances(exponent):
    """Each respondent's, of buying L at 20, whose utility is 0.5, -2.5 and 0 above none's."""
    return [1 / (1 + math.exp(-exponent * lead)) for lead in (0.5, -2.5, 0)]
