"""The symbols that papers give to problems' variables, and which labels of a table are those."""

import re
import unicodedata
from collections.abc import Collection

from swarmsweep.claims.names import versions_named
from swarmsweep.problems.catalogue import CATALOGUE, family_of

# Each is in the catalogue's order, and counts only as a whole: the spring's d is its wire beside D,
# and its coil beside w. The gear train's nA to nD are left out, since papers pair them differently.
_NOTATIONS = {
    "pressure-vessel": ("Ts Th R L", "ds dh r L", "d1 d2 r L"),
    "spring": ("d D N", "d D P", "w D N", "w d L", "dw dm N"),
    "welded-beam": ("h l t b", "w L d h"),
    "three-bar-truss": ("A1 A2",),
    "speed-reducer": ("b m z l1 l2 d1 d2", "b m p l1 l2 d1 d2"),
    "gear-train": ("Ta Tb Td Tf",),
    "cec2020/rc21": ("ri ro t F Z", "ri r0 t F Z"),
    "cec2020/rc25": ("R R0 μ Q", "R R0 mu Q", "R Ro μ Q", "R Ro mu Q"),
    "cec2020/rc27": ("A1 A2 A3 A4 A5 A6 A7 A8 A9 A10",),
    "cec2020/rc28": ("Dm Db Z fi fo KDmin KDmax ε e ζ", "Dm Db Z fi f0 KDmin KDmax ε e ζ"),
}
_IN_WORDS = {
    "pressure-vessel": ("shell_thickness head_thickness inner_radius length",),
    "spring": ("wire_diameter mean_coil_diameter number_of_active_coils",),
}
_LATEX = re.compile(r"\\(math[a-z]+|text[a-z]*)")


def notations_of(problem: str) -> list[list[str]]:
    """The usual one first. The catalogue's own names count, unless they are just numbers."""
    if not (ids := versions_named(problem)):
        return []
    kind, names = family_of(ids[0]), CATALOGUE[ids[0]].names
    written = [text.split() for table in (_NOTATIONS, _IN_WORDS) for text in table.get(kind, ())]
    is_numbered = all(re.fullmatch(r"x\d+", name) for name in names)
    return written if is_numbered else [*written, list(names)]


def variables_among(problem: str, labels: Collection[str]) -> list[str]:
    """A label for each of the problem's variables, in order. It is empty if any is in doubt."""
    if not (notations := [each for each in notations_of(problem) if len(each) <= len(labels)]):
        return []
    readings = {label: _readings(label) for label in labels}
    found = {
        tuple(_label_of(symbol, notation, readings) for symbol in notation)
        for notation in notations
    }
    whole = [order for order in found if "" not in order and len(set(order)) == len(order)]
    return list(whole[0]) if len(whole) == 1 else []


def _readings(label: str) -> list[str]:
    """Its letters and digits outside brackets and inside them, as in Ts (in) or x1 (T_s)."""
    text = unicodedata.normalize("NFKC", _LATEX.sub("", label))
    return list(filter(None, map(_letters, re.split(r"[()\[\]=,]", text))))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _label_of(symbol: str, notation: list[str], readings: dict[str, list[str]]) -> str:
    """The one that spells it most closely; "" if there is none, or there is a tie."""
    has_twin = sum(other.casefold() == symbol.casefold() for other in notation) > 1
    # Two letters are easily met by chance: D and T are more often a dimension and a time.
    case_matters = has_twin or len("".join(notation)) <= 2
    wanted, ranks = _letters(symbol), []
    for label, parts in readings.items():
        for place, part in enumerate(parts):
            if part == wanted or (part.casefold() == wanted.casefold() and not case_matters):
                # A bracket may hold a unit, as in Length (m), unless it follows x1 or the like.
                may_be_unit = place > 0 and not re.fullmatch(r"[xX]\d+", parts[0])
                ranks.append(((may_be_unit, part != wanted, len(parts)), label))
    best = min((rank for rank, _ in ranks), default=None)
    closest = {label for rank, label in ranks if rank == best}
    return closest.pop() if len(closest) == 1 else ""
