"""The compiled step of the sampler: one Hamiltonian Monte Carlo move for each respondent.

A respondent's latent vector is ``mean + factor @ position``, where ``factor`` is the Cholesky
factor of the population's covariance, so her position has a standard normal prior. Each of her
coefficients is the latent value itself or, if it must be positive, ``log(1 + exp(latent))``.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from mixopt_pandas.arrays import Counts, Floats, Mask
from mixopt_pandas.solvers.jit.compiler import entry_point, kernel, reducing_kernel

#: Exponents are cut here, so that nothing overflows. That changes only likelihoods below e**-300.
_LARGEST_EXPONENT = 300.0
#: How far a move goes. Under the prior alone, a quarter turn reaches an independent position.
TURN = math.pi / 2
_MAX_LEAPS = 16


class Tasks(NamedTuple):
    """The choices, with a row for each concept that was not chosen.

    Attributes
    ----------
    differences
        The rows of `Choices.differences`, flat. Each respondent's are together, and transposed, so
        that the values for one coefficient are next to each other.
    first_task, first_row
        Where each respondent's tasks start, and each task's rows. Both end with the total.
    is_positive
        Which coefficients must be positive.
    """

    differences: Floats
    first_task: Counts
    first_row: Counts
    is_positive: Mask


class State(NamedTuple):
    """Where a chain is. Each array has a row for each respondent, but ``inverse_probability``.

    Attributes
    ----------
    log_likelihood, gradient
        Of her choices, and its derivative by ``latent``.
    inverse_probability
        For each task, 1 over the probability of the choice that was made.
    """

    latent: Floats
    coefficients: Floats
    log_likelihood: Floats
    gradient: Floats
    inverse_probability: Floats


class Trial(NamedTuple):
    """Room for one respondent's move. ``rows`` has a number for each of her rows."""

    position: Floats
    latent: Floats
    coefficients: Floats
    gradient: Floats
    inverse_probability: Floats
    rows: Floats


@entry_point
def move_respondents(
    tasks: Tasks,
    state: State,
    trial: Trial,
    mean: Floats,
    factor: Floats,
    step_sizes: Floats,
    momenta: Floats,
    uniforms: Floats,
    acceptance: Floats,
) -> None:
    """Move everyone once, given a row of standard normal ``momenta`` and a uniform draw for each.

    Motion under the prior is a rotation of position and momentum, which is made exactly. The
    likelihood's gradient pushes the momentum between rotations, as in the leapfrog method.
    ``acceptance`` is left with the probability with which each move was accepted.
    """
    count, position = len(mean), trial.position
    for who in range(len(step_sizes)):
        momentum = momenta[who]
        for j in range(count):
            rest = state.latent[who, j] - mean[j]
            for k in range(j):
                rest -= factor[j, k] * position[k]
            position[j] = rest / factor[j, j]
        before = _energy(position, momentum) - state.log_likelihood[who]

        step = step_sizes[who]
        leaps = min(int(TURN / step) + 1, _MAX_LEAPS)
        cosine, sine = math.cos(step), math.sin(step)
        _push(momentum, factor, state.gradient[who], step / 2)
        for leap in range(leaps):
            for j in range(count):
                turned = cosine * position[j] + sine * momentum[j]
                momentum[j] = cosine * momentum[j] - sine * position[j]
                position[j] = turned
                latent = mean[j]
                for k in range(j + 1):
                    latent += factor[j, k] * position[k]
                trial.latent[j] = latent
            _evaluate(tasks, who, trial)
            _push(momentum, factor, trial.gradient, step if leap < leaps - 1 else step / 2)

        log_likelihood = _log_likelihood(tasks, who, trial)
        after = _energy(position, momentum) - log_likelihood
        acceptance[who] = math.exp(min(before - after, 0.0))
        if uniforms[who] < acceptance[who]:
            _keep(tasks, who, trial, log_likelihood, state)


@entry_point
def evaluate_respondents(tasks: Tasks, state: State, trial: Trial) -> None:
    """Fill in the rest of a state from its ``latent``."""
    for who in range(len(state.latent)):
        for j in range(len(trial.latent)):
            trial.latent[j] = state.latent[who, j]
        _evaluate(tasks, who, trial)
        _keep(tasks, who, trial, _log_likelihood(tasks, who, trial), state)


@kernel
def _log_likelihood(tasks: Tasks, who: int, trial: Trial) -> float:
    total = 0.0
    for task in range(tasks.first_task[who], tasks.first_task[who + 1]):
        total -= math.log(trial.inverse_probability[task])
    return total


@kernel
def _keep(tasks: Tasks, who: int, trial: Trial, log_likelihood: float, state: State) -> None:
    state.log_likelihood[who] = log_likelihood
    for j in range(len(trial.latent)):
        state.latent[who, j] = trial.latent[j]
        state.coefficients[who, j] = trial.coefficients[j]
        state.gradient[who, j] = trial.gradient[j]
    for task in range(tasks.first_task[who], tasks.first_task[who + 1]):
        state.inverse_probability[task] = trial.inverse_probability[task]


@kernel
def _energy(position: Floats, momentum: Floats) -> float:
    total = 0.0
    for j in range(len(position)):
        total += position[j] * position[j] + momentum[j] * momentum[j]
    return total / 2


@kernel
def _push(momentum: Floats, factor: Floats, gradient: Floats, step: float) -> None:
    """Add ``step * factor.T @ gradient``, which is ``step`` times the gradient by position."""
    for j in range(len(momentum)):
        push = step * gradient[j]
        for k in range(j + 1):
            momentum[k] += push * factor[j, k]


@kernel
def _evaluate(tasks: Tasks, who: int, trial: Trial) -> None:
    """From ``trial.latent``, fill in the coefficients, gradient and inverse probabilities."""
    count, first, last = len(trial.latent), tasks.first_task[who], tasks.first_task[who + 1]
    start = tasks.first_row[first]
    size = tasks.first_row[last] - start
    rows, block = trial.rows[:size], tasks.differences[start * count : (start + size) * count]
    for row in range(size):
        rows[row] = 0.0
    for j in range(count):
        coefficient, derivative = trial.latent[j], 1.0
        if tasks.is_positive[j] and coefficient < _LARGEST_EXPONENT:
            power = math.exp(coefficient)
            coefficient, derivative = math.log(1 + power), power / (1 + power)
        trial.coefficients[j], trial.gradient[j] = coefficient, derivative
        column = block[j * size : (j + 1) * size]
        for row in range(size):
            rows[row] += coefficient * column[row]

    # Each row holds its concept's utility less the chosen one's, and is left with its probability.
    for row in range(size):
        rows[row] = _exp(rows[row])
    for task in range(first, last):
        concepts = rows[tasks.first_row[task] - start : tasks.first_row[task + 1] - start]
        total = 1.0
        for row in range(len(concepts)):
            total += concepts[row]
        trial.inverse_probability[task], share = total, 1 / total
        for row in range(len(concepts)):
            concepts[row] *= share
    for j in range(count):
        trial.gradient[j] *= -_dot(rows, block[j * size : (j + 1) * size])


@kernel
def _exp(power: float) -> float:
    """``exp(power / 1024) ** 1024`` by Taylor's series, which unlike `math.exp` vectorises.

    Its relative error is below 1e-10 for powers within 30 of 0, and 1e-4 at the cut.
    """
    x = min(max(power, -_LARGEST_EXPONENT), _LARGEST_EXPONENT) / 1024
    result = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(10):
        result *= result
    return result


@reducing_kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total
