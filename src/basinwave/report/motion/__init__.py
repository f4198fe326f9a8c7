"""Figures and reports of strong motion and attenuation."""

from . import attenuation, results

__all__ = ["attenuation", "results"]
