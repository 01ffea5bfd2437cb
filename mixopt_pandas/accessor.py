"""``df.mixopt``: each `Market` method, taking the market's keywords as well.

Editors and mypy read only source, so each method is declared here with its types, but no body. On
import, `_forward` gives it the behaviour, the signature and the help of the `Market` or `Plots`
method of the same name.
"""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, Unpack, overload

import pandas as pd

from mixopt_pandas.check import Check
from mixopt_pandas.estimation.fitting import estimate
from mixopt_pandas.estimation.keywords import RawColumns, Request
from mixopt_pandas.estimation.result import Estimate
from mixopt_pandas.help_text import complete, parameters, sections
from mixopt_pandas.market import BorrowedMarket, Market
from mixopt_pandas.reports.plots import Plots
from mixopt_pandas.results import Line, Product, Recommendation, Stability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = TypeVar("Method", bound=Callable[..., Any])
_KEYWORDS = dict(list(inspect.signature(Market).parameters.items())[1:])
_KEYWORD_HELP, _MARKET_HELP = parameters(Market.__doc__), sections(Market.__doc__)


class MarketKeywords(TypedDict, total=False):
    """The keywords of `Market`, which every method of the accessor takes."""

    price: Hashable | Mapping[Any, Hashable] | None
    qualities: Mapping[Any, Any] | Iterable[Hashable] | pd.DataFrame | None
    weight: Hashable | None
    base_cost: float
    fixed_cost: float
    prices: Iterable[float] | None
    min_price: float | None
    max_price: float | None
    competitors: pd.DataFrame | None
    undercut: float
    portfolio: pd.DataFrame | None
    decimal: str | None
    bands: str | None
    missing: Iterable[float | str] | float | str | None
    combinations: pd.DataFrame | None
    choice: Literal["limits", "first", "logit"]
    exponent: float
    none: Hashable | None
    columns: Mapping[Any, Mapping[Any, Hashable]] | None
    price_centre: float | None
    respondent: Hashable | None
    ignore: Iterable[Hashable] | Hashable | None
    intercept: Hashable | None
    recode: pd.DataFrame | None


class SearchKeywords(MarketKeywords, total=False):
    time_limit: float | None
    n_jobs: int | None
    progress: bool | None


class FrontierKeywords(SearchKeywords, total=False):
    eps: float


class ProductKeywords(SearchKeywords, total=False):
    method: str
    min_share: float
    seed: int


class SegmentKeywords(ProductKeywords, total=False):
    executor: Executor | None


class BootstrapKeywords(FrontierKeywords, total=False):
    seed: int
    weights: Literal["survey", "counts"] | None
    min_share: float
    executor: Executor | None


class RecommendKeywords(SearchKeywords, total=False):
    seed: int
    weights: Literal["survey", "counts"] | None
    min_share: float


class ReportKeywords(ProductKeywords, total=False):
    title: str | None
    line: int | None
    by: Any
    risk: int | None
    weights: Literal["survey", "counts"] | None
    frontier: bool
    what_if: bool
    eps: float
    labels: Mapping[Any, str] | None
    currency: str | None
    prove: bool
    recommend: bool


class PlotKeywords(MarketKeywords, total=False):
    ax: Axes | None


class QualityPlotKeywords(PlotKeywords, total=False):
    quality: Hashable | None


def with_market_keywords(method: Method) -> Method:
    """Show the keywords of `Market`, and what they can raise, in a method's signature and help."""
    own = inspect.signature(method)
    named = [each for each in own.parameters.values() if each.kind != each.VAR_KEYWORD]
    vars(method)["__signature__"] = own.replace(parameters=[*named, *_KEYWORDS.values()])
    raises = f"{sections(method.__doc__).get('Raises', '')}\n{_MARKET_HELP.get('Raises')}".strip()
    complete(method, _KEYWORD_HELP, Raises=raises, Warns=_MARKET_HELP.get("Warns", ""))
    return method


def _forwarded(method: Any, declared: Any) -> Any:
    """A market's method as an accessor's, which first makes a market of the keywords for one."""
    own = inspect.signature(method)

    @wraps(method)
    def call(self: Any, /, *args: Any, **keywords: Any) -> Any:
        for_market = {name: keywords.pop(name) for name in _KEYWORDS if name in keywords}
        own.bind(self, *args, **keywords)  # A mistyped keyword is told before its effects are.
        return getattr(self._market_for_one_call(for_market), method.__name__)(*args, **keywords)

    examples = _on_the_accessor(sections(method.__doc__).get("Examples", ""))
    complete(call, {}, Examples=sections(declared.__doc__).get("Examples", examples))
    return with_market_keywords(call)


