"""`estimate`: read a raw study, fit it, and say how far to trust the part-worths."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.estimation.fit import Fit
from mixopt_pandas.estimation.keywords import RawColumns, Request
from mixopt_pandas.estimation.rating_fit import fit_ratings
from mixopt_pandas.estimation.result import R_HAT_LIMIT, Estimate
from mixopt_pandas.estimation.study import RawTable
from mixopt_pandas.estimation.tasks import read_tasks
from mixopt_pandas.formatting import counted, percent
from mixopt_pandas.messages import bad_option, listing
from mixopt_pandas.notes import Note, option, passing, private
from mixopt_pandas.options import Options, whole
from mixopt_pandas.results import figure_label
from mixopt_pandas.tables.provenance import Provenance
from mixopt_pandas.tables.values.numbers import check_decimal

MIN_ITERATIONS, MAX_ITERATIONS = 20, 100_000
#: A 95% interval reaches so many standard errors from the mean.
_INTERVAL = 1.96
#: Some careful respondents fit badly by luck, and get only a note. This share is always a caution.
_MANY_POOR_FITS = 0.15


def estimate(table: pd.DataFrame, columns: RawColumns, request: Request) -> Estimate:
    """The accessor's help describes the keywords, which ``columns`` and ``request`` hold."""
    if not isinstance(table, pd.DataFrame):
        raise MixoptError(
            "Only a pandas DataFrame can be estimated; on Dask, call compute() first."
        )
    options = Options.checked(seed=request.seed, n_jobs=request.n_jobs, progress=request.progress)
    iterations = whole(request.iterations, "iterations", least=MIN_ITERATIONS)
    if iterations > MAX_ITERATIONS:
        raise bad_option("iterations", f"at most {MAX_ITERATIONS:,}", iterations)
    if not isinstance(request.monotone_price, bool | np.bool_):
        raise bad_option("monotone_price", "True or False", request.monotone_price)
    check_decimal(request.decimal)
    raw = RawTable(table, columns, request)
    if raw.columns.rating is None:
        from mixopt_pandas.estimation.choice_fit import fit_choices  # It imports numba.

        fit, answer = fit_choices(read_tasks(raw), iterations, options), "choice"
    else:
        fit, answer = fit_ratings(raw, options), "rating"
    return _result(fit, answer, [*raw.notes, *_findings(fit, iterations)])


def _result(fit: Fit, answer: str, notes: list[Note]) -> Estimate:
    terms, carried = fit.study.terms, fit.study.respondents
    levels: list[tuple[Hashable, Any]] = [(t.name, level) for t in terms for level in t.levels]
    coding = np.zeros((len(levels) + fit.has_none, fit.coefficients.shape[1]))
    row = column = 0
    for block in [term.coding() for term in terms] + [np.ones((1, 1))] * fit.has_none:
        coding[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    order = np.argsort([fit.study.listed.index(name) for name, _ in levels], kind="stable")
    levels, coding[: len(order)] = [levels[at] for at in order], coding[order]
    worths = np.einsum("ij,kj->ik", fit.coefficients, coding)
    labels = [f"{quality}_{level}" for quality, level in levels] + ["none"] * fit.has_none
    levels += [("none", None)] * fit.has_none

    taken: list[Hashable] = [carried.index.name]
    for label in [*labels, "fit", *carried.columns]:
        taken.append(figure_label(str(label), taken) if label in taken else label)
    labels_taken, (score, *others) = taken[1 : len(labels) + 1], taken[len(labels) + 1 :]
    part_worths = pd.concat(
        [
            carried.set_axis(pd.Index(others, tupleize_cols=False), axis=1),
            pd.Series(fit.scores, carried.index, name=score),
            pd.DataFrame(worths, carried.index, labels_taken),
        ],
        axis=1,
    )
    mean = worths.mean(axis=0)
    reach = _INTERVAL * np.sqrt(np.einsum("ij,jk,ik->i", coding, fit.covariance, coding))
    means = pd.DataFrame(levels, columns=["quality", "level"], dtype=object).assign(
        mean=mean,
        low=mean - reach,
        high=mean + reach,
        sd=worths.std(axis=0),
    )
    means["column"] = pd.Series(labels_taken, dtype=object)
    notes = list(dict.fromkeys(notes))
    cautions = tuple(note for note in notes if note.is_caution)
    summary = _summary(fit, answer)
    Provenance(notes=[summary, *cautions], trimmed=True).attach(part_worths)
    return Estimate(
        part_worths=part_worths,
        hit_rate=fit.validation.hit_rate,
        pooled_hit_rate=fit.validation.pooled_hit_rate,
        chance_rate=fit.validation.chance_rate,
        held_out=fit.validation.held_out,
        r_hat=fit.r_hat,
        poor_fits=carried.index[fit.scores <= 0],
        summary=summary,
        notes=tuple(note for note in notes if note not in cautions),
        cautions=cautions,
        _means=means,
        _slopes=tuple(term.name for term in terms if term.has_slope),
        _has_none=fit.has_none,
        _answer=answer,
        _answers=fit.answers,
    )


def _summary(fit: Fit, answer: str) -> Note:
    method = "hierarchical Bayes" if answer == "choice" else "least squares with shrinkage"
    count, hits, pooled, chance = fit.validation
    text = (
        f"The part-worths were estimated by {method} from {counted(fit.answers, answer)} of "
        f"{counted(len(fit.coefficients), 'respondent')}"
    )
    shrunk = " They differ less than the respondents really do, which tends to overstate profit."
    if not count:
        return Note(text, ", and were not tested on held-out answers.", shrunk, code="estimation")
    tested = "choices" if answer == "choice" else "pairs of ratings"
    return Note(
        f"{text}. The model predicts {percent(hits)} of {count:,} held-out {tested}, against "
        f"{percent(pooled)} for one pooled model and {percent(chance)} by chance.",
        shrunk,
        code="estimation",
    )


def _findings(fit: Fit, iterations: int) -> Iterator[Note]:
    if fit.r_hat > R_HAT_LIMIT:
        yield Note(
            f"The chains disagree (R-hat is {fit.r_hat:.2f}, and should be at most {R_HAT_LIMIT}), "
            "so another seed would give other part-worths; ",
            (passing("iterations", min(5 * iterations, MAX_ITERATIONS)), "."),
            code="caution_chains_disagree",
        )
    if len(poor := fit.study.respondents.index[fit.scores <= 0]):
        share = len(poor) / len(fit.scores)
        is_doubt = fit.has_guessers or share >= _MANY_POOR_FITS
        yield Note(
            f"The answers of {counted(len(poor), 'respondent')} ({percent(share)}) fit no better "
            "than chance",
            private(f": {listing(list(poor), 5)}", ""),
            ". They may have answered at random. They are kept, and have a 'fit' of 0 or less.",
            code="caution_poor_fits" if is_doubt else "poor_fits",
        )
    count, hits, _, chance = fit.validation
    if count and hits <= chance + _INTERVAL * np.sqrt(chance * (1 - chance) / count):
        yield Note(
            f"The hit rate, {percent(hits)} of {count:,}, is not clearly above chance, so nothing "
            "shows that these part-worths predict. Check the columns, or gather more answers.",
            code="caution_hit_rate",
        )
    if fit.study.is_held_out is not None and fit.study.is_held_out.any():
        yield Note(
            (
                "The part-worths do not use the tasks named by ",
                option("holdout"),
                ". Without that ",
            ),
            "option they use every task, and a second fit gives the hit rate.",
            code="holdout_unused",
        )
