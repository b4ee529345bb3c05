"""A study never holds two problems under one name, and resumes when nothing has changed."""

import json
import textwrap

import pytest
from helpers import python, snapshot

import swarmsweep as sw

pytestmark = pytest.mark.filterwarnings("ignore:Problem f runs as Python")
PRELUDE = """
import configparser, math, functools, numpy as np, pandas as pd
import scipy.interpolate, scipy.sparse, scipy.stats
"""


def define(source, folder, **options):
    space = {"__name__": "__main__", "FOLDER": folder}
    exec(PRELUDE + textwrap.dedent(source), space)
    return space, sw.problem([(0, 1)] * 2, name="f", **options)(space["f"])


def sweep(problem, seeds, folder, **options):
    return sw.sweep(
        problem, "sf-pso", seeds, evaluations=150, jobs=1, out=folder / "out", **options
    )


# A function, and a statement that makes it another.
EDITS = {
    "a constant of a class that is read by its name": (
        """
        class Steel:
            load = 1
        def f(x): return getattr(Steel, "load") * x[0] + x[1] + 1
        """,
        "Steel.load = 5",
    ),
    "a global that is named like an attribute": (
        """
        load = 1
        class Beam:
            def __init__(self): self.load = load
        def f(x): return Beam().load * x[0] + x[1] + 1
        """,
        "load = 5",
    ),
    "a setting beside a counter": (
        """
        state = {"calls": 0, "offset": 0.0}
        def f(x):
            state["calls"] += 1
            return x[0] + state["offset"]
        """,
        "state['offset'] = 100.0",
    ),
    "a data frame": (
        "table = pd.DataFrame({'a': [1.0]})\ndef f(x): return table.a[0] * x[0] + x[1]",
        "table *= 100",
    ),
    "a spline": (
        "curve = scipy.interpolate.CubicSpline([0, 1], [1, 2])\ndef f(x): return curve(x[0])",
        "curve.c[0] = 1",
    ),
    "a distribution": (
        "bell = scipy.stats.norm(loc=0)\ndef f(x): return bell.cdf(x[0])",
        "bell.kwds['loc'] = 1",
    ),
    "a sparse matrix": (
        "A = scipy.sparse.eye(2).tocsr()\ndef f(x): return sum(A @ x)",
        "A.data[0] = 3",
    ),
    "a base class behind super": (
        """
        class Base:
            def weight(self): return 1
        class Beam(Base):
            def cost(self, x): return super().weight() * x[0]
        beam = Beam()
        def f(x): return beam.cost(x)
        """,
        "Base.weight = lambda self: 2",
    ),
    "a special method": (
        """
        class Table:
            def __getitem__(self, i): return 1
        table = Table()
        def f(x): return table[0] * x[0]
        """,
        "Table.__getitem__ = lambda self, i: 2",
    ),
    "another library's function of the same name": (
        "from math import remainder\ndef f(x): return remainder(x[0], 0.3)",
        "from numpy import remainder",
    ),
}


@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize("name", EDITS)
def test_an_edit_is_seen_in_the_code_alone(name, compile, tmp_path):
    source, edit = EDITS[name]
    space, problem = define(source, tmp_path, compile=compile, recheck=False)
    sweep(problem, 2, tmp_path)
    sweep(problem, 3, tmp_path)
    exec(edit, space)
    with pytest.raises(sw.InputError, match="its code has changed"):
        sweep(problem, 4, tmp_path)


UNSEEN_EDITS = {
    "a file that scales a cost whose optimum is zero": (
        "def f(x): return float((FOLDER / 'data').read_text()) * x[0]",
        "(FOLDER / 'data').write_text('2')",
        "the cost was",
    ),
    "a file that moves a constraint which is never active": (
        "def f(x): return x[0], x[0] - 5 - float((FOLDER / 'data').read_text())",
        "(FOLDER / 'data').write_text('2')",
        "constraint 1 was",
    ),
    "a file that is gone": (
        "def f(x): return float((FOLDER / 'data').read_text()) + x[0]",
        "(FOLDER / 'data').unlink()",
        "FileNotFoundError",
    ),
    "a file behind noise": (
        "def f(x, rng): return float((FOLDER / 'data').read_text()) * x[0] + rng.normal()",
        "(FOLDER / 'data').write_text('2')",
        "the cost was",
    ),
    "the inside of a library's object": (
        "ini = configparser.ConfigParser({'k': 1})\ndef f(x): return x[0] * "
        "int(ini.defaults()['k'])",
        "ini.defaults()['k'] = 2",
        "the cost was",
    ),
    "a constant in an array that the function writes to": (
        "work = np.ones(2)\ndef f(x):\n    work[0] = x[0]\n    return work.sum()",
        "work[1] = 2",
        "the cost was",
    ),
}


@pytest.mark.parametrize("name", UNSEEN_EDITS)
def test_an_edit_that_the_code_does_not_show_is_seen_in_the_values(name, tmp_path):
    source, edit, message = UNSEEN_EDITS[name]
    (tmp_path / "data").write_text("1")
    space, problem = define(source, tmp_path)
    sweep(problem, 2, tmp_path)
    sweep(problem, 3, tmp_path)
    exec(edit, space)
    before = snapshot(tmp_path / "out")
    for seeds in (3, 4):  # finished runs are not handed back either
        with pytest.raises(sw.InputError, match=f"(?s)holds another study.*problem f.*{message}"):
            sweep(problem, seeds, tmp_path)
    assert snapshot(tmp_path / "out") == before


