"""Hierarchical Bayes for the multinomial logit.

Respondents' latent vectors are normal about a population's mean. Each iteration moves every
respondent by Hamiltonian Monte Carlo, and then the population, as `population.py` describes.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import pairwise
from threading import Event
from typing import NamedTuple

import numpy as np

from mixopt_pandas.arrays import Floats, Mask
from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.hierarchical import kernels
from mixopt_pandas.solvers.hierarchical.choices import Choices
from mixopt_pandas.solvers.hierarchical.population import (
    JITTER,
    JointMove,
    Population,
    Prior,
    drawn,
)
from mixopt_pandas.solvers.jit.compiler import COMPILED, prepare

#: The part of a chain that tunes the step sizes and forgets the start. Its draws are not kept.
WARM_UP = 0.25
_FIRST_STEP, _TARGET_ACCEPTANCE = 0.3, 0.75
_SECONDS_BETWEEN_LOOKS = 0.1


class Posterior(NamedTuple):
    """What some chains found.

    Attributes
    ----------
    coefficients
        Each respondent's posterior mean.
    averages
        By chain and draw: the population's average coefficients. Each draw weights the respondents
        at random (the Bayesian bootstrap), which allows for their being a sample.
    monitored
        The same, for judging whether chains agree, but with ``exp(-coefficient)`` in place of each
        positive one. Once that factor in the odds is near 0, no choice depends on how near.
    left_out_probability
        For each task, the probability of its choice given all the other tasks. It is the harmonic
        mean of that choice's probability over the draws.
    """

    coefficients: Floats
    averages: Floats
    monitored: Floats
    left_out_probability: Floats


def packed(choices: Choices, is_positive: Mask) -> kernels.Tasks:
    first_task = np.searchsorted(choices.respondent, np.arange(choices.respondents + 1))
    first_row = np.append(0, np.cumsum(choices.sizes - 1, dtype=np.int64))
    rows = choices.differences()
    flat = np.concatenate([rows[a:b].T.ravel() for a, b in pairwise(first_row[first_task])])
    return kernels.Tasks(flat, first_task.astype(np.int64), first_row, is_positive.copy())


class Chain:
    """One Markov chain. It has its own random numbers, so no other thread affects its draws."""

    def __init__(
        self, tasks: kernels.Tasks, prior: Prior, seed: Sequence[int], iterations: int
    ) -> None:
        self._tasks, self._prior, self._random = tasks, prior, np.random.default_rng(seed)
        people, count = len(tasks.first_task) - 1, len(prior.scale)
        task_count = len(tasks.first_row) - 1
        most_rows = np.diff(tasks.first_row[tasks.first_task]).max()
        self._trial = kernels.Trial(*map(np.zeros, [count] * 4 + [task_count, most_rows]))
        self._joint_move = JointMove(tasks, self._trial, prior)
        self._step_sizes, self._acceptance = np.full(people, _FIRST_STEP), np.zeros(people)
        self.iterations, self.iterations_done = iterations, 0
        # Chains start apart, so that their agreeing means something.
        factor = np.linalg.cholesky(prior.scale / prior.degrees).astype(float)
        self.population = Population(self._random.normal(size=count), factor)
        self.state = kernels.State(
            latent=self.population.mean + self._random.normal(size=(people, count)) @ factor.T,
            coefficients=np.zeros((people, count)),
            log_likelihood=np.zeros(people),
            gradient=np.zeros((people, count)),
            inverse_probability=np.zeros(task_count),
        )
        arrays = (tasks, self.state, self._trial)
        if COMPILED:
            vector, matrix = self.population
            prepare(kernels.move_respondents, *arrays, *[vector, matrix] * 2, vector, vector)
            prepare(kernels.evaluate_respondents, *arrays, announce=False)
        kernels.evaluate_respondents(*arrays)

    def run(self, stop: Event) -> Posterior:
        """Warm up, then draw. Once ``stop`` is set it returns at once, with nothing of use."""
        warm_up, is_positive = int(WARM_UP * self.iterations), self._prior.is_positive
        kept = self.iterations - warm_up
        averages, monitored = np.zeros((2, 1, kept, len(is_positive)))
        total = np.zeros_like(self.state.coefficients)
        inverse_probability = np.zeros_like(self.state.inverse_probability)
        for draw in range(-warm_up, kept):
            if stop.is_set():
                return Posterior(total, averages, monitored, inverse_probability)
            self.advance(tune=draw < 0)
            if draw < 0:
                continue
            coefficients = self.state.coefficients
            total += coefficients
            inverse_probability += self.state.inverse_probability
            weights = self._random.dirichlet(np.ones(len(total)))
            averages[0, draw] = monitored[0, draw] = np.einsum("i,ij", weights, coefficients)
            odds = np.exp(-coefficients[:, is_positive])
            monitored[0, draw, is_positive] = np.einsum("i,ij", weights, odds)
        return Posterior(total / kept, averages, monitored, kept / inverse_probability)

    def advance(self, *, tune: bool = False) -> None:
        """One iteration. With ``tune``, each step size moves towards its target acceptance."""
        random, people = self._random, len(self._step_sizes)
        self.iterations_done += 1
        tuning = self.iterations_done**-0.5 if tune else 0.0
        kernels.move_respondents(
            self._tasks,
            self.state,
            self._trial,
            self.population.mean,
            self.population.factor,
            self._step_sizes * random.uniform(1 - JITTER, 1 + JITTER, people),
            random.standard_normal(self.state.latent.shape),
            random.random(people),
            self._acceptance,
        )
        if tune:
            self._step_sizes *= np.exp(tuning * (self._acceptance - _TARGET_ACCEPTANCE))
            self._step_sizes = np.minimum(self._step_sizes, kernels.TURN / 2)
        population = drawn(self.state.latent, self._prior, random)
        self.state, self.population = self._joint_move(self.state, population, random, tuning)


def run_chains(chains: Sequence[Chain], jobs: int, deadline: Deadline) -> list[Posterior]:
    """Run chains on threads. This thread only watches, so Ctrl-C reaches it and stops them."""
    stop, iterations = Event(), sum(chain.iterations for chain in chains)
    with ThreadPoolExecutor(jobs if COMPILED else 1, thread_name_prefix="mixopt") as threads:
        try:
            runs = [threads.submit(chain.run, stop) for chain in chains]
            while True:
                done, running = wait(runs, _SECONDS_BETWEEN_LOOKS, FIRST_EXCEPTION)
                for run in done:
                    run.result()  # It raises whatever the chain raised.
                if not running:
                    return [run.result() for run in runs]
                deadline.show(sum(c.iterations_done for c in chains) / iterations)
        finally:
            stop.set()


def merged(posteriors: Sequence[Posterior]) -> Posterior:
    """Several chains of one model as one posterior."""
    return Posterior(
        np.mean([each.coefficients for each in posteriors], axis=0),
        np.concatenate([each.averages for each in posteriors]),
        np.concatenate([each.monitored for each in posteriors]),
        1 / np.mean([1 / each.left_out_probability for each in posteriors], axis=0),
    )


def split_r_hat(draws: Floats) -> Floats:
    """Gelman and Rubin's statistic for each quantity, from draws by chain, draw and quantity.

    Each chain counts as two halves, so that a drift shows too. It is near 1 if all halves agree.
    """
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]])
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    between = halves.mean(axis=1).var(axis=0, ddof=1)
    r_hat: Floats = np.sqrt((length - 1) / length + between / np.maximum(within, 1e-300))
    return r_hat
