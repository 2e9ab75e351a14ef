"""Finished runs, kept in a file so that a long comparison can be taken up again."""

import json
from pathlib import Path


class Ledger:
    def __init__(self, path):
        self.path = path and Path(path)
        lines = self.path.read_text().splitlines() if path and self.path.exists() else []
        self.runs = {tuple(key): outcome for key, outcome in map(json.loads, lines)}

    def __call__(self, run, *arguments):
        """`run(*arguments)`, which is seeded and gives what JSON can hold."""
        key = run.__name__, *arguments
        if key not in self.runs:
            self.runs[key] = run(*arguments)
            if self.path:
                with self.path.open("a") as file:
                    print(json.dumps([key, self.runs[key]]), file=file)
        return self.runs[key]
