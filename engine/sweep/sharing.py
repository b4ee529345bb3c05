"""What to say of users' code whose calls may disturb each other when several run at once."""

import warnings
from collections.abc import Iterator

from swarmsweep.own.code.reach import Means, Reach, reach_of
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.parts import UsersPart
from swarmsweep.sweep.study import Study

_OWN_FOLDER = """\
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.in").write_text(deck)
        subprocess.run([program], cwd=folder, check=True, timeout=60)
        result = Path(folder, "deck.out").read_text()"""


def warn_once(study: Study, message: str) -> None:
    """A tuning makes many studies from one, and would say it for each."""
    if message not in study.warned:
        study.warned.add(message)
        warnings.warn(message, stacklevel=1)


def _reaches(study: Study) -> Iterator[tuple[str, Reach]]:
    for problem in study.problems:
        if isinstance(problem, FrozenDefinition) and problem.reach:
            yield f"Problem {problem.id}", problem.reach
    for method in study.methods:
        for part in (method.algorithm.rule, method.algorithm.optimiser):
            if isinstance(part, UsersPart) and part.interpreted:
                reach = reach_of(part.function)
                # Most such optimisers wrap a library of searches, which is no cause for doubt.
                if reach and reach.means in (Means.PROGRAM, Means.FILES):
                    yield f"Algorithm {method.algorithm.name}", reach


def reason_for_one_process(study: Study) -> str | None:
    """Why the study should not move to workers unless it is told to."""
    for name, reach in _reaches(study):
        condition = (
            "It makes temporary folders. If those hold all that it writes"
            if reach.makes_folders
            else "Once each call has a folder of its own (see Simulators in docs/own-problems.md), "
            "or if it writes nothing"
        )
        return (
            f"{name} stays on one core, in one process, because it {reach}. Calls at the same time "
            f"could read each other's files. {condition}, jobs=-1 uses all cores. jobs=1 silences "
            "this."
        )
    for problem in study.problems:
        if problem.keeps_state:
            return (
                f"{problem.id} changes your objects as it runs, so it stays on one core. With "
                "jobs=-1 it uses all cores, and each worker changes a copy of its own."
            )
    return None


def warn_of_sharing(study: Study) -> None:
    """For a study that is told to use workers."""
    for name, reach in _reaches(study):
        if not reach.makes_folders:
            warn_once(
                study,
                f"{name} {reach}, and workers call it at the same time. If two calls use a file "
                "of the same name, one can read the other's result, and a wrong cost is stored "
                "with no error. Unless that cannot happen, use jobs=1, or give each call a folder "
                f"of its own:\n{_OWN_FOLDER}",
            )
            return
