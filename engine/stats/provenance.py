"""What a reader should know about the built-in methods of a study."""

from collections.abc import Iterable, Iterator

from swarmsweep.kernels.declare.algorithm import PAIR
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.registry import ALGORITHMS, OPTIMISERS, RULES
from swarmsweep.problems.catalogue import SUITES
from swarmsweep.render.contents import NamedTable, Section
from swarmsweep.render.text_table import listing
from swarmsweep.store.manifest import AlgorithmRecord, Manifest


def _is_reconstruction(record: AlgorithmRecord) -> bool:
    """A user's rule or optimiser may be paired with a built-in part that is one."""
    names = record.origin.split(PAIR) if record.code else [record.name]
    built_in = ALGORITHMS | OPTIMISERS | RULES
    return any(n in built_in and built_in[n].standing is Standing.RECONSTRUCTED for n in names)


def _reconstruction_note(manifest: Manifest) -> list[str]:
    """One sentence, or none."""
    labels = [record.label for record in manifest.algorithms if _is_reconstruction(record)]
    if not labels:
        return []
    subject = f"{listing(labels, len(labels))} {'is' if len(labels) == 1 else 'are'}"
    return [f"{subject} reconstructed from a summary, and may differ from the original."]


def _revision_notes(manifest: Manifest) -> Iterator[str]:
    for record in manifest.algorithms:
        current = None if record.code else ALGORITHMS.get(record.name)
        if current and record.revision < current.revision:
            yield (
                f"The runs of {record.label} are of revision {record.revision}. {record.name} has "
                f"been corrected since, and is at revision {current.revision}."
            )


def _tuning_note(manifest: Manifest) -> list[str]:
    labels = [r.label for r in manifest.algorithms if r.name == "hybrid" and not r.code]
    if not labels or not any(problem.id in SUITES["cec2020"] for problem in manifest.problems):
        return []
    return [
        f"{listing(labels, len(labels))}: swarmsweep's own method, which was tuned on the problems "
        "of CEC 2020 and did not compete."
    ]


def provenance_notes(manifest: Manifest) -> list[str]:
    return [*_reconstruction_note(manifest), *_tuning_note(manifest), *_revision_notes(manifest)]


def add_footnotes(sections: list[Section], manifest: Manifest, others: Iterable[str] = ()) -> None:
    """Every table gets them, since any one may be copied into a paper by itself."""
    notes = [*others, *provenance_notes(manifest)]
    for item in Section("", [*sections]).walk():
        if isinstance(item, NamedTable):
            item.text_table.notes += [note for note in notes if note not in item.text_table.notes]
