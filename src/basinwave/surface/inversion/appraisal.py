"""How well an inversion's answer is determined, and the doubts that go with it."""

import numpy as np
import pandas as pd

from ..._core.types import Floats
from .problem import Problem
from .result import PERCENTILES
from .space import Space

_AT_BOUND = "at a bound"
_FAR = "far from the start"


def parameter_table(
    space: Space, best: Floats, points: Floats, rhat: Floats, effective: Floats
) -> pd.DataFrame:
    """parameters.csv: each unknown's spread, convergence, and whether the data decide it."""
    index = np.arange(best.size)
    low, middle, high = np.percentile(points, PERCENTILES, axis=0)
    margin = 0.02 * (high - low)
    far = np.abs(space.residuals(middle[None])[0, : best.size]) > 2.5
    prior_width = 1.645 * (space.sigma + space.sigma_up)
    loose = high - low > 0.6 * prior_width
    # The range of an unresolved parameter reaches its bounds without the data pressing on them.
    least, most = np.where(loose, best, [np.minimum(best, low), np.maximum(best, high)])
    pinned = (least < space.lower + margin) | (most > space.upper - margin)
    return pd.DataFrame(
        {
            "parameter": np.where(index < space.layers, "vs_m_s", "thickness_m"),
            "layer": index % space.layers + 1,
            "start": np.exp(space.centre),
            "best": np.exp(best),
            "p05": np.exp(low),
            "p50": np.exp(middle),
            "p95": np.exp(high),
            "lower_bound": np.exp(space.lower),
            "upper_bound": np.exp(space.upper),
            "r_hat": rhat,
            "effective_samples": effective,
            "flag": np.select([pinned, far, loose], [_AT_BOUND, _FAR, "not resolved"], ""),
        }
    )


def fit_table(
    data: pd.DataFrame, problem: Problem, best: Floats, predicted: Floats
) -> pd.DataFrame:
    """fit.csv: each datum beside the best model's value and the ensemble's range."""
    phases = Problem.of(data.assign(kind="phase"), problem.space).predict(best[None])[0]
    phases = np.where(data["kind"] == "phase", data["velocity"], phases)
    low, high = pd.DataFrame(predicted).quantile([0.05, 0.95]).to_numpy()
    return data[["wave", "mode", "kind", "period_s", "station"]].assign(
        observed_m_s=data["velocity"],
        error_m_s=data["error"],
        best_m_s=problem.predict(best[None])[0],
        p05_m_s=low,
        p95_m_s=high,
        wavelength_m=np.where(np.isnan(phases), data["velocity"].abs(), phases) * data["period_s"],
    )


def search_doubts(added: int, excess: float) -> list[str]:
    """What a user must know about the layers that were added, and a fit that is still poor."""
    found = []
    if added:
        found.append(
            f"the starting model's layers cannot fit the data, so the best model has {added} more. "
            "Check the vp and density that it copied for them, or give --keep-layers."
        )
    if excess > 1.5:
        found.append(
            f"the best model misses the data by {excess:.1f} times their errors, so the errors "
            "were scaled up by as much. Check the mode numbers and outliers, or allow --reversals."
        )
    return found


def doubts(parameters: pd.DataFrame, fit: pd.DataFrame, first_layer: float) -> list[str]:
    """What a user must know about the parameters and the fit."""
    found = []
    for flag, cure in (
        (_AT_BOUND, "The bound decides the answer there, not the data: change the starting model."),
        (_FAR, "The prior pulls against the data there: run again from best_model.csv."),
    ):
        rows = parameters[parameters["flag"] == flag]
        names = [f"{r.parameter.split('_')[0]} of layer {r.layer}" for r in rows.itertuples()]
        if names:
            found.append(f"{flag}: {', '.join(names)}. {cure}")
    if absent := int(fit["best_m_s"].isna().sum()):
        found.append(
            f"the best model lacks the mode of {absent} of the {len(fit)} data. Check their mode "
            "numbers (0 is the fundamental), or start from a faster half-space."
        )
    if 0 < first_layer < (shortest := fit["wavelength_m"].min()) / 6:
        found.append(
            f"the top layer, {first_layer:.3g} m thick, is too thin for the shortest wavelength, "
            f"{shortest:,.0f} m, to resolve on its own."
        )
    return found
