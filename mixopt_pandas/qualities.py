"""How a quality meets a requirement, and what it costs to build."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.words import quote


def _own_copy(cost: Any) -> Any:
    """A level table as a dict of our own, so that changing the user's later changes nothing."""
    if isinstance(cost, pd.Series) and cost.index.has_duplicates:
        level = cost.index[cost.index.duplicated()][0]
        raise MixoptError(f"The level {quote(level)} is listed twice; keep one.")
    return dict(cost.items()) if isinstance(cost, Mapping | pd.Series) else cost


@dataclass(frozen=True, repr=False)
class _Ordered:
    cost: float | Mapping[Any, float] | pd.Series[Any]
    _: KW_ONLY
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _own_copy(self.cost))

    def __repr__(self) -> str:
        limits = {"min": self.min, "max": self.max}
        given = "".join(f", {name}={v!r}" for name, v in limits.items() if v is not None)
        return f"{type(self).__name__}({self.cost!r}{given})"


class AtLeast(_Ordered):
    """More is better: a product must reach the customer's value.

    Parameters
    ----------
    cost
        A cost per unit, 0 or more, or a mapping from each level that can be built to its cost.
        Text levels are listed worst first; numbers may come in any order.
    min, max
        The least and most that can be built. With a cost per unit, ``min`` defaults to the
        smallest value in the column. With numeric levels, those outside the limits are not built.

    Examples
    --------
    >>> AtLeast(5, min=8, max=20)
    AtLeast(5, min=8, max=20)
    >>> AtLeast({"HD": 40, "OLED": 190})
    AtLeast({'HD': 40, 'OLED': 190})
    """

    rule: ClassVar[str] = "at least"


class AtMost(_Ordered):
    """Less is better: a product must not exceed the customer's value.

    Parameters
    ----------
    cost
        A cost per unit, 0 or less because each further unit saves money, or a mapping from each
        level to its cost. Text levels are listed worst first; numbers may come in any order.
    min, max
        The least and most that can be built. With a cost per unit, ``max`` defaults to the
        largest value in the column.

    Examples
    --------
    >>> AtMost({2.2: 0, 1.1: 130})
    AtMost({2.2: 0, 1.1: 130})
    """

    rule: ClassVar[str] = "at most"


@dataclass(frozen=True, repr=False)
class OneOf:
    """No level is better than another: a product must have the one the customer names.

    Parameters
    ----------
    cost
        A mapping from each level to its cost.

    Examples
    --------
    >>> OneOf({"grey": 0, "red": 4})
    OneOf({'grey': 0, 'red': 4})
    """

    cost: Mapping[Any, float] | pd.Series[Any]
    rule: ClassVar[str] = "one of"

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _own_copy(self.cost))

    def __repr__(self) -> str:
        return f"OneOf({self.cost!r})"
