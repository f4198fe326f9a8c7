"""Surface waves: dispersion measured from records, computed for a model, and inverted."""

from .modes import Dispersion, Sensitivity, dispersion, sensitivity

__all__ = ["Dispersion", "Sensitivity", "dispersion", "sensitivity"]
