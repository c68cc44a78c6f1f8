"""What `spark-submit --remote` does for a Python app, without Java."""

import os
import shutil
import sys
import tempfile
from typing import NoReturn

VALUE_OPTIONS = {
    *("--archives", "--class", "--conf", "-c", "--deploy-mode", "--driver-class-path", "--driver-cores"),
    *("--driver-java-options", "--driver-library-path", "--driver-memory", "--exclude-packages", "--executor-cores"),
    *("--executor-memory", "--files", "--jars", "--keytab", "--master", "--name", "--num-executors", "--packages"),
    *("--principal", "--properties-file", "--proxy-user", "--py-files", "--queue", "--remote", "--repositories"),
    "--total-executor-cores",
}
SWITCHES = {"--verbose", "-v", "--supervise"}


def fail(message: str) -> NoReturn:
    sys.exit(f"Error: {message}")


def parse(args: list[str]) -> tuple[dict[str, str], list[str]]:
    """Options end at the first word that is not one; the last of a repeated option wins."""
    options: dict[str, str] = {}
    while args and args[0].startswith("-"):
        word = args.pop(0)
        name, equals, value = word.partition("=") if word.startswith("--") else (word, "", "")
        if name in SWITCHES:
            continue
        if name not in VALUE_OPTIONS:
            fail(f"Unrecognized option: {name}")
        if not equals and not args:
            fail(f"Missing argument for option '{name}'.")
        options[name] = value if equals else args.pop(0)
        if name in ("--conf", "-c") and "=" not in options[name]:
            fail(f"Spark config without '=': {options[name]}")
    if not args:
        fail("Missing application resource.")
    return options, args


def import_path(py_files: list[str]) -> list[str]:
    """A .py file cannot stand on the import path, so Spark copies those into one folder that can."""
    folder = tempfile.mkdtemp(prefix="localPyFiles-")
    for file in py_files:
        if file.endswith(".py") and os.path.isfile(file):
            shutil.copy(file, folder)
    return list(dict.fromkeys(folder if file.endswith(".py") else os.path.abspath(file) for file in py_files))


def main() -> None:
    options, (app, *app_args) = parse(sys.argv[1:])
    if not app.endswith(".py"):
        fail(f'{app} needs Java: start the stand-in with sparkSubmit: "real".')
    if "--remote" in options and options.keys() & {"--master", "--deploy-mode"}:
        fail("Remote cannot be specified with master and/or deploy mode.")
    if "--remote" in options:
        os.environ["SPARK_REMOTE"] = options["--remote"]
    py_files = [file for file in options.get("--py-files", "").split(",") if file]
    path = [*import_path(py_files), os.environ.get("PYTHONPATH", "")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, path)), PYTHONUNBUFFERED="YES", PYTHONHASHSEED="0")
    os.dup2(1, 2)  # Spark merges the app's two streams into its own standard output.
    os.execvp("python3", ["python3", os.path.abspath(app), *app_args])


if __name__ == "__main__":
    main()
