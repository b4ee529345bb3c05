"""Prints docs/catalogue.md."""

import importlib
import itertools

from swarmsweep.problems.catalogue import CATALOGUE, FOLDERS
from swarmsweep.problems.data import DataDefinition
from swarmsweep.problems.definition import Definition
from swarmsweep.render.catalogue_text import differences, optimality, provenance, range_text
from swarmsweep.render.formulas import formula_text, ingredients
from swarmsweep.render.text_table import PAGE_WIDTH, number, wrap

_INTRODUCTION = """\
# Catalogue

`make docs` writes this page from the code that runs, and a test keeps the two in step.

A problem is `family/version`. Results on different versions cannot be compared, so a bare family
name is refused. `--problem` and `sw.sweep` also take a suite (`paper`, `engineering`, `cec2006`,
`cec2020`, `cec2020-no-data`, or one [with bounds only](bound.md)) or a pattern (`'welded-beam/*'`),
and `swarmsweep problems FAMILY` shows how versions differ.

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
        f"- **`{problem.id}`**: {number(problem.best_f, 14)} ({optimality(problem)}) at ({point}). "
        f"Definition {provenance(problem)} Fingerprint `{problem.fingerprint}`."
    )


_CEC2020 = """\
`swarmsweep problems cec2020/rc01` shows a problem's formula, bounds and best point.
[CEC 2020](cec2020.md) covers the data files, the protocol and the results."""


def _summary(problem: Definition) -> str:
    best = (
        "No feasible point"
        if problem.best_f is None
        else f"{number(problem.best_f, 12)} ({optimality(problem)})"
    )
    needs = ", with data files" if isinstance(problem, DataDefinition) else ""
    return (
        f"- **`{problem.id}`**, {problem.title}, in {len(problem.names)} variables{needs}. "
        f"{best}. {problem.note}"
    )


def _in_full(versions: list[Definition]) -> list[str]:
    given = "".join(f"{name} = {value}\n" for name, value in ingredients(versions[0]).items())
    if len(versions) > 1:
        given, bounds = "", differences(versions).markdown(titled=False)
    else:
        ranges = "; ".join(f"{v.name} in {range_text(v)}" for v in versions[0].variables)
        bounds = wrap(f"Bounds: {ranges}.", width=PAGE_WIDTH)
    facts = "\n".join(wrap(_facts(version), "  ", PAGE_WIDTH) for version in versions)
    return [f"```text\n{given}{formula_text(versions)}\n```", bounds, facts]


def _suite_blocks(folder: str) -> list[str]:
    """Problems that have titles are only summarised."""
    package = importlib.import_module(f"swarmsweep.problems.{folder}")
    blocks = []
    for name, ids in itertools.groupby(package.SUITE.ids, lambda id: id.partition("/")[0]):
        problems = [CATALOGUE[id] for id in ids]
        is_family = name != package.SUITE.name
        home = importlib.import_module(problems[0].formula.__module__) if is_family else package
        blocks += [f"## {name}", str(home.__doc__).strip()]
        if is_family:
            blocks += _in_full(problems)
        elif problems[0].title:
            blocks += [_CEC2020] if name == "cec2020" else []
            blocks.append("\n".join(wrap(_summary(each), "  ", PAGE_WIDTH) for each in problems))
        else:
            for problem in problems:
                blocks += [f"### {problem.id}", *_in_full([problem])]
    return blocks


def catalogue_page() -> str:
    blocks = [_INTRODUCTION.rstrip(), *itertools.chain(*map(_suite_blocks, FOLDERS))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(catalogue_page(), end="")
