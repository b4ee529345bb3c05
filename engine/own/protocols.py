"""What users' rules and optimisers are given. These types are for annotations and for reference."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np


class PointScore(Protocol):
    """How good a point is."""

    @property
    def f(self) -> float:
        """Its cost. Lower is always better: the value of a maximised problem is negated."""

    @property
    def violation(self) -> float:
        """The sum of the amounts by which it misses its constraints."""

    @property
    def violated(self) -> float:
        """How many constraints it misses."""

    @property
    def feasible(self) -> bool:
        """Whether it misses none."""


class PopulationScores(Protocol):
    """A list of `PointScore`s. An array of indices, or a mask, picks from it or assigns to it.

    `a + b`, `np.concatenate` and `np.where` join two. Whatever is taken out is a copy.
    """

    @property
    def f(self) -> np.ndarray:
        """Each point's cost."""

    @property
    def violation(self) -> np.ndarray:
        """Each point's violation."""

    @property
    def violated(self) -> np.ndarray:
        """How many constraints each misses."""

    @property
    def feasible(self) -> np.ndarray:
        """Whether each misses none."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[PointScore]: ...
    def __getitem__(self, index: Any) -> Any: ...
    def __setitem__(self, index: Any, scores: Any) -> None: ...


class RuleContext(Protocol):
    """The optional third argument of a rule."""

    @property
    def progress(self) -> float:
        """The share of the budget that has been spent, from 0 to 1."""

    @property
    def generation(self) -> int:
        """The first population is generation 0."""

    @property
    def random(self) -> float:
        """A fresh uniform number from 0 to 1, which follows from the run's seed."""


class OptimiserRun(Protocol):
    """The first argument of an optimiser. It scores points, and keeps count of the budget."""

    @property
    def lower(self) -> np.ndarray:
        """The lower bound of each variable."""

    @property
    def upper(self) -> np.ndarray:
        """The upper bound of each variable."""

    @property
    def discrete(self) -> np.ndarray:
        """For each variable, whether it takes only some values: on a step, or from a list."""

    @property
    def running(self) -> bool:
        """Whether any budget is left."""

    @property
    def evaluations(self) -> int:
        """How many points have been evaluated."""

    @property
    def budget(self) -> int:
        """How many may be evaluated in all."""

    @property
    def progress(self) -> float:
        """The share of the budget that has been spent, from 0 to 1."""

    @property
    def seed(self) -> int:
        """The run's seed, for a library that takes one. One of 2³² or more is folded to fit."""

    def evaluate(self, x: np.ndarray) -> PointScore:
        """Score the allowed point that is nearest to x. This costs one evaluation."""

    def evaluate_all(self, points: np.ndarray | Sequence[np.ndarray]) -> PopulationScores:
        """Score each row. It is quicker than `evaluate` in a loop, and has the same results."""

    def better(self, a: PointScore | PopulationScores, b: PointScore | PopulationScores) -> Any:
        """Whether a beats b under the algorithm's rule. For populations, an array of answers."""

    def order(self, scores: PopulationScores | Sequence[PointScore]) -> np.ndarray:
        """The indices of the scores, best first under the algorithm's rule."""

    def constraints(self) -> tuple[np.ndarray, np.ndarray]:
        """The arrays g and h of the point that was evaluated last."""
