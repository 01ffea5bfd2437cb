"""The one exception and the one warning that mixopt raises."""

import contextlib
from collections.abc import Callable, Iterator

from mixopt_pandas.arrays import Mask
from mixopt_pandas.notes import Note, Part


class MixoptError(ValueError):
    """Input that cannot be used. The message names the column, row, value and remedy.

    It is a kind of ``ValueError``. Its ``code`` says which error it is, whatever the wording, and
    its ``option`` names the keyword that it is about, if any.

    Examples
    --------
    >>> import pandas as pd
    >>> import mixopt_pandas
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> try:
    ...     df.mixopt.best_product(min_share=20)
    ... except mixopt_pandas.MixoptError as error:
    ...     print(error)
    min_share must be from 0 to 1, not 20; write 20% as 0.2.
    """

    #: In an error about one of the customers' cells: all that column's cells with the same fault.
    _alike: Mask | None = None

    def __init__(self, *parts: Part, code: str = "") -> None:
        # Unpickling passes the note back alone, so a note among the parts gives its code.
        note = Note(*parts)
        codes = [code, *(part.code for part in parts if isinstance(part, Note))]
        note.code = next(filter(None, codes), "bad_option" if note.option else "bad_input")
        super().__init__(note)
        self.note, self.code, self.option = note, note.code, note.option


class DataWarning(UserWarning):
    """Input that was used, but not all of it or perhaps not as meant.

    It is a kind of ``UserWarning``, so Python's ``warnings`` module can silence it, or make it an
    error.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> from mixopt_pandas import DataWarning
    >>> df = pd.DataFrame({"price": [700, None, 1100]})  # synthetic
    >>> with warnings.catch_warnings(action="ignore", category=DataWarning):
    ...     df.mixopt.check().left_out.tolist()
    [1]
    """


@contextlib.contextmanager
def prefixed(where: str) -> Iterator[None]:
    """Begin the message of any `MixoptError` from this block with ``where`` and a colon."""
    try:
        yield
    except MixoptError as error:
        raise MixoptError(f"{where}: ", error.note) from error.__cause__


@contextlib.contextmanager
def options_renamed(**names: str) -> Iterator[Callable[[Note], Note]]:
    """For a command that takes some keywords under other names, as ``--risk`` stands for ``n``.

    Errors from the block are changed. What it yields does the same for a note.
    """

    def renamed(note: Note) -> Note:
        return note.replacing(lambda part: part._replace(text=names.get(part.text, part.text)))

    try:
        yield renamed
    except MixoptError as error:
        raise MixoptError(renamed(error.note)) from error.__cause__
