"""Profiles of vs that an inversion allows."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...earth import LayeredModel
from ...surface import Inversion
from ..registry import draw
from ..style import BLACK, BLUE, GREY, VERMILION, log_axis


def depth_unit(bottom: float) -> tuple[float, str]:
    return (1000.0, "km") if bottom > 2000 else (1.0, "m")


@draw.register
def draw_inversion(result: Inversion, ax: Axes) -> None:
    """The ensemble, its 5–95% band, the best and starting models, and the depth resolved."""
    profile = result.to_frame()
    bottom = min(profile["depth_m"].max(), 1.4 * result.resolved_depth)
    scale, unit = depth_unit(bottom)
    profile = profile[profile["depth_m"] <= 1.02 * bottom]

    def steps(tops: np.ndarray, vs: np.ndarray) -> np.ndarray:
        depths = np.repeat(np.append(tops, max(tops[-1], bottom)), 2)[1:-1]
        return np.column_stack([np.repeat(vs, 2), depths / scale])

    def line(model: LayeredModel) -> np.ndarray:
        return steps(model.tops, model.vs).T

    every = max(len(result.vs) // 200, 1)
    members = [steps(*one) for one in zip(result.tops[::every], result.vs[::every], strict=True)]
    ax.add_collection(LineCollection(members, colors=GREY, linewidths=0.4, alpha=0.25, zorder=1))
    depth, low, high = profile["depth_m"] / scale, profile["vs_p05_m_s"], profile["vs_p95_m_s"]
    ax.fill_betweenx(depth, low, high, color=BLUE, alpha=0.25, linewidth=0, label="5–95%")
    ax.plot(profile["vs_p50_m_s"], depth, color=BLUE, label="Median")
    ax.plot(*line(result.best), color=VERMILION, label="Best")
    ax.plot(*line(result.start), ":", color=BLACK, linewidth=1, label="Start")
    if result.resolved_depth < bottom:
        hatched: dict[str, Any] = {
            "facecolor": "#FFFFFF99",
            "edgecolor": GREY,
            "hatch": "//",
            "lw": 0,
        }
        ax.axhspan(
            result.resolved_depth / scale, bottom / scale, zorder=3, label="Not resolved", **hatched
        )
    ax.set(xlabel="Vs (m/s)", ylabel=f"Depth ({unit})", ylim=(bottom / scale, 0))
    starts = result.start.vs[result.start.tops < bottom]
    least, most = min(low.min(), starts.min()), max(high.max(), starts.max())
    ax.set_xlim(least / 1.3, most * 1.15)
    if most > 5 * least:
        log_axis(ax, "x")
    ax.legend(loc="lower left", frameon=True, edgecolor="none").set_zorder(4)
