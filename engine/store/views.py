"""Several studies as one, or a part of one. Nothing is written."""

import functools
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.store.base import CellKey, Source, Store, StoredPart, own_buffer
from swarmsweep.store.extension import (
    definition_differences,
    problem_differences,
    setting_differences,
)
from swarmsweep.store.manifest import UNCHECKED, Manifest, pack_seeds, unpack_seeds
from swarmsweep.store.subset import Kept, seeds_in, subset_file


class View(Store):
    """The runs of these stores that the manifest has cells for. One in several counts once."""

    def __init__(self, manifest: Manifest, stores: list[Store]) -> None:
        self.manifest, self._stores = manifest, stores
        self._sources: dict[str, list[Source]] = {}

    def sources(self, kind: str) -> list[Source]:
        """A file that is wanted whole is read where it is. Any other is copied to memory."""
        if kind == "traces" and not self.manifest.trace:
            return []
        if kind not in self._sources:
            files = (source for store in self._stores for source in store.sources(kind))
            self._sources[kind] = [
                source if is_whole else own_buffer(subset_file("", source, kept, kind == "traces"))
                for source, (kept, is_whole) in zip(files, self._wanted, strict=True)
                if kept
            ]
        return self._sources[kind]

    @functools.cached_property
    def _wanted(self) -> list[tuple[Kept, bool]]:
        """For each part, the runs to keep, and whether that is all of them."""
        wanted: list[tuple[Kept, bool]] = []
        earlier: dict[CellKey, list[np.ndarray]] = {}
        for store in self._stores:
            taken = {cell: np.concatenate(seeds) for cell, seeds in earlier.items()}
            for source in store.sources("runs"):
                held, kept = seeds_in(source), {}
                for cell in held.keys() & self.manifest.cells.keys():
                    if len(seeds := held[cell][~np.isin(held[cell], taken.get(cell, ()))]):
                        kept[cell] = seeds
                        earlier.setdefault(cell, []).append(seeds)
                is_whole = sum(map(len, kept.values())) == sum(map(len, held.values()))
                wanted.append((kept, is_whole))
        return wanted

    def part_names(self) -> list[str]:
        return [str(number) for number in range(len(self.sources("runs")))]

    def add(self, part: StoredPart) -> None:
        raise TypeError("a view is only for reading")

    def discard(self, name: str, keep_aside: bool) -> None:
        raise TypeError("a view is only for reading")


def selection(store: Store, problems: Collection[str], labels: Collection[str]) -> View:
    manifest = replace(
        store.manifest,
        problems=[problem for problem in store.manifest.problems if problem.id in problems],
        algorithms=[record for record in store.manifest.algorithms if record.label in labels],
        options=replace(store.manifest.options, sensitivity=None, tuning=None),
    )
    return View(manifest, [store])


def union(stores: Mapping[str, Store]) -> View:
    """The stores are named by their folders. One name must mean one thing in them all."""
    named = list(stores.items())
    for place, (name, store) in enumerate(named):
        for earlier, other in named[:place]:
            found = [*_conflicts(other.manifest, store.manifest)] or [*_other_results(other, store)]
            if found:
                listed = "".join(f"\n  {text}" for text in found[:6])
                raise InputError(
                    f"{earlier} and {name} cannot be read as one study. From the first to the "
                    f"second:{listed}\nTo set them side by side, report on one, and give the other "
                    "with --include."
                )
    manifests = [store.manifest for store in stores.values()]
    if any(m.trace for m in manifests) and (bare := [n for n, s in named if not s.manifest.trace]):
        warnings.warn(f"{bare[0]} kept no traces, so none are used.", stacklevel=1)
    _warn_of_unchecked(stores)
    return View(_merged(manifests), list(stores.values()))


def _warn_of_unchecked(stores: Mapping[str, Store]) -> None:
    records = [(name, a) for name, store in stores.items() for a in store.manifest.algorithms]
    held = {record.label for _, record in records if record.ran_as}
    for name, record in records:
        if record.label in held and record.ran_as is None:
            warnings.warn(
                f"The runs of {record.label} in {name} were stored {UNCHECKED}, and are now read "
                "together with runs that were checked. Run that study's command again to check "
                "them, or add --replace to it.",
                stacklevel=1,
            )


def _conflicts(first: Manifest, second: Manifest) -> Iterator[str]:
    yield from setting_differences(first, second)
    problems = {problem.id: problem for problem in first.problems}
    for new in (problem for problem in second.problems if problem.id in problems):
        differences = problem_differences(problems[new.id], new)
        yield from (f"problem {new.id}: {text}" for text in differences)
    algorithms = {record.label: record for record in first.algorithms}
    for record in (record for record in second.algorithms if record.label in algorithms):
        differences = list(definition_differences(algorithms[record.label], record))
        yield from (f"{record.label}: {text}" for text in differences)


def _other_results(first: Store, second: Store) -> Iterator[str]:
    """A digest cannot see a data file, but two copies of a run can show that it has changed."""
    shared = [cell for cell in first.manifest.cells if cell in second.manifest.cells]
    tables = [store.columns("f", "violation") for store in (first, second)] if shared else []
    for cell in shared:
        sides = []
        for store, table in zip((first, second), tables, strict=True):
            number = store.manifest.cells[cell]
            rows = slice(*np.searchsorted(table["cell"], [number, number + 1]))
            sides.append((table["seed"][rows], np.c_[table["f"][rows], table["violation"][rows]]))
        seeds, *places = np.intersect1d(sides[0][0], sides[1][0], return_indices=True)
        old, new = (results[at] for (_, results), at in zip(sides, places, strict=True))
        for i in np.flatnonzero(~np.isclose(old, new, 1e-9, 0, equal_nan=True).all(axis=1))[:1]:
            yield (
                f"{cell[1]} on {cell[0]}, seed {seeds[i]}: its cost and violation were "
                f"{old[i].tolist()}, and are now {new[i].tolist()}"
            )


def _merged(manifests: list[Manifest]) -> Manifest:
    problems, algorithms, environments = {}, {}, []  # type: ignore[var-annotated]
    for manifest in manifests:
        for problem in manifest.problems:
            problems.setdefault(problem.id, problem)
        for record in manifest.algorithms:
            known = algorithms.setdefault(record.label, record)
            algorithms[record.label] = replace(
                known,
                defaults=known.defaults | record.defaults,
                configs=known.configs | record.configs,
            )
        environments += [found for found in manifest.environments if found not in environments]
    traces = [manifest.trace for manifest in manifests]
    return replace(
        manifests[0],
        problems=list(problems.values()),
        algorithms=list(algorithms.values()),
        seeds=pack_seeds(np.unique(np.concatenate([unpack_seeds(m.seeds) for m in manifests]))),
        trace=max(traces) if all(traces) else 0,
        options=replace(manifests[0].options, sensitivity=None, tuning=None),
        environments=environments,
        counts_failures=all(manifest.counts_failures for manifest in manifests),
    )
