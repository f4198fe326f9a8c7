"""The command line. Loading it imports no numerical library, so help comes at once."""

from .app import main

__all__ = ["main"]
