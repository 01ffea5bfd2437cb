"""The help for parameters that several methods share, and the code that puts it in docstrings.

A public method describes only its own parameters. `documented` adds the others from the list
below. A method that gives one of these names another meaning describes it itself. The keywords
that make a market are described in the docstring of `Market`.

Parameters
----------
eps : float, default 0
    How far short of the best profit you will accept, from 0 to below 1. 0 gives the exact answer.
    0.05 gives one proved to be within 5% of the best, before the fixed cost, and is quicker.
method : str, default "auto"
    How to search. Leave it, unless you are comparing algorithms. "auto" and "search" are the same,
    and work on any market. The others are from the paper that mixopt starts from. "exhaustive" is
    exact but slow. "sweep" is exact if there is a single ordered quality and those who require more
    of it never pay less. "sampling" approximates, and needs an ``eps`` of 0.001 or more. The last
    two allow no ``portfolio`` or ``min_share``.
time_limit : float, optional
    Seconds after which to return the best found so far, with the status "stopped". It covers all
    the searches of one call, but not reading the table, or compiling the solver on first use. On
    up to a million rows, the call returns within about a second of it. By default there is no
    limit. Ctrl-C stops a search at any time.
min_share : float, default 0
    The least share of the market that the product must win, from 0 to 1. Write 20% as 0.2.
seed : int, default 0
    The starting point for whatever is drawn at random. The same seed gives the same draws.
n_jobs : int, optional
    How many threads to search on. By default, one for each processor core. With ``eps`` above 0,
    several threads may find a different product each time, whereas ``n_jobs=1`` repeats.
progress : bool, optional
    True or False turns the progress bar on or off. By default it appears after two seconds, in
    terminals and notebooks.
executor : concurrent.futures.Executor, optional
    Other processes or machines to share the work, such as a ``ProcessPoolExecutor`` or a Dask
    client's ``get_executor()``. Starting its workers counts against ``time_limit``. By default
    the work runs on threads.
weights : "survey" or "counts", optional
    What the ``weight`` column holds, which decides how customers are resampled. With "survey", a
    row is one respondent. With "counts", a row is that many identical customers, and each is
    resampled alone. By default it is a survey, with a note if the weights could be counts.
product : Product or dict or Series, optional
    The product to look at: a result, or its price and levels by column, as for `evaluate`. By
    default it is the best product. A plot searches for that exactly, and with no time limit.
quality : column name, optional
    The quality to plot against price. By default, the one whose cost varies most between
    customers, or with part-worths the most important.
ax : matplotlib Axes, optional
    The axes to draw on. By default, those of a new figure.
"""

import inspect
import re
from typing import Any, TypeVar

T = TypeVar("T")

_ORDER = ("", "Parameters", "Returns", "Raises", "Warns", "See Also", "Notes", "Examples")


def sections(docstring: str | None) -> dict[str, str]:
    """The text under each heading of a NumPy-style docstring. The opening text is under ""."""
    opening, *rest = re.split(r"\n\n(.+)\n---+\n", inspect.cleandoc(docstring or ""))
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def parameters(docstring: str | None) -> dict[str, str]:
    """Each entry of a docstring's Parameters section, by name."""
    entries = re.split(r"\n(?=\w)", sections(docstring).get("Parameters", ""))
    return {entry.partition(" ")[0]: entry for entry in entries}


def complete(method: Any, shared: dict[str, str], **replaced: str) -> None:
    """Add the ``shared`` entries that a method's docstring lacks, and replace whole sections."""
    if method.__doc__:  # python -OO strips docstrings.
        known, names = shared | parameters(method.__doc__), inspect.signature(method).parameters
        listed = "\n".join(known[name] for name in names if name in known)
        parts = sections(method.__doc__) | replaced | {"Parameters": listed}
        titles = sorted(filter(parts.get, parts), key=_ORDER.index)
        text = "\n\n".join(f"{title}\n{'-' * len(title)}\n{parts[title]}" for title in titles)
        method.__doc__ = text.lstrip()


def documented(cls: type[T]) -> type[T]:
    """Complete the docstring of each public method with the shared parameters that it takes."""
    shared = parameters(__doc__)
    for name, method in vars(cls).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            complete(method, shared)
    return cls
