"""The decorator that makes a worksheet function: its wizard help, its arguments, its failures."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from functools import wraps
from inspect import Parameter
from typing import Any, NamedTuple

import xlwings

from excel_addin import lite
from excel_addin.cell_range import FAILURE, CellRange
from excel_addin.converter import CellRangeAccessor
from excel_addin.request import FormulaRequest
from excel_addin.settings import in_sheet_terms
from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.notes import worded_for

CATEGORY = "mixopt"
#: The arguments that every function has, in their order. A function's own precede the last two.
_SHARED_HELP = {
    "data": "The customers, under a row of column names: the most each will pay, and what she "
    "requires of each quality. With the option choice, a conjoint study's part-worths.",
    "costs": "The cost sheet, with the columns quality, level, cost, rule, min and max. Left out, "
    "every other column of numbers is a quality that costs 1 a unit.",
    "eps": "Left out, the answer is exact. With 5%, it is proved to be within 5% of the best, "
    "which is quicker.",
    "options": "Two columns of names and values, such as price, weight, base_cost, fixed_cost, "
    "prices, min_share, method and time_limit. For part-worths: choice, none and exponent.",
    "competitors": "Rivals' products, under the same price and quality names as the customers.",
    "portfolio": "Our existing products, under the same names. Profit is then the gain over them.",
    "combinations": "Rules between qualities: a column for each quality, where a blank is any "
    "level, and cost, which is what the row's levels add together, or the word forbidden.",
    "recode": "What answers mean, under the headings column, answer and read as. The last may be "
    "a value, no requirement, would not buy, leave out, or a factor such as x 1000.",
}
# For these arguments, several empty cells more likely mean a wrong address than "use the default".
_NEVER_AN_EMPTY_BLOCK = ("costs", "product", "shares")


class Argument(NamedTuple):
    name: str
    optional: bool
    help: str


class Signature(NamedTuple):
    """What Excel is told of a function."""

    name: str
    help: str
    arguments: tuple[Argument, ...]


SIGNATURES: dict[str, Signature] = {}


def worksheet_function(**own_help: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register a function of a `FormulaRequest`, and of any arguments of its own.

    Those arrive as `CellRange`, or as None if they are blank. Its docstring is its wizard help.
    """

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        helps = _SHARED_HELP | own_help
        own = list(inspect.signature(function).parameters.values())[1:]
        required = ["data", *(each.name for each in own if each.default is each.empty)]
        # The last two follow a function's own arguments, so that saved formulas still line up.
        shared, last = list(_SHARED_HELP)[:-2], list(_SHARED_HELP)[-2:]
        names = dict.fromkeys([*required, *shared, *(each.name for each in own), *last])
        arguments = tuple(Argument(name, name not in required, helps[name]) for name in names)
        call = _guarded(function, arguments)
        for argument in arguments:
            call = xlwings.arg(argument.name, CellRangeAccessor, doc=argument.help)(call)
        name = function.__name__
        SIGNATURES[name] = Signature(name, function.__doc__ or name, arguments)
        # Last, because each xlwings.arg sets the category back to its default.
        registered: Callable[..., Any] = xlwings.func(category=CATEGORY)(call)
        return registered

    return register


def _guarded(function: Callable[..., Any], arguments: tuple[Argument, ...]) -> Callable[..., Any]:
    """A failure is returned as text, since an exception would fill the cell with its traceback."""

    kind, no_default = Parameter.POSITIONAL_OR_KEYWORD, Parameter.empty
    signature = inspect.Signature(
        [Parameter(a.name, kind, default=None if a.optional else no_default) for a in arguments]
    )

    @wraps(function)
    @worded_for(in_sheet_terms)
    def call(*values: Any, **named: Any) -> Any:
        given = signature.bind(*values, **named).arguments
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                cells: dict[str, Any] = {a.name: _read(a, given.get(a.name)) for a in arguments}
                request = FormulaRequest(**{name: cells.pop(name) for name in _SHARED_HELP})
                return function(request, **cells)
        except MixoptError as error:
            return FAILURE + str(error)
        except MemoryError:
            return FAILURE + "There is not enough memory; use fewer rows or columns."
        except Exception as error:
            return f"{FAILURE}A fault in mixopt, not in your sheet: {error!r:.180}"

    # xlwings reads the signature, and would take annotations for converters.
    call.__signature__, call.__annotations__ = signature, {}  # type: ignore[attr-defined]
    return call


def _read(argument: Argument, value: Any) -> CellRange | None:
    cells = CellRange.of(value).checked(argument.name)
    if not cells.is_blank:
        if lite.is_running():
            if argument.optional and lite.is_lone_zero(cells):
                return None
            lite.refuse_doubtful_zeros(cells)
        return cells
    is_block = cells.height * cells.width > 1
    if not argument.optional or (is_block and argument.name in _NEVER_AN_EMPTY_BLOCK):
        remedy = "check its address, or leave it out" if argument.optional else "fill it in"
        raise MixoptError(f"{argument.name} is empty; {remedy}.")
    return None
