"""Users' compiled code is kept on disk, and is never stale."""

import numpy as np
import pandas as pd
from helpers import python

import swarmsweep as sw

SCRIPT = """
import numpy as np, swarmsweep as sw
from helper import shift
TABLE = np.array([1.0, {entry}])
def traced(x):
    return shift(x[0]) + TABLE[1]
def searches(x):
    y = x.copy()
    while y[0] < 1e3:
        y[0] += 1.5
    return shift(x[0]) + TABLE[1]
for function in (traced, searches):
    problem = sw.problem([(0, 1)])(function)
    point = problem._definition.frozen().entry.point
    cached = point.code.from_cache if problem.path == "lanes" else bool(point.cache_hits)
    print(problem.path, cached, problem.evaluate([0]).f)
"""


def test_a_second_process_compiles_nothing_and_an_edit_is_seen(tmp_path):
    def run(entry=2, shift="v + 10"):
        (tmp_path / "helper.py").write_text(f"import math\ndef shift(v):\n    return {shift}\n")
        (tmp_path / "script.py").write_text(SCRIPT.format(entry=entry))
        env = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return python("script.py", cwd=tmp_path, env=env).splitlines()

    assert run() == ["lanes False 12.0", "compiled False 12.0"]
    assert run() == ["lanes True 12.0", "compiled True 12.0"]
    assert run(entry=3, shift="math.cos(v)") == ["lanes False 4.0", "compiled False 4.0"]
    for file in (tmp_path / "cache").glob("*/*/*"):
        data = bytearray(file.read_bytes())
        data[len(data) // 2] ^= 1
        file.write_bytes(data)
    assert run()[0] == "lanes False 12.0"


def test_a_trace_follows_changes_inside_libraries_objects():
    class Model:
        prices, weights = pd.DataFrame({"cost": [2.0]}), np.ones(1)

    problem = sw.problem([(0, 1)])(lambda x: Model.prices.cost[0] * Model.weights @ x)
    seen = [problem.evaluate([1]).f]
    Model.prices.loc[0, "cost"] = 200.0
    seen.append(problem.evaluate([1]).f)
    Model.weights[0] = 3
    seen.append(problem.evaluate([1]).f)
    assert (seen, problem.path) == ([2, 200, 600], "lanes")


def test_a_source_file_that_has_been_edited_since_is_not_used(tmp_path):
    source = "def f(x):\n    return 1.0 if x[0] > 0.5 else {}\n"
    space = {"__name__": "__main__"}
    exec(compile(source.format(2.0), tmp_path / "model.py", "exec"), space)
    (tmp_path / "model.py").write_text(source.format(3.0))
    problem = sw.problem([(0, 1)])(space["f"])
    assert (problem.evaluate([0.25]).f, problem.path) == (2, "lanes")
