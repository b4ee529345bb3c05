"""Algorithms, described for people. Run as a module, it prints docs/algorithms.md."""

import inspect
import sys
from typing import Any

from swarmsweep.kernels import rules
from swarmsweep.kernels.declare.algorithm import Algorithm, Optimiser
from swarmsweep.kernels.declare.parameters import Parameter
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.registry import DEFAULT, OPTIMISERS, PUBLISHED, RULES
from swarmsweep.render.text_table import TextTable

_COMBINING = (
    "Any rule combines with any optimiser, as RULE-OPTIMISER: sf-pso, vch-ga, epsilon-de. The "
    "name sr-pso is the published method, not the bare pair. The methods, published or not, "
    "combine with nothing, since their way with constraints is part of their search. With no "
    f"algorithm, sw.solve uses {DEFAULT}."
)
_STANDINGS = (
    "The standing says how far a method is known to be what its authors meant. The original is "
    "their paper or their program. A reconstruction follows someone else's account, and guesses "
    "what that omits, so its results are no verdict on the original. A pair has the lower standing "
    "of its two parts."
)
_NOT_INCLUDED = """\
Jan et al. also tabulate ε-PSO-GA, BWOA, ETEO and SRIFA. Their abstracts omit the operators or the
settings, and neither a full description nor a program is known to us, so they are not built in.
"SS-Rao" is no method, but a solution from Rao's textbook."""


def parameter_text_table(title: str, parameters: tuple[Parameter, ...]) -> TextTable:
    rows = [[p.name, f"{p.default}", p.allowed, p.about] for p in parameters]
    return TextTable(title, ["parameter", "default", "allowed", "meaning"], rows, [], (0, 1, 2, 3))


def _name_text_tables() -> list[TextTable]:
    ours = {name: method for name, method in PUBLISHED.items() if method.standing is Standing.OWN}
    groups: dict[str, Any] = {
        "rule": RULES,
        "optimiser": OPTIMISERS,
        "published method": {name: PUBLISHED[name] for name in PUBLISHED if name not in ours},
        "unpublished method": ours,
    }
    text_tables = []
    for noun, parts in groups.items():
        rows = [[part.name, part.about, part.standing.value] for part in parts.values()]
        text_tables.append(TextTable("", [noun, "what it is", "standing"], rows, [], (0, 1, 2)))
    text_tables[-1].notes += [_COMBINING, _STANDINGS]
    return text_tables


def overview() -> str:
    text_tables = _name_text_tables()
    parts: list[Any] = [*RULES.values(), *OPTIMISERS.values(), *PUBLISHED.values()]
    text_tables += [
        parameter_text_table(f"Parameters of {p.name}", p.parameters) for p in parts if p.parameters
    ]
    return "\n\n".join(text_table.text() for text_table in text_tables)


def _provenance(optimiser: Optimiser) -> str:
    """Its file's account of its source and deviations."""
    text = inspect.getdoc(sys.modules[optimiser.search.__module__]) or ""
    return text.partition("\n\nOrder of draws")[0]


def algorithm_text(algorithm: Algorithm) -> str:
    blocks = [parameter_text_table(algorithm.name, algorithm.parameters).text()]
    for part in (algorithm.rule, algorithm.optimiser):
        if part.digests:
            blocks.append(
                f"{part.name} is yours, and runs {'as Python' if part.interpreted else 'compiled'}."
            )
    if algorithm.optimiser.search:
        blocks.append(_provenance(algorithm.optimiser))
    if algorithm.standing:
        whose = "Standing of its built-in part" if algorithm.digests else "Standing"
        blocks.append(f"{whose}: {algorithm.standing.value}.")
    blocks.append(f"Revision {algorithm.revision}.")
    return "\n\n".join(blocks)


def algorithms_page() -> str:
    blocks = [
        "# Algorithms",
        "`make docs` writes this page from the code. `swarmsweep algorithms [NAME]` does too.\n"
        "[Measurements](measurements.md) has each method's speed and results, and you can\n"
        "[add your own](own-algorithms.md).",
    ]
    text_tables = _name_text_tables()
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
            _provenance(optimiser),
            parameter_text_table("", parameters).markdown(),
        ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(algorithms_page(), end="")
