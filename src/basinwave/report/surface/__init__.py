"""Figures and pages for surface waves. Importing this registers the results with ``plot``."""

from . import curves, diagrams, profiles

__all__ = ["curves", "diagrams", "profiles"]
