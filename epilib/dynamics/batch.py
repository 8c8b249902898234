"""What ``sweep`` and ``sample`` share: running jobs in parallel, and the form of the result."""

import contextlib
import os
import queue
import sys
import time
from collections.abc import Callable, Generator, Iterable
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


def checked_seed(seed: Any) -> Any:
    """The entropy of a user's seed; fresh for ``None``."""
    try:
        return np.random.SeedSequence(seed).entropy
    except (TypeError, ValueError):
        raise ModelError(f"seed must be a whole number, 0 or more, not {seed!r}.") from None


def run_jobs(
    work: Callable[..., tuple[Any, ...]],
    jobs: Iterable[tuple[slice, Any]],
    results: tuple[Any, ...],
    threads: int | None,
    executor: Executor | None,
    progress: bool,
) -> None:
    """For each ``(part, job)``, store ``work(job, cancel)`` in that part of each of ``results``.

    With one thread, the caller does the work, and an interrupt reaches it after the current job.
    Otherwise it only waits, so an interrupt reaches it at once. It then sets ``cancel[0]``, which
    kernels in this process read at every step, and withdraws the jobs not yet started.
    """
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        threads = 1 if sys.platform in ("emscripten", "wasi") else threads
    if not (executor is None or isinstance(executor, Executor)):
        raise ModelError("executor must be a concurrent.futures.Executor: client.get_executor().")
    threads, cancel = positive_integer("threads", threads), np.zeros(1, dtype=bool)

    def keep(part: slice, pieces: tuple[Any, ...]) -> None:
        for whole, piece in zip(results, pieces, strict=True):
            whole[part] = piece

    def local(part: slice, job: Any) -> None:
        keep(part, work(job, cancel))  # at once, so that finished jobs never pile up in memory

    def alone() -> Generator[float, None, None]:
        for part, job in jobs:
            yield part.start / len(results[0])
            local(part, job)

    def shared() -> Generator[float, None, None]:
        pool, pending = executor or ThreadPoolExecutor(threads), {}
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        try:
            for part, job in jobs:
                future = (
                    pool.submit(work, job, cancel) if executor else pool.submit(local, part, job)
                )
                pending[future] = part
                future.add_done_callback(finished.put)
            total = len(pending)
            while pending:
                yield 1 - len(pending) / total
                with contextlib.suppress(queue.Empty):
                    future = finished.get(timeout=0.1)
                    part, pieces = pending.pop(future), future.result()
                    if pieces is not None:
                        keep(part, pieces)
        finally:
            cancel[0] = True
            for future in pending:
                future.cancel()
            if executor is None:
                pool.shutdown(wait=False)

    with contextlib.closing(shared() if executor or threads > 1 else alone()) as shares:
        follow(shares, progress)


def follow(shares: Iterable[float], progress: bool) -> None:
    """Go through the shares of the work that are done, and show them if that takes long."""
    began, show = time.monotonic(), progress and _watched()
    due, line = began + 5 * QUIET, ""  # the first job may have to compile
    try:
        for share in shares:
            now = time.monotonic()
            if show and now >= due:
                line, due = f"\r{share:4.0%} done after {now - began:.0f} s", now + 1
                print(line, end="", file=sys.stderr, flush=True)
            elif share:
                due = min(due, now + QUIET)
    finally:
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)


def _watched() -> bool:
    """False in a notebook that a program executes, as when a book is built: it takes no input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return True
    return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))  # type: ignore[union-attr]
