"""A study whose data file holds raw choices or ratings, from which part-worths are estimated.

Its Estimation sheet gives each column a role. The fit is kept in a file beside the workbook, and
is made again only when the data, the roles or an option of the estimation have changed.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from mixopt_pandas import option_values
from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation import storing
from mixopt_pandas.estimation.fitting import estimate
from mixopt_pandas.estimation.keywords import ITERATIONS, RawColumns, Request
from mixopt_pandas.estimation.result import Estimate, sloped
from mixopt_pandas.messages import listing, warn
from mixopt_pandas.notes import Mention, Note, Part
from mixopt_pandas.tables.labels import fold
from mixopt_pandas.tables.reading import file_content
from mixopt_pandas.tables.recoding import rows_with_a_reading
from mixopt_pandas.tables.table_reader import TableReader
from mixopt_pandas.tables.values.column import is_empty
from mixopt_pandas.tables.values.words import truth
from mixopt_pandas.version import __version__

_QUALITY, _NOT_USED = "quality", "not used"
#: The roles that one column has at most, as the sheet spells them, and their keywords.
_SINGLE = {f.name.replace("_", " "): f.name for f in fields(RawColumns) if f.name != "qualities"}
ROLES = (*_SINGLE, _QUALITY, _NOT_USED)
_IN_SHEET = {
    "qualities": "the role quality",
    "slopes": "a yes under slope",
    **{keyword: f"the role {role}" for role, keyword in _SINGLE.items()},
}


class Roles(NamedTuple):
    """What the Estimation sheet says. ``slopes`` is None if it leaves those to mixopt."""

    columns: RawColumns
    slopes: list[Hashable] | None = None
    unused: tuple[Hashable, ...] = ()

    @classmethod
    def of(cls, sheet: pd.DataFrame) -> Self:
        table = TableReader(sheet, "the Estimation sheet")
        names, roles = (table.column(table.find(heading)) for heading in ("column", "role"))
        found: dict[str, list[Hashable]] = {role: [] for role in ROLES}
        for at, (name, cell) in enumerate(zip(names.cells, roles.cells, strict=True)):
            if is_empty(cell):
                continue
            if (role := fold(str(cell)).replace("_", " ")) not in ROLES:
                raise roles.error(at, f"is not a role; pick one of {listing(ROLES, len(ROLES))}")
            if is_empty(name):
                raise names.error(at, "is not a column; name one, or delete the row")
            if role in _SINGLE and found[role]:
                raise roles.error(at, "is given twice; only one column can have that role")
            found[role].append(name)
        single: dict[str, Any] = {_SINGLE[role]: found[role][0] for role in _SINGLE if found[role]}
        columns = RawColumns(qualities=found[_QUALITY], **single)
        return cls(columns, _slopes(table, names.cells.tolist()), tuple(found[_NOT_USED]))

    def sheet(self, labels: Iterable[Hashable]) -> pd.DataFrame:
        """A row for each column of the raw table."""
        roles = {getattr(self.columns, keyword): role for role, keyword in _SINGLE.items()}
        roles |= dict.fromkeys(self.columns.qualities or (), _QUALITY)
        rows = []
        for label in labels:
            may_slope = self.slopes is not None and roles.get(label) in (_QUALITY, "price")
            slope = ("yes" if label in (self.slopes or ()) else "no") if may_slope else None
            rows.append((label, roles.get(label), slope))
        return pd.DataFrame(rows, columns=["column", "role", "slope"], dtype=object)

    def giving(self, keyword: str, label: Hashable) -> Self:
        """With one column in a role, and no longer a quality if it was."""
        qualities = [each for each in self.columns.qualities or () if each != label]
        changes: dict[str, Any] = {keyword: label, "qualities": qualities}
        return self._replace(columns=replace(self.columns, **changes))

    def with_slopes_of(self, fit: Estimate) -> Self:
        names = [self.columns.price if name == "price" else name for name in sloped(fit)]
        return self._replace(slopes=names)


def _slopes(table: TableReader, names: list[Hashable]) -> list[Hashable] | None:
    column = table.column(table.find("slope"))
    said = {at: truth(cell) for at, cell in enumerate(column.cells) if not is_empty(cell)}
    for at in [at for at, answer in said.items() if answer is None][:1]:
        raise column.error(at, "does not say whether the column has a slope; write yes or no")
    return [names[at] for at, answer in said.items() if answer] if said else None


@dataclass(frozen=True, eq=False)
class RawStudy:
    """All that a fit depends on. ``options`` are those of reading the file and of estimating."""

    file: str
    roles: Roles
    options: Mapping[str, Any]
    recode: pd.DataFrame | None

    def fit(self, workbook: Path, read: Callable[[], pd.DataFrame]) -> Estimate:
        """The fit that is kept beside ``workbook``, or else a new one of what ``read`` gives."""
        path, key = workbook.with_suffix(".fit.json"), self._key()
        if (fit := storing.load(path, key)) is not None:
            return fit
        fit = self._estimated(read())
        # A new workbook spells out the slopes that were chosen, which must not count as a change.
        spelled_out = replace(self, roles=self.roles.with_slopes_of(fit))
        try:
            storing.save(fit, path, [key, spelled_out._key()])
        except MixoptError as error:
            warn(Note(error.note, " So each command will estimate again.", code="fit_not_kept"))
        return fit

    def _estimated(self, frame: pd.DataFrame) -> Estimate:
        given = self.options.get
        request = Request(
            slopes=self.roles.slopes,
            monotone_price=not given("free_price"),
            holdout=option_values.holdout(given("holdout")),
            missing=option_values.missing_codes(given("missing", ()), given("decimal")) or None,
            recode=self.recode,
            decimal=given("decimal"),
            iterations=given("iterations", ITERATIONS),
            seed=given("seed", 0),
        )
        frame = frame.drop(columns=list(self.roles.unused), errors="ignore")
        try:
            fit = estimate(frame, self.roles.columns, request)
        except MixoptError as error:
            raise MixoptError(_in_sheet_terms(error.note)) from error.__cause__
        return replace(fit, notes=tuple(map(_in_sheet_terms, fit.notes)))

    def _key(self) -> str:
        columns, slopes, unused = self.roles
        roles = columns, slopes and sorted(map(str, slopes)), unused
        options = {name: [*v] if isinstance(v, tuple) else v for name, v in self.options.items()}
        # Only what the Answers sheet says bears on a fit, and not its counts.
        said = [] if self.recode is None else rows_with_a_reading(self.recode)
        recodings = [["" if is_empty(cell) else str(cell) for cell in row] for row in said]
        described = repr((__version__, roles, sorted(options.items()), sorted(recodings)))
        return hashlib.sha256(described.encode() + file_content(self.file)).hexdigest()


def _in_sheet_terms(text: str) -> str:
    def reworded(mention: Mention) -> Part:
        if mention.kind in ("python_only", "private"):
            return mention
        if mention.text == "codes":
            return "add a row to the Answers sheet for each, with"
        if mention.text not in _IN_SHEET:
            return mention
        name = _IN_SHEET[mention.text]
        return f"on the Estimation sheet, give {name} to" if "passing" in mention.kind else name

    return text.replacing(reworded) if isinstance(text, Note) else text
