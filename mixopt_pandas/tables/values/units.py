"""Currencies and units: which spellings mean the same. Nothing is ever converted."""

from __future__ import annotations

import re
import unicodedata

from mixopt_pandas.tables.labels import fold


def _synonyms(table: str) -> dict[str, str]:
    groups = [group.split() for group in table.split(",")]
    return {fold(word): group[0] for group in groups for word in group}


_CURRENCIES = _synonyms(
    "$ usd us$ $us dollar dollars, € eur euro euros, £ gbp, ₹ inr rs rupee rupees,"
    "¥ jpy yen 円, CNY rmb yuan 元 cn¥, ₩ krw won 원, ₽ rub руб р, ₺ try tl, ₪ ils nis, ₫ vnd đ,"
    "₱ php, ฿ thb baht, ₦ ngn, ₴ uah грн, zł pln zl, Kč czk kc, HUF, CHF fr sfr, R$ brl,"
    "CAD c$ ca$ can$, AUD a$ au$, NZD nz$, HKD hk$, SGD s$, MXN mx$, TWD nt$, kr, SEK, NOK, DKK,"
    "ISK, ZAR r, IDR rp, MYR rm, AED, SAR, QAR, KWD, EGP, PKR, BDT tk, LKR, NPR, KES ksh, GHS,"
    "MAD, ARS, CLP, COP, PEN s/, RON lei, BGN лв, RSD, KZT ₸, ¢ cent cents"
)
_UNITS = _synonyms(
    "in inch inches \" '' ′′ zoll, ft feet foot ', % percent pct, kg kgs kilo kilos kilogram "
    "kilograms, g gram grams gm gms, lb lbs pound pounds, h hr hrs hour hours std, min mins "
    "minute minutes, s sec secs second seconds, day days, week weeks wk wks, month months mo "
    "mos, year years yr yrs, GB gig gigs gigabyte gigabytes, TB terabyte terabytes, MB megabyte "
    "megabytes, l litre litres liter liters ltr, m metre metres meter meters, mAh, MP megapixel "
    "megapixels, W watt watts, Hz, MHz, GHz, mile miles mi, person people persons"
)
# Symbols that several currencies share, so that "$5 CAD" names one currency, not two.
_SHARED_SYMBOLS = ("$", "¥", "£", "kr")
_MULTIPLIERS = re.compile(
    r"k|m|b|t|l|mm|mn|bn|cr|mil|mio|mln|mrd|tsd|[km]eur|[km]usd|teur|grand|тыс|млн|[万萬千億亿만천]\w*"
    r"|(?:hundred|thousand|million|billion|lakh|lac|crore|dozen)s?"
)
# Words that make a number something other than that number: a bound, a rank, a date.
_NOT_UNITS = re.compile(
    r"or|and|to|not|more|less|fewer|least|most|up|over|under|above|below|plus|max|maximum|minimum"
    r"|ish|approx|about|off|oder|bis|ou|st|nd|rd|th|am|pm|e|half|quarter"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|january|february|march|april|june|july"
    r"|august|september|october|november|december|mär|mrz|mai|okt|dez|janv|févr|mars|avr|juin|juil"
    r"|août|déc|ene|abr|ago|dic"
)
_UNIT_WORD = re.compile(r"[^\W\d_]+[23]?|°[cf]?|%|\"|''?|′′?")
_EACH_PERIOD = re.compile(r"\b(?:an?|each|every) (?=(?:hour|day|week|month|year)\b)")
_PERIODS = {"hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month"}
_PERIODS |= dict.fromkeys(("yearly", "annually", "annual", "per annum"), "year")
_PERIODIC = re.compile(rf"\b(?:{'|'.join(_PERIODS)})\b")


def with_plain_periods(text: str) -> str:
    """Lower-case text with "a month" and "monthly" written as "per month", and so on."""
    return _PERIODIC.sub(lambda found: f"per {_PERIODS[found[0]]}", _EACH_PERIOD.sub("per ", text))


def currency(text: str) -> str | None:
    """The usual sign or code of a currency, however it is written."""
    word = fold(text).removesuffix(".")
    if len(word) == 1 and unicodedata.category(word) == "Sc":
        return _CURRENCIES.get(word, word)
    return _CURRENCIES.get(word)


def unit_of(prefix: str, suffix: str) -> str | None:
    """One spelling for the text around a number: "" for none, None if it is no unit."""
    money = currency(prefix) if prefix.strip() else ""
    if money is None:
        return None
    if suffix.strip() in ("MW", "MWh"):  # In lower case these are a billion times smaller.
        return suffix.strip()
    text = fold(suffix).removesuffix("/-").replace("/", " per ").replace("€", " € ")
    text = with_plain_periods(text)
    words = []
    for word in text.removeprefix("-").split():
        if named := currency(word):
            if money and money != named and money not in _SHARED_SYMBOLS:
                return None
            money = named
            continue
        word = word.removesuffix(".")
        if not _UNIT_WORD.fullmatch(word) or _NOT_UNITS.fullmatch(word):
            return None
        words.append(_UNITS.get(word) or (word.removesuffix("s") if len(word) > 4 else word))
    return " ".join([money, *words]).strip() if len(words) <= 3 else None


def is_money(unit: str) -> bool:
    return bool(unit) and currency(unit.split()[0]) is not None


def has_multiplier(unit: str) -> bool:
    """Whether the unit of an amount scales it, as in "$1.2k" or "3 lakh"."""
    words = unit.split()[1:] if is_money(unit) else unit.split()
    return bool(words) and _MULTIPLIERS.fullmatch(words[0]) is not None


def seems_another_unit(bare: float, unit: str, smallest: float, largest: float) -> bool:
    """Whether a number with no unit is too unlike those with one to share it.

    512 beside "1TB" is gigabytes, and 0.15 beside "20%" is a fraction.
    """
    bare = abs(bare)
    if not unit or is_money(unit) or bare == 0 or largest <= 0:
        return False
    if unit == "%":
        return bare < 1 < smallest or (bare < 1 and largest > 5)
    return bare > 50 * largest or bare * 50 < smallest


def is_known_unit(text: str) -> bool:
    """Whether a cell is only the name of a common unit, as in a row of units under a header."""
    word = fold(text).strip("()[]").removeprefix("in ")
    return currency(word) is not None or word in _UNITS
