"""The names of algorithms: `<rule>-<optimiser>`, or the name of a whole method."""

import copyreg
from typing import Any

from swarmsweep.kernels.declare.algorithm import Algorithm, Optimiser
from swarmsweep.kernels.declare.rule import Rule
from swarmsweep.kernels.optimisers.lanes import (
    bat,
    cpso,
    crow,
    de,
    firefly,
    ga,
    lshade,
    pso,
    sr_pso,
)
from swarmsweep.kernels.optimisers.solo import (
    colshade,
    deg,
    fs_pso,
    hpso,
    maes,
    nm_pso,
    pso_ga,
    saspso,
)
from swarmsweep.kernels.optimisers.solo.hybrid import search as hybrid
from swarmsweep.kernels.rules.dispatch import BUILT_IN
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

DEFAULT = "epsilon-de"

RULES = {rule.name: rule for rule in BUILT_IN}


# These combine with any rule.
OPTIMISERS = {
    module.OPTIMISER.name: module.OPTIMISER for module in (pso, de, lshade, ga, firefly, bat, crow)
}


def _published(optimiser: Optimiser, rule: str, **defaults: float) -> Algorithm:
    return Algorithm(optimiser.name, RULES[rule], optimiser, optimiser.about, {**defaults})


# These have a way with constraints in their search, and so have one rule each. One is not from a
# paper: `hybrid` is our own, as its standing says, and is listed apart wherever people read.
PUBLISHED = {
    method.name: method
    for method in (
        _published(fs_pso.OPTIMISER, "sf"),
        _published(hpso.OPTIMISER, "sf"),
        _published(sr_pso.OPTIMISER, "sr", pf=0.45, final_pf=1.0),
        _published(saspso.OPTIMISER, "sf"),
        _published(cpso.OPTIMISER, "sf"),
        _published(pso_ga.OPTIMISER, "sf"),
        _published(nm_pso.OPTIMISER, "sf"),
        _published(deg.OPTIMISER, "epsilon"),
        _published(colshade.OPTIMISER, "sf"),
        _published(maes.OPTIMISER, "sf"),
        _published(hybrid.OPTIMISER, "sf"),
    )
}
ALGORITHMS = {
    f"{rule.name}-{optimiser.name}": Algorithm(f"{rule.name}-{optimiser.name}", rule, optimiser)
    for optimiser in OPTIMISERS.values()
    for rule in RULES.values()
} | PUBLISHED

# Users' parts may not have these names. The list never grows, so that a new built-in cannot break
# a program whose own optimiser has its name.
_FIRST_RULES = ("sf", "vch", "epsilon", "alpha", "sr", "static", "penalty")
_FIRST_OPTIMISERS = ("pso", "de", "ga", "fa", "ba")
RESERVED_NAMES = {
    *_FIRST_RULES,
    *_FIRST_OPTIMISERS,
    *(f"{rule}-{optimiser}" for rule in _FIRST_RULES for optimiser in _FIRST_OPTIMISERS),
    *("fs-pso", "hpso", "saspso", "epsilon-deg"),
}


def _built_in(kind: type, name: str) -> Any:
    if kind is Rule:
        return RULES[name]
    return OPTIMISERS[name] if name in OPTIMISERS else PUBLISHED[name].optimiser


# A pickled dispatcher would lose its cache, so our parts travel by name.
copyreg.pickle(Rule, lambda rule: (_built_in, (Rule, rule.name)))
for _kind in (Optimiser, SoloOptimiser):
    copyreg.pickle(_kind, lambda optimiser: (_built_in, (Optimiser, optimiser.name)))
