"""Engineering designs, each in the versions that papers use. A family is one file."""

from swarmsweep.problems.suite import Suite, from_files

_VERSIONS = {
    "himmelblau": "v1 v2",
    "welded-beam": "v1 v2 v3 deb2000 cec2020-rc19",
    "spring": "continuous integer 71875",
    "pressure-vessel": "v1 v1-l240 v2 discrete discrete-l240 sandgren sandgren-3.1661 "
    "sandgren-continuous narrow-continuous 3.1611 3.1611-discrete 19.8621",
    "three-bar-truss": "v1",
    "speed-reducer": "x5-7.3 x5-7.8 cec2020-rc15",
    "gear-train": "integer",
    "cantilever-beam": "v1",
    "tubular-column": "9.82 rounded",
    "i-beam": "v1 web-area",
}
_FILES = {
    f"{family}/{version}": family.replace("-", "_")
    for family, versions in _VERSIONS.items()
    for version in versions.split()
}

# The versions behind Tables 1 to 9 of Jan et al., in that order.
PAPER = (
    "himmelblau/v1",
    "himmelblau/v2",
    "welded-beam/v1",
    "welded-beam/v2",
    "welded-beam/v3",
    "spring/continuous",
    "pressure-vessel/v1-l240",
    "pressure-vessel/v2",
    "three-bar-truss/v1",
)

SUITE = Suite(
    "engineering",
    tuple(_FILES),
    from_files(__name__, _FILES),
    family_of=lambda id: id.partition("/")[0],
    subsets={"paper": PAPER},
    in_star=True,
    reserves_ids=True,
)
