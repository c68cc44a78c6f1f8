"""Ends the job when its time is up, or when nothing is left to watch over it."""

import contextlib
import faulthandler
import os
import signal
import sys
import threading

from snowsubmit_runtime_manifest import is_local

TIMED_OUT = 124
GRACE_SECONDS = 5


def enforce_timeout(seconds: float | None) -> None:
    if seconds is None:
        return

    def time_out() -> None:
        # Not through sys.stderr, whose lock a stuck app may hold.
        os.write(2, f"snowsubmit: the job ran past its --timeout of {seconds:g} s and was stopped.\n".encode())
        os._exit(TIMED_OUT)

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), time_out)
    timer.daemon = True
    timer.start()
    # No Python thread runs while native code holds the interpreter's lock; this watchdog does.
    with contextlib.suppress(OverflowError):
        faulthandler.dump_traceback_later(seconds + GRACE_SECONDS, exit=True, file=2)


def end_with_supervisor() -> None:
    """A local job's supervisor holds our standard input open for as long as it lives."""
    if not is_local():
        return
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(lifeline, 1)
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)

    threading.Thread(target=wait, name="snowsubmit-lifeline", daemon=True).start()
