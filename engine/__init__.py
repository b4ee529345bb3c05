"""Fast, large and fair comparisons of constrained optimisers.

The names in `__all__` are the public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from swarmsweep.version import __version__ as __version__

if TYPE_CHECKING:
    from swarmsweep.api import Solution, solve, sweep
    from swarmsweep.checking import assert_no_regression, check
    from swarmsweep.claims.audit import Audit, Verdict, audit
    from swarmsweep.errors import InputError, RunError
    from swarmsweep.kernels.declare.algorithm import Algorithm, Optimiser
    from swarmsweep.kernels.declare.rule import Rule
    from swarmsweep.own.adapters import from_pygmo, from_pymoo
    from swarmsweep.own.optimisers import optimiser
    from swarmsweep.own.problem import problem
    from swarmsweep.own.protocols import OptimiserRun, PointScore, PopulationScores, RuleContext
    from swarmsweep.own.rules import rule
    from swarmsweep.own.scipy_adapter import from_scipy
    from swarmsweep.own.select_algorithms import combine
    from swarmsweep.problems.catalogue import get_problem, list_problems
    from swarmsweep.problems.definition import Evaluation
    from swarmsweep.problems.model import Problem
    from swarmsweep.regression.check import Check
    from swarmsweep.render.document import Report
    from swarmsweep.render.text_table import TextTable
    from swarmsweep.results import Results, load
    from swarmsweep.sensitivity.findings import SensitivityReport
    from swarmsweep.sensitivity.study import sensitivity
    from swarmsweep.tuning.findings import TuningReport
    from swarmsweep.tuning.study import tune
else:
    # The first import of a subpackage binds its name here, which would hide these functions.
    for _name in ("sweep", "sensitivity"):
        importlib.import_module(f"swarmsweep.{_name}")
        del globals()[_name]

# Names load on first use, so that `swarmsweep --help` does not wait for Numba.
_HOMES = {
    "Algorithm": "kernels.declare.algorithm",
    "Audit": "claims.audit",
    "Check": "regression.check",
    "Evaluation": "problems.definition",
    "InputError": "errors",
    "Optimiser": "kernels.declare.algorithm",
    "OptimiserRun": "own.protocols",
    "PointScore": "own.protocols",
    "PopulationScores": "own.protocols",
    "Problem": "problems.model",
    "Report": "render.document",
    "Results": "results",
    "Rule": "kernels.declare.rule",
    "RuleContext": "own.protocols",
    "RunError": "errors",
    "SensitivityReport": "sensitivity.findings",
    "Solution": "api",
    "TextTable": "render.text_table",
    "TuningReport": "tuning.findings",
    "Verdict": "claims.audit",
    "assert_no_regression": "checking",
    "audit": "claims.audit",
    "check": "checking",
    "combine": "own.select_algorithms",
    "from_pygmo": "own.adapters",
    "from_pymoo": "own.adapters",
    "from_scipy": "own.scipy_adapter",
    "get_problem": "problems.catalogue",
    "list_problems": "problems.catalogue",
    "load": "results",
    "optimiser": "own.optimisers",
    "problem": "own.problem",
    "rule": "own.rules",
    "sensitivity": "sensitivity.study",
    "solve": "api",
    "sweep": "api",
    "tune": "tuning.study",
}

__all__ = [
    "Algorithm",
    "Audit",
    "Check",
    "Evaluation",
    "InputError",
    "Optimiser",
    "OptimiserRun",
    "PointScore",
    "PopulationScores",
    "Problem",
    "Report",
    "Results",
    "Rule",
    "RuleContext",
    "RunError",
    "SensitivityReport",
    "Solution",
    "TextTable",
    "TuningReport",
    "Verdict",
    "assert_no_regression",
    "audit",
    "check",
    "combine",
    "from_pygmo",
    "from_pymoo",
    "from_scipy",
    "get_problem",
    "list_problems",
    "load",
    "optimiser",
    "problem",
    "rule",
    "sensitivity",
    "solve",
    "sweep",
    "tune",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'swarmsweep' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"swarmsweep.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
