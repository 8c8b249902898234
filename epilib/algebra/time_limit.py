"""Abandon a computation that takes too long, on any platform and in any thread."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T:
    """``work()``, or ``TimeoutError`` once the process has spent ``seconds`` of processor time.

    A watchdog raises an exception in the calling thread, as Ctrl-C would, so nothing is left
    running. It takes effect between Python instructions, not inside a long call to compiled code.

    >>> within(5, lambda: 1 + 1)
    2
    """

    class Expired(BaseException):
        """One class per call, so that limits nest; ``except Exception`` does not swallow it."""

    caller = ctypes.c_ulong(threading.get_ident())
    deadline = time.process_time() + seconds
    running, firing = threading.Lock(), threading.Lock()

    def watch() -> None:
        pause = 0.05
        while not running.acquire(timeout=pause):
            with firing:
                if time.process_time() > deadline and running.locked():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(Expired))
                    pause = 1  # and again, in case the work swallows it

    try:
        try:
            with running:
                threading.Thread(target=watch, daemon=True).start()
                return work()
        finally:
            with firing:  # an exception that is on its way arrives here, not in the caller
                pass
    except Expired:
        raise TimeoutError(f"it takes more than {seconds:g} seconds") from None
