"""Problems, described for people. Run as a module, it prints docs/catalogue.md."""

import textwrap
import warnings

from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.routes.route import COMPILED, IN_LANES, PYTHON
from swarmsweep.problems import cec2006, cec2020
from swarmsweep.problems.catalogue import FAMILIES, SUITES, family_of
from swarmsweep.problems.cec2020.data import MISSING, DataDefinition
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.variables import Variable
from swarmsweep.render.artefacts import artefact_notes
from swarmsweep.render.formulas import formula_text, ingredients
from swarmsweep.render.text_table import PAGE_WIDTH, TextTable, number, wrap


def _optimum(problem: Definition) -> str:
    if not problem.has_feasible_best:
        return "infeasible"
    if problem.best_is_artefact:
        return "artefact"
    return "proven" if problem.proven else "best known"


def _basis(problem: Definition) -> str:
    return "inferred" if problem.inferred else "sourced"


def problem_list(problems: list[Definition]) -> TextTable:
    rows = [[p.id, str(len(p.names)), number(p.best_f), _optimum(p), _basis(p)] for p in problems]
    notes = [
        f"Suites: {', '.join(f'{name} ({len(ids)})' for name, ids in SUITES.items())}. "
        "`swarmsweep problems FAMILY` shows how versions differ."
    ]
    header = ["problem", "variables", "best cost", "optimum", "definition"]
    if any(problem.title for problem in problems):
        header.append("title")
        for row, problem in zip(rows, problems, strict=True):
            row.append(problem.title)
    notes += artefact_notes(problem.id for problem in problems)
    if any(isinstance(problem, DataDefinition) and not problem.has_data for problem in problems):
        notes.append(MISSING.format(where="they have not been fetched"))
    return TextTable("", header, rows, notes, text_columns=(0, 3, 4, 5))


def _range(variable: Variable) -> str:
    step = f" by {variable.step:g}" if variable.step else ""
    return f"[{number(variable.lower)}, {number(variable.upper)}]{step}"


def differences(versions: list[Definition]) -> TextTable:
    """A column for each ingredient or bound in which the versions differ."""
    traits = [{**ingredients(p), **{v.name: _range(v) for v in p.variables}} for p in versions]
    differing = [name for name in traits[0] if len({trait[name] for trait in traits}) > 1]
    rows = [
        [p.id.partition("/")[2], number(p.best_f), *(own_traits[name] for name in differing)]
        for p, own_traits in zip(versions, traits, strict=True)
    ]
    shared = [f"{name} in {text}" for name, text in traits[0].items() if name not in differing]
    header = ["version", "best cost", *differing]
    notes = [f"In every version: {'; '.join(shared)}."] if shared else []
    return TextTable(family_of(versions[0].id), header, rows, notes, (0, *range(2, len(header))))


def _provenance(problem: Definition) -> str:
    text = f"{_basis(problem)}; {problem.source}. {problem.note}".strip()
    if problem.record and problem.record.f != problem.best_f:
        point = ", ".join(map(repr, problem.record.x))
        text += f" The record is {problem.record.f!r}, at ({point})."
    return text


def family_text(versions: list[Definition]) -> str:
    sources = "\n".join(wrap(f"{p.id}: {_provenance(p)}", "  ") for p in versions)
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
    best = problem.best_x if problem.best_x is not None else [None] * len(problem.names)
    rows = [
        [
            variable.name,
            _kind(variable),
            number(variable.lower),
            number(variable.upper),
            number(value),
        ]
        for variable, value in zip(problem.variables, best, strict=True)
    ]
    notes = [f"path: {_path_text(problem)}"] if isinstance(problem, FrozenDefinition) else []
    lacks_data = isinstance(problem, DataDefinition) and not problem.has_data
    if not (
        problem.interpreted or lacks_data
    ):  # a simulator is not called just to count its constraints
        sample = problem.evaluate(problem.sample(1)[0])
        notes.append(f"constraints: {len(sample.g)} of g <= 0, {len(sample.h)} of h = 0")
    if problem.best_f is not None:
        word = "maximum" if problem.maximise else "cost"
        notes.append(f"best {word}: {number(problem.best_f, 14)} ({_optimum(problem)})")
    notes.append(
        MISSING.format(where="they have not been fetched")
        if lacks_data
        else f"fingerprint: {problem.fingerprint}"
    )
    header = ["variable", "kind", "lower", "upper", "best"]
    title = f"{problem.id}: {problem.title}" if problem.title else problem.id
    text = TextTable(title, header, rows, notes, text_columns=(0, 1)).text()
    if isinstance(problem, FrozenDefinition):
        return text
    given = "".join(f"{name} = {value}\n" for name, value in ingredients(problem).items())
    formulas = _indented(given + formula_text([problem]))
    return f"{text}\n{wrap(f'definition: {_provenance(problem)}')}\n\n{formulas}"


