"""Runs pip as if on the job's machine. It runs on the user's machine, with Python 3.9 or later.

`pip download --platform` picks wheels for another system but judges environment markers for this one, and
no option of pip leaves a dependency out. So both are changed here, inside pip.
"""

import glob
import importlib
import importlib.util
import json
import logging
import os
import re
import runpy
import sys
import sysconfig
from typing import Any


def find_pip() -> None:
    """An environment that uv made has no pip, but its Python carries one for making environments."""
    if importlib.util.find_spec("pip") is None:
        folders = [os.path.join(sysconfig.get_path("stdlib"), "ensurepip", "_bundled"), "/usr/share/python-wheels"]
        wheels = [path for folder in folders for path in glob.glob(os.path.join(glob.escape(folder), "pip-*.whl"))]
        if not wheels:
            sys.exit(f"ERROR: {sys.executable} has no pip. Install pip or uv.")
        sys.path.append(wheels[0])


def judge_markers_by(values: dict[str, str]) -> None:
    markers: Any = importlib.import_module("pip._vendor.packaging.markers")
    environment = {**markers.default_environment(), **values}
    markers.default_environment = environment.copy


def leave_out(supplied: list[str], met: set[str]) -> None:
    """Every requirement, typed or found in a wheel, enters pip's resolver through one of these two methods."""
    factory: Any = importlib.import_module("pip._internal.resolution.resolvelib.factory").Factory
    plural = "_make_requirements_from_install_req"
    method = plural if hasattr(factory, plural) else "_make_requirement_from_install_req"
    original = getattr(factory, method)

    def make(self: Any, requirement: Any, requested_extras: Any) -> Any:
        name = re.sub(r"[-_.]+", "-", requirement.name or "").lower()
        if name not in supplied:
            return original(self, requirement, requested_extras)
        if requirement.match_markers(requested_extras):
            met.add(name)
        return iter(()) if method == plural else None

    setattr(factory, method, make)


def report_unreachable_indexes() -> None:
    """pip takes an index that is down, or refuses the login, for an empty one, and says so only in its debug log."""

    def report(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        if message.startswith("Could not fetch URL") and "404 Client Error" not in message:
            print(f"WARNING: {message}", file=sys.stderr)
        return record.levelno > logging.DEBUG

    logger = logging.getLogger("pip._internal.index.collector")
    logger.setLevel(logging.DEBUG)
    logger.addFilter(report)


def main() -> None:
    settings = json.loads(os.environ["SNOWSUBMIT_PIP"])
    met: set[str] = set()
    find_pip()
    judge_markers_by(settings["markers"])
    # pip's modules import one another in a circle, which works only from this end.
    importlib.import_module("pip._internal.commands.download")
    leave_out(settings["supplied"], met)
    report_unreachable_indexes()
    try:
        runpy.run_module("pip", run_name="__main__")
    finally:
        with open(settings["report"], "w", encoding="utf-8") as report:
            report.write("\n".join(sorted(met)))


if __name__ == "__main__":
    main()
