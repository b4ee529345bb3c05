"""The results of a study."""

import functools
import importlib.util
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from swarmsweep.errors import InputError, as_path
from swarmsweep.stats.cells import read_cells
from swarmsweep.stats.choosing import chosen
from swarmsweep.stats.summary import summary_table, summary_text_table
from swarmsweep.stats.ties import TIE_TOLERANCE, check_tolerance
from swarmsweep.store.base import Store
from swarmsweep.store.folder import open_folder
from swarmsweep.store.views import selection, union

if TYPE_CHECKING:
    from pandas import DataFrame
    from pyarrow.dataset import Dataset

    from swarmsweep.render.document import Report
    from swarmsweep.sweep.study import Study


class Results:
    """What `sweep` and `load` return. Printing it gives the summary."""

    def __init__(self, store: Store, study: "Study | None" = None) -> None:
        self._store, self._study = store, study  # the study has the code, which is not stored

    @functools.cached_property
    def runs(self) -> pa.Table:
        """A row per run, ordered by problem, algorithm, config and seed."""
        return self._store.runs()

    @functools.cached_property
    def traces(self) -> "Dataset":
        """A `pyarrow.dataset.Dataset`, read lazily, with a row per run and kept generation."""
        return self._store.traces()

    def summary(self) -> pa.Table:
        """A row per problem, algorithm and config. Statistics of the cost cover feasible runs."""
        return summary_table(read_cells(self._store))

    def to_pandas(self) -> "DataFrame":
        """`runs`, as a pandas data frame."""
        if importlib.util.find_spec("pandas") is None:
            raise InputError("to_pandas needs pandas. Install it with: pip install pandas")
        return self.runs.to_pandas()

    def select(self, problems: Any = None, algorithms: Any = None) -> "Results":
        """The results of only these problems and algorithms. Nothing stored is changed.

        problems    ids, suites, families or patterns; one, or a list
        algorithms  labels or patterns; one, or a list
        """
        manifest = self._store.manifest
        ids = chosen("problem", problems, [problem.id for problem in manifest.problems])
        labels = chosen("algorithm", algorithms, [record.label for record in manifest.algorithms])
        return Results(selection(self._store, ids, labels), self._study)

    def report(
        self,
        include: Any = (),
        *,
        focus: Any = None,
        tie_tolerance: float = TIE_TOLERANCE,
        encoding: str | None = None,
    ) -> "Report":
        """The comparison, with its tables and figures.

        include        other results: a table's file, a study's folder, a data frame or `Results`;
                       one, or a list
        focus          the label of the algorithm that the journal table sets against the others
        tie_tolerance  costs that differ by no more than this share of their size tie
        encoding       of the included files, if it is not Unicode: "gbk" or "cp1251", for instance
        """
        is_one = isinstance(include, str) or hasattr(include, "columns")
        entries = list(include) if isinstance(include, Iterable) and not is_one else [include]
        included, tolerance = list(map(_to_include, entries)), check_tolerance(tie_tolerance)
        if encoding is not None and not any(isinstance(entry, Path) for entry in included):
            raise InputError("An encoding is for included files, and there are none. Drop it.")
        if self._store.manifest.options.sensitivity and not included and focus is None:
            from swarmsweep.sensitivity.study import stored_report

            return stored_report(self._store, tolerance)
        if self._store.manifest.options.tuning and not included and focus is None:
            from swarmsweep.tuning import study as tunings

            return tunings.stored_report(self._store, tolerance)
        from swarmsweep.report.comparison import comparison_report

        return comparison_report(self._store, included, focus, tolerance, encoding)

    def replay(self, problem: Any, algorithm: Any, seed: int) -> pa.Table:
        """Make one stored run again, check that it ends the same, and give a row per evaluation.

        The columns are `evaluation` (from 1), `generation`, `x`, `f`, `violation`, `violated` and
        `feasible`. Name the algorithm as the summary does, with its config if it has several. Your
        own problem or algorithm is loaded from its file, unless you give the object itself.
        """
        from swarmsweep.replay.rerun import replay

        return replay(self._store, self._study, problem, algorithm, seed).table

    def export(self, folder: str | os.PathLike[str], format: str = "csv") -> Path:
        """Write the results as "csv", or as "ioh" for IOHanalyzer and iohinspector."""
        from swarmsweep.report.export import export

        return export(self._store, as_path(folder), format)

    def save_baseline(self, path: str | os.PathLike[str]) -> None:
        """Write one small file that `check` takes in place of the study."""
        from swarmsweep.regression.baseline import reduce_study, write_baseline

        write_baseline(reduce_study(self._store), as_path(path))

    def __repr__(self) -> str:
        return summary_text_table(self._store).text()

    def _repr_html_(self) -> str:
        return summary_text_table(self._store).html()


def _to_include(entry: Any) -> Any:
    if isinstance(entry, Results):
        return store_of(entry)
    if hasattr(entry, "columns"):
        return entry
    return open_folder(path) if (path := as_path(entry)).is_dir() else path


def load(path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]) -> Results:
    """Open the folder that a sweep wrote to, or several folders as one study.

    A run that is in two of them counts once. They are refused if one name means two things.
    """
    given = (
        list(path) if isinstance(path, Iterable) and not isinstance(path, str | bytes) else [path]
    )
    folders = {str(folder): open_folder(folder) for folder in map(as_path, given)}
    if not folders:
        raise InputError("No folder is given. Name at least one that a sweep wrote to.")
    store = union(folders) if len(folders) > 1 else next(iter(folders.values()))
    store.sources("runs")
    return Results(store)


def store_of(results: Results) -> Store:
    return results._store  # noqa: SLF001  (the one way in, which keeps it off the public class)