_INTRODUCTION = """\
# Catalogue

`make docs` writes this page from the code that runs, and a test keeps the two in step.

A problem is `family/version`. Results on different versions cannot be compared, so a bare family
name is refused. `--problem` and `sw.sweep` also take a suite (`paper`, `engineering`, `cec2006`,
`cec2020`, `cec2020-no-data`) or a pattern (`'welded-beam/*'`), and `swarmsweep problems FAMILY`
shows how versions differ.

Every problem is a minimisation. A formula returns `f`, `(f, g)` or `(f, g, h)`, and a point is
feasible when each g ≤ 0 and each |h| ≤ 1e-4. The order and scaling of constraints belong to a
version. Its fingerprint covers its bounds, steps and values at fixed points, and is stored with
results.

A *sourced* definition is taken from the source named. An *inferred* one was chosen because it
reproduces printed numbers. Only a *proven* optimum is known to be global. A `Problem` has these
facts as `names`, `lower`, `upper`, `best_f`, `best_x`, `proven`, `source`, `inferred`, `note` and
`fingerprint`.

The [bibliography](bibliography.md) lists the sources. Earlier authors are credited as those sources
credit them.
"""


def _facts(problem: Definition) -> str:
    assert problem.best_x is not None
    point = ", ".join(number(value) for value in problem.best_x)
    return (
        f"- **`{problem.id}`**: {number(problem.best_f, 14)} ({_optimum(problem)}) at ({point}). "
        f"Definition {_provenance(problem)} Fingerprint `{problem.fingerprint}`."
    )


_CEC2020 = """\
`swarmsweep problems cec2020/rc01` shows a problem's formula, bounds and best point.
[CEC 2020](cec2020.md) covers the data files, the protocol and the results."""


def _summary(problem: Definition) -> str:
    best = (
        "No feasible point"
        if problem.best_f is None
        else f"{number(problem.best_f, 12)} ({_optimum(problem)})"
    )
    needs = ", with data files" if isinstance(problem, DataDefinition) else ""
    return (
        f"- **`{problem.id}`**, {problem.title}, in {len(problem.names)} variables{needs}. "
        f"{best}. {problem.note}"
    )


def catalogue_page() -> str:
    blocks = [_INTRODUCTION.rstrip()]
    for family in FAMILIES:
        versions = list(family.VERSIONS)
        blocks += [f"## {family_of(versions[0].id)}", str(family.__doc__).strip()]
        if family is cec2020:
            blocks += [
                _CEC2020,
                "\n".join(wrap(_summary(version), "  ", PAGE_WIDTH) for version in versions),
            ]
            continue
        for group in [[version] for version in versions] if family is cec2006 else [versions]:
            blocks += [f"### {group[0].id}"] if family is cec2006 else []
            given = "".join(f"{n} = {v}\n" for n, v in ingredients(group[0]).items())
            shown = given if len(group) == 1 else ""  # several versions get a table instead
            blocks.append(f"```text\n{shown}{formula_text(group)}\n```")
            if len(group) > 1:
                blocks.append(differences(group).markdown(titled=False))
            else:
                ranges = "; ".join(f"{v.name} in {_range(v)}" for v in group[0].variables)
                blocks.append(wrap(f"Bounds: {ranges}.", width=PAGE_WIDTH))
            blocks.append("\n".join(wrap(_facts(version), "  ", PAGE_WIDTH) for version in group))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(catalogue_page(), end="")
