"""`check` and `assert_no_regression`."""

import math
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from swarmsweep.errors import InputError, as_path, is_number
from swarmsweep.regression.baseline import Baseline, read_baseline, reduce_study
from swarmsweep.regression.check import MARGINS, PAIRED_MARGINS, Check, check_margins
from swarmsweep.regression.paired import paired_speeds
from swarmsweep.regression.shared_code import shared_code_notes
from swarmsweep.regression.sides import Side, is_study_file, read_sides
from swarmsweep.results import Results, load, store_of
from swarmsweep.sweep.progress import status_line

Source = Results | str | os.PathLike[str]
DEFAULT_SECONDS = 90


def check(
    baseline: Source,
    candidate: Source,
    margins: Mapping[str, float] | None = None,
    *,
    old_python: str | os.PathLike[str] | None = None,
    seconds: float | None = None,
) -> Check:
    """Compare the old and the new. Two study files are both run now, and timed in turns.

    Otherwise each is a Results, a study's folder or a baseline file.

    margins     how much worse quality, feasibility, success, evaluations and speed may get
    old_python  the Python that runs the old study file, with its own swarmsweep and libraries
    seconds     the most time to spend on turns. The default is 90. A side that finishes no
                evaluation for that long, or for 10 s if that is more, is taken to hang
    """
    paths = [as_path(side) for side in (baseline, candidate) if not isinstance(side, Results)]
    study_files = list(filter(is_study_file, paths))
    if len(study_files) == 2:
        allowed = check_margins(margins, PAIRED_MARGINS)
        seconds = _check_seconds(seconds)
        sides = read_sides(study_files[0], study_files[1], old_python, seconds)
        return _paired_check(sides, allowed, seconds)
    if study_files:
        raise InputError(
            f"{study_files[0]} is a study file, and the other side is stored results. Give two "
            "study files, or run this one with `swarmsweep run` and give its folder."
        )
    if old_python is not None or seconds is not None:
        raise InputError(
            "--old-python and --seconds are for two study files, and these are stored results. "
            "Give the study files, as in: swarmsweep check OLD/study.toml NEW/study.toml"
        )
    allowed = check_margins(margins, MARGINS)
    return Check(_reduced(baseline), _reduced(candidate), allowed)


def assert_no_regression(
    baseline: Source,
    candidate: Source,
    margins: Mapping[str, float] | None = None,
    *,
    old_python: str | os.PathLike[str] | None = None,
    seconds: float | None = None,
) -> None:
    """`check`, for pytest: it fails with the whole account of what changed."""
    __tracebackhide__ = True
    outcome = check(baseline, candidate, margins, old_python=old_python, seconds=seconds)
    if not outcome.passed:
        raise AssertionError(str(outcome))


def _check_seconds(seconds: float | None) -> float:
    if seconds is None:
        return DEFAULT_SECONDS
    if not is_number(seconds) or not 0 < seconds < math.inf:
        raise InputError(
            f"seconds must be a finite number above 0, not {seconds!r}. To leave speed out, give "
            "it a margin of inf."
        )
    return seconds


def _paired_check(sides: tuple[Side, Side], margins: dict[str, float], seconds: float) -> Check:
    results, manifests, files = [], {}, {}
    with tempfile.TemporaryDirectory(prefix="swarmsweep-") as folder, status_line() as show:
        for side in sides:
            show(f"Running the {side.name} study")
            store, files[side.name] = side.run(Path(folder, side.name))
            results.append(reduce_study(store))
            manifests[side.name] = store.manifest
    shared = shared_code_notes(sides, files)
    speeds = paired_speeds(sides, manifests, margins["speed"], seconds)
    speeds.remarks[:0] = shared
    return Check(results[0], results[1], margins, speeds)


def _reduced(source: Source) -> Baseline:
    if not isinstance(source, Results):
        if not (path := as_path(source)).is_dir():
            return read_baseline(path)
        source = load(path)
    return reduce_study(store_of(source))
