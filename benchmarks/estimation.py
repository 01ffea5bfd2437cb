"""Estimation, on synthetic studies: ``python -m benchmarks.estimation [SECTION ...]``."""

from __future__ import annotations

import time

import numpy as np

from benchmarks.estimation_studies import POPULATION, Population, choices, population
from benchmarks.harness import heading, row, run_sections
from mixopt_pandas.solvers.hierarchical import sampler
from mixopt_pandas.solvers.hierarchical.choices import Choices
from mixopt_pandas.solvers.hierarchical.population import Prior

#: Of chi-square with 9 degrees of freedom: the value that chance exceeds once in 100 times.
CHI_SQUARE_LIMIT = 21.7
PRIOR = Prior(8, 8 * (0.7 * np.eye(3) + 0.3), 0.5, np.array([False, False, True]))
QUANTITIES = (
    *("Population's mean", "Its mean, positive coefficient", "Its variance", "Its covariance"),
    *("One respondent's coefficient", "Her positive coefficient", "Log likelihood"),
)


def _quantities(mean, covariance, coefficients, log_likelihood) -> list[float]:
    population = [mean[0], mean[2], covariance[1, 1], covariance[0, 2]]
    return [*population, coefficients[0, 0], coefficients[0, 2], log_likelihood]


def _ranks(seed: int, noise: float) -> np.ndarray:
    """Draw a study from the prior, and count how many of nine draws lie below the truth."""
    rng, (people, tasks, concepts) = np.random.default_rng([seed, 7]), (8, 5, 3)
    normals = rng.multivariate_normal(np.zeros(3), np.linalg.inv(PRIOR.scale), int(PRIOR.degrees))
    covariance = np.linalg.inv(normals.T @ normals)
    mean = rng.multivariate_normal(np.zeros(3), covariance / PRIOR.mean_weight)
    beta = rng.multivariate_normal(mean, covariance, people)
    beta[:, 2] = np.logaddexp(0, beta[:, 2])
    design = rng.normal(size=(people, tasks, concepts, 3))
    utility = np.einsum("ptcj,pj->ptc", design, beta)
    felt = utility + noise * rng.gumbel(size=utility.shape)
    is_chosen = felt == felt.max(axis=2, keepdims=True)
    log_likelihood = utility[is_chosen].sum() - np.log(np.exp(utility).sum(axis=2)).sum()
    task, person = (
        np.repeat(np.arange(n), m) for n, m in [(people * tasks, concepts), (people, tasks)]
    )
    study = Choices(design.reshape(-1, 3), task, is_chosen.ravel(), person, people)
    chain, draws = sampler.Chain(sampler.packed(study, PRIOR.is_positive), PRIOR, [seed], 0), []
    for done in range(1, 151):
        chain.advance(tune=done <= 60)
        if done > 60 and done % 10 == 0:
            (centre, factor), state = chain.population, chain.state
            fit = state.log_likelihood.sum()
            draws.append(_quantities(centre, factor @ factor.T, state.coefficients, fit))
    return (np.array(draws) < _quantities(mean, covariance, beta, log_likelihood)).sum(axis=0)


def calibration() -> None:
    heading(
        "Simulation-based calibration on studies of 8 respondents. If the sampler is right, the "
        "truth's rank among its draws is uniform, and chi-square exceeds "
        f"{CHI_SQUARE_LIMIT} once in 100 times. The control's choices have twice the model's noise",
        *("Quantity", "Mean rank, of 0 to 9", "Chi-square, 600 studies", "Control, 150 studies"),
    )
    right = np.array([_ranks(seed, noise=1) for seed in range(600)])
    wrong = np.array([_ranks(seed, noise=2) for seed in range(150)])

    def chi_square(ranks: np.ndarray) -> float:
        expected = len(ranks) / 10
        return float(((np.bincount(ranks, minlength=10) - expected) ** 2).sum() / expected)

    for name, ranks, control in zip(QUANTITIES, right.T, wrong.T, strict=True):
        row(name, float(ranks.mean()), chi_square(ranks), chi_square(control))


def recovery() -> None:
    heading(
        "Recovery of known part-worths from 12 tasks each, with the defaults and `holdout=[]`. "
        "The error is the root mean square of the 21 means' errors",
        *("Respondents", "Error", "Intervals that hold the truth", "Correlation by respondent"),
        *("R-hat", "Seconds", "Seconds of CPU"),
    )
    truth = population(0, spread=0.7).worths
    choices(truth[:20], 0).mixopt.estimate(iterations=20)  # It loads the kernels.
    for size in (300, 3000):
        table, start, cpu = choices(truth[:size], 0), time.perf_counter(), time.process_time()
        fit = table.mixopt.estimate(holdout=[])
        took = time.perf_counter() - start, time.process_time() - cpu
        levels, means = fit.to_frame().set_index("column"), truth.mean()
        error = float(np.sqrt(((levels["mean"] - means) ** 2).mean()))
        held = f"{means.between(levels['low'], levels['high']).sum()} of {len(means)}"
        own = fit.part_worths[truth.columns].to_numpy().ravel()
        correlation = float(np.corrcoef(own, truth[:size].to_numpy().ravel())[0, 1])
        row(size, error, held, correlation, fit.r_hat, *took)


def profit() -> None:
    heading(
        "The best product from 96 studies of 300, with the defaults, judged on each study's "
        "population. Its respondents differ by a standard deviation of 0.4, 0.7 or 1 in each "
        "part-worth. Figures are means, with their standard errors",
        *("Market", "Earns, of the optimum", "Claimed over earned"),
    )
    results: dict[str, list[tuple[float, float]]] = {}
    for seed in range(96):
        everyone = population(seed, spread=(0.4, 0.7, 1.0)[seed % 3])
        sample, real = everyone.worths[:300], everyone.market()
        fit = choices(sample, seed).mixopt.estimate(holdout=[])
        optimum = real.best_product().profit
        for name, market in {
            "`fit.market()`": fit.market(**everyone.keywords),
            "The 300's true part-worths": Population(sample, everyone.keywords).market(),
        }.items():
            best = market.best_product()
            earned = real.evaluate(best).profit
            claimed = best.profit * POPULATION / len(sample)
            results.setdefault(name, []).append((earned / optimum, claimed / earned))
    for name, found in results.items():
        (earns, claims), errors = np.mean(found, 0), np.std(found, 0, ddof=1) / np.sqrt(len(found))
        row(name, f"{earns:.1%} ± {errors[0]:.1%}", f"{claims:.3f} ± {errors[1]:.3f}")


if __name__ == "__main__":
    run_sections([calibration, recovery, profit])
