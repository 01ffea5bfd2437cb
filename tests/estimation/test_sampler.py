"""The sampler against posteriors that are worked out by brute force."""

import _thread
import threading
from dataclasses import replace

import numpy as np
import pytest

from mixopt_pandas.solvers.deadline import Deadline
from mixopt_pandas.solvers.hierarchical import kernels, sampler
from mixopt_pandas.solvers.hierarchical.choices import Choices
from mixopt_pandas.solvers.hierarchical.population import Prior, drawn

PRIOR = Prior(7, 7 * np.array([[1.0, 0.4], [0.4, 0.8]]), 0.7, np.array([False, True]))


def tiny(seed=1):
    """Three respondents with two, three and no tasks, of two or three concepts."""
    rng = np.random.default_rng(seed)
    task = np.repeat(np.arange(5), [2, 3, 3, 2, 3])
    is_chosen = np.isin(np.arange(13), [0, 3, 7, 8, 11])
    return Choices(rng.normal(0, 1.3, (13, 2)), task, is_chosen, np.array([0, 0, 1, 1, 1]), 3)


def by_weighting(choices, draws=200_000):
    """Draw everything from the prior, and weight each draw by its likelihood."""
    rng = np.random.default_rng(0)
    normals = rng.multivariate_normal([0, 0], np.linalg.inv(PRIOR.scale), (draws, PRIOR.degrees))
    covariance = np.linalg.inv(np.einsum("dni,dnj->dij", normals, normals))
    noise = np.einsum(
        "dij,dpj->dpi", np.linalg.cholesky(covariance), rng.normal(size=(draws, 4, 2))
    )
    mean = noise[:, 3] / np.sqrt(PRIOR.mean_weight)
    beta = mean[:, None] + noise[:, :3]
    beta[..., 1] = np.logaddexp(0, beta[..., 1])
    probabilities = []
    for task, who in enumerate(choices.respondent):
        powers = np.exp(beta[:, who] @ choices.design[choices.task == task].T)
        probabilities.append(
            powers[:, choices.is_chosen[choices.task == task]][:, 0] / powers.sum(1)
        )
    weights = np.prod(probabilities, axis=0)
    return {
        "beta": np.average(beta, 0, weights),
        "mean": np.average(mean, 0, weights),
        "log variance": np.average(np.log(covariance[:, [0, 1], [0, 1]]), 0, weights),
        "left out": [weights.sum() / (weights / p).sum() for p in probabilities],
    }


def chain(choices, iterations, seed=0):
    return sampler.Chain(sampler.packed(choices, PRIOR.is_positive), PRIOR, [seed], iterations)


@pytest.mark.no_cover
def test_the_posterior_is_the_one_that_weighting_the_prior_gives():
    exact, walker, seen = by_weighting(tiny()), chain(tiny(), 4000), []
    advance = walker.advance

    def recording(tune):
        advance(tune=tune)
        mean, factor = walker.population
        seen.append([mean, np.log((factor**2).sum(axis=1))])

    walker.advance = recording
    found = walker.run(threading.Event())
    mean, log_variance = np.mean(seen[1000:], axis=0)
    assert found.coefficients == pytest.approx(exact["beta"], abs=0.07)
    assert mean == pytest.approx(exact["mean"], abs=0.06)
    assert log_variance == pytest.approx(exact["log variance"], abs=0.04)
    # A harmonic mean now and then strays far, so the median error is what can be held to.
    assert np.median(np.abs(found.left_out_probability - exact["left out"])) < 0.03


def test_the_population_is_drawn_with_the_textbook_moments():
    rng = np.random.default_rng(0)
    latent = rng.normal([2, -1], [1, 2], (6, 2))
    draws = [drawn(latent, PRIOR, rng) for _ in range(4000)]
    average, weight = latent.mean(axis=0), 6 + PRIOR.mean_weight
    scatter = 5 * np.cov(latent.T) + 6 * PRIOR.mean_weight / weight * np.outer(average, average)
    covariance = (PRIOR.scale + scatter) / (PRIOR.degrees + 6 - 3)
    means = np.array([each.mean for each in draws])
    found = np.mean([each.factor @ each.factor.T for each in draws], axis=0)
    assert found == pytest.approx(covariance, abs=0.06)
    assert means.mean(axis=0) == pytest.approx(6 * average / weight, abs=0.03)
    assert np.cov(means.T) == pytest.approx(covariance / weight, abs=0.02)


def test_the_kernels_run_as_python(monkeypatch):
    compiled = chain(tiny(), 12).run(threading.Event())
    monkeypatch.setattr(sampler, "COMPILED", False)
    for name, function in list(vars(kernels).items()):
        monkeypatch.setattr(kernels, name, getattr(function, "py_func", function))
    plain = chain(tiny(), 12).run(threading.Event())
    assert plain.coefficients == pytest.approx(compiled.coefficients, rel=1e-8)


@pytest.mark.parametrize("power", [-30, -1.5, 0, 1e-3, 7, 30])
def test_the_kernels_exponential(power):
    exp = getattr(kernels._exp, "py_func", kernels._exp)
    assert exp(power) == pytest.approx(np.exp(power), rel=1e-10, abs=0)


def test_the_pooled_model_is_the_best_on_a_grid():
    choices = replace(tiny(), is_chosen=np.isin(np.arange(13), [1, 3, 6, 8, 12]))
    grid = np.mgrid[-4:4:0.02, -4:4:0.02].reshape(2, -1)
    utility = choices.design @ grid
    totals = np.array([np.exp(utility[choices.task == task]).sum(axis=0) for task in range(5)])
    fit = utility[choices.is_chosen].sum(0) - np.log(totals).sum(0) - 0.005 * (grid**2).sum(0)
    assert choices.pooled() == pytest.approx(grid[:, fit.argmax()], abs=0.02)


def test_a_tie_shares_its_hit():
    assert tiny().hits(np.zeros((3, 2))) == pytest.approx([1 / 2, 1 / 3, 1 / 3, 1 / 2, 1 / 3])


def test_r_hat_notices_a_chain_apart_and_a_drift_that_all_share():
    draws = np.random.default_rng(0).normal(size=(4, 400, 3))
    draws[0, :, 1] += 2
    draws[:, :, 2] += np.linspace(0, 3, 400)
    agree, apart, drifting = sampler.split_r_hat(draws)
    assert agree < 1.01
    assert min(apart, drifting) > 1.2


def test_ctrl_c_stops_every_chain():
    class Interrupting(Deadline):
        def show(self, done, remark=""):
            _thread.interrupt_main()

    chains = [chain(tiny(), 100_000, seed) for seed in range(3)]
    with pytest.raises(KeyboardInterrupt):
        sampler.run_chains(chains, 2, Interrupting())
    assert sum(each.iterations_done for each in chains) < 50_000
    assert not [each for each in threading.enumerate() if each.name.startswith("mixopt")]
