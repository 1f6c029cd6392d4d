"""Running compiled kernels, which release the GIL, on all cores.

Plain threads are used, not Numba's own pool, which is unsafe after a fork or from two threads.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def thread_count() -> int:
    """FJLIB_THREADS or NUMBA_NUM_THREADS if set, else the cores this process may use."""
    for name in ("FJLIB_THREADS", "NUMBA_NUM_THREADS"):
        if setting := os.environ.get(name):
            if not setting.isdecimal() or int(setting) < 1:
                raise ValueError(f"{name} must be a whole number of 1 or more, got {setting!r}")
            return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_all(
    work: Callable[[Job], Result],
    jobs: Iterable[Job],
    done: Callable[[Job], object] | None = None,
) -> list[Result]:
    """`work(job)` for every job, in order; `done(job)` is called on the caller's thread.

    Results do not depend on the number of threads as long as the jobs do not.
    """
    jobs = list(jobs)
    results = []
    pool = ThreadPoolExecutor(thread_count())
    try:
        for job, result in zip(jobs, pool.map(work, jobs), strict=True):
            results.append(result)
            if done is not None:
                done(job)
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the queue
    return results
