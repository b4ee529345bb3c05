"""Which problems a tuning does not see, so that they can show whether its winner carries over."""

from collections import Counter
from collections.abc import Sequence

from swarmsweep.problems.catalogue import family_of

_ONE_IN = 3


def choose_held_out(ids: Sequence[str]) -> list[str]:
    """About a third, in whole families unless there are fewer than three of those."""
    family = {id: family_of(id, by_name=True) for id in ids}
    sizes = Counter(family.values())
    if len(sizes) < _ONE_IN:
        return list(ids[_ONE_IN - 1 :: _ONE_IN])
    families = list(sizes)
    largest_first = sorted(families, key=sizes.__getitem__)[::-1]
    chosen, room = set[str](), len(ids) // _ONE_IN
    for name in [*families[_ONE_IN - 1 :: _ONE_IN], *largest_first]:
        if name not in chosen and sizes[name] <= room:
            chosen.add(name)
            room -= sizes[name]
    return [id for id in ids if family[id] in chosen]
