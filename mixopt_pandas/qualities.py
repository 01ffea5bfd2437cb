"""How a quality meets a requirement, and what it costs to build."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote


def _own_copy(cost: Any) -> Any:
    """A level table as a dict of our own, so that changing the user's later changes nothing."""
    if isinstance(cost, pd.Series) and cost.index.has_duplicates:
        level = cost.index[cost.index.duplicated()][0]
        raise MixoptError(f"The level {quote(level)} is listed twice; keep one.")
    return dict(cost.items()) if isinstance(cost, Mapping | pd.Series) else cost


@dataclass(frozen=True, repr=False)
class _Ordered:
    cost: float | Mapping[Any, float | str] | pd.Series[Any]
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
    """A quality where more is better, such as memory: a level must reach the requirement.

    A bare cost in ``qualities`` means the same, so this is needed only to set limits, or to say
    that a lone level is in every product and is not the label of a tick box.

    Parameters
    ----------
    cost : float or dict or Series
        The cost of each unit of the quality, 0 or more. Or each level that can be built, with its
        cost. List text levels worst first; numbers may come in any order. A level that exists, but
        that you cannot build, has the cost "forbidden".
    min : float, optional
        The least that can be built. With a cost per unit, it is by default the smallest requirement
        in the table. Listed numeric levels below it are not built.
    max : float, optional
        The most that can be built. By default there is no limit. Listed numeric levels above it are
        not built. A customer who requires more is never served, but counts in the market's size.

    See Also
    --------
    AtMost : Less is better.
    OneOf : No level is better than another.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import AtLeast
    >>> df = pd.DataFrame({"price": [700, 950, 1100], "ram": [8, 8, 16]})  # synthetic
    >>> df.mixopt.best_product(qualities={"ram": AtLeast(6, min=32, max=64)}).qualities["ram"]
    32
    """

    rule: ClassVar[str] = "at least"


class AtMost(_Ordered):
    """A quality where less is better, such as weight: a level must not exceed the requirement.

    Parameters
    ----------
    cost : float or dict or Series
        The cost of each unit of the quality, 0 or less, because each further unit saves money. Or
        each level that can be built, with its cost. List text levels worst first; numbers may come
        in any order. A level that exists, but that you cannot build, has the cost "forbidden".
    min : float, optional
        The least that can be built. By default there is no limit. A customer who requires less is
        never served, but counts in the market's size.
    max : float, optional
        The most that can be built. With a cost per unit, it is by default the largest requirement
        in the table.

    See Also
    --------
    AtLeast : More is better.
    OneOf : No level is better than another.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import AtMost
    >>> df = pd.DataFrame({"price": [700, 950, 1100], "kg": [2.5, 2.5, 1.5]})  # synthetic
    >>> df.mixopt.best_product(qualities={"kg": AtMost({2.2: 0, 1.1: 130})}).qualities["kg"]
    1.1
    """

    rule: ClassVar[str] = "at most"


@dataclass(frozen=True, repr=False)
class OneOf:
    """A quality that is a matter of taste, such as colour: the level must be the one required.

    Parameters
    ----------
    cost : dict or Series
        Each level, with its cost or "forbidden", in any order.

    See Also
    --------
    AtLeast : More is better.
    AtMost : Less is better.

    Examples
    --------
    The last customer left the colour blank, so any will do for her.

    >>> import pandas as pd
    >>> from mixopt_pandas import OneOf
    >>> df = pd.DataFrame({"price": [70, 95, 110], "colour": ["grey", "red", None]})  # synthetic
    >>> best = df.mixopt.best_product(qualities={"colour": OneOf({"grey": 0, "red": 4})})
    >>> best.qualities["colour"], best.demand
    ('red', 2.0)
    """

    cost: Mapping[Any, float | str] | pd.Series[Any]
    rule: ClassVar[str] = "one of"

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _own_copy(self.cost))

    def __repr__(self) -> str:
        return f"OneOf({self.cost!r})"


@dataclass(frozen=True, repr=False)
class AllOf:
    """The answers to "Which of these must it have?": a product needs every option that she lists.

    A cell lists options, separated by ``;``, ``,``, ``|`` or line ends. A blank or "None of these"
    lists none. Each option becomes a yes/no quality, which results call "column: option".

    Parameters
    ----------
    cost : dict or Series
        Each option, with what it adds to the unit cost. An option is a name, which may itself
        contain commas, or a numeric code. Every option that the cells list must be here. One that
        you cannot build has the cost "forbidden".

    See Also
    --------
    OneOf : A product has just one of the levels.

    Examples
    --------
    >>> import pandas as pd
    >>> from mixopt_pandas import AllOf
    >>> df = pd.DataFrame({"price": [20, 20, 8], "extras": ["Lid", None, "Lid;Strap"]})  # synthetic
    >>> best = df.mixopt.best_product(qualities={"extras": AllOf({"Lid": 2, "Strap": 3})})
    >>> best.qualities.to_dict()
    {'extras: Lid': True, 'extras: Strap': False}
    """

    cost: Mapping[Any, float | str] | pd.Series[Any]
    rule: ClassVar[str] = "all of"

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _own_copy(self.cost))

    def __repr__(self) -> str:
        return f"AllOf({self.cost!r})"
