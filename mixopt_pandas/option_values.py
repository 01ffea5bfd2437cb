"""The values of options, as people type them."""

from __future__ import annotations

import argparse
import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import option
from mixopt_pandas.tables.labels import label_positions
from mixopt_pandas.tables.values.column import given_values
from mixopt_pandas.tables.values.number_text import is_number
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers
from mixopt_pandas.validation.amounts import MAX_PRICE_POINTS

#: The comma of "Under 1,000" and "1,000 or more" separates no codes.
_THOUSANDS_IN_WORDS = re.compile(r"[^\W\d][^,]*\d,\d{3}\b|\d,\d{3}\b[^,]*[^\W\d]")


def decimal_mark(text: str) -> str:
    marks = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
    if text.lower() not in marks:
        raise argparse.ArgumentTypeError(f"{text!r} is not 'point' or 'comma'")
    return marks[text.lower()]


def fraction(text: str) -> float:
    """0.3, 0,3 or 30%."""
    try:
        number = Decimal(text.strip().removesuffix("%").replace(",", "."))
        return float(number / 100 if text.strip().endswith("%") else number)
    except (ArithmeticError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a share such as 0.05 or 5%") from None


def assignments(texts: list[str], option: str, default: Any = None) -> dict[str, Any]:
    """NAME=VALUE pairs. A name alone takes the default, if there is one."""
    found = {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not equals and default is None:
            raise MixoptError(f"{option} {quote(text)} has no value; write it as NAME=VALUE.")
        name = name if equals else text
        if name in found:
            raise MixoptError(f"{option} names {quote(name)} twice; keep one.")
        found[name] = value if equals else default
    return found


def price_columns(texts: Sequence[Any], labels: Sequence[Hashable]) -> Any:
    """The ``price`` keyword: a column's name, or a ladder from steps such as "10=buy at 10"."""
    steps = [None if label_positions(labels, text) else ladder_step(text) for text in texts]
    if not any(steps):
        return texts[-1]
    ladder: dict[str, str] = {}
    for text, step in zip(texts, steps, strict=True):
        if step is None:
            problem = f" {quote(text)} is no step of a ladder; write each as PRICE=COLUMN."
            raise MixoptError(option("price"), problem)
        if step[0] in ladder:
            raise MixoptError(option("price"), f" gives {quote(step[0])} twice; keep one.")
        ladder[step[0]] = step[1]
    return ladder


def ladder_step(text: Any) -> tuple[str, str] | None:
    price, _, column = str(text).partition("=")
    return (price.strip(), column.strip()) if column.strip() and is_number(price) else None


def missing_codes(values: Sequence[Any], decimal: str | None) -> list[Any]:
    """Each value is one code, or a list such as "-99,9999" or "-99; no answer"."""
    return [code for value in values for code in _codes_in(value, decimal)]


def _codes_in(value: Any, decimal: str | None) -> list[Any]:
    if not isinstance(value, str):
        return [value]
    if ";" in value or (decimal == "," and is_number(value)):
        return list(value.split(";"))
    parts = value.split(",")
    if len(parts) > 1 and is_number(value) and not re.fullmatch(r"-?\d+,\d{4,}", value.strip()):
        raise MixoptError(
            (option("missing"), f" {quote(value)} could be one number or a list; write a number "),
            'with no comma, and a list with semicolons, as in "99; 999".',
        )
    is_phrase = ", " in value and not any(map(is_number, parts))
    is_phrase |= _THOUSANDS_IN_WORDS.search(value) is not None
    return [value] if is_phrase else list(parts)


def price_points(text: str, decimal: str | None) -> list[Any]:
    """A list such as "499,599" or "9,99; 14,99", or a range FIRST:LAST:STEP that includes LAST."""
    if ":" in text:
        return _price_range(text, decimal)
    if decimal == "," or re.search(r"[;\s]", text.strip()):
        return [part for part in re.split(r",?\s+|;\s*", text.strip()) if part]
    parts = [part for part in text.split(",") if part]
    prices = _numbers(parts, decimal)
    ordered = all(a < b for a, b in pairwise(prices)) or all(a > b for a, b in pairwise(prices))
    split_thousands = len(prices) > 1 and any(0 < 50 * a < b for a, b in pairwise(prices))
    if not ordered or split_thousands or any(re.match(r"0\d", part) for part in parts):
        raise MixoptError(
            f"--prices {quote(text)} may have commas inside its prices; "
            'put semicolons between the prices, as in "999; 1,299".'
        )
    return parts


def _numbers(texts: list[str], decimal: str | None) -> list[float]:
    column = given_values(list(texts), "--prices")
    numbers = read_numbers(column, DecimalHints(likely=decimal or ""), "price")
    if numbers.has_blanks:
        raise MixoptError("--prices has a blank; write it as 499,599,699 or 499:1999:50.")
    return list(numbers.values.tolist())


def _price_range(text: str, decimal: str | None) -> list[Any]:
    if text.count(":") != 2:
        raise MixoptError(f"--prices {quote(text)} is not FIRST:LAST:STEP, such as 499:1999:50.")
    # In Decimal, so that 0.99:4.99:1 ends on 4.99 and not a hair above it.
    first, last, step = (Decimal(repr(number)) for number in _numbers(text.split(":"), decimal))
    if step <= 0 or last < first:
        raise MixoptError(f"--prices {quote(text)} must rise from FIRST to LAST by a STEP above 0.")
    if (last - first) / step >= MAX_PRICE_POINTS:
        raise MixoptError(
            f"--prices {quote(text)} gives over {MAX_PRICE_POINTS:,} prices; use a larger step."
        )
    return [float(first + step * at) for at in range(int((last - first) / step) + 1)]


def items(text: str) -> list[str]:
    """Items between commas, or between semicolons if there are any, for items that hold commas."""
    return [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]


def holdout(given: Any) -> list[Any] | None:
    """The tasks to hold out: a list as text, one number, or "none"."""
    if not isinstance(given, str):
        return None if given is None else [given]
    return [] if given.strip().lower() == "none" else items(given)
