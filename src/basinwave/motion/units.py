"""The units in which tables give peaks, as the ends of column names spell them."""

from .._core.types import GRAVITY

# Ending: (unit, kind of peak, size in SI). Longer endings come first.
_ENDINGS = {
    **dict.fromkeys(("cm_s2", "cm_s_s", "cm_seg2", "cms2", "gal", "gals"), ("cm/s2", "pga", 0.01)),
    **dict.fromkeys(("m_s2", "m_s_s", "m_seg2", "ms2"), ("m/s2", "pga", 1.0)),
    **dict.fromkeys(("pct_g", "pctg"), ("%g", "pga", GRAVITY / 100)),
    "mm_s2": ("mm/s2", "pga", 0.001),
    "g": ("g", "pga", GRAVITY),
    **dict.fromkeys(("cm_s", "cm_seg", "cms"), ("cm/s", "pgv", 0.01)),
    "mm_s": ("mm/s", "pgv", 0.001),
    "m_s": ("m/s", "pgv", 1.0),
    "cm": ("cm", "pgd", 0.01),
    "mm": ("mm", "pgd", 0.001),
    "m": ("m", "pgd", 1.0),
    "s": ("s", "", 1.0),
}
_NAMES = {"pga": ("pga", "amax", "a_max", "accel", "acel"), "pgv": ("pgv", "vmax", "v_max", "vel")}


def unit_of(column: str) -> str:
    """The unit that ends a column's name, given in lower case with underscores; else ''."""
    return next((v[0] for end, v in _ENDINGS.items() if column.endswith(f"_{end}")), "")


def as_peak(measure: str, unit: str) -> tuple[str, float] | None:
    """``pga`` or ``pgv`` and the unit's size in SI, if the measure is one of those."""
    for spelled, kind, size in _ENDINGS.values():
        if spelled == unit and any(name in measure.lower() for name in _NAMES.get(kind, ())):
            return kind, size
    return None
