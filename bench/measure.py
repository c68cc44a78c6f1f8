"""Runs a command, and prints its wall time and peak memory as JSON. Node cannot see the memory of a child."""

import json
import os
import subprocess
import sys
import time

started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=sys.stderr)
_, status, usage = os.wait4(child.pid, 0)
child.returncode = os.waitstatus_to_exitcode(status)
sample = {"ms": (time.perf_counter() - started) * 1000, "endedAt": time.time() * 1000}
print(json.dumps({**sample, "peakBytes": usage.ru_maxrss * 1024, "exitCode": child.returncode}))
