"""An inversion from start to finish."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._core.errors import InputError
from ..._core.types import Floats, Mapper
from ...earth.model import LayeredModel
from ..curves import measurements
from . import appraisal, sampler, walk
from .linearised import Optimum, descend
from .problem import Problem
from .result import Inversion
from .search import Search, reach, search
from .settings import InversionSettings
from .splits import with_splits

_MAX_DATA = 5000
_MEMBERS = 2000


def invert(curves: Any, start: LayeredModel, *, mapper: Mapper = map, **options: Any) -> Inversion:
    """Find the vs and thickness of each of ``start``'s layers from dispersion curves.

    ``curves`` is a result, a table in the form of dispersion.csv, or a list of those, with any mix
    of waves, modes, and phase and group velocities. Flagged rows are left out. ``options`` are the
    keys of the command's settings.toml, such as ``seed``, ``method`` and ``vp``. The chains run
    through ``mapper``, which does not change the result.
    """
    settings = InversionSettings(**options)
    data, warnings = _weighted(measurements(curves), settings)
    search_seed, chain_seed = np.random.SeedSequence(settings.seed).spawn(2)
    seeds = chain_seed.spawn(settings.chains)
    found = search(data, start, settings, search_seed, mapper)
    stated, excess = found.problem, found.excess
    warnings += appraisal.search_doubts(found.start.vs.size - start.vs.size, excess)
    found = found.widened(excess) if excess > 1 else found
    best, size = found.best, stated.space.centre.size

    converged: bool | None = None
    rhat = effective = np.full(size, np.nan)
    if settings.method == "walk":
        problem, points = stated, _walk(stated, best.point, settings, seeds, mapper, warnings)
        tried = settings.chains * walk.tries(settings)
    else:
        problem, optima = _posterior(found, data, settings)
        chains = [sampler.Chain.begin(problem, optima, seed) for seed in seeds]
        chains, converged = _sample(problem, chains, settings, mapper, warnings)
        rhat, effective = sampler.convergence(chains)
        points = np.concatenate([c.draws.reshape(-1, c.draws.shape[-1]) for c in chains])
        tried = sum(chain.tried for chain in chains)
    chosen = np.random.default_rng(settings.seed).permutation(len(points))[:_MEMBERS]
    members = points[np.sort(chosen)]
    if settings.method == "bayes":
        plain = members[:, :size]
        again = descend(found.problem, plain[found.problem.energy(plain).argmin()])
        best = min(best, again, key=lambda optimum: optimum.energy)

    tables, table = problem.space.tables(members), stated.space.tables(best.point[None])[0]
    parameters = appraisal.parameter_table(
        stated.space, best.point, points[:, :size], rhat[:size], effective[:size]
    )
    fit = appraisal.fit_table(data, stated, best.point, problem.predict(members))
    return Inversion(
        best=LayeredModel(
            thickness=table[0],
            vp=None if start.vp is None else table[1],
            vs=table[2],
            density=table[3],
            damping=found.start.damping,
        ),
        start=start,
        thickness=tables[:, 0],
        vs=tables[:, 2],
        vp=None if start.vp is None else tables[:, 1],
        density=tables[:, 3],
        half_space_depth=stated.space.tables(members[:, :size])[:, 0].sum(axis=1),
        misfits=_rms(replace(stated, space=problem.space).misfits(members)),
        misfit=float(_rms(stated.misfits(best.point[None]))[0]),
        fit=fit,
        parameters=parameters,
        resolved_depth=float(fit["wavelength_m"].max() / 3),
        converged=converged,
        models_tried=found.tried + tried,
        warnings=(*warnings, *appraisal.doubts(parameters, fit, table[0, 0])),
        settings=settings,
    )


def _rms(misfits: Floats) -> Floats:
    return np.sqrt(np.square(misfits).mean(axis=1))


def _weighted(data: pd.DataFrame, settings: InversionSettings) -> tuple[pd.DataFrame, list[str]]:
    """The data in a fixed order, each with a usable error."""
    data = data[(data["velocity"] > 0) & ~np.isinf(data["error"])].drop_duplicates()
    if not 3 <= len(data) <= _MAX_DATA:
        raise InputError(
            f"an inversion takes 3 to {_MAX_DATA:,} velocities, and the table has {len(data):,} "
            "that are not flagged."
        )
    data = data.sort_values(["wave", "mode", "kind", "period_s", "velocity"], ignore_index=True)
    warnings, unknown = [], ~(data["error"] > 0)
    if unknown.any():
        warnings.append(
            f"{unknown.sum()} of the {len(data)} velocities have no error, and were given "
            f"{settings.error_pct:g}% (--error). The bounds depend on it."
        )
    if data.groupby(["wave", "mode", "kind"])["station"].nunique().max() > 1:
        warnings.append(
            "curves of several stations were fitted with one model. If their paths differ, "
            "choose one with --station, or combine them with 'dispersion merge'."
        )
    error = data["error"].mask(unknown, settings.error_pct / 100 * data["velocity"])
    return data.assign(error=error.clip(settings.min_error_pct / 100 * data["velocity"])), warnings


def _posterior(
    found: Search, data: pd.DataFrame, settings: InversionSettings
) -> tuple[Problem, list[Optimum]]:
    """The problem to sample, which doubts the layering and the data's scale, and its minima."""
    space = found.problem.space
    if not settings.keep_layers:
        tops = np.cumsum(space.tables(found.best.point[None])[0, 0, :-1])
        space = with_splits(space, tops, reach(data), falls=settings.reversals)
    problem = replace(found.problem, space=space, shared=settings.shared_error_pct / 100)
    starts = [np.append(point, space.centre[point.size :]) for point in found.leading(12)]
    return problem, [descend(problem, point) for point in starts]


def _sample(
    problem: Problem,
    chains: list[sampler.Chain],
    settings: InversionSettings,
    mapper: Mapper,
    warnings: list[str],
) -> tuple[list[sampler.Chain], bool]:
    """Lengthen the chains by half at a time, until they agree or the budget is spent."""
    budget = max(settings.max_models // (settings.chains * sampler.MODELS_A_STATE), 8)
    while True:
        known = len(chains[0].history)
        states = min(max(known // 2, 60 - known), budget - known)
        chains = list(mapper(partial(sampler.advance, problem, states), chains))
        rhat, effective = sampler.convergence(chains)
        if rhat.max() < sampler.MAX_RHAT and effective.min() > sampler.MIN_EFFECTIVE:
            return chains, True
        if known + states >= budget:
            warnings.append(
                f"the chains have not converged (R̂ {rhat.max():.2f}, {effective.min():.0f} "
                "effective samples), so the bounds are not reliable. Raise --max-models, or start "
                "from fewer layers."
            )
            return chains, False


def _walk(
    problem: Problem,
    best: Floats,
    settings: InversionSettings,
    seeds: list[np.random.SeedSequence],
    mapper: Mapper,
    warnings: list[str],
) -> Floats:
    """Shapiro's second step. The band is stretched at any datum that the best model misses."""
    missed = np.abs(problem.misfits(best[None])[0])
    if outside := np.count_nonzero(missed > settings.walk_band_sigmas):
        warnings.append(
            f"the best model lies outside the band at {outside} of the {missed.size} data, where "
            "the band was widened to hold it."
        )
    warnings.append("the bounds are the range of a random walk, not probabilities.")
    band = np.maximum(
        settings.walk_band_sigmas, missed + 0.5 * (missed > settings.walk_band_sigmas)
    )
    return np.concatenate(list(mapper(partial(walk.wander, problem, best, band, settings), seeds)))
