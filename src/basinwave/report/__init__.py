"""Figures and HTML reports."""

from .registry import plot

__all__ = ["plot"]
