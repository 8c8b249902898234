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
    finished, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        while not finished.wait(0.05):
            with lock:
                if time.process_time() > deadline and not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(Expired))
                    return

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                finished.set()
    except Expired:
        raise TimeoutError(f"it takes more than {seconds:g} seconds") from None
