"""The names that papers give to problems."""

import functools
import re
import unicodedata

from swarmsweep.problems.catalogue import CATALOGUE, FAMILIES, versions_of

# Words that a name or a caption may have, and that do not say which problem is meant. Any other
# word does: a planetary gear train is not the gear train.
_FILLER = re.compile(
    r"\b(a|algorithms?|an|and|best|by|comparative|comparisons?|constrained|cost|designs?|different"
    r"|engineering|for|found|in|literature|methods?|minimi[sz]ation|non ?linear|obtained|of|on"
    r"|optim(al|um|i[sz]ation|i[sz]ers)|other|performance|problems?|results?|s|solutions?|solving"
    r"|statistic(al|s)|structur(al|e)|the|various|weight|with)\b"
)
_OTHER_NAMES = {
    "spring": (
        "tension compression spring",
        "compression tension spring",
        "tension compression string",
        "tension compression",
        "tension spring",
        "compression spring",
        "tension compression coil spring",
        "coil compression spring",
        "coil spring",
        "tcs",
        "tcsd",
    ),
    "pressure-vessel": ("cylindrical pressure vessel", "pvd"),
    "welded-beam": ("wbd",),
    "three-bar-truss": ("3 bar truss", "three bar plane truss", "tbtd"),
    "speed-reducer": ("golinski speed reducer", "srd"),
    "gear-train": ("gtd",),
    "i-beam": ("i shaped beam", "i beam vertical deflection"),
    "himmelblau": ("himmelblau function",),
}


_REAL_WORLD_NAMES = {
    "industrial refrigeration system": "cec2020/rc16",
    "multiple disk clutch brake": "cec2020/rc21",
    "multiple disc clutch brake": "cec2020/rc21",
    "planetary gear train": "cec2020/rc22",
    "hydrostatic thrust bearing": "cec2020/rc25",
    "10 bar truss": "cec2020/rc27",
    "rolling element bearing": "cec2020/rc28",
    "gas transmission compressor": "cec2020/rc29",
}


def _gist(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"^\W*((table|tab|problem)\W*([\d.]+|[ivxl]+\b)|\d+[.)])|\[[\d, ]+\]", " ", text)
    text = re.sub(r"\(([a-z]{2,3}d|tcs)\)", " ", text)  # an abbreviation after the name
    return _FILLER.sub("", re.sub(r"[\W_]+", " ", text)).replace(" ", "")


@functools.cache
def _by_gist() -> dict[str, list[str]]:
    """Where a family and one of CEC 2020's problems share a name, it means the family."""
    found: dict[str, list[str]] = {}
    for id, problem in CATALOGUE.items():
        if problem.title and not problem.negligible_error:  # suite_names.py has the others
            found.setdefault(_gist(problem.title), []).append(id)
    for family in FAMILIES:
        for name in (family, *_OTHER_NAMES.get(family, ())):
            found[_gist(name)] = versions_of(family)
    return found | {_gist(name): [id] for name, id in _REAL_WORLD_NAMES.items()}


def versions_named(text: str) -> list[str]:
    """The catalogue's ids for a name as a table might spell it: one, a whole family, or none."""
    if numbered := re.search(r"\((rc ?\d\d?)\)|^\s*(rc ?\d\d?)\b\W+[^\W\d]", text, re.IGNORECASE):
        text = numbered[1] or numbered[2]  # as in "Welded beam (RC19)"
    name = re.sub(r"[\s_–—−]+", "-", re.sub(r"\s*/\s*", "/", text.strip().casefold()))
    name = re.sub(r"^(cec-?2006[/-])?g(\d\d?)$", lambda m: f"cec2006/g{int(m[2]):02}", name)
    name = re.sub(r"^(cec-?2020[/-])?rc-?(\d\d?)$", lambda m: f"cec2020/rc{int(m[2]):02}", name)
    return [name] if name in CATALOGUE else list(_by_gist().get(_gist(text), ()))
