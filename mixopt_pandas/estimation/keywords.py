"""The keywords of ``df.mixopt.estimate``, as the user gave them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mixopt_pandas.messages import bad_option

ITERATIONS = 400


@dataclass(frozen=True)
class RawColumns:
    """What each column of a table of raw choices or ratings is for. None is for no column."""

    respondent: Hashable | None = None
    task: Hashable | None = None
    concept: Hashable | None = None
    chosen: Hashable | None = None
    would_buy: Hashable | None = None
    rating: Hashable | None = None
    price: Hashable | None = None
    qualities: Iterable[Hashable] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """The other keywords. The accessor's help explains them."""

    design: pd.DataFrame | None = None
    codes: Mapping[Any, Iterable[Any]] | None = None
    slopes: Iterable[Hashable] | None = None
    monotone_price: bool = True
    holdout: Iterable[Any] | None = None
    missing: Any = None
    recode: pd.DataFrame | None = None
    decimal: str | None = None
    iterations: int = ITERATIONS
    seed: int = 0
    n_jobs: int | None = None
    progress: bool | None = None


def as_list(value: Any, name: str) -> list[Any]:
    """A keyword that takes a list, for which one value alone will also do."""
    if isinstance(value, pd.DataFrame):
        raise bad_option(name, "a list", "a table")
    is_several = isinstance(value, Iterable) and not isinstance(value, str)
    return list(value) if is_several else [value]
