"""`Estimate`: part-worths, and how far to trust them. Stored pickles name this module."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.markets import Columns, matched
from mixopt_pandas.formatting import (
    aligned,
    as_html,
    as_text,
    counted,
    exact,
    percent,
    plain,
    records,
)
from mixopt_pandas.market import Market
from mixopt_pandas.notes import python_only
from mixopt_pandas.printing import Page
from mixopt_pandas.reports.drawing_lock import DRAWING
from mixopt_pandas.validation.conjoint.fit_notes import with_fit_columns
from mixopt_pandas.validation.given import ignored_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Chains whose R-hat is above this disagree.
R_HAT_LIMIT = 1.1


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """Each respondent's part-worths and how far to trust them, from ``df.mixopt.estimate``.

    It prints as a summary.

    Attributes
    ----------
    part_worths : DataFrame
        A row for each respondent, indexed by her id, in the wide form that `Market` reads.

        - The columns that are the same on all her rows, such as a weight or a segment.
        - ``fit``: how well each of her answers is predicted from her others. 1 is perfectly, and 0
          or less is no better than by chance.
        - ``ram_8GB``, ``price_599`` and so on: her part-worths, which sum to 0 in each quality.
        - ``none``: her part-worth for buying nothing, if the study offered that.
    hit_rate : float
        The part of the held-out choices that a fit which had not seen them predicts, from 0 to 1.
        For ratings, the part of the held-out pairs that it puts in the right order. NaN if nothing
        was held out.
    pooled_hit_rate : float
        The same for one model with the same part-worths for everyone.
    chance_rate : float
        The same for guessing at random.
    held_out : int
        How many choices, or pairs of ratings, those rates are measured on.
    r_hat : float
        How far the sampler's chains disagree on the worst of the average part-worths. 1 is not at
        all, and above 1.1 is too far. NaN for ratings, which need no sampler.
    poor_fits : Index
        The respondents whose answers fit no better than chance. They are in ``part_worths`` too.
    summary : str
        The method and the hit rates in words. Markets made from the part-worths have it as a note.
    notes : tuple of str
        What was left out or assumed.
    cautions : tuple of str
        Reasons to doubt the part-worths. Markets made from them repeat these.

    Examples
    --------
    >>> from mixopt_pandas import data
    >>> fit = data.conjoint_choices().query("id <= 1060").mixopt.estimate(iterations=100)
    >>> fit.hit_rate > fit.chance_rate
    True
    >>> fit.part_worths.filter(like="ram").columns.tolist()
    ['ram_8GB', 'ram_16GB', 'ram_32GB']
    """

    part_worths: pd.DataFrame
    hit_rate: float
    pooled_hit_rate: float
    chance_rate: float
    held_out: int
    r_hat: float
    poor_fits: pd.Index[Any]
    summary: str
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    _means: pd.DataFrame
    _slopes: tuple[Hashable, ...]
    _has_none: bool
    _answer: str
    _answers: int

    def __repr__(self) -> str:
        return as_text(*self._page())

    def _repr_html_(self) -> str:
        return as_html(*self._page())

    def market(self, **keywords: Any) -> Market:
        """Make a market of the part-worths, to find the best product or line.

        Parameters
        ----------
        keywords : dict
            Those of `Market`, such as ``qualities`` (each level's cost), ``competitors``,
            ``base_cost`` and ``weight``. The tested prices and ``none`` are filled in, and
            ``choice`` is "logit" for choices and "first" for ratings unless you give it. A quality
            with a slope may list any numbers as its levels.

        Returns
        -------
        Market
            Its results and reports state the fit, and repeat its cautions.

        Raises
        ------
        MixoptError
            If the costs list a quality or level that was not tested, or the study had no price.

        Examples
        --------
        >>> from mixopt_pandas import data
        >>> fit = data.conjoint_choices().query("id <= 1060").mixopt.estimate(iterations=100)
        >>> rivals = data.conjoint_competitors()
        >>> market = fit.market(qualities=data.conjoint_costs(), competitors=rivals, base_cost=310)
        >>> market.best_product().status
        'optimal'
        """
        estimated = self._columns()
        if "price" not in estimated and keywords.get("price") is None:
            raise MixoptError(
                "The study has no price, so it cannot say what to charge",
                python_only('; to compare products at one price, pass price={100: "reference"}'),
                ".",
            )
        table, columns, lists_prices = matched(
            self.part_worths, estimated, self._slopes, keywords.get("qualities")
        )
        filled: dict[str, Any] = {"choice": self._rule, "none": self._none, "columns": columns}
        filled["price"] = None if lists_prices else estimated.get("price")
        own = set(self._means["column"])
        ignore = [label for label in self.part_worths.columns if label not in own]
        ignore += ignored_names(keywords.pop("ignore", None))
        return Market(table, ignore=ignore, **filled | keywords)

    def to_frame(self) -> pd.DataFrame:
        """Give each level's mean part-worth and its interval.

        Returns
        -------
        DataFrame
            A row for each level, each price and none, with these columns:

            - ``quality``, ``level``: which it is.
            - ``mean``: the respondents' average part-worth, without weights.
            - ``low``, ``high``: the ends of a 95% interval for the average in the population.
            - ``sd``: the standard deviation of the respondents' part-worths.
            - ``column``: its column in ``part_worths``.

        Examples
        --------
        >>> from mixopt_pandas import data
        >>> fit = data.conjoint_choices().query("id <= 1060").mixopt.estimate(iterations=100)
        >>> fit.to_frame().query("quality == 'ram'")["level"].tolist()
        ['8GB', '16GB', '32GB']
        """
        return self._means.copy()

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain Python values, fit for strict JSON.

        Returns
        -------
        dict
            Every attribute by name, but for ``part_worths``. In its place are the number of
            ``respondents``, and ``levels``, which has the rows of `to_frame`. NaN becomes None.

        Examples
        --------
        >>> from mixopt_pandas import data
        >>> fit = data.conjoint_choices().query("id <= 1060").mixopt.estimate(iterations=100)
        >>> fit.to_dict()["respondents"]
        60
        """
        figures = ("hit_rate", "pooled_hit_rate", "chance_rate", "held_out", "r_hat")
        return {
            "respondents": len(self.part_worths),
            **{name: plain(getattr(self, name)) for name in figures},
            "poor_fits": [plain(each) for each in self.poor_fits],
            "levels": records(self._means),
            "summary": str(self.summary),
            "notes": list(map(str, self.notes)),
            "cautions": list(map(str, self.cautions)),
        }

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw each level's mean part-worth and its interval.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default, those of a new figure.

        Returns
        -------
        matplotlib Axes
            The axes drawn on. Save the picture with ``.figure.savefig(path)``.

        Examples
        --------
        >>> from mixopt_pandas import data
        >>> fit = data.conjoint_choices().query("id <= 1060").mixopt.estimate(iterations=100)
        >>> fit.plot().figure.savefig("part_worths.png")
        """
        from mixopt_pandas.estimation import plot

        with DRAWING:
            return plot.draw(self._means, self.part_worths, ax)

    @property
    def _rule(self) -> str:
        return "logit" if self._answer == "choice" else "first"

    @property
    def _none(self) -> Hashable | None:
        return self._means["column"].iloc[-1] if self._has_none else None

    def _columns(self) -> Columns:
        columns: Columns = {}
        levels = self._means.iloc[:-1] if self._has_none else self._means
        for quality, level, column in levels[["quality", "level", "column"]].to_numpy():
            columns.setdefault(quality, {})[level] = column
        return columns

    def _page(self) -> Page:
        answers = counted(self._answers, self._answer)
        rows: list[Any] = [("Respondents", f"{len(self.part_worths):,}  ({answers})")]
        if self.held_out:
            tested = "choices" if self._answer == "choice" else "pairs of ratings"
            rows += [
                ("Hit rate", f"{percent(self.hit_rate)} of {self.held_out:,} held-out {tested}"),
                ("", f"{percent(self.pooled_hit_rate)} for one pooled model"),
                ("", f"{percent(self.chance_rate)} by chance"),
            ]
        else:
            rows.append(("Hit rate", "not measured, as too little was held out"))
        if not math.isnan(self.r_hat):
            verdict = "agree" if self.r_hat <= R_HAT_LIMIT else "disagree"
            rows.append(("Chains", f"{verdict}  (R-hat {self.r_hat:.2f})"))
        qualities = self._means["quality"]
        names = ["Part-worths", *qualities.map("  {}".format).mask(qualities.duplicated(), "")]
        rows += zip(names, _level_lines(self._means), strict=True)
        paragraphs = [f"Caution: {caution}" for caution in self.cautions]
        return "Estimate", rows, paragraphs + [f"Note: {note}" for note in self.notes]


def _level_lines(means: pd.DataFrame) -> list[str]:
    """A heading, and each level with its mean and interval."""
    figures = [[f"{x:z.2f}" for x in row] for row in means[["mean", "low", "high"]].to_numpy()]
    width = max(len(text) for row in figures for text in row)
    lines = [("", "mean".rjust(width), "95% interval")]
    for level, row in zip(means["level"], figures, strict=True):
        mean, low, high = (text.rjust(width) for text in row)
        lines.append(("" if level is None else exact(level), mean, f"{low} to {high}"))
    return aligned(lines)


def market_options(fit: Estimate) -> dict[str, Hashable]:
    """The keywords, beside the costs, with which a market reads the `table_to_save`."""
    return {"choice": fit._rule} | ({} if fit._none is None else {"none": fit._none})


def sloped(fit: Estimate) -> tuple[Hashable, ...]:
    """The qualities that have a slope. The price is called "price"."""
    return fit._slopes


def table_to_save(fit: Estimate, costs: pd.DataFrame | None = None) -> pd.DataFrame:
    """The part-worths with their ids, and the summary and cautions in columns that markets read.

    With ``costs``, a quality that has a slope gets a column for each level that they list.
    """
    table = matched(fit.part_worths, fit._columns(), fit._slopes, costs).table
    return with_fit_columns(table).reset_index()
