"""The one layered model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.errors import InputError
from .._core.limits import MAX_LAYERS
from .._core.types import Floats

COLUMNS = {
    "thickness": "thickness_m",
    "vp": "vp_m_s",
    "vs": "vs_m_s",
    "density": "density_kg_m3",
    "damping": "damping",
}


@dataclass(frozen=True, eq=False, init=False)
class LayeredModel:
    """Flat layers from the surface down, the last being the half-space, in SI units.

    The half-space's thickness is ignored and stored as 0. ``vp`` and ``density`` may be left out
    when a job does not need them. ``damping`` is the ratio ζ = 1/(2Q) in the complex modulus
    G(1 + 2iζ), and is 0 when left out. A single number stands for every layer.
    """

    thickness: Floats
    vs: Floats
    vp: Floats | None
    density: Floats | None
    damping: Floats

    def __init__(
        self,
        *,
        thickness: ArrayLike,
        vs: ArrayLike,
        vp: ArrayLike | None = None,
        density: ArrayLike | None = None,
        damping: ArrayLike | None = None,
    ) -> None:
        count = _column("vs", vs, None).size
        if not 1 <= count <= MAX_LAYERS:
            raise InputError(f"a model needs 1 to {MAX_LAYERS:,} layers, and this has {count:,}.")
        given = {"thickness": thickness, "vs": vs, "vp": vp, "density": density}
        for name, values in {**given, "damping": 0.0 if damping is None else damping}.items():
            column = None if values is None else _column(name, values, count)
            object.__setattr__(self, name, column)
        self._check()

    def _check(self) -> None:
        above = self.thickness[:-1]
        _demand("thickness", above, above > 0, "it must be above 0 m in all but the last row")
        _demand("vs", self.vs, (self.vs >= 5) & (self.vs <= 2e4), _RANGE.format("5 to 20,000 m/s"))
        if self.vp is not None:
            _demand(
                "vp",
                self.vp,
                self.vp > self.vs * np.sqrt(4 / 3),
                "a solid's vp is over 1.155 times its vs. Are the two swapped, or in other units?",
            )
        if self.density is not None:
            plausible = (self.density >= 100) & (self.density <= 2e4)
            _demand("density", self.density, plausible, _RANGE.format("100 to 20,000 kg/m³"))
        _demand(
            "damping",
            self.damping,
            (self.damping >= 0) & (self.damping < 0.5),
            "it is a ratio from 0 to under 0.5: write 0.05 for 5%",
        )

    def require(self, name: str) -> Floats:
        """Return ``vp`` or ``density``, or say that the model lacks it."""
        values: Floats | None = getattr(self, name)
        if values is None:
            raise InputError(f"the model has no {name}, which this needs. Add {COLUMNS[name]}.")
        return values

    @property
    def tops(self) -> Floats:
        """The depth of each layer's top, m."""
        return np.concatenate([[0.0], np.cumsum(self.thickness[:-1])])

    @property
    def vs30(self) -> float:
        """The travel-time average of vs over the top 30 m, m/s."""
        spans = np.diff(np.minimum(np.append(self.tops, np.inf), 30.0))
        return float(30.0 / np.sum(spans / self.vs))

    @property
    def site_period(self) -> float:
        """Four times the vertical S travel time through the layers, s; NaN for a half-space."""
        return float(4 * np.sum(self.thickness / self.vs)) or np.nan

    def to_frame(self) -> pd.DataFrame:
        """The model file's table."""
        columns = {column: getattr(self, name) for name, column in COLUMNS.items()}
        return pd.DataFrame({k: v for k, v in columns.items() if v is not None})


_RANGE = "it must be from {}. Is it in other units?"


def _column(name: str, values: ArrayLike, count: int | None) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, one a layer.") from None
    if array.ndim == 0:
        array = np.full(count or 1, array)
    if array.ndim != 1 or count not in (None, array.size):
        raise InputError(
            f"{name} has {array.size} values for {count} layers. Give one a layer, the "
            "half-space included."
        )
    if name == "thickness":
        _demand(name, np.nan_to_num(array), ~(array < 0), "it cannot be negative")
        array[-1] = 0.0
    array.flags.writeable = False
    return array


def _demand(name: str, values: Floats, holds: ArrayLike, rule: str) -> None:
    bad = np.flatnonzero(~(np.asarray(holds) & np.isfinite(values)))
    if bad.size:
        value = "missing" if np.isnan(values[bad[0]]) else f"{values[bad[0]]:g}"
        end = "" if rule.endswith("?") else "."
        raise InputError(f"{name} of layer {bad[0] + 1} is {value}, but {rule}{end}")
