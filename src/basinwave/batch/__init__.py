"""Executors, the cache and result folders. The command line uses these; they are not public."""

__all__: list[str] = []
