"""Figures and pages of the array analyses."""

from . import layout_plots, scan_plots

__all__ = ["layout_plots", "scan_plots"]
