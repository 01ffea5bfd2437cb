"""Cut off the prices and levels that a grid proves hopeless, so that the next can be finer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixopt_pandas.choice.limits.choice_model import LimitsChoice
from mixopt_pandas.choice.protocol import best_if_reachable
from mixopt_pandas.model import Design, Floats, Model
from mixopt_pandas.options import Options
from mixopt_pandas.solvers.deadline import Deadline

_STEPS_AROUND = 2


def narrowed_limits(
    optimistic: LimitsChoice,
    centres: Sequence[Design],
    target: float,
    step: float,
    options: Options,
    deadline: Deadline,
) -> Model:
    """Limits on the price and per-unit levels, outside which no product reaches the target.

    Each limit starts beside the best products, and moves out until a search beyond it finds none.
    """
    model = optimistic.model
    narrowed = model
    for dim, values, unit in _dims(model, step):
        for sign in (-1, 1):
            edge = sign * max(sign * _along(design, dim) for design in centres)
            for doubled in range(2, 40):
                limit = _first_beyond(values, edge, sign * 2**doubled * unit)
                if limit is None or deadline.expired:
                    break
                outer = replace(optimistic, model=_limited(model, dim, limit, upper=sign < 0))
                found = best_if_reachable(outer, options.within(deadline, 4), target)
                if found.status == "no_product":
                    narrowed = _limited(narrowed, dim, limit, upper=sign > 0)
                if found.outcome is None:
                    break
                edge = _along(found.outcome.design, dim)
    return narrowed.subset(np.empty(0, dtype=np.intp))


def limits_around(market: Model, design: Design, step: float) -> Model:
    """Limits a few steps either side of one product. Nothing is proved of what lies beyond."""
    near = market
    for dim, values, unit in _dims(market, step):
        for sign in (-1, 1):
            limit = _first_beyond(values, _along(design, dim), sign * _STEPS_AROUND * unit)
            if limit is not None:
                near = _limited(near, dim, limit, upper=sign > 0)
    return near.subset(np.empty(0, dtype=np.intp))


def _dims(market: Model, step: float) -> Iterator[tuple[int, Floats, float]]:
    """The price (number -1) and each rounded quality: its values, and a step in its unit."""
    # The market's last customer only makes up its total weight.
    yield -1, np.unique(market.wtp[:-1]), step
    for dim, quality in enumerate(market.qualities):
        if quality.per_unit and quality.rate:
            yield dim, np.unique(quality.needs[:-1]), step / quality.rate


def _first_beyond(values: Floats, start: float, offset: float) -> float | None:
    """The nearest value that lies at least ``offset`` from ``start``, in that direction."""
    sign = np.sign(offset)
    beyond = sign * values[sign * values >= sign * (start + offset)]
    return float(sign * beyond.min()) if len(beyond) else None


def _along(design: Design, dim: int) -> float:
    return design.price if dim < 0 else float(design.keys[dim])


def _limited(model: Model, dim: int, limit: float, *, upper: bool) -> Model:
    if dim < 0:
        return replace(model, max_price=limit) if upper else replace(model, min_price=limit)
    qualities, old = list(model.qualities), model.qualities[dim]
    qualities[dim] = replace(old, highest=limit) if upper else replace(old, lowest=limit)
    return replace(model, qualities=tuple(qualities))
