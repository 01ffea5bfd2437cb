"""What notes and errors are made of: values as they are quoted, lists, rows and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from mixopt_pandas.errors import DataWarning, MixoptError
from mixopt_pandas.formatting import counted
from mixopt_pandas.notes import Mention, Note, Part, option, passing_with, private


def quote(value: Any) -> str:
    """A value as a message shows it: short, and with no NumPy wrapping."""
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64 | np.timedelta64):
        value = value.item()
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    if isinstance(value, tuple):
        return f"({', '.join(map(quote, value))})"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    text = " ".join(str(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def listing(values: Sequence[Any], most: int = 8) -> str:
    """The first few of some values, and how many more there are."""
    shown = ", ".join(quote(value) for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def bad_option(name: str, expected: str, value: Any, remedy: str = "") -> MixoptError:
    return MixoptError(option(name), f" must be {expected}, not {quote(value)}{remedy}.")


def rows_text(labels: Any) -> str:
    return f"row{'' if len(labels) == 1 else 's'} {listing(labels, 5)}"


def named_rows(labels: Any) -> Mention:
    """The part of a note that names some rows. A report for outsiders only counts them."""
    return private(rows_text(labels), counted(len(labels), "row"))


def warn(note: Note) -> Note:
    """Raise a note as a warning that points at the user's own line, and return it."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mixopt_pandas."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(note, DataWarning, stacklevel=depth)
    return note


def recoding_as(answer: Any, *readings: str) -> Part:
    """The remedy that leaves her file as it is: a row of the recoding table for an answer."""
    meant = " or ".join(map(quote, readings)) or "what it means"
    return passing_with("recode"), f" a row that reads {quote(answer)} as {meant}"
