"""Problems from SciPy, pymoo and pygmo."""

import warnings

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, milp
from scipy.sparse import csr_array

import swarmsweep as sw


def test_pymoo_and_pygmo_problems_run_as_the_built_in_one_does():
    from pymoo.problems import get_problem

    pygmo = pytest.importorskip("pygmo")
    ours = sw.solve("himmelblau/v1", "sf-pso", generations=4)
    for wrapped in (sw.from_pymoo(get_problem("g4")), sw.from_pygmo(pygmo.cec2006(4))):
        assert sw.solve(wrapped, "sf-pso", generations=4).x == pytest.approx(ours.x)
    with_equalities = sw.from_pygmo(pygmo.cec2006(5))
    result = with_equalities.evaluate(pygmo.cec2006(5).best_known())
    assert (len(result.g), len(result.h), result.feasible) == (2, 3, True)
    mixed = sw.from_pygmo(pygmo.minlp_rastrigin(1, 1))
    assert sw.solve(mixed, "sf-pso", generations=2).x[1] % 1 == 0
    for wrap, several in ((sw.from_pymoo, get_problem("zdt1")), (sw.from_pygmo, pygmo.zdt())):
        with pytest.raises(sw.InputError, match="2 objectives"):
            wrap(several)


def test_a_pymoo_problem_with_mixed_variables():
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Integer, Real

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"], out["G"] = x["r"] - len(range(x["n"])) - x["b"], [x["n"] - 3.5]

    variables = {"r": Real(bounds=(1, 2)), "n": Integer(bounds=(0, 9)), "b": Binary()}
    problem = sw.from_pymoo(Mixed(vars=variables, n_ieq_constr=1))
    assert sw.solve(problem, "sf-pso", generations=15).x == pytest.approx([1, 3, 1])


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        *(f"g{number}" for number in range(1, 25)),
        *("ackley", "griewank", "rastrigin", "rosenbrock", "schwefel", "sphere", "zakharov"),
        *("himmelblau", "pressure_vessel", "cantilevered_beam"),
    ],
)
def test_pymoos_own_problems_run_in_lanes(name):
    from pymoo.problems import get_problem

    source = get_problem(name)
    problem = sw.from_pymoo(source)
    assert problem.path == "lanes"
    for x in np.random.default_rng(0).uniform(source.xl, source.xu, (5, source.n_var)):
        found, wanted = problem.evaluate(x), source.evaluate(x, return_values_of=["F", "G", "H"])
        assert np.r_[found.f, found.g, found.h] == pytest.approx(np.hstack(wanted), rel=1e-9)


def test_a_pymoo_problem_of_whole_numbers_gets_them():
    from pymoo.core.problem import ElementwiseProblem

    prices = np.array([5.0, 3.0, 1.0, 4.0])

    class Priced(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = prices[x[0]]

    for compile, path in ((True, "lanes"), (False, "python")):
        problem = sw.from_pymoo(Priced(n_var=1, xl=0, xu=3, vtype=int), compile=compile)
        assert (sw.solve(problem, evaluations=100).f, problem.path) == (1, path)


def test_a_pymoo_callback_is_kept():
    from pymoo.problems import get_problem

    source, seen = get_problem("sphere"), []
    source.callback = lambda x, out: seen.append(x)
    with pytest.warns(UserWarning, match="runs as Python"):
        sw.solve(sw.from_pymoo(source), evaluations=40)
    assert len(seen) == 40


def hock_schittkowski_71(x, scale):
    return scale * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "constraints",
    [
        [
            {"type": "ineq", "fun": lambda x, least: np.prod(x) - least, "args": (25,)},
            {"type": "eq", "fun": lambda x: x @ x - 40},
        ],
        NonlinearConstraint(lambda x: [np.prod(x), np.sum(x**2)], [25, 40], [np.inf, 40]),
    ],
)
def test_a_scipy_problem_has_its_published_optimum(constraints):
    problem = sw.from_scipy(hock_schittkowski_71, Bounds([1] * 4, 5), constraints, args=(2,))
    assert (problem.id, problem.path) == ("hock_schittkowski_71", "lanes")
    assert sw.solve(problem, "epsilon-deg", evaluations=100_000).f == pytest.approx(
        2 * 17.014017, abs=1e-3
    )


@pytest.mark.parametrize("matrix", [np.array, csr_array])
def test_linear_constraints_and_integrality_agree_with_scipys_milp(matrix):
    costs, rows = np.array([-3.0, -2, -4]), np.array([[1, 1, 2], [2, 0, 3], [1, -1, 0]])
    constraint = LinearConstraint(matrix(rows), [-np.inf, 1, -2], [7.5, 9, 2])
    whole = [True, False, True]
    exact = milp(costs, constraints=constraint, integrality=whole, bounds=Bounds(0, 5))
    problem = sw.from_scipy(lambda x: costs @ x, [(0, 5)] * 3, constraint, integrality=whole)
    assert sw.solve(problem).f == pytest.approx(exact.fun)
    assert (len(problem.evaluate([0, 0, 0]).g), problem.path) == (5, "lanes")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(0, None)]}, "x1 has no bound"),
        ({"constraints": {"type": "le", "fun": sum}}, "Unknown type 'le'"),
        ({"constraints": [{"type": "eq"}]}, "a function fun"),
        ({"constraints": [sum]}, "not a constraint"),
        ({"constraints": LinearConstraint([[1, 2, 3]], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(sum, 2, 1)}, "No value lies between"),
        ({"integrality": [1, 0, 1]}, "each of the 2 variables"),
    ],
)
def test_a_bad_scipy_problem_is_explained(arguments, message):
    with pytest.raises(sw.InputError, match=message):
        sw.from_scipy(sum, **{"bounds": [(0, 1)] * 2, **arguments})


def shifted(x, shift, scale=1.0):
    return scale * np.sum((x - shift) ** 2)


@pytest.mark.parametrize("kind", [list, np.array])
def test_args_that_scipys_functions_read_in_two_ways(kind):
    def cost(function, args):
        return sw.from_scipy(function, [(0, 5)] * 2, args=args, compile=False).evaluate([0, 0]).f

    args = kind([1.0, 3.0])
    with pytest.warns(UserWarning, match=r"as minimize does.*differential_evolution.*tuple"):
        assert cost(shifted, args) == 1 + 9
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (cost(shifted, tuple(args)), cost(shifted, (args,))) == (3 * 2, 1 + 9)
        assert cost(lambda x, shift: shifted(x, shift), args) == 1 + 9
        assert cost(lambda x, shift, scale: shifted(x, shift, scale), args) == 3 * 2
