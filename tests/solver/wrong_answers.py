"""Small plans of our own, each of which once got a wrong answer."""

import json
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "cases" / "wrong-answers"
QUICK = {"seed": 1, "max_schedules": 3000}


def plan(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def starts(result):
    return {row.id: row.start for row in result.tasks}
