"""The caveat that goes wherever a best known cost that is no design is shown or used."""

from collections.abc import Iterable

from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.render.text_table import listing


def artefact_notes(ids: Iterable[str]) -> list[str]:
    """One sentence on the best known costs that are no designs, or none."""
    found = [id for id in dict.fromkeys(ids) if id in CATALOGUE and CATALOGUE[id].best_is_artefact]
    if not found:
        return []
    return [
        f"On {listing(found)}, the best known cost is an artefact of the organisers' program, and "
        f"no usable design: see `swarmsweep problems {found[0]}`."
    ]
