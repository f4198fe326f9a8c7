"""The layered model, its file form, and geodesy."""

from .model import LayeredModel

__all__ = ["LayeredModel"]
