"""The executor for an existing Dask cluster."""

import logging
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .._core.errors import InputError, RunError
from .cache import code_version
from .executors import Results, in_order, on_one_thread

_CONNECT_S = 10
_WAIT_FOR_WORKERS_S = 60.0
_RESUME = "Run the same command again; finished work is kept."


class ClusterExecutor:
    """Sends work to Dask, which hands a lost worker's share to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. Install it from the checkout: pip install ".[cluster]".'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers there ({error}). Start one "
                "with 'dask scheduler' and give the address that it prints."
            ) from None

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Results:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        task = partial(_on_worker, code_version(), function)
        try:
            yield from in_order(
                # In a closure, Dask cannot mistake an item for a piece of its own task graph.
                lambda item: self._client.submit(partial(task, item), pure=False),
                self._result,
                items,
                max(self._threads(), 2),
            )
        except KilledWorker:
            raise RunError(
                f"one piece of work killed every worker of {self._address} that tried it. Give "
                f"the workers more memory. {_RESUME}"
            ) from None
        except (FutureCancelledError, ConnectionError, TimeoutError) as error:
            raise self._lost() from error

    def _lost(self) -> RunError:
        return RunError(f"the scheduler at {self._address} was lost. {_RESUME}")

    def _threads(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except (OSError, AttributeError, RuntimeError) as error:
            raise self._lost() from error

    def _result(self, future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                if self._threads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > _WAIT_FOR_WORKERS_S:
                    raise RunError(
                        f"the scheduler at {self._address} has no workers. Start some with "
                        f"'dask worker {self._address}'. {_RESUME}"
                    ) from None

    def close(self) -> None:
        self._client.close()


def _on_worker(version: str, function: Callable[[Any], Any], item: Any) -> Any:
    if version != code_version():
        raise RunError(
            "a Dask worker runs another version of basinwave, which could change the results. "
            "Install the same version on every worker and restart them."
        )
    return on_one_thread(function, item)
