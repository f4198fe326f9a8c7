"""What an inversion returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._core.types import Floats
from ...earth.model import LayeredModel
from .settings import InversionSettings

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, eq=False, kw_only=True)
class Inversion:
    """The most probable model, and an ensemble of the models that the data allow.

    ``thickness``, ``vs`` and ``vp`` have a row a member and a column a layer. ``misfit`` is the
    best model's rms misfit in the data's own sigmas. ``fit`` has a row a datum and ``parameters``
    a row an unknown. Below ``resolved_depth`` (m), the profile repeats the starting model's
    assumptions. ``converged`` is ``None`` for the random walk, which is not a posterior.
    Read ``warnings`` before using any of it.
    """

    best: LayeredModel
    start: LayeredModel
    thickness: Floats
    vs: Floats
    vp: Floats | None
    misfits: Floats
    misfit: float
    fit: pd.DataFrame
    parameters: pd.DataFrame
    resolved_depth: float
    converged: bool | None
    models_tried: int
    warnings: tuple[str, ...]
    settings: InversionSettings

    @property
    def tops(self) -> Floats:
        return np.cumsum(self.thickness, axis=1) - self.thickness

    @property
    def vs30(self) -> Floats:
        """Each member's Vs30, m/s."""
        return np.array([model.vs30 for model in self._members()])

    @property
    def site_period(self) -> Floats:
        """Each member's site period, s: four times the S travel time down to the half-space."""
        return np.array([model.site_period for model in self._members()])

    def _members(self) -> list[LayeredModel]:
        pairs = zip(self.thickness, self.vs, strict=True)
        return [LayeredModel(thickness=thickness, vs=vs) for thickness, vs in pairs]

    def to_frame(self) -> pd.DataFrame:
        """profile.csv: percentiles of vs, down to well inside the half-space."""
        tops = self.tops
        bottom = 1.5 * max(self.start.tops[-1], np.median(tops[:, -1])) or self.resolved_depth
        step = _round_down(bottom / 250)
        depth = np.round(step * np.arange(int(bottom / step) + 2), 9)
        members = np.arange(len(tops))
        vs = np.array([self.vs[members, (tops <= z).sum(axis=1) - 1] for z in depth])
        bands = np.percentile(vs, PERCENTILES, axis=1)
        return pd.DataFrame(
            {
                "depth_m": depth,
                **{f"vs_p{p:02}_m_s": band for p, band in zip(PERCENTILES, bands, strict=True)},
                "vs_best_m_s": self.best.vs[np.searchsorted(self.best.tops, depth, "right") - 1],
                "flag": np.where(depth > self.resolved_depth, "deeper than the data resolve", ""),
            }
        )

    def ensemble_frame(self) -> pd.DataFrame:
        """ensemble.csv: a row for each layer of each member."""
        member, layer = np.indices(self.vs.shape).reshape(2, -1)
        return pd.DataFrame(
            {
                "model": member + 1,
                "layer": layer + 1,
                "thickness_m": self.thickness.ravel(),
                "vp_m_s": np.nan if self.vp is None else self.vp.ravel(),
                "vs_m_s": self.vs.ravel(),
                "density_kg_m3": self.best.require("density")[layer],
                "misfit": self.misfits[member],
            }
        )

    def summary_frame(self) -> pd.DataFrame:
        """summary.csv: Vs30, the site period and the half-space's depth, with their spread."""
        deep = "the half-space lies deeper than the data resolve"
        deep = deep if self.best.tops[-1] > self.resolved_depth else ""
        shortest = float(self.fit["wavelength_m"].min())
        coarse = f"the shortest wavelength, {shortest:.3g} m, is too long to resolve the top 30 m"
        shallow = "the data do not reach 30 m" if self.resolved_depth < 30 else ""
        rows = {
            "vs30_m_s": (self.best.vs30, self.vs30, coarse if shortest > 90 else shallow),
            "site_period_s": (self.best.site_period, self.site_period, deep),
            "half_space_depth_m": (self.best.tops[-1], self.tops[:, -1], deep),
        }
        return pd.DataFrame(
            [
                (name, best, *np.percentile(values, PERCENTILES), flag)
                for name, (best, values, flag) in rows.items()
            ],
            columns=["quantity", "best", "p05", "p50", "p95", "flag"],
        )


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(power * max(n for n in (1, 2, 5) if n <= value / power * (1 + 1e-9)))
