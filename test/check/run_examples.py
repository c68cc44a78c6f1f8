"""Runs each piece of code in examples.json with names of its own, and prints how each one ended."""

import json
from pathlib import Path

outcomes = {}
for name, code in json.loads(Path("examples.json").read_text()).items():
    try:
        exec(code, {"__name__": "__main__", "__file__": __file__})
        outcomes[name] = "ran"
    except Exception as error:
        outcomes[name] = f"{type(error).__name__}: {error}"
print("OUTCOMES", json.dumps(outcomes))
