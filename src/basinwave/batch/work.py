"""Mapping a function over items, through the cache and an executor."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from .cache import MISSING, Cache
from .executors import Executor, on_one_thread


def cached_map(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    keys: Sequence[str],
    cache: Cache,
    executor: Executor,
    keep: Callable[[Any], bool] = lambda value: True,
) -> Generator[tuple[Any, bool], None, None]:
    """Yield each item's result, in order, and whether it was already in the cache.

    Only what the cache lacks reaches the executor. Results that fail ``keep`` are not stored.
    """
    stored = [cache.has(key) for key in keys]
    todo = [item for item, known in zip(items, stored, strict=True) if not known]
    with closing(executor.map(function, todo)) as fresh:
        for item, key, known in zip(items, keys, stored, strict=True):
            value = cache.get(key) if known else MISSING
            reused = value is not MISSING
            if not reused:
                value = on_one_thread(function, item) if known else next(fresh)
                if keep(value):
                    cache.put(key, value)
            yield value, reused
