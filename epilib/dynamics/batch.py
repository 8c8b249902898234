"""What ``sweep`` and ``sample`` share: running jobs in parallel, and the form of the result."""

import os
import queue
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from numbers import Integral
from typing import Any

import numpy as np

from epilib.errors import ModelError

QUIET = 2.0  #: seconds before progress is shown, counted from the end of the first job


def positive_integer(name: str, value: Any) -> int:
    """Check an option that counts something."""
    if not isinstance(value, Integral) or value < 1:
        raise ModelError(f"{name} must be a positive whole number, not {value!r}.")
    return int(value)


def run_jobs(
    work: Callable[..., tuple[Any, ...]],
    jobs: Iterable[tuple[slice, Any]],
    results: tuple[Any, ...],
    threads: int | None,
    executor: Executor | None,
    progress: bool,
) -> None:
    """For each ``(part, job)``, store ``work(job, cancel)`` in that part of each of ``results``.

    The calling thread only waits, so an interrupt reaches it at once. It then sets ``cancel[0]``,
    which kernels in this process read at every step, and withdraws the jobs not yet started.
    """
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if not (executor is None or isinstance(executor, Executor)):
        raise ModelError("executor must be a concurrent.futures.Executor: client.get_executor().")

    def keep(part: slice, pieces: tuple[Any, ...]) -> None:
        for whole, piece in zip(results, pieces, strict=True):
            whole[part] = piece

    def local(part: slice, job: Any) -> None:
        keep(part, work(job, cancel))  # at once, so that finished jobs never pile up in memory

    pool = executor or ThreadPoolExecutor(positive_integer("threads", threads))
    cancel, pending = np.zeros(1, dtype=bool), {}
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    progress = progress and _watched()
    began = time.monotonic()
    due, line = began + 5 * QUIET, ""  # the first job may have to compile
    try:
        for part, job in jobs:
            future = pool.submit(work, job, cancel) if executor else pool.submit(local, part, job)
            pending[future] = part
            future.add_done_callback(finished.put)
        total = len(pending)
        while pending:
            if progress and (now := time.monotonic()) >= due:
                line = f"\r{1 - len(pending) / total:4.0%} done after {now - began:.0f} s"
                print(line, end="", file=sys.stderr, flush=True)
                due = now + 1
            try:
                future = finished.get(timeout=0.1)
            except queue.Empty:
                continue
            part, pieces = pending.pop(future), future.result()
            if pieces is not None:
                keep(part, pieces)
            due = min(due, time.monotonic() + QUIET)
    finally:
        cancel[0] = True
        for future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)


def _watched() -> bool:
    """False in a notebook that a program executes, as when a book is built: it takes no input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return True
    return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))  # type: ignore[union-attr]
