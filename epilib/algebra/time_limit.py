"""Abandon a computation that takes too long, on any platform and in any thread."""

import ctypes
import itertools
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
_clock = time.monotonic if sys.platform == "emscripten" else time.process_time


def within(seconds: float, work: Callable[[], T]) -> T:
    """``work()``, or ``TimeoutError`` once the process has spent ``seconds`` of processor time.

    A watchdog raises an exception in the calling thread, as Ctrl-C would, so nothing is left
    running. It takes effect between Python instructions, not inside a long call to compiled code.
    Where no thread can be started, as in a browser, a profiling hook watches the clock instead.

    >>> within(5, lambda: 1 + 1)
    2
    """

    class Expired(BaseException):
        """One class per call, so that limits nest; ``except Exception`` does not swallow it."""

    caller = ctypes.c_ulong(threading.get_ident())
    deadline = _clock() + seconds
    running, firing = threading.Lock(), threading.Lock()

    def watch() -> None:
        pause = 0.05
        while not running.acquire(timeout=pause):
            with firing:
                if _clock() > deadline and running.locked():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(Expired))
                    pause = 1  # and again, in case the work swallows it

    calls, outer = itertools.count(), sys.getprofile()

    def poll(*event: Any) -> None:
        if next(calls) % 1000 == 0 and _clock() > deadline:
            raise Expired
        if callable(outer):
            outer(*event)

    try:
        try:
            with running:
                try:
                    threading.Thread(target=watch, daemon=True).start()
                except RuntimeError:
                    sys.setprofile(poll)
                return work()
        finally:
            if next(calls):
                sys.setprofile(outer)
            with firing:  # an exception that is on its way arrives here, not in the caller
                pass
    except Expired:
        raise TimeoutError(f"it takes more than {seconds:g} seconds") from None
