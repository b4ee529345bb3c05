"""A suite: problems that are published together, and all that the engine must know of them."""

import importlib
import itertools
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from swarmsweep.errors import RunError
from swarmsweep.kernels.compiling.sources import hash_with_imports
from swarmsweep.problems.data import Data, DataDefinition
from swarmsweep.problems.definition import Definition


@dataclass(frozen=True)
class Protocol:
    """How a competition has its problems run and reported. It goes by the name of its suite."""

    fixes: str  # in words
    runs: int
    # From the number of variables. The last checkpoint is the budget.
    checkpoints: Callable[[int], tuple[int, ...]]
    trace: int
    timed_evaluations: int  # over which T1 and T2 are given
    settings: Mapping[str, float | str] = field(
        default_factory=dict
    )  # which a user may only repeat
    leaves_open: tuple[str, ...] = ()  # the settings that a user may choose
    # The module whose `protocol_section` writes its tables. It is named and not imported, since
    # tables are in a layer above this one. Without one, the report has only the timings.
    section: str = ""


@dataclass(frozen=True)
class Sizes:
    """The numbers of variables that a suite's problems come in. Their ids end in `-dSIZE`."""

    official: tuple[int, ...]
    usual: int  # that of the listed ids
    others: range = range(0)

    def __contains__(self, size: int) -> bool:
        return size in self.official or size in self.others

    def __str__(self) -> str:
        if self.others:
            return f"any size from {self.others[0]} to {self.others[-1]:,}"
        return f"{', '.join(map(str, self.official[:-1]))} or {self.official[-1]}"


def without_size(id: str) -> str:
    return id.rpartition("-d")[0]


@dataclass(frozen=True)
class Suite:
    name: str
    ids: tuple[str, ...]  # those that are listed, and that its name stands for
    build: Callable[[str], Definition]  # called when that id is first asked for
    # Versions or sizes of one problem are a family. It counts once in tests across problems, and a
    # tuning holds it out whole.
    family_of: Callable[[str], str] = lambda id: id
    has_unlisted: Callable[[str], bool] = lambda id: False  # further ids, such as other sizes
    subsets: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # with names of their own
    sizes: Sizes | None = None
    data: Data | None = None
    protocol: Protocol | None = None
    # A new suite leaves both false, so that released scripts keep their meaning.
    in_star: bool = False  # whether the pattern * takes it
    reserves_ids: bool = False  # whether users' problems may not have its ids

    def __contains__(self, id: str) -> bool:
        return id in self.ids or self.has_unlisted(id)

    def at_sizes(self, sizes: Iterable[int]) -> list[str]:
        """Its listed problems at each size that they have. One with no other size keeps its own."""
        official = self.sizes.official if self.sizes else ()
        found = []
        for size, id in itertools.product(sizes, self.ids):
            stem = without_size(id)
            if f"{stem}-d{size}" in self:
                found.append(f"{stem}-d{size}")
            elif not any(f"{stem}-d{other}" in self for other in official):
                found.append(id)
        return list(dict.fromkeys(found))

    def definition(self, id: str) -> Definition:
        built = self.build(id)
        if self.data and id in self.data.needs:
            return DataDefinition(**vars(built), data=self.data)
        return built


def from_files(package: str, files: Mapping[str, str]) -> Callable[[str], Definition]:
    """A `build` that imports the one file of `package` whose VERSIONS hold the id."""

    def build(id: str) -> Definition:
        module = f"{package}.{files[id]}"
        # A worker is held to its parent by the sources that both had when they started.
        if module not in sys.modules and hash_with_imports(module) is None:
            raise RunError(f"swarmsweep has changed on disk, so {id} cannot be loaded. Restart it.")
        return next(each for each in importlib.import_module(module).VERSIONS if each.id == id)

    return build
