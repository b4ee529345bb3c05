"""Prints docs/algorithms.md."""

import inspect

from swarmsweep.kernels import rules
from swarmsweep.kernels.registry import OPTIMISERS, PUBLISHED, RULES
from swarmsweep.render.algorithm_text import name_text_tables, parameter_text_table, provenance

_NOT_INCLUDED = """\
Jan et al. also tabulate ε-PSO-GA, BWOA, ETEO and SRIFA. Their abstracts omit the operators or the
settings, and neither a full description nor a program is known to us, so they are not built in.
"SS-Rao" is no method, but a solution from Rao's textbook."""


def algorithms_page() -> str:
    blocks = [
        "# Algorithms",
        "`make docs` writes this page from the code. `swarmsweep algorithms [NAME]` does too.\n"
        "[Measurements](measurements.md) has each method's speed and results, and you can\n"
        "[add your own](own-algorithms.md).",
    ]
    text_tables = name_text_tables()
    blocks += [text_table.markdown() for text_table in text_tables]
    blocks += [
        "Every method gets the same budget and seeds, and its results are recorded in the same\n"
        "way. [Concepts](concepts.md) explains the terms, and the\n"
        "[bibliography](bibliography.md) lists the sources.",
        "A generation, in a trace or a budget, is always as many evaluations as the first\n"
        "population has members. That holds too where the population shrinks, or where a method\n"
        "spends evaluations on gradients.",
        "## Not included",
        _NOT_INCLUDED,
        "## Rules",
        (inspect.getdoc(rules) or "").replace("Deviations:\n", "Deviations:\n\n"),
    ]
    blocks += [
        parameter_text_table(r.name, r.parameters).markdown()
        for r in RULES.values()
        if r.parameters
    ]
    described = [(optimiser, optimiser.parameters) for optimiser in OPTIMISERS.values()]
    described += [(method.optimiser, method.parameters) for method in PUBLISHED.values()]
    for optimiser, parameters in described:
        blocks += [
            f"## {optimiser.name}",
            f"Standing: {optimiser.standing.value}." if optimiser.standing else "",
            provenance(optimiser),
            parameter_text_table("", parameters).markdown(),
        ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(algorithms_page(), end="")