@pytest.mark.parametrize(("recheck", "extra"), [(True, 5), (False, 0)])
def test_the_recheck_is_a_few_calls_that_can_be_switched_off(recheck, extra, tmp_path):
    source = "calls = []\ndef f(x):\n    calls.append(1)\n    return x[0] ** 2 + math.sin(9 * x[1])"
    space, problem = define(source, tmp_path, recheck=recheck)
    sweep(problem, 20, tmp_path)
    assert len(space["calls"]) == 20 * 150
    sweep(problem, 21, tmp_path)
    assert 21 * 150 + min(extra, 1) <= len(space["calls"]) <= 21 * 150 + extra


@pytest.mark.filterwarnings("ignore:Problem f reaches random")
def test_a_problem_with_noise_of_its_own_resumes_with_a_warning(tmp_path):
    _, problem = define("def f(x): return x[0] + np.random.uniform()", tmp_path)
    sweep(problem, 2, tmp_path)
    with pytest.warns(UserWarning, match="cannot be checked"):
        assert len(sweep(problem, 3, tmp_path).runs) == 3


@pytest.mark.parametrize(
    "source",
    [
        "scratch = np.empty(2)\ndef f(x):\n    scratch[:] = x\n    return scratch.sum()",
        """
        counts = {"low": 0, "high": 0}
        def f(x):
            side = "low" if x[0] < 0.5 else "high"
            counts[side] += 1
            return x[0]
        """,
        "scratch = np.zeros(2)\ndef f(x): return np.multiply(x, 2, out=scratch).sum()",
        "scratch = np.zeros(2)\ndef fill(a, x): a[0] = x[0]\ndef f(x): return fill(scratch, x) or "
        "x[1]",
        """
        class Model:
            @functools.cached_property
            def weight(self): return 2.0
            def cost(self, x):
                self.last = x[0]
                return self.weight * x[0]
        f = Model().cost
        """,
        """
        class Model:
            @functools.cached_property
            def weight(self): return 2.0
        model = Model()
        def f(x): return model.weight * x[0]
        """,
    ],
)
def test_a_functions_own_state_is_no_edit(source, tmp_path):
    _, problem = define(source, tmp_path)
    sweep(problem, 2, tmp_path)
    problem.evaluate([0.3, 0.4])
    sweep(problem, 3, tmp_path)
    assert len(sweep(define(source, tmp_path)[1], 4, tmp_path).runs) == 4


@pytest.mark.slow
def test_a_function_resumes_when_it_moves_from_a_notebook_to_a_script(tmp_path):
    cells = [
        "import math, numpy as np, swarmsweep as sw",
        "def f(x):\n    return np.sum(x**2) + math.sin(x[0])",
        "print(len(sw.sweep(sw.problem([(0, 1)])(f), 'sf-pso', SEEDS, evaluations=9, "
        "out='out').runs))",
    ]
    notebook = f"for cell in {cells!r}: exec(cell.replace('SEEDS', '2'))"
    (tmp_path / "script.py").write_text("\n".join(cells).replace("SEEDS", "3"))
    assert python("-c", notebook, cwd=tmp_path) + python("script.py", cwd=tmp_path) == "2\n3\n"


def test_a_pymoo_problems_own_code_is_part_of_it():
    from pymoo.core.problem import ElementwiseProblem

    def fingerprint(evaluate):
        kind = type("Mine", (ElementwiseProblem,), {"_evaluate": evaluate, "__module__": __name__})
        return sw.from_pymoo(kind(n_var=1, xl=0, xu=1)).fingerprint

    assert fingerprint(lambda s, x, out: out.update(F=1)) != fingerprint(
        lambda s, x, out: out.update(F=2)
    )


def test_a_study_has_one_success_tolerance(tmp_path):
    sweep("spring/continuous", 2, tmp_path, atol=0.1)
    for other in ({"atol": 0.2}, {}):
        with pytest.raises(sw.InputError, match=r"the success tolerance was atol 0\.1, and is now"):
            sweep("welded-beam/v2", 2, tmp_path, **other)
    sweep("welded-beam/v2", 2, tmp_path, atol=0.1)
    sweep(define("def f(x): return x[0]", tmp_path)[1], 2, tmp_path)  # which has no best_f
    assert json.loads((tmp_path / "out/study.json").read_text())["study"]["options"] == {
        "atol": 0.1
    }


@pytest.mark.parametrize(
    "damage",
    [
        {"seeds": 2},
        {"seeds": [[0, 2]]},
        {"seeds": [[0, 2, 0]]},
        {"trace": "all"},
        {"evaluations": None},
        {"problems": []},
        {"algorithms": [3]},
        {"options": {"atol": "x"}},
    ],
    ids=str,
)
def test_a_study_json_of_the_wrong_shape_is_explained(damage, tmp_path):
    sweep("spring/continuous", 2, tmp_path)
    whole = json.loads((file := tmp_path / "out/study.json").read_text())
    file.write_text(json.dumps({**whole, "study": {**whole["study"], **damage}}))
    with pytest.raises(sw.InputError, match=r"study\.json is damaged"):
        sw.load(tmp_path / "out")


def test_a_baseline_holds_no_path(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import swarmsweep as sw\ntoy = sw.problem([(0, 1)])(lambda x: x[0])"
    )
    sweep(f"{tmp_path}/mine.py:toy", 2, tmp_path).save_baseline(tmp_path / "baseline.json")
    assert tmp_path.name not in (tmp_path / "baseline.json").read_text()
    assert sw.check(tmp_path / "baseline.json", tmp_path / "out").passed
