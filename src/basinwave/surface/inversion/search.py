"""The first step of an inversion: the most probable model, with more layers if it needs them."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._core.types import Floats, Mapper
from ...earth.model import COLUMNS, LayeredModel
from .linearised import Optimum, descend, explore
from .problem import Problem
from .settings import InversionSettings
from .space import MAX_LAYERS, Space

_MOST_ADDED = 4
_WORTH_A_LAYER = 14.0
"""The fall in χ² that earns a layer. Noise gives its two unknowns that much once in a thousand."""


@dataclass(frozen=True, eq=False)
class Search:
    """The minima found with the layers of ``start``, and the models tried in all."""

    start: LayeredModel
    problem: Problem
    optima: list[Optimum]
    tried: int

    @property
    def best(self) -> Optimum:
        return min(self.optima, key=lambda optimum: optimum.energy)

    @property
    def excess(self) -> float:
        """The best model's misfit over what the errors allow, for the unknowns that it fits."""
        problem, best = self.problem, self.best
        decided = 1 - np.diag(np.linalg.pinv(best.curvature)) / problem.space.sigma**2
        freedom = max(problem.velocity.size - decided.clip(0, 1).sum(), 1.0)
        return math.sqrt(np.square(problem.misfits(best.point[None])).sum() / freedom)

    def leading(self, count: int) -> list[Floats]:
        """The points of the lowest distinct minima."""
        ordered = sorted(self.optima, key=lambda optimum: -optimum.energy)
        distinct = {round(optimum.energy, 1): optimum.point for optimum in ordered}
        return [distinct[energy] for energy in sorted(distinct)[:count]]

    def widened(self, factor: float) -> "Search":
        """The same search with all the errors multiplied by ``factor``."""
        wider = replace(self.problem, error=self.problem.error * factor)
        return replace(self, problem=wider, optima=[descend(wider, p) for p in self.leading(12)])


def reach(data: pd.DataFrame) -> tuple[float, float]:
    """The least and greatest depth at which the data could tell an interface, m."""
    wavelength = data["velocity"] * data["period_s"]
    return float(wavelength.min() / 4), float(wavelength.max() / 2)


def search(
    data: pd.DataFrame,
    start: LayeredModel,
    settings: InversionSettings,
    seed: np.random.SeedSequence,
    mapper: Mapper,
) -> Search:
    """Search from ``start``, then add one layer at a time for as long as the data demand it."""

    def explored(starts: list[LayeredModel], repeats: int) -> list[Search]:
        love_only = bool((data["wave"] == "love").all())
        problems = [
            Problem.of(data, Space.around(s, settings, love_only=love_only)) for s in starts
        ]
        jobs = [(p, own, i == 0) for p in problems for i, own in enumerate(seed.spawn(repeats))]
        found = iter(list(mapper(_explore, jobs)))
        optima = [[o for _ in range(repeats) for o in next(found)] for _ in problems]
        tried = sum(optimum.tried for group in optima for optimum in group)
        return [Search(*parts, tried) for parts in zip(starts, problems, optima, strict=True)]

    (found,) = explored([start], 8)
    fixed = settings.keep_layers or settings.thickness_spread == 1
    for _ in range(0 if fixed else min(_MOST_ADDED, MAX_LAYERS - start.vs.size)):
        # A further layer cannot be judged by fewer data than it leaves unknowns.
        too_few = len(data) <= min(found.best.point.size, 6) + 2
        if too_few or 2 * found.best.energy < _WORTH_A_LAYER:
            break
        depths = np.geomspace(*reach(data), 8)[1:-1]
        rivals = explored([_divided(found.start, depth) for depth in depths], 1)
        rival = min(rivals, key=lambda one: one.best.energy)
        tried = found.tried + rival.tried
        gain = 2 * (found.best.energy - rival.best.energy) / max(rival.excess, 1) ** 2
        if gain < _WORTH_A_LAYER and rival.excess > min(found.excess / 1.3, found.excess - 1):
            return replace(found, tried=tried)
        (more,) = explored([rival.start], 4)
        found = replace(rival, optima=rival.optima + more.optima, tried=tried + more.tried)
    return found


def _explore(job: tuple[Problem, np.random.SeedSequence, bool]) -> list[Optimum]:
    return explore(job[0], job[1], from_start=job[2])


def _divided(model: LayeredModel, depth: float) -> LayeredModel:
    """The same model with one more interface, at ``depth`` unless that would leave a sliver."""
    layer = int(np.searchsorted(model.tops, depth)) - 1
    whole, top = model.thickness[layer], model.tops[layer]
    upper = max(depth - top, 0.3 * min(top, whole or top))
    upper = min(upper, 0.7 * whole) if whole else upper
    rows = np.insert(np.arange(model.vs.size), layer, layer)
    given = {name: getattr(model, name) for name in COLUMNS}
    columns = {name: values[rows] for name, values in given.items() if values is not None}
    columns["thickness"][layer : layer + 2] = upper, max(whole - upper, 0)
    return LayeredModel(**columns)
