"""Surface waves: dispersion measured from records, computed for a model, and inverted."""

from .band import MergedCurves, merge
from .group import GroupVelocity, group_velocity
from .inversion.result import Inversion
from .inversion.run import invert
from .modes import Dispersion, Sensitivity, dispersion, sensitivity
from .origins import OriginCorrection, correct_origins
from .pairs import PairVelocity
from .regional import Amplification, amplification
from .two_station import pair_group_velocity, pair_phase_velocity

__all__ = [
    "Amplification",
    "Dispersion",
    "GroupVelocity",
    "Inversion",
    "MergedCurves",
    "OriginCorrection",
    "PairVelocity",
    "Sensitivity",
    "amplification",
    "correct_origins",
    "dispersion",
    "group_velocity",
    "invert",
    "merge",
    "pair_group_velocity",
    "pair_phase_velocity",
    "sensitivity",
]
