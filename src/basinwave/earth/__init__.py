"""The layered model, its file form, and geodesy."""

from .files import read_model
from .model import LayeredModel

__all__ = ["LayeredModel", "read_model"]
