"""Algorithms, described for people."""

import inspect
import sys
from typing import Any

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


def parameter_text_table(title: str, parameters: tuple[Parameter, ...]) -> TextTable:
    rows = [[p.name, f"{p.default}", p.allowed, p.about] for p in parameters]
    return TextTable(title, ["parameter", "default", "allowed", "meaning"], rows, [], (0, 1, 2, 3))


def name_text_tables() -> list[TextTable]:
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
    text_tables = name_text_tables()
    parts: list[Any] = [*RULES.values(), *OPTIMISERS.values(), *PUBLISHED.values()]
    text_tables += [
        parameter_text_table(f"Parameters of {p.name}", p.parameters) for p in parts if p.parameters
    ]
    return "\n\n".join(text_table.text() for text_table in text_tables)


def provenance(optimiser: Optimiser) -> str:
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
        blocks.append(provenance(algorithm.optimiser))
    if algorithm.standing:
        whose = "Standing of its built-in part" if algorithm.digests else "Standing"
        blocks.append(f"{whose}: {algorithm.standing.value}.")
    blocks.append(f"Revision {algorithm.revision}.")
    return "\n\n".join(blocks)
