"""The records that the search's kernels share, and the terms that they use.

box
    A set of products: all points ``x`` with ``lo <= x <= hi``.
list
    A box's undecided customers, who buy some of its products but not all.
folded
    Customers who buy every product of the box are left off the list, and kept as one weight.
excess
    How far a listed customer lies above ``lo`` in one dimension: the margin that serving her costs.
worth
    The weight that she counts for in the bounds: her own, less with a portfolio (`scan.discount`).
arena
    One thread's store of lists, with the same rows as `Problem.table`.
slice
    One call of `explore`, which returns to Python after a set amount of work.

`jit.records.allocate` makes a record from one of the classes here.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixopt_pandas.arrays import Floats
from mixopt_pandas.solvers import parallel
from mixopt_pandas.solvers.problem import MAX_DIMS

#: Customers scanned at a time: few enough to stay in the processor's first cache.
BLOCK = 512
MAX_BINS = 512
#: A slot is one bin of one dimension.
SLOTS = 16 * MAX_DIMS
#: `balance` works only on lists whose customers times dimensions are fewer than this.
ENTRIES = 2**17
#: Relative allowance for rounding in sums of weights. It also keeps ties from being pruned.
SAFETY = 1e-9
#: Added to a divisor that may be zero.
TINY = 1e-290
#: An excess or a cost beyond any margin. A few hundred of them still make a finite sum.
OUTSIDE = 1e300
#: The bins of total excess in the bound on menus.
MARGIN_BINS = 16

# A waiting box is one row of floats: these fields, then lo, then hi.
BOUND, VOLUME = parallel.BOUND, parallel.VOLUME
FLOOR = 2  # the box's products with a smaller margin cannot beat the incumbent
WEIGHT = 3  # of the customers folded so far
LOSS = 4  # what the portfolio earned from them
START = 5  # where its list starts in the arena; negative when the list is the whole market
STOP = 6
CORNERS = 7

# A menu's level is one row of floats. All but the first field are about the box being visited.
COST = 0
EXTRA = 1  # the least that it adds to the box's least cost
ENTANGLED = 2  # 0, or how combinations with other open menus can change its cost:
MAY_RISE, MAY_FALL = 1.0, 2.0
REACH = 3  # the most that margin times demand can be with it; minus infinity if it cannot matter
SERVED = 4  # the mass that it serves, in the bins so far
ASKED = 5  # whether any listed customer asks for it
MASS = 6  # their worth, in each of MARGIN_BINS bins

Indices = NDArray[np.uint32]
PerDim = Annotated[Floats, np.float64, MAX_DIMS]
IndexPerDim = Annotated[Indices, np.uint32, MAX_DIMS + 2]
IntPerDim = Annotated[NDArray[np.int64], np.int64, MAX_DIMS]
PerCustomer = Annotated[Floats, np.float64, BLOCK]
IndexPerCustomer = Annotated[Indices, np.uint32, BLOCK]
PerSlot = Annotated[Floats, np.float64, SLOTS]
IndexPerSlot = Annotated[Indices, np.uint32, SLOTS]


class Task:
    """The scalars of a `Problem`, and one thread's progress with it."""

    dims: int
    width: int  # the dimensions and the menus
    base_cost: float  # with the least cost of the box's menus
    min_demand: float
    margin_cap: float
    has_portfolio: bool
    eps: float
    best: float  # the most that any product found earns
    found: int  # products recorded: the best and its near ties
    depth: int  # boxes waiting at the start of the stack
    parked: int  # boxes set aside at its end
    park_below: float
    prune_from: int  # a box with a list so long is left on top for the caller to prune
    to_prune: bool
    work: int  # values that may still be read in this slice


class Box:
    """The box being visited."""

    lo: PerDim
    hi: PerDim
    bound: float
    floor: float
    margin: float  # at lo, rounded up
    weight: float  # folded, this visit included
    loss: float

    # Totals over the customers whom the scan keeps on the list.
    kept: int
    kept_weight: float
    unbinned: float  # the worth of those with no excess, who may stay with the portfolio
    windfall: float  # what the portfolio loses on them today, and so would stop losing
    top: PerDim  # the largest value
    above: PerDim  # the worth with any excess
    moment: PerDim  # worth times excess

    # The bounds' terms.
    open_dims: int
    offset: float  # what must be taken from margin times demand to give the profit
    base: float  # the most that the demand at lo can be
    min_demand: float
    target: float  # the margin times demand that a product must reach to matter
    rate: float  # demand gained for a unit of margin, where the separable bound peaks


class Block:
    """Scratch for one block of a list."""

    excess: PerCustomer  # over all dimensions
    worth: PerCustomer  # the weight that she carries in the bounds
    largest: PerCustomer  # her largest excess on one dimension
    owner: IndexPerCustomer  # and which dimension that is
    picked: IndexPerCustomer


class Bins:
    """A histogram of worth by excess. Dimension ``j`` has ``count`` slots from ``j * count``."""

    count: int
    scale: PerDim  # bins to a unit of excess
    mass: PerSlot  # the worth given to it
    least: PerSlot  # the least value in it, or infinity
    per_total: float  # the width of a bin of `by_total`
    by_total: Annotated[Floats, np.float64, MAX_BINS + 1]  # worth by total excess


class Steps:
    """Each dimension's cumulative worth, as a step for each slot in use, and its concave hull."""

    first: IndexPerDim  # its first step, and its first hull segment
    hull_stop: IndexPerDim  # one past its last segment
    reached: IndexPerDim  # the first segment that the bound's peak leaves out
    peak: PerDim
    slot: IndexPerSlot  # of a step
    excess: PerSlot  # of a step
    run: PerSlot  # margin given up along a segment
    rise: PerSlot  # worth gained along it
    end: IndexPerSlot  # one past its last step


class Shares:
    """How `balance` divides each customer's worth among the dimensions where she has excess."""

    slot: Annotated[Indices, np.uint32, ENTRIES]
    share: Annotated[Floats, np.float64, ENTRIES]
    stop: Annotated[Indices, np.uint32, ENTRIES // 8]  # one past a customer's last entry
    worth: Annotated[Floats, np.float64, ENTRIES // 8]
    pull: PerSlot


class MenuBook:
    """A problem's menus. ``start``, ``first`` and ``last`` are rows of `MenuState.levels`."""

    count: int
    base_cost: float
    rounding: float  # the most that summing costs in another order can change them
    exclusive: IntPerDim
    start: IntPerDim

    # The box being visited.
    first: IntPerDim
    last: IntPerDim
    open: int
    requests: int  # the customers who are unsure on each exclusive menu, summed
    per_bin: float  # the width of a bin of total excess
    sure: Annotated[Floats, np.float64, MARGIN_BINS]  # the worth that depends on no menu
    most: PerDim  # the most mass that a level serves
    peak: PerDim
    least_excess: float  # the range of total excess in which the target might be reached
    most_excess: float

    # One block of its list.
    bin: IndexPerCustomer
    unshared: PerCustomer
    unsure: Annotated[Floats, np.float64, (2, BLOCK)]  # on exclusive menus, and on the others


class MenuState(NamedTuple):
    """One thread's menus: a row of ``levels`` for each level of each, and `Menus.combinations`."""

    book: MenuBook
    levels: Floats
    combinations: Floats
