"""Choices as arrays, and the logit model with one set of coefficients for everyone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixopt_pandas.arrays import Floats, Mask, Positions

#: The precision of a weak normal prior, which keeps a level that was never chosen finite.
_RIDGE = 0.01
_NEWTON_STEPS, _NEWTON_TOLERANCE = 50, 1e-8


@dataclass(frozen=True, eq=False)
class Choices:
    """Tasks in order of respondent, and their concepts in order of task.

    Attributes
    ----------
    design
        A row for each concept. Its utility is that row times the respondent's coefficients.
    task, is_chosen
        For each concept: its task, numbered from 0 without gaps, and whether it was chosen. A task
        has at least two concepts, of which exactly one was chosen.
    respondent
        For each task, whose it is.
    respondents
        How many there are. Some may have no task.
    """

    design: Floats
    task: Positions
    is_chosen: Mask
    respondent: Positions
    respondents: int

    @cached_property
    def sizes(self) -> Positions:
        """The number of concepts in each task."""
        return np.bincount(self.task, minlength=len(self.respondent))

    def of_tasks(self, wanted: Mask) -> Choices:
        rows = wanted[self.task]
        task = np.unique(self.task[rows], return_inverse=True)[1]
        return Choices(
            self.design[rows], task, self.is_chosen[rows], self.respondent[wanted], self.respondents
        )

    def differences(self) -> Floats:
        """The row of each concept that was not chosen, less the row of its task's chosen one."""
        rejected = ~self.is_chosen
        differences: Floats = self.design[rejected]
        differences -= self.design[self.is_chosen][self.task[rejected]]
        return differences

    def hits(self, coefficients: Floats) -> Floats:
        """For each task, 1 if the chosen concept has the highest utility. A tie shares the 1.

        ``coefficients`` has a row for each respondent.
        """
        utility = (self.design * coefficients[self.respondent[self.task]]).sum(axis=1)
        is_best = utility == self._highest(utility)
        hits: Floats = is_best[self.is_chosen] / np.bincount(self.task, is_best)
        return hits

    def pooled(self) -> Floats:
        """The coefficients that best fit everyone at once, by Newton's method."""
        count = self.design.shape[1]
        coefficients, step, best = np.zeros(count), np.zeros(count), -np.inf
        for _ in range(_NEWTON_STEPS):
            trial = coefficients + step
            utility = self.design @ trial
            utility -= self._highest(utility)
            totals = np.bincount(self.task, np.exp(utility))
            fit = utility[self.is_chosen].sum() - np.log(totals).sum() - _RIDGE * trial @ trial / 2
            if fit < best:
                step /= 2
                continue
            if fit - best < _NEWTON_TOLERANCE:
                return trial
            coefficients, best = trial, fit
            probability = np.exp(utility) / totals[self.task]
            weighted = self.design * probability[:, None]
            means = np.add.reduceat(weighted, self._first_concepts)
            information = weighted.T @ self.design - means.T @ means + _RIDGE * np.eye(count)
            gradient = (self.is_chosen - probability) @ self.design - _RIDGE * trial
            step = np.linalg.solve(information, gradient)
        return coefficients

    @property
    def _first_concepts(self) -> Positions:
        return np.flatnonzero(np.diff(self.task, prepend=-1))

    def _highest(self, utility: Floats) -> Floats:
        """For each concept, the highest utility in its task."""
        highest: Floats = np.maximum.reduceat(utility, self._first_concepts)[self.task]
        return highest
