"""The layered model's file form: a table with a row a layer."""

import os
import warnings

import numpy as np

from .._core.errors import InputError
from .._core.types import GRAVITY, Floats
from .._files.table import DENSITY, LENGTH, SPEED, Table, gist, key, read_table
from .._files.text import quote
from .model import LayeredModel

_THICKNESS = ("thickness", "espesor", "h", "thick", "layer_thickness", "grosor")
_TOP = ("top", "depth_top", "top_depth", "depth_to_top", "techo")
_VS = (
    "vs", "v_s", "beta", "β", "s_velocity", "s_wave_velocity", "shear_velocity",
    "shear_wave_velocity", "velocidad_s", "velocidad_onda_s", "velocidad_ondas_s",
    "velocidad_cortante", "velocidad_onda_cortante", "velocidad_onda_corte",
)  # fmt: skip
_VP = (
    "vp", "v_p", "alpha", "α", "p_velocity", "p_wave_velocity", "velocidad_p", "velocidad_onda_p",
    "velocidad_ondas_p",
)  # fmt: skip
_DENSITY = ("density", "densidad", "rho", "ρ", "dens")
_WEIGHT = ("unit_weight", "peso_volumetrico", "peso_especifico", "peso_unitario", "gamma", "γ")
_DAMPING = ("damping", "damping_ratio", "amortiguamiento", "amort", "xi", "ξ", "zeta", "ζ")
_QUALITY = ("q", "qs", "q_s", "q_beta", "qβ", "quality_factor", "factor_de_calidad")
_LABELS = ("layer", "capa", "estrato", "no", "n", "id", "depth", "profundidad", "bottom", "base")
_KNOWN = (
    *_THICKNESS,
    *_TOP,
    *_VS,
    *_VP,
    *_DENSITY,
    *_WEIGHT,
    *_DAMPING,
    *_QUALITY,
    *_LABELS,
    "d_pct",
)
_HALF_SPACE = ("half_space", "halfspace", "semiespacio", "infinito", "infinite")


def read_model(path: str | os.PathLike[str]) -> LayeredModel:
    """Read layers from a CSV or xlsx table, from the surface down to the half-space.

    The columns are ``thickness_m, vp_m_s, vs_m_s, density_kg_m3, damping``, of which only
    thickness and vs must be there. Headers may name other units (``thickness_km``, ``vs_km_s``,
    ``density_g_cm3``, ``damping_pct``), and ``q`` may stand for damping, as ζ = 1/(2Q).
    """
    table = read_table(path, expect=(*_THICKNESS, *_VS, *_VP, *_DENSITY, *_DAMPING))
    thickness = _thickness(table)
    vs = _measure(table, _VS, SPEED)
    if vs is None:
        raise table.lacks("vs_m_s")
    vp, density, damping = _measure(table, _VP, SPEED), _density(table), _damping(table)
    lacking = [name for name, v in (("density", density), ("damping", damping)) if v is None]
    if lacking and (unknown := _unknown_numbers(table)):
        warnings.warn(
            f"{table.path}: it gives no {' or '.join(lacking)}, and column {quote(unknown[0])} is "
            "not understood. If it is meant, name it density_kg_m3, damping, damping_pct or q.",
            stacklevel=2,
        )
    try:
        return LayeredModel(thickness=thickness, vs=vs, vp=vp, density=density, damping=damping)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None


def _unknown_numbers(table: Table) -> list[str]:
    """The headers over numbers that are none of a model's: one may be misspelt."""
    return [
        header
        for header, cell in zip(table.headers, table.rows[0], strict=True)
        if key(header)
        and cell[:1].isdigit()
        and not any(f"{gist(header)}_".startswith(f"{gist(name)}_") for name in _KNOWN)
    ]


def _measure(table: Table, names: tuple[str, ...], units: dict[str, float]) -> Floats | None:
    """A column in SI; None if it is absent or empty; an error if its unit is not known."""
    values = table.measure(names, units)
    if values is None:
        for header in table.headers:
            if any(key(header).startswith(f"{name}_") for name in names) and (
                set("([") & set(header) or key(header).count("_") > 1 or names is _DAMPING
            ):
                known = ", ".join(unit for unit in list(units)[:3] if unit)
                raise InputError(
                    f"{table.path}: the unit of {quote(header)} is not one of {known}."
                )
    return None if values is None or np.isnan(values).all() else values


def _thickness(table: Table) -> Floats:
    found = table.find_unit(_THICKNESS, LENGTH)
    if found is None:
        tops = table.measure(_TOP, LENGTH, blanks=False)
        if tops is None:
            raise table.lacks("thickness_m")
        if tops[0] != 0:
            raise InputError(f"{table.path}: the first layer's top must be at depth 0.")
        return np.append(np.diff(tops), 0.0)
    column, last = table.headers.index(found[0]), table.rows[-1]
    if key(last[column]) in _HALF_SPACE or last[column] == "∞":
        last[column] = ""
    return table.numbers(found[0]) * found[1]


def _density(table: Table) -> Floats | None:
    density = _measure(table, _DENSITY, DENSITY)
    if density is None:
        return _measure(table, _WEIGHT, {"kn_m3": 1e3 / GRAVITY, "t_m3": 1e3})
    return density


def _damping(table: Table) -> Floats | None:
    damping = _measure(table, _DAMPING, {"": 1.0, "pct": 0.01, "percent": 0.01, "ratio": 1.0})
    header = table.find(*_QUALITY)
    if damping is None and (percent := table.find("d_pct")):
        damping = table.numbers(percent) / 100
    if damping is not None or header is None or not any(table.text(header)):
        return damping
    quality = table.numbers(header)
    for row in np.flatnonzero(~(quality > 1)):
        raise table.error(row, header, "Q must be above 1. For a ratio, name the column damping.")
    return 0.5 / quality
