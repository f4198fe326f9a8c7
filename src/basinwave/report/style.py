"""The look that all figures share."""

from typing import Any, Literal

from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

# The palette of Okabe & Ito (2008), which survives colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#1A1A1A", "#9A9A9A"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)

RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "font.size": 9,
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}


def plain(text: str) -> str:
    """Users' text for a label or title, so that Matplotlib does not read it as mathematics."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return shown.replace("$", r"\$")


def log_axis(ax: Axes, which: Literal["x", "y"], *, dense: bool = True) -> None:
    """Make an axis logarithmic, labelled 0.1, 0.2, 0.5, 1. Call it once the data are drawn."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    (ax.set_xscale if which == "x" else ax.set_yscale)("log")
    low, high = sorted(axis.get_view_interval())
    span = high / low if low > 0 else 1e9
    steps: tuple[float, ...]
    steps = (1.0,) if span > 2000 else (1.0, 2.0, 5.0) if span > 8 else (1, 1.5, 2, 3, 4, 5, 7)
    if not dense:
        steps = (1.0,) if span > 60 else (1.0, 3.0) if span > 8 else steps
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())
