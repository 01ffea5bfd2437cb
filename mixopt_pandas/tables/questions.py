"""Name a column by its question, by one of a question's options, or by some words of either."""

from __future__ import annotations

import difflib
import re
from collections.abc import Hashable, Mapping, Sequence

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import quote
from mixopt_pandas.notes import Note
from mixopt_pandas.tables.labels import find_label, fold, label_positions, nearest

#: The text of each question, by the text of its column's label, where that is only a code.
Questions = Mapping[str, str]

#: Shorter labels are names, which must be given in full so that a slip is an error.
_MIN_QUESTION_WORDS = 4
_MIN_FRAGMENT_LETTERS = 3
#: A short name with such an amount may still pick a question, as a ladder's differ only by price.
_AMOUNT = re.compile(r"[$€£¥₹] ?\d|\d ?[$€£¥₹]|[^\W\d] \d")
#: A name this like another column's, on difflib's scale, is probably that one mistyped.
_TYPO_LIKENESS = 0.8
#: Scripts that put no spaces between words: Thai, kana and Chinese characters.
_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"
_LETTER = rf"[^\W_{_UNSPACED}]"
#: A name, and then a unit in brackets or after a comma: "range (km)", "range, km".
_WITH_UNIT = re.compile(r"(.+?)(?: ?[(\[][^()\[\]]+[)\]]|, ?\S{1,5})")
_SHOWN_LETTERS, _SHOWN_START, _SHOWN_COLUMNS = 60, 20, 12


def find_question(
    labels: Sequence[Hashable], questions: Questions, wanted: Hashable, where: str
) -> tuple[int, Note | None]:
    """A column's position, and a note that says which it is if ``wanted`` is not its label."""
    if not isinstance(wanted, str) or label_positions(labels, wanted):
        return find_label(labels, wanted, where), None
    found = columns_meant(labels, questions, wanted)
    if len(found) == 1:
        text = f"Took {quote(wanted)} to mean the column {described(labels, questions, found)}."
        return found[0], Note(text, code="column_by_fragment")
    if found:
        raise MixoptError(
            f"The name {quote(wanted)} fits {len(found):,} columns of {where}: "
            f"{described(labels, questions, found)}; give words that only one of them has.",
            code="ambiguous_column",
        )
    near = likely_columns(labels, questions, wanted)
    shown = described(labels, questions, near or range(len(labels)), " or " if near else ", ")
    hint = f"did you mean {shown}?" if near else f"the columns are {shown or 'none'}."
    raise MixoptError(
        f"There is no column {quote(wanted)} in {where}; {hint}", code="no_such_column"
    )


def columns_meant(labels: Sequence[Hashable], questions: Questions, wanted: str) -> list[int]:
    """The columns that a name which is no label may mean, by the strictest way that finds any."""
    name = fold(wanted)
    # "Price" is the default, and as likely to be in a question on bargains as in the right one.
    if name in ("", "price"):
        return []
    return _by_question(labels, questions, name) or _but_for_a_unit(labels, questions, name)


def _but_for_a_unit(labels: Sequence[Hashable], questions: Questions, name: str) -> list[int]:
    """The columns whose label, or else whose question, is ``name`` and then a unit."""
    for texts in (map(str, labels), _texts(labels, questions)):
        stems = [parts[1] if (parts := _WITH_UNIT.fullmatch(fold(text))) else "" for text in texts]
        if found := label_positions(stems, name):
            return found
    return []


def _by_question(labels: Sequence[Hashable], questions: Questions, name: str) -> list[int]:
    texts = [fold(text) for text in _texts(labels, questions)]
    if whole := label_positions([text.rstrip("?") for text in texts], name.rstrip("?")):
        return whole
    endings = (f": {name}", f" - {name}", f" [{name}]")
    if options := [at for at, text in enumerate(texts) if text.endswith(endings)]:
        return options
    if sum(map(_letters_in, name)) < _MIN_FRAGMENT_LETTERS and not _AMOUNT.search(name):
        return []
    # Hints shorten a long question with "...", and may be pasted back.
    start, *rest = (re.escape(part.strip()) for part in name.split("..."))
    words = re.compile(rf"(?<!{_LETTER}){'.*'.join([start, *rest])}(?!{_LETTER}|[.,]\d)")
    names = [fold(str(label)) for label in labels]
    found = [at for at, text in enumerate(texts) if words.search(text) or words.search(names[at])]
    others = [other for at, other in enumerate(names) if at not in found and not _is_long(other)]
    if difflib.get_close_matches(name, others, n=1, cutoff=_TYPO_LIKENESS):
        return []
    return found if any(_is_long(texts[at]) and words.search(texts[at]) for at in found) else []


def likely_columns(labels: Sequence[Hashable], questions: Questions, wanted: str) -> list[int]:
    """What to suggest for a name that means no column."""
    texts, name = _texts(labels, questions), fold(wanted)
    long = [at for at, text in enumerate(texts) if _is_long(text)]
    near = nearest(wanted, [label for label in labels if not _is_long(str(label))])
    if near is not None:
        return label_positions(labels, near)[:1]
    if holding := [at for at in long if len(name) > 2 and name in fold(texts[at])]:
        return holding
    near = nearest(wanted, texts)
    return [] if near is None else [texts.index(near)]


def described(
    labels: Sequence[Hashable], questions: Questions, chosen: Sequence[int], between: str = ", "
) -> str:
    """Some columns as a message lists them, each with the words that tell it from the others."""
    texts, shown = _texts(labels, questions), []
    for at in chosen[:_SHOWN_COLUMNS]:
        label, text = labels[at], quote(_telling(texts[at], texts))
        if texts[at] != str(label):
            shown.append(f"{quote(label)} ({text})")
        else:
            shown.append(text if isinstance(label, str) else quote(label))
    more = len(chosen) - len(shown)
    return between.join(shown) + (f" and {more:,} more" if more else "")


def _telling(text: str, texts: Sequence[str]) -> str:
    """Shorten a long ``text`` to its start and the part where it differs from ``texts``."""
    if len(text) <= _SHOWN_LETTERS:
        return text
    shared = max((shared_start(text, other) for other in texts if other != text), default=0)
    if shared < _SHOWN_LETTERS - _SHOWN_START:
        return text
    differs_from = text.rfind(" ", _SHOWN_START, shared) + 1 or shared
    return f"{text[:_SHOWN_START].rsplit(' ', 1)[0]} ... {text[differs_from:]}"


def shared_start(first: str, second: str) -> int:
    """How many letters two texts have in common at their start."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(first), len(second)))


def _texts(labels: Sequence[Hashable], questions: Questions) -> list[str]:
    return [questions.get(str(label), str(label)) for label in labels]


def _letters_in(character: str) -> int:
    """A character of a script without spaces says about as much as two letters."""
    return 2 if re.match(f"[{_UNSPACED}]", character) else character.isalpha()


def _is_long(text: str) -> bool:
    return len(re.findall(rf"[{_UNSPACED}]{{2}}|[^\s{_UNSPACED}]+", text)) >= _MIN_QUESTION_WORDS