def _on_the_accessor(examples: str) -> str:
    """A `Market` method's examples, with ``market.check()`` as ``df.mixopt.check(**options)``."""
    examples = examples.replace("market = Market(df, ", "options = dict(")
    call, count = re.compile(r"\bmarket\.([\w.]+)\(((?:[^()]|\([^()]*\))*)\)"), 1
    while count:  # One call may be another's argument.
        examples, count = call.subn(r"df.mixopt.\1(\2, **options)", examples)
    return examples.replace("(, **", "(**")


def _forward(accessor: type, source: type) -> None:
    """Replace each method that an accessor declares by a call to its namesake in ``source``."""
    for name, declared in inspect.getmembers(accessor, inspect.isfunction):
        if declared.__name__[0] != "_" and hasattr(source, declared.__name__):
            setattr(accessor, name, _forwarded(getattr(source, declared.__name__), declared))


class PlotAccessor:
    """``df.mixopt.plot``: each of a market's plots, taking the market's keywords as well.

    ``df.mixopt.plot()`` is short for ``df.mixopt.plot.market()``.

    Examples
    --------
    >>> import pandas as pd
    >>> import mixopt_pandas
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> df.mixopt.plot(qualities={"ram": 6}, base_cost=310).figure.savefig("market.png")
    """

    def __init__(self, accessor: MixoptAccessor) -> None:
        self._accessor = accessor

    def _market_for_one_call(self, keywords: dict[str, Any]) -> Plots:
        return self._accessor._market_for_one_call(keywords).plot

    def market(self, product: Any = None, **keywords: Unpack[QualityPlotKeywords]) -> Axes:
        """Draw who buys and who does not, by willingness to pay and one requirement."""

    __call__ = market

    def price_curve(self, product: Any = None, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw one product's profit at each price."""

    def landscape(self, product: Any = None, **keywords: Unpack[QualityPlotKeywords]) -> Axes:
        """Draw profit over price and one quality."""

    def sensitivity(self, product: Any = None, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw the change in profit when one quality moves to another level."""

    def frontier(
        self, frontier: pd.DataFrame | None = None, **keywords: Unpack[PlotKeywords]
    ) -> Axes:
        """Draw the most profit that can be had at each market share."""

    def line(self, line: Line | int, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw what each product of a line earns."""

    def stability(self, stability: Stability | int = 200, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw how often each price and level is best, over resamples of the customers."""

    def recommendation(
        self, recommendation: Recommendation | None = None, **keywords: Unpack[PlotKeywords]
    ) -> Axes:
        """Draw the recommended product's expected profit, beside the profits on the table."""

    def importance(self, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw how much each quality and the price matter to a conjoint study's respondents."""

    def sources(self, product: Any = None, **keywords: Unpack[PlotKeywords]) -> Axes:
        """Draw where a product's share comes from."""


@pd.api.extensions.register_dataframe_accessor("mixopt")
class MixoptAccessor:
    """``df.mixopt``: which product to build for the customers in this table, and what to charge.

    Importing ``mixopt_pandas`` gives every DataFrame this accessor. It has each method of `Market`,
    and each takes the keywords of `Market`, such as ``price`` and ``qualities``, beside its own.
    Every call reads the table afresh, so to ask several questions, keep ``df.mixopt.market(...)``.

    Examples
    --------
    >>> import pandas as pd
    >>> import mixopt_pandas
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> df.mixopt.best_product(qualities={"ram": 6}, base_cost=310).price
    950.0
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table

    @with_market_keywords
    def market(self, **keywords: Unpack[MarketKeywords]) -> Market:
        """Read and check the table once, to ask several questions of it.

        Returns
        -------
        Market
            The customers, costs and constraints. Its methods need none of these keywords again.

        Examples
        --------
        >>> import pandas as pd
        >>> import mixopt_pandas
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> market = df.mixopt.market(qualities={"ram": 6}, base_cost=310)
        >>> market.best_product().profit, market.best_line(2).profit
        (1088.0, 1794.0)
        """
        return Market(self._table, **keywords)

    def estimate(
        self,
        *,
        respondent: Hashable | None = None,
        task: Hashable | None = None,
        chosen: Hashable | None = None,
        rating: Hashable | None = None,
        qualities: Iterable[Hashable] | None = None,
        price: Hashable | None = None,
        concept: Hashable | None = None,
        would_buy: Hashable | None = None,
        design: pd.DataFrame | None = None,
        codes: Mapping[Any, Iterable[Any]] | None = None,
        slopes: Iterable[Hashable] | None = None,
        monotone_price: bool = True,
        holdout: Iterable[Any] | None = None,
        missing: Iterable[float | str] | float | str | None = None,
        recode: pd.DataFrame | None = None,
        decimal: str | None = None,
        iterations: int = 400,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Estimate:
        """Estimate each respondent's part-worths from a conjoint study's raw choices or ratings.

        The table has a row for each concept shown, or is an export from Qualtrics or Sawtooth.
        Columns that you do not name are proposed, and a note says which were taken. Choices are
        fitted by hierarchical Bayes, and ratings by least squares with shrinkage.

        Parameters
        ----------
        respondent : column name, optional
            Whose each row is.
        task : column name, optional
            The question in which each concept was shown. Ratings need it only for ``holdout``.
        chosen : column name, optional
            1 or yes for the chosen concept; or on each of a task's rows, the chosen one's number.
            A concept whose levels are all blank is none, and so is a task with nothing chosen.
        rating : column name, optional
            In place of ``chosen``: each concept's rating, where higher is better.
        qualities : list of column names, optional
            The concepts' levels. By default, the other columns that differ between concepts.
        price : column name, optional
            Each concept's price. By default, a column called so, if there is one.
        concept : column name, optional
            Each concept's number in its task. It is needed only if ``chosen`` gives that number.
        would_buy : column name, optional
            For dual response: whether she would buy her choice, as yes or no, 1 or 0, or 1 or 2.
        design : DataFrame, optional
            Sawtooth's design file, if the table has only each respondent's version and answers.
        codes : dict, optional
            For columns that hold 1, 2, 3 and so on, what those stand for: ``{"price": [79, 129]}``.
        slopes : list of column names, optional
            The columns of numbers, the price included, in which utility is a straight line. By
            default, those with over 10 different values. Others get a part-worth for each value.
        monotone_price : bool, default True
            Whether utility may never rise with the price. Those who seem to like higher prices
            would otherwise pull the best price to the top of the range.
        holdout : list, optional
            Tasks on which to measure the hit rate, and which the part-worths never use. By default
            they use every task, and a second fit holds out some at random. ``[]`` skips the test.
        missing : list of float or str, optional
            Codes that stand for "no answer" among the choices or ratings, such as ``[-99]``.
        recode : DataFrame, optional
            What some answers mean, under the headings ``column``, ``answer`` and ``read as``, as
            for a `Market`. It can mend a mistyped level, or merge two levels.
        decimal : "." or ",", optional
            The decimal mark of numbers written as text. By default it is detected.
        iterations : int, default 400
            The length of each of the sampler's four chains. Raise it if they disagree.
        seed : int, default 0
            The starting point of the random draws. The same seed gives the same result.
        n_jobs : int, optional
            How many threads run the chains, which does not change the result. By default, one for
            each processor core.
        progress : bool, optional
            True or False turns the progress bar on or off. By default it appears after two
            seconds, in terminals and notebooks. Ctrl-C stops the work at any time.

        Returns
        -------
        Estimate
            The part-worths and how far to trust them. Its ``market`` method goes on to a product.

        Raises
        ------
        MixoptError
            If a cell cannot be read, a task has two choices, the design cannot tell two levels
            apart, or the study is too large. The message names the place and the remedy.

        Warns
        -----
        DataWarning
            If tasks or ratings with no answer are left out.

        Examples
        --------
        >>> from mixopt_pandas import data
        >>> df = data.conjoint_choices().query("id <= 1060")  # synthetic
        >>> fit = df.mixopt.estimate(respondent="id", chosen="chosen", holdout=[12], iterations=100)
        >>> fit.held_out, fit.chance_rate
        (60, 0.25)
        """
        columns = RawColumns(respondent, task, concept, chosen, would_buy, rating, price, qualities)
        request = Request(
            design=design,
            codes=codes,
            slopes=slopes,
            monotone_price=monotone_price,
            holdout=holdout,
            missing=missing,
            recode=recode,
            decimal=decimal,
            iterations=iterations,
            seed=seed,
            n_jobs=n_jobs,
            progress=progress,
        )
        return estimate(self._table, columns, request)

    def _market_for_one_call(self, keywords: dict[str, Any]) -> Market:
        return BorrowedMarket(self._table, **keywords)

    def best_product(self, eps: float = 0.0, **keywords: Unpack[ProductKeywords]) -> Product:
        """Find the product that earns most. See `Market.best_product`.

        Examples
        --------
        >>> import pandas as pd
        >>> import mixopt_pandas
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> df.mixopt.best_product(price="price", qualities={"ram": 6}, base_cost=310)
        Best product
          Build   ram  16
          Price   950  (cost 406, margin 544)
          Buyers  2  (50.0% of the market)
          Profit  1,088
        Proved: no product earns more.

        To beat a rival's price by 50:

        >>> rival = pd.DataFrame({"price": [899], "ram": [16]})
        >>> df.mixopt.best_product(
        ...     qualities={"ram": 6}, base_cost=310, competitors=rival, undercut=50
        ... ).price
        849.0
        """

    @overload
    def evaluate(
        self, product: pd.DataFrame | list[Any], **keywords: Unpack[MarketKeywords]
    ) -> pd.DataFrame: ...
    @overload
    def evaluate(
        self,
        product: Mapping[Any, Any] | pd.Series[Any] | Product,
        **keywords: Unpack[MarketKeywords],
    ) -> Product: ...
    def evaluate(self, product: Any, **keywords: Unpack[MarketKeywords]) -> Product | pd.DataFrame:
        """Work out what a product of your own choosing would earn. See `Market.evaluate`."""

    def best_line(
        self,
        k: int,
        eps: float = 0.0,
        *,
        seed: int = 0,
        prove: bool = False,
        **keywords: Unpack[SearchKeywords],
    ) -> Line:
        """Find the best line of at most ``k`` products. See `Market.best_line`."""

    def simulate(self, products: Any, **keywords: Unpack[MarketKeywords]) -> pd.DataFrame:
        """Put several products of your own on sale together. See `Market.simulate`."""

    def price_curve(
        self, product: Any = None, **keywords: Unpack[FrontierKeywords]
    ) -> pd.DataFrame:
        """Show what one product would earn at other prices. See `Market.price_curve`."""

    def sensitivity(
        self, product: Any = None, **keywords: Unpack[FrontierKeywords]
    ) -> pd.DataFrame:
        """Show what a product would earn at other levels. See `Market.sensitivity`."""

    def frontier(
        self, shares: Iterable[float] | None = None, **keywords: Unpack[FrontierKeywords]
    ) -> pd.DataFrame:
        """Show what more market share costs in profit. See `Market.frontier`."""

    def best_by(
        self, by: Any, eps: float = 0.0, **keywords: Unpack[SegmentKeywords]
    ) -> pd.DataFrame:
        """Find the best product for each segment. See `Market.best_by`."""

    def bootstrap(self, n: int = 200, **keywords: Unpack[BootstrapKeywords]) -> Stability:
        """Measure how much of the answer is the luck of the sample. See `Market.bootstrap`."""

    def recommend(self, **keywords: Unpack[RecommendKeywords]) -> Recommendation:
        """Find the product expected to earn most beyond the sample. See `Market.recommend`."""

    def check(self, **keywords: Unpack[MarketKeywords]) -> Check:
        """Show how the table was understood, and what is odd in it. See `Market.check`."""

    def report(
        self,
        path: str | os.PathLike[str],
        template: str | os.PathLike[str] | None = None,
        **keywords: Unpack[ReportKeywords],
    ) -> Path:
        """Write the recommendation as an Excel workbook or a web page. See `Market.report`."""

    @property
    def plot(self) -> PlotAccessor:
        """Pictures of the market, such as ``df.mixopt.plot.price_curve()``.

        Returns
        -------
        PlotAccessor
            An object with the methods of `Market.plot`, which take the market's keywords as well.

        Examples
        --------
        >>> import pandas as pd
        >>> import mixopt_pandas
        >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
        >>> ax = df.mixopt.plot.price_curve(qualities={"ram": 6}, base_cost=310)
        >>> ax.figure.savefig("price_curve.png")
        """
        return PlotAccessor(self)


_forward(MixoptAccessor, Market)
_forward(PlotAccessor, Plots)
