"""One call that draws any result."""

from functools import singledispatch
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCIENCES = ("site", "motion", "array", "surface", "simulate")


@singledispatch
def draw(result: object, ax: "Axes", **options: Any) -> None:
    """Draw a result on an axis. Importing report/<science> registers that science's types."""
    raise TypeError(f"basinwave cannot plot a {type(result).__name__}; give one of its results.")


def plot(result: object, ax: "Axes | None" = None, **options: Any) -> "Axes":
    """Draw any basinwave result, record or model on a Matplotlib axis, and return the axis.

    Without ``ax`` a new pyplot figure is made. Some results take ``options``; see the manual.
    """
    import_module(".basics", __package__)
    for kind in type(result).__mro__:
        package = kind.__module__.split(".")
        if package[0] == "basinwave" and package[1] in _SCIENCES:
            import_module(f".{package[1]}", __package__)
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    draw(result, ax, **options)
    return ax
