"""The values of options, as people type them."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal
from itertools import pairwise
from typing import Any

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.tables.labels import quote
from mixopt_pandas.tables.values.column import given_values
from mixopt_pandas.tables.values.numbers import DecimalHints, read_numbers
from mixopt_pandas.validation.keywords import MAX_PRICE_POINTS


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
