"""Figures and pages of site response. Importing this registers its results for plotting."""

from . import station

__all__ = ["station"]
