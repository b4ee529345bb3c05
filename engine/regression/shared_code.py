"""Notice when one side of a paired check ran the other's code, so that a change cannot show."""

import filecmp
from collections.abc import Mapping
from pathlib import Path

from swarmsweep.errors import InputError
from swarmsweep.regression.sides import Side
from swarmsweep.render.text_table import listing

_REMEDY = (
    "If it is installed, install the old code in another Python, and name that with --old-python. "
    "If it is found by PYTHONPATH, give that from the top of the checkout, as in PYTHONPATH=src."
)


def shared_code_notes(sides: tuple[Side, Side], files: Mapping[str, list[str]]) -> list[str]:
    """It is an error if the sharing hides a change, since a pass would then be false.

    `files` has those that each side ran, with that of its swarmsweep first.
    """
    old, new = sides
    notes = []
    if old.python != new.python and files["old"][0] == files["new"][0]:
        notes.append(
            f"Both Pythons use the swarmsweep in {Path(files['old'][0]).parent}. To compare two "
            "versions of it, install the old one in the old Python, and unset PYTHONPATH."
        )
    roots = [old.root.resolve(), new.root.resolve()]
    shared = map(Path, sorted({*files["old"][1:]} & {*files["new"][1:]}))
    others = {file: other for file in shared if (other := _in_other_checkout(file, roots))}
    for file, other in others.items():
        if file.is_file() and other.is_file() and not filecmp.cmp(file, other, shallow=False):
            raise InputError(
                f"Both sides ran {file}, though {other} differs from it, so the check cannot see "
                f"that change. {_REMEDY}"
            )
    if others:
        names = listing(list(map(str, others)), 3)
        notes.append(f"Both sides ran {names}, so a change there cannot show. {_REMEDY}")
    return notes


def _in_other_checkout(file: Path, roots: list[Path]) -> Path | None:
    """None if it is in neither, or they are the same. One may lie within the other."""
    inner, outer = sorted(roots, key=lambda root: len(root.parts), reverse=True)
    for own, other in ((inner, outer), (outer, inner)):
        if own != other and file.is_relative_to(own):
            return other / file.relative_to(own)
    return None
