"""The two updates of the population's mean and covariance, which a chain takes in turn.

`drawn` holds the respondents still. It is quick where their choices say much about them, and slow
where they say little, as of a price that is seldom chosen. `JointMove` carries the respondents
along with the population, and is quick just there. Taking turns is known as interweaving.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.solvers.hierarchical import kernels

_FIRST_STEP, _TARGET_ACCEPTANCE, _LEAPS = 0.3, 0.7, 4
#: Each step size is varied by up to this part, so that no move keeps returning to its start.
JITTER = 0.2
#: While tuning, the curvature is measured once in so many moves, and enters a running average.
_MOVES_PER_LESSON, _CURVATURE_WEIGHT = 8, 0.2
#: Measuring it takes time in the square of the number of entries that move.
_MAX_ENTRIES = 96
_ONE_THREAD_PRODUCTS = 2**17


class Prior(NamedTuple):
    """The normal-inverse-Wishart prior on the population, and which coefficients are positive.

    The covariance is inverse Wishart with ``degrees`` of freedom and the matrix ``scale``. The mean
    is normal about 0, with that covariance over ``mean_weight``.
    """

    degrees: float
    scale: Floats
    mean_weight: float
    is_positive: Mask


class Population(NamedTuple):
    """The mean of the latent vectors, and the lower Cholesky factor of their covariance."""

    mean: Floats
    factor: Floats


def drawn(latent: Floats, prior: Prior, random: np.random.Generator) -> Population:
    """An exact draw from the population's posterior, given everyone's latent vector."""
    people, count = latent.shape
    weight = people + prior.mean_weight
    centre = latent.sum(axis=0) / weight
    scatter = _crossed(latent, latent) - weight * np.outer(centre, centre)
    # Bartlett's decomposition: upper @ upper.T is Wishart, with the identity as its scale.
    upper = np.triu(random.standard_normal((count, count)), 1)
    degrees = prior.degrees + people - np.arange(count)[::-1]
    np.fill_diagonal(upper, np.sqrt(random.chisquare(degrees)))
    root = np.linalg.cholesky(prior.scale + scatter)
    factor = np.ascontiguousarray(np.linalg.solve(upper, root.T).T, dtype=float)
    return Population(centre + factor @ random.standard_normal(count) / np.sqrt(weight), factor)


class JointMove:
    """Moves the population's mean and factor, with every respondent keeping her position in it.

    Her latent vector is ``matrix @ [1, position]``, where ``matrix`` is the mean beside the factor.
    The move is one of Hamiltonian Monte Carlo in the entries of that matrix.
    """

    def __init__(self, tasks: kernels.Tasks, trial: kernels.Trial, prior: Prior) -> None:
        self._tasks, self._trial, self._prior = tasks, trial, prior
        self._step, self._moves = _FIRST_STEP, 0
        # If not all can move, the means come first, and then the rows of positive coefficients.
        rows, columns = np.tril_indices(len(prior.scale), 1, len(prior.scale) + 1)
        wanted = np.lexsort((rows - columns, ~prior.is_positive[rows], columns > 0))[:_MAX_ENTRIES]
        self._entries = rows[wanted], columns[wanted]
        self._curvature: Floats = np.zeros((len(wanted), len(wanted)))
        #: ``_root @ _root.T`` is the inverse of the curvature, and so the shape of a proposal.
        self._root: Floats = np.eye(len(wanted))

    def __call__(
        self, state: kernels.State, now: Population, random: np.random.Generator, tuning: float
    ) -> tuple[kernels.State, Population]:
        """``tuning`` is how strongly to adapt the step, and is 0 once draws are kept."""
        inverse = np.linalg.inv(now.factor).astype(float)
        positions = np.ones((len(state.latent), len(inverse) + 1))
        positions[:, 1:] = _transformed(state.latent - now.mean, inverse)
        if tuning and self._moves % _MOVES_PER_LESSON == 0:
            self._learn_curvature(state, positions, inverse.T @ inverse)
        self._moves += 1
        proposal, matrix, acceptance = self._proposed(state, now, positions, random)
        self._step *= math.exp(tuning * (acceptance - _TARGET_ACCEPTANCE))
        if random.random() >= acceptance:
            return state, now
        return proposal, Population(matrix[:, 0].copy(), matrix[:, 1:].copy())

    def _proposed(
        self, state: kernels.State, now: Population, positions: Floats, random: np.random.Generator
    ) -> tuple[kernels.State, Floats, float]:
        """A new state and matrix, and the probability with which to accept them."""
        matrix, proposal = np.column_stack(now), kernels.State(*map(np.empty_like, state))
        density, gradient = self._density(state, matrix, positions)
        momentum = random.standard_normal(len(gradient))
        before = density - float(momentum @ momentum) / 2
        step = self._step * random.uniform(1 - JITTER, 1 + JITTER)
        for _ in range(_LEAPS):
            momentum += step / 2 * gradient @ self._root
            matrix[self._entries] += step * (self._root @ momentum)
            if not (matrix.diagonal(1) > 0).all():
                return state, matrix, 0.0
            proposal.latent[:] = _transformed(positions, matrix)
            kernels.evaluate_respondents(self._tasks, proposal, self._trial)
            density, gradient = self._density(proposal, matrix, positions)
            momentum += step / 2 * gradient @ self._root
        gain = density - float(momentum @ momentum) / 2 - before
        return proposal, matrix, math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0

    def _density(
        self, state: kernels.State, matrix: Floats, positions: Floats
    ) -> tuple[float, Floats]:
        """The log posterior of the matrix, but for a constant, and its gradient by the entries.

        As a density of the mean and the factor, the prior is proportional to
        ``prod(diagonal(factor) ** -powers) * exp(-trace(precision @ scatter) / 2)``.
        """
        prior, mean, factor = self._prior, matrix[:, 0], matrix[:, 1:]
        inverse = np.linalg.inv(factor)
        precision, powers = inverse.T @ inverse, prior.degrees + 2 + np.arange(len(mean))
        scatter = prior.scale + prior.mean_weight * np.outer(mean, mean)
        log_prior = -powers @ np.log(factor.diagonal()) - (precision * scatter).sum() / 2
        gradient = _crossed(state.gradient, positions)
        gradient[:, 0] -= prior.mean_weight * precision @ mean
        gradient[:, 1:] += precision @ scatter @ inverse.T - np.diag(powers / factor.diagonal())
        return float(state.log_likelihood.sum() + log_prior), gradient[self._entries]

    def _learn_curvature(self, state: kernels.State, positions: Floats, precision: Floats) -> None:
        """The likelihood's part is estimated by the outer products of respondents' gradients."""
        (rows, columns), prior = self._entries, self._prior
        gradients = state.gradient[:, rows] * positions[:, columns]
        weights = np.where(columns == 0, prior.mean_weight, 2 * prior.degrees)
        of_prior = precision[np.ix_(rows, rows)] * (columns[:, None] == columns) * weights
        latest = _crossed(gradients, gradients) + of_prior
        self._curvature += (_CURVATURE_WEIGHT if self._moves else 1) * (latest - self._curvature)
        self._root = np.linalg.inv(np.linalg.cholesky(self._curvature)).T.astype(float)


def _crossed(first: Floats, second: Floats) -> Floats:
    """``first.T @ second``."""
    product = np.zeros((first.shape[1], second.shape[1]))
    for rows in _blocks(len(first), product.size):
        product += first[rows].T @ second[rows]
    return product


def _transformed(vectors: Floats, matrix: Floats) -> Floats:
    """``vectors @ matrix.T``."""
    return np.vstack([vectors[rows] @ matrix.T for rows in _blocks(len(vectors), matrix.size)])


def _blocks(rows: int, products_per_row: int) -> Iterator[slice]:
    """Parts of a matrix product so small that BLAS starts no threads to slow the other chains."""
    step = max(_ONE_THREAD_PRODUCTS // products_per_row, 1)
    return (slice(start, start + step) for start in range(0, rows, step))
