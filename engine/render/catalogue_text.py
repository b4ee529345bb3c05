"""Problems, described for people."""

import textwrap
import warnings

from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.routes.route import COMPILED, IN_LANES, PYTHON
from swarmsweep.problems.catalogue import GROUPS, missing_data
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.sizes import usual_size_notes
from swarmsweep.problems.variables import Variable
from swarmsweep.render.artefacts import artefact_notes
from swarmsweep.render.formulas import formula_text, function_text, ingredients
from swarmsweep.render.text_table import TextTable, number, wrap


def optimality(problem: Definition) -> str:
    if not problem.has_feasible_best:
        return "infeasible"
    if problem.best_is_artefact:
        return "artefact"
    return "proven" if problem.proven else "best known"


def _basis(problem: Definition) -> str:
    return "inferred" if problem.inferred else "sourced"


def problem_list(problems: list[Definition]) -> TextTable:
    rows = [[p.id, str(len(p.names)), number(p.best_f), optimality(p), _basis(p)] for p in problems]
    notes = [
        f"Suites: {', '.join(f'{name} ({len(ids)})' for name, ids in GROUPS.items())}. "
        "`swarmsweep problems FAMILY` shows how versions differ."
    ]
    header = ["problem", "variables", "best cost", "optimum", "definition"]
    if any(problem.title for problem in problems):
        header.append("title")
        for row, problem in zip(rows, problems, strict=True):
            row.append(problem.title)
    notes += artefact_notes(problem.id for problem in problems)
    built_in = [problem.id for problem in problems if not problem.code]
    notes += usual_size_notes(name for name, ids in GROUPS.items() if {*ids} <= {*built_in})
    notes += filter(None, dict.fromkeys(map(missing_data, built_in)))
    return TextTable("", header, rows, notes, text_columns=(0, 3, 4, 5))


def range_text(variable: Variable) -> str:
    step = f" by {variable.step:g}" if variable.step else ""
    return f"[{number(variable.lower)}, {number(variable.upper)}]{step}"


def differences(versions: list[Definition]) -> TextTable:
    """A column for each ingredient or bound in which the versions differ."""
    traits = [{**ingredients(p), **{v.name: range_text(v) for v in p.variables}} for p in versions]
    differing = [name for name in traits[0] if len({trait[name] for trait in traits}) > 1]
    rows = [
        [p.id.partition("/")[2], number(p.best_f), *(own_traits[name] for name in differing)]
        for p, own_traits in zip(versions, traits, strict=True)
    ]
    shared = [f"{name} in {text}" for name, text in traits[0].items() if name not in differing]
    family = versions[0].id.partition("/")[0]
    header = ["version", "best cost", *differing]
    notes = [f"In every version: {'; '.join(shared)}."] if shared else []
    return TextTable(family, header, rows, notes, (0, *range(2, len(header))))


def provenance(problem: Definition) -> str:
    text = f"{_basis(problem)}; {problem.source}. {problem.note}".strip()
    if problem.record and problem.record.f != problem.best_f:
        point = ", ".join(map(repr, problem.record.x))
        text += f" The record is {problem.record.f!r}, at ({point})."
    return text


def family_text(versions: list[Definition]) -> str:
    sources = "\n".join(wrap(f"{p.id}: {provenance(p)}", "  ") for p in versions)
    return "\n\n".join([differences(versions).text(), _indented(formula_text(versions)), sources])


def _indented(text: str) -> str:
    return textwrap.indent(text, "    ")


def _kind(variable: Variable) -> str:
    if variable.rounded:
        return "rounded"
    if variable.values:
        return f"one of {len(variable.values)} values"
    return {0.0: "continuous", 1.0: "integer"}.get(variable.step, f"step {variable.step:g}")


def _path_text(problem: FrozenDefinition) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the text says it
        route = problem.route
    meaning = {
        IN_LANES: "compiled and vectorised, the fastest",
        COMPILED: "one point at a time",
        PYTHON: "the slowest" if route.obstacle else "compile=False",
    }[route.path]
    return f"{route.path} ({meaning}). {route.obstacle}".removesuffix(". ")


def problem_text(problem: Definition) -> str:
    lacking = "" if problem.code else missing_data(problem.id)
    is_in_data = lacking and problem.make_up
    best = [None] * len(problem.names) if problem.best_x is None or is_in_data else problem.best_x
    rows = [
        [variable.name, _kind(variable), *map(number, (variable.lower, variable.upper, value))]
        for variable, value in zip(problem.variables, best, strict=True)
    ]
    notes = [f"path: {_path_text(problem)}"] if isinstance(problem, FrozenDefinition) else []
    if not (problem.interpreted or lacking):  # a simulator is not called to count its constraints
        sample = problem.evaluate(problem.sample(1)[0])
        notes.append(f"constraints: {len(sample.g)} of g <= 0, {len(sample.h)} of h = 0")
    if problem.best_f is not None:
        word = "maximum" if problem.maximise else "cost"
        notes.append(f"best {word}: {number(problem.best_f, 14)} ({optimality(problem)})")
    notes.append(lacking or f"fingerprint: {problem.fingerprint}")
    header = ["variable", "kind", "lower", "upper", "best"]
    title = f"{problem.id}: {problem.title}" if problem.title else problem.id
    text = TextTable(title, header, rows, notes, text_columns=(0, 1)).text()
    if isinstance(problem, FrozenDefinition):
        return text
    if problem.make_up:
        words, functions = problem.make_up()
        formulas = "\n\n".join([wrap(words), *map(_indented, map(function_text, functions))])
    else:
        given = "".join(f"{name} = {value}\n" for name, value in ingredients(problem).items())
        formulas = _indented(given + formula_text([problem]))
    return f"{text}\n{wrap(f'definition: {provenance(problem)}')}\n\n{formulas}"
