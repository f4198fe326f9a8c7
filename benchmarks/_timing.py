"""How every benchmark measures: warm, on one thread, against a peer in the same run."""

import time
from collections.abc import Callable

from threadpoolctl import threadpool_limits


def seconds(work: Callable[[], object], *, repeats: int = 5) -> float:
    """The least processor time of several runs on one thread, after one to warm up."""
    work()
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


def compare(task: str, ours: float, peer: str, theirs: float) -> None:
    """Print one result."""
    print(f"{task}: basinwave {ours:.4g} s, {peer} {theirs:.4g} s, ratio {theirs / ours:.1f}")
