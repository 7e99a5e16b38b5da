"""Ctrl-C, and the one wait that needs explaining."""

import functools
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from curvebreak.cli import INTERRUPTED
from curvebreak.cli.terminal import tell

_GRACE = 1.0  # seconds for files and workers to be tidied up


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """End soon after Ctrl-C, and with no traceback.

    KeyboardInterrupt alone does neither: it waits for compiled code and for threads, and Numba
    loses it when it strikes inside a callback of the compiler. So a thread hears of the signal
    too, and ends the process if it has not ended by itself.
    """
    listening, ringing = socket.socketpair()
    ringing.setblocking(False)
    pressed = threading.Event()

    def watch() -> None:
        with listening:
            while number := listening.recv(1):
                if number[0] == signal.SIGINT:
                    pressed.set()
                    time.sleep(_GRACE)
                    _abandon()

    def report(lost: Any) -> None:
        if not issubclass(lost.exc_type, KeyboardInterrupt):
            usual_hook(lost)

    def report_thread(failure: Any) -> None:
        if not pressed.is_set():
            usual_thread_hook(failure)

    threading.Thread(target=watch, daemon=True).start()
    # The process that cleans up after a pool of workers would complain of having to.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    usual_thread_hook, threading.excepthook = threading.excepthook, report_thread
    usual_hook, sys.unraisablehook = sys.unraisablehook, report
    usual_wakeup = signal.set_wakeup_fd(ringing.fileno(), warn_on_full_buffer=False)
    try:
        yield
    except BaseException as error:
        # An interrupted import or compilation can surface as an error of any type.
        if pressed.is_set():
            _abandon()  # all is tidied up, and unloading Numba and pandas is slow
        if _stems_from_interrupt(error):  # the thread may not have heard of it yet
            sys.exit(INTERRUPTED)
        raise
    finally:
        signal.set_wakeup_fd(usual_wakeup)
        if not pressed.is_set():  # or else stay quiet to the end
            sys.unraisablehook, threading.excepthook = usual_hook, usual_thread_hook
        ringing.close()


def _stems_from_interrupt(error: BaseException | None) -> bool:
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _abandon() -> None:
    with suppress(OSError):
        if os.isatty(2):
            os.write(2, b"\x1b[?25h\n")  # a progress bar hides the cursor
    os._exit(INTERRUPTED)


def announcing_compilation(command: Callable[..., None]) -> Callable[..., None]:
    """Have a command say so, once, if Numba compiles kernels that are not in its cache."""

    @functools.wraps(command)
    def announced(**options: Any) -> None:
        from numba.core import event

        first = threading.Lock()

        class Announcer(event.Listener):
            def on_start(self, event: Any) -> None:
                ours = event.data["dispatcher"].py_func.__module__.startswith("curvebreak.")
                if ours and first.acquire(blocking=False):
                    tell("Compiling for this machine. It takes some seconds, on first use only.")

            def on_end(self, event: Any) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            command(**options)

    return announced
