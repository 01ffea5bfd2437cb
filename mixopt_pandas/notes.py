"""Notes that have a second wording, for readers who must not learn who the customers are."""

from __future__ import annotations

from typing import Self


class Note(str):
    """A note's text. ``anonymous`` says the same without naming any row or quoting its cells."""

    anonymous: str

    def __new__(cls, text: str, anonymous: str | None = None) -> Self:
        note = super().__new__(cls, text)
        note.anonymous = str(text) if anonymous is None else anonymous
        return note


def anonymous(note: str) -> str:
    """The wording that names no row. A note that is a plain string names none."""
    return note.anonymous if isinstance(note, Note) else note


def located(note: str, where: str) -> str:
    """A note that begins by saying which table it is about, unless ``where`` is empty."""
    return Note(f"In {where}: {note}", f"In {where}: {anonymous(note)}") if where else note
