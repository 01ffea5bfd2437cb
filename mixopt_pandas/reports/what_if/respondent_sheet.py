"""The sheet of a conjoint study's respondents, where formulas say how likely each is to buy.

Every product's utility is worked out by the same arithmetic, so that a copy of a rival ties with
it in any spreadsheet. Under first choice each term is rounded to a whole number, as in
`ConjointDemand`, and sums of those are exact.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from mixopt_pandas.arrays import Floats
from mixopt_pandas.choice.conjoint.demand import ConjointDemand
from mixopt_pandas.choice.protocol import Outcome
from mixopt_pandas.model import FORBIDDEN
from mixopt_pandas.reports import display, tables
from mixopt_pandas.reports.display import MISSING
from mixopt_pandas.reports.report_data import ReportData
from mixopt_pandas.reports.sheets import SheetWriter
from mixopt_pandas.reports.what_if import buyer_sheet
from mixopt_pandas.reports.what_if.buyer_sheet import BUYS, WEIGHT, BuyerSheet, Inputs
from mixopt_pandas.reports.what_if.level_sheet import DropDown

MAX_OTHER_PRODUCTS, MAX_WORTH_COLUMNS = 100, 2_000
#: The most part-worths in all, counting those that each product's formula adds up.
MAX_TERMS = 1_000_000
#: A spreadsheet's EXP fails a little above 709. At this, a probability is already under 1e-260.
_MAX_POWER = 600
#: The rows above the headings, which describe the product or the tested price of each column.
_ABOVE = ("Price", "Margin", "Tested price below", "Tested price above", "Part of the way")
_PRICE, _MARGIN, _LOWER, _UPPER, _PART, _HEADINGS = range(2, 8)
#: The next columns. After the new product come her other options, and then her part-worths.
_TOP, _MASS, _EARNED, _SCALE, _NEW = range(3, 8)


class Respondents(BuyerSheet):
    """The sheet for part-worths. In the formula for a respondent's row, # is the row's number."""

    earned_column, odd_price = _EARNED, "Not a price that was tried"

    def __init__(self, report: ReportData, choice: ConjointDemand) -> None:
        self._report, self._choice, self._study = report, choice, choice.study
        model, study = choice.model, choice.study
        self._others = [*choice.ours, *(model.competitors.designs() if model.competitors else [])]
        self.rows = range(_HEADINGS + 1, _HEADINGS + 1 + model.size)
        self.exponent = study.exponent if choice.is_logit else None
        has_none = int(study.none is not None)
        #: The columns of her present options, and of the part-worths of each quality and the price.
        self._options = range(_NEW + 1, _NEW + 1 + len(self._others) + has_none)
        counts = [*map(len, study.levels), len(study.tested) if study.slope is None else 1]
        ends = np.cumsum([self._options.stop, *counts]).tolist()
        *self._levels, self._prices = map(range, ends, ends[1:])
        self._width = self._prices.stop + has_none

    def sizes(self) -> dict[str, tuple[int, int]]:
        size, worths = self._choice.model.size, self._width - self._options.stop
        terms = worths + (1 + len(self._others)) * (1 + len(self._levels))
        return {
            "respondents": (size, buyer_sheet.MAX_CUSTOMER_ROWS),
            "other products": (len(self._others), MAX_OTHER_PRODUCTS),
            "part-worths for each respondent": (worths, MAX_WORTH_COLUMNS),
            "part-worths to list and add up": (size * terms, MAX_TERMS),
        }

    def usual_price(self) -> float:
        return float(np.quantile(self._study.tested, 0.5, method="lower"))

    def remark(self) -> str:
        if self._study.slope is not None:
            return " Any price can be worked out, but the study supports only those that it tested."
        has_gaps = len(self._prices) > 1
        return " You may also type a price between the tested ones." if has_gaps else ""

    def share_formulas(self, exponent: str) -> list[tuple[str, str]]:
        """The new product takes from all her options in proportion, so they keep ``1 - buys``."""
        top, mass, weight, buys = map(self._column, (_TOP, _MASS, WEIGHT, BUYS))
        pulls = (self._pull(self._column(at), top, exponent) for at in self._options)
        total = self.total_formula()
        return [
            (f"SUMPRODUCT({taken})/{total}", f"SUMPRODUCT({taken}*(1-{buys}))/{total}")
            for taken in (f"{weight}*{pull}/{mass}" for pull in pulls)
        ]

    def write(
        self, sheet: SheetWriter, drop_downs: Sequence[DropDown], inputs: Inputs, start: Outcome
    ) -> None:
        model, headings = self._choice.model, self._headings(drop_downs)
        sheet.set_widths([19] * len(headings))
        sheet.paragraph(0, "Who buys the product on the what-if sheet", "section", span=_NEW)
        sheet.paragraph(1, self._explanation(), "muted", span=_NEW)
        self._write_edges(sheet, headings, model.rows())
        self._write_products(sheet, inputs, start)
        for at, values in self._values().items():
            for row, value in enumerate(values.tolist(), _HEADINGS + 1):
                sheet.put(row, at, value)
        whole = "" if self._choice.is_logit else "0"
        for at, (formula, values) in self._formulas(inputs, start).items():
            style = whole if at == _TOP or at >= _NEW else ""
            for row, value in enumerate(values.tolist(), _HEADINGS + 1):
                now = MISSING if np.isnan(value) else value
                sheet.formula(row, at, f"={formula}".replace("#", str(row + 1)), now, number=style)

    def _headings(self, drop_downs: Sequence[DropDown]) -> list[str]:
        report, study = self._report, self._study
        options = ["New product", *tables.option_names(report.model, range(len(self._options)))]
        levels = [
            f"{report.name(each.quality.label)}: {display.level(name)}"
            for each in drop_downs
            for name in each.quality.names
        ]
        prices = [f"Price: {report.price(price)}" for price in study.tested]
        return [
            *("Row", "Buys", buyer_sheet.weight_heading(report), "Best other utility"),
            *("Pull of the others", "Our margin now", "Scale"),
            *(f"Utility of {name}" for name in options),
            *levels,
            *(prices if study.slope is None else ["Price slope"]),
            *([] if study.none is None else ["None"]),
        ]

    def _write_products(self, sheet: SheetWriter, inputs: Inputs, start: Outcome) -> None:
        """The rows above the headings."""
        study, choice, price = self._study, self._choice, start.design.price
        for row, name in enumerate(_ABOVE if study.slope is None else _ABOVE[:2], _PRICE):
            sheet.put(row, 0, name, "muted", "right")
        # The first listed price stands in for a bad input, so that no cell shows an error.
        formula = f"=IF(ISNUMBER({inputs.margin}),{inputs.price},{_fixed(_PRICE, self._prices[0])})"
        listed = study.tested if study.slope is None else np.array([study.centre])
        is_built = start.unit_cost < FORBIDDEN
        prices = [price if is_built else listed[0], *(other.price for other in self._others)]
        sheet.formula(_PRICE, _NEW, formula, prices[0])
        for at, value in [*enumerate(prices[1:], _NEW + 1), *enumerate(listed, self._prices[0])]:
            sheet.put(_PRICE, at, value)
        for at, margin in enumerate(choice.margins(choice.ours), _NEW + 1):
            sheet.put(_MARGIN, at, margin)
        if study.slope is None:
            for at, price in enumerate(prices, _NEW):
                self._write_place(sheet, at, price)

    def _write_place(self, sheet: SheetWriter, at: int, price: float) -> None:
        """Between which two tested prices a product's lies, counted from 1, and how far along."""
        tested, row = self._study.tested, _fixed_row(_PRICE, self._prices)
        own, lower, upper = (_fixed(each, at) for each in (_PRICE, _LOWER, _UPPER))
        below = int((tested <= price).sum())
        above = min(below + 1, len(tested))
        part = (price - tested[below - 1]) / (tested[above - 1] - tested[below - 1] or 1)
        low, high = f"INDEX({row},1,{lower})", f"INDEX({row},1,{upper})"
        sheet.formula(_LOWER, at, f"=SUMPRODUCT(({row}<={own})*1)", below)
        sheet.formula(_UPPER, at, f"=MIN({lower}+1,{len(tested)})", above)
        sheet.formula(_PART, at, f"=IF({upper}={lower},0,({own}-{low})/({high}-{low}))", part)

    @cached_property
    def _scale(self) -> Floats:
        return np.ones(self._choice.model.size) if self._choice.is_logit else self._choice.scale

    def _values(self) -> dict[int, Floats]:
        """The columns that hold no formula.

        Under first choice, levels and none are cut to the digits that `scaled` keeps, since a
        spreadsheet would round a half the other way.
        """
        choice, study = self._choice, self._study

        def read(worths: Floats) -> Floats:
            return worths if choice.is_logit else choice.scaled(worths) / self._scale

        rows = [row for worths in study.levels for row in read(worths)]
        rows += list(study.prices) if study.slope is None else [study.slope]
        rows += [] if study.none is None else [read(study.none)]
        listed = dict(enumerate(rows, self._options.stop))
        return {WEIGHT: choice.model.weights, _SCALE: self._scale, **listed}

    def _formulas(self, inputs: Inputs, start: Outcome) -> dict[int, tuple[str, Floats]]:
        """The other columns: each one's formula, and its values when the sheet is opened."""
        choice, exponent = self._choice, inputs.exponent
        new, top, mass = map(_own, (_NEW, _TOP, _MASS))
        if choice.is_logit:
            buys = f"1/(1+{mass}*EXP(MIN({exponent}*({top}-{new}),{_MAX_POWER})))"
        else:
            buys = f"IF({new}>{top},1,IF({new}={top},1/({mass}+1),0))"
        earned, ours = "0", self._options[: len(choice.ours)]
        if ours:
            pulls = self._pull(_own_row(ours), top, exponent)
            earned = f"SUMPRODUCT({pulls}*{_fixed_row(_MARGIN, ours)})/{mass}"
        pairs = zip(self._levels, inputs.numbers, strict=True)
        picked = [f"INDEX({_own_row(levels)},1,{number})" for levels, number in pairs]
        utilities = [f'IF(ISNUMBER({inputs.margin}),{self._utility(_NEW, picked)},"{MISSING}")']
        for at, other in zip(self._options, self._others, strict=False):
            keys = zip(self._levels, other.keys, strict=True)
            utilities.append(self._utility(at, [_own(levels[int(key)]) for levels, key in keys]))
        utilities += [] if self._study.none is None else [self._sum([_own(self._width - 1)])]

        # `choice`'s utilities have the exponent in them, and the sheet's do not.
        times = self._study.exponent if choice.is_logit else 1.0
        values = np.vstack([choice.utilities([start.design]), choice.options]) / times
        if start.unit_cost == FORBIDDEN:
            values[0] = np.nan
        options = _own_row(self._options)
        return {
            BUYS: (f"IF(ISNUMBER({new}),{buys},0)", start.buys.astype(float)),
            _TOP: (f"MAX({options})", choice.shelf.top / times),
            _MASS: (f"SUMPRODUCT({self._pull(options, top, exponent)}*1)", choice.shelf.mass),
            _EARNED: (earned, choice.earned),
            **dict(enumerate(zip(utilities, values, strict=False), _NEW)),
        }

    def _utility(self, at: int, levels: list[str]) -> str:
        """The formula for the utility of the product in column ``at``, from its levels' cells."""
        if self._study.slope is not None:
            centre, slope = _fixed(_PRICE, self._prices[0]), _own(self._prices[0])
            return self._sum([f"({_fixed(_PRICE, at)}-{centre})*{slope}", *levels])
        low, high = (f"INDEX({_own_row(self._prices)},1,{_fixed(r, at)})" for r in (_LOWER, _UPPER))
        return self._sum([f"({low}+{_fixed(_PART, at)}*({high}-{low}))", *levels])

    def _sum(self, terms: list[str]) -> str:
        if self._choice.is_logit:
            return "+".join(terms)
        return "+".join(f"ROUND({term}*{_own(_SCALE)},0)" for term in terms)

    def _pull(self, utility: str, top: str, exponent: str) -> str:
        """The formula for `pulls`: an option's chance, divided by that of her best today."""
        if self._choice.is_logit:
            return f"EXP({exponent}*({utility}-{top}))"
        return f"({utility}={top})"

    def _explanation(self) -> str:
        text = (
            "Buys is how likely she is to take the new product. Her part-worths are on the right."
        )
        if self._study.slope is not None:
            text += " Above the slopes is the price on which they are centred."
        if self._choice.is_logit:
            return f"{text} An option's pull is EXP(exponent * (its utility - the best other's))."
        return (
            f"{text} A utility adds them up after each is multiplied by her scale and rounded, so "
            "that ties are exact. The pull of the others is how many of them tie for best."
        )


def _own(column: int) -> str:
    """A cell in a respondent's own row."""
    return f"{xl_col_to_name(column)}#"


def _own_row(columns: range) -> str:
    return f"{_own(columns[0])}:{_own(columns[-1])}"


def _fixed(row: int, column: int) -> str:
    return str(xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True))


def _fixed_row(row: int, columns: range) -> str:
    return f"{_fixed(row, columns[0])}:{_fixed(row, columns[-1])}"
