"""The text of notes and errors, which each door words for its own users.

A message is a sequence of parts. Plain strings, which may hold the user's text, are never changed.
Each reference to an option is a part of its own::

    Note("Read as 1.2; ", passing("decimal", ","), " if it means 1200.", code="decimal_guessed")

That string is Python's wording. Within `worded_for`, ``str(note)`` is another door's.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple, Self


class Mention(NamedTuple):
    """A part whose wording depends on the reader. Make one with the functions below."""

    kind: Literal["option", "setting", "passing", "passing_with", "python_only", "private"]
    text: str
    value: Any = None


Part = str | Mention | tuple["Part", ...]
#: Words a mention of an option, whose name in Python is the mention's ``text``.
Door = Callable[[Mention], str]


def option(name: str) -> Mention:
    """The option's bare name: ``min_share``, or ``--min-share``."""
    return Mention("option", name)


def setting(name: str, value: str | float | None = None) -> Mention:
    """The option as it is given: ``method="sweep"``, or ``--method sweep``."""
    return Mention("setting", name, value)


def passing(name: str, value: str | float | None = None) -> Mention:
    """Advice to give it: ``pass decimal=","``, or ``set the option decimal to ","``."""
    return Mention("passing", name, value)


def passing_with(name: str) -> Mention:
    """The same, before words that describe the value: ``pass price= with``."""
    return Mention("passing_with", name)


def python_only(text: str, elsewhere: str = "") -> Mention:
    """Words that only a Python programmer can act on, and what the other doors say instead."""
    return Mention("python_only", text, elsewhere)


def private(text: str, anonymous: str) -> Mention:
    """Words that may identify a customer, and what a report for outsiders says instead."""
    return Mention("private", text, anonymous)


def in_python(mention: Mention) -> str:
    kind, name, value = mention
    given = (
        f"{name}={'' if value is None else value if isinstance(value, bool) else json.dumps(value)}"
    )
    advice = {"passing": f"pass {given}", "passing_with": f"pass {given} with"}
    return {"option": name, "setting": given, **advice}[kind]


_DOOR: ContextVar[Door] = ContextVar("door", default=in_python)


@contextlib.contextmanager
def worded_for(door: Door) -> Iterator[None]:
    """Make ``str`` of any note, error or warning give this door's wording, in this thread."""
    token = _DOOR.set(door)
    try:
        yield
    finally:
        _DOOR.reset(token)


class Note(str):
    """A message. ``code`` says which one it is, and stays the same if it is reworded."""

    code: str
    parts: tuple[str | Mention, ...]

    def __new__(cls, *parts: Part, code: str = "") -> Self:
        flat = tuple(_flattened(parts))
        note = super().__new__(cls, _worded(flat, in_python))
        note.parts, note.code = flat, code
        return note

    def __str__(self) -> str:
        return _worded(self.parts, _DOOR.get())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts, {"code": self.code}

    @property
    def option(self) -> str | None:
        """The first option that the message mentions, by its name in Python."""
        mentions = (part for part in self.parts if isinstance(part, Mention))
        return next((m.text for m in mentions if m.kind not in ("python_only", "private")), None)

    @property
    def is_caution(self) -> bool:
        """Whether it doubts the answer, and so is shown under the proof."""
        return self.code.startswith("caution")

    def worded(self, door: Door) -> Note:
        """The same message with its options fixed in one door's wording."""
        return Note(_worded(self.parts, door), code=self.code)

    def replacing(self, change: Callable[[Mention], Part]) -> Note:
        """The same message with each mention changed."""
        return Note(*(p if isinstance(p, str) else change(p) for p in self.parts), code=self.code)


def anonymous(note: str) -> Note:
    """The wording that names no row and quotes none of its cells."""
    note = note if isinstance(note, Note) else Note(note)
    return note.replacing(lambda part: part.value if part.kind == "private" else part)


def located(note: Note, where: str) -> Note:
    """A note that begins by saying which table it is about, unless ``where`` is empty."""
    return Note(f"In {where}: ", note, code=note.code) if where else note


def with_code(notes: Iterable[str], *codes: str) -> list[Note]:
    return [note for note in notes if isinstance(note, Note) and note.code in codes]


def joined(notes: Iterable[str]) -> str:
    """Notes as the plain text of one cell, in the present door's wording."""
    return " ".join(map(str, notes))


def _flattened(parts: Iterable[Part]) -> Iterator[str | Mention]:
    for part in parts:
        if isinstance(part, Note):
            yield from part.parts
        elif isinstance(part, Mention):
            yield part
        else:
            yield from _flattened(part) if isinstance(part, tuple) else [str(part)]


def _worded(parts: Iterable[str | Mention], door: Door) -> str:
    text = ""
    for part in parts:
        if isinstance(part, str):
            text += part
        elif part.kind == "private":
            text += part.text
        elif part.kind == "python_only":
            text += part.text if door is in_python else part.value
        elif part.kind.startswith("passing") and (not text or text.endswith(". ")):
            text += door(part)[0].upper() + door(part)[1:]
        else:
            text += door(part)
    return text
