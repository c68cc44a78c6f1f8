"""The contract between a job's supervisor and any engine's server.

A server starts in the user's working folder and keeps its own files in SNOWSUBMIT_SCRATCH. It listens on a free
port of 127.0.0.1, writes the number to SNOWSUBMIT_PORT_FILE, and ends when its standard input does. If it
cannot start, the last line that it prints is shown to the user.
"""

import contextlib
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path

LOOPBACK = "127.0.0.1"
LAST_ACTION_SECONDS = 2.5

_last_actions: list[threading.Thread] = []


def folder(variable: str) -> Path:
    path = Path(os.environ[variable]).absolute()
    path.mkdir(parents=True, exist_ok=True)
    return path


def announce(port: int) -> None:
    port_file = Path(os.environ["SNOWSUBMIT_PORT_FILE"])
    draft = port_file.with_name(port_file.name + ".draft")
    draft.write_text(str(port))
    draft.replace(port_file)


def before_ending(action: Callable[[], object]) -> None:
    """For what killing the process would not stop."""
    _last_actions.append(threading.Thread(target=action))
    signal.signal(signal.SIGTERM, lambda *_: _end())


def _end() -> None:
    while _last_actions:
        action = _last_actions.pop()
        action.start()
        action.join(LAST_ACTION_SECONDS)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _end_with_supervisor() -> None:
    with contextlib.suppress(OSError):
        while os.read(0, 1024):
            pass
    _end()


def run(serve: Callable[[], None]) -> None:
    """Calls `serve`, and ends the process when it fails or when standard input closes, even in mid start-up."""
    watcher = threading.Thread(target=_end_with_supervisor)
    watcher.start()
    try:
        serve()
        # Once the main thread has ended, Python refuses to start the threads that requests need.
        watcher.join()
    except SystemExit as reason:
        print(reason, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    os._exit(1)  # An engine's own threads would hold up an orderly exit.
