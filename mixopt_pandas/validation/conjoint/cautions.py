"""Doubts about the values of part-worths that were read without an error."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mixopt_pandas.arrays import Floats
from mixopt_pandas.messages import named_rows, quote, warn
from mixopt_pandas.notes import Note, passing
from mixopt_pandas.part_worths import PartWorths
from mixopt_pandas.validation.missing import looks_like_code
from mixopt_pandas.validation.rows import KeptRows

#: A value may be a missing code if it is this many times the 90th percentile of the values' sizes.
_OUTLYING = 10
#: Under logit, a range this wide makes a quality's best level 20,000 times as likely as its worst.
_STEEP_RANGE = 10


def on_values(rows: KeptRows, worths: dict[int, Floats]) -> Iterator[Note]:
    """Cells that are probably not part-worths as the study gave them."""
    varied = {at: values for at, values in worths.items() if values.any()}
    if not varied:
        return
    values, index = np.array(list(varied.values())), rows.table.frame.index[rows.kept()]
    sizes = np.abs(values)
    # A spreadsheet with the other decimal mark takes 1.256 for 1256, and leaves 0.615 as text.
    is_whole = sizes == np.floor(sizes)
    fractions = sizes[~is_whole]
    if fractions.size and fractions.max() < 1 and len(np.unique(sizes[sizes > 1000])) > 1:
        yield Note(
            "Part-worths are either under 1 or whole, and some are in the thousands, as if a "
            "spreadsheet had read 1.256 as 1256. If so, use the study's own file.",
            code="caution_decimal_lost",
        )
    # Codes such as -9 are ordinary part-worths, and the only fractional codes are like 99.9.
    coded = (is_whole & (sizes > 9)) | (sizes > 99)
    coded[coded] = looks_like_code(values[coded])
    if coded.any() and (others := sizes[~coded & (sizes > 0)]).size:
        coded &= sizes > _OUTLYING * np.quantile(others, 0.9)
        for place, row in np.argwhere(coded)[:1]:
            yield Note(
                f"Column {quote(rows.table.labels[list(varied)[place]])} has "
                f"{values[place, row]:g} in ",
                named_rows(index[values[place] == values[place, row]]),
                ", which was used as a part-worth. If it is a code for no answer, remove each "
                "respondent who has one.",
                code="caution_missing_code",
            )


def on_scale(study: PartWorths) -> Iterator[Note]:
    """Rescaled part-worths under logit. It warns too, since tables of results show no cautions."""
    if study.choice != "logit":
        return
    remedy = (
        ("Logit shares need raw utilities. Export those, or ", passing("choice", "first")),
        ", which gives the same answer on either.",
    )
    if (sign := study.sign_of_rescaling()) is not None:
        note = Note(sign, " ", remedy, code="caution_zero_centred")
        yield warn(note) if study.exponent == 1 else note
    elif (usual := study.usual_range() * study.exponent) >= _STEEP_RANGE:
        text = f"A quality's part-worths span about {usual:,.0f}, so they may have been rescaled. "
        yield Note(text, remedy, code="caution_scale")
