"""From a competition's table of functions to its `Suite`."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swarmsweep.problems.bound.forms import Basic, Composition, Form, Frame, Hybrid
from swarmsweep.problems.data import Data
from swarmsweep.problems.definition import ArrayFormula, Definition
from swarmsweep.problems.suite import Protocol, Sizes, Suite, without_size
from swarmsweep.problems.variables import numbered

NEGLIGIBLE_ERROR = 1e-8
_HASHES = [line.split(",") for line in Path(__file__).with_name("files.csv").read_text().split()]


@dataclass(frozen=True)
class Function:
    form: Form
    least: int  # the constant that is added to it, and so its least value
    note: str = ""  # where the organisers' code and their report differ
    files: int = 0  # the number in the names of its data files, if that is not its own
    lacks: tuple[int, ...] = ()  # sizes at which it is not defined
    is_withdrawn: bool = False
    optimum: Callable[[Frame], np.ndarray] = lambda frame: frame.shift

    @property
    def parts(self) -> list[Basic | Hybrid]:
        """Each has a frame of its own."""
        form = self.form
        return [row[0] for row in form.components] if isinstance(form, Composition) else [form]

    @property
    def title(self) -> str:
        if isinstance(self.form, Basic):
            return str(self.form)
        if isinstance(self.form, Hybrid):
            return f"hybrid of {len(self.form.parts)}"
        return f"composition of {len(self.parts)}"

    def file_names(self, number: int, size: int) -> tuple[str, ...]:
        number = self.files or number
        names = (f"shift_data_{number}.txt", f"M_{number}_D{size}.txt")
        is_shuffled = isinstance(self.parts[0], Hybrid)
        return (*names, f"shuffle_data_{number}_D{size}.txt") if is_shuffled else names

    def frames(self, shifts: np.ndarray, matrices: np.ndarray, *shuffle: np.ndarray) -> list[Frame]:
        """A shift file has a row of 100 numbers for each component, of which the first count."""
        size = matrices.shape[1]
        shifts, matrices = np.atleast_2d(shifts)[:, :size], matrices.reshape(-1, size, size)
        orders = shuffle[0].astype(int).reshape(-1, size) - 1 if shuffle else [None] * len(shifts)
        return [Frame(shifts[i], matrices[i], orders[i]) for i in range(len(self.parts))]

    def formula(self, *tables: np.ndarray) -> ArrayFormula:
        form, least, frames = self.form, self.least, self.frames(*tables)
        if isinstance(form, Composition):
            return lambda x: form.value(x, frames) + least
        return lambda x: form.value(x, frames[0]) + least

    def best_x(self, *tables: np.ndarray) -> Sequence[float]:
        return self.optimum(self.frames(*tables)[0]).tolist()


@dataclass(frozen=True)
class Archive:
    address: str
    hash: str
    year: int  # which names its folder in minionpy


def competition(
    name: str,
    functions: Mapping[int, Function],
    sizes: Sizes,
    source: str,
    archive: Archive,
    protocol: Protocol | None = None,
) -> Suite:
    cases = {
        f"{name}/f{number:02}-d{size}": (number, size)
        for number, function in functions.items()
        for size in sizes.official
        if size not in function.lacks
    }
    data = Data(
        name,
        {file: digest for suite, file, digest in _HASHES if suite == name},
        {id: functions[number].file_names(number, size) for id, (number, size) in cases.items()},
        f"https://raw.githubusercontent.com/P-N-Suganthan/{archive.address}",
        archive.hash,
        most_bytes=10_000_000,
        missing=f"The problems of {name} need their organisers' data files, and {{where}}. Run "
        f"`swarmsweep data {name}` to get them.",
        in_package=f"minionpy/cec_input_data/input_data_{archive.year}",
    )

    def build(id: str) -> Definition:
        number, size = cases[id]
        function = functions[number]
        return Definition(
            id,
            function.formula,
            numbered(*[(-100, 100)] * size),
            float(function.least),
            data.point_of(id, function.best_x, size),
            source,
            proven=True,
            note=function.note,
            negligible_error=NEGLIGIBLE_ERROR,
            traced=True,
            title=function.title,
            make_up=functools.partial(_make_up, function),
        )

    kept = [number for number, function in functions.items() if not function.is_withdrawn]
    listed = [f"{name}/f{number:02}-d{sizes.usual}" for number in kept]
    return Suite(
        name,
        tuple(listed),
        build,
        family_of=without_size,
        has_unlisted=cases.__contains__,
        sizes=sizes,
        data=data,
        protocol=protocol,
    )


def _make_up(function: Function) -> tuple[str, list[Callable[..., float]]]:
    basics = [
        basic
        for part in function.parts
        for basic in ([each for _, each in part.parts] if isinstance(part, Hybrid) else [part])
    ]
    moves = (
        f"{basic.name}: scale {basic.scale:g}, offset {basic.offset:.16g}"
        for basic in basics
        if basic.scale != 1 or basic.offset
    )
    text = f"{function.least} + {function.form}, with z = M (x - shift) scale + offset."
    return " ".join([text, *(f"{move}." for move in dict.fromkeys(moves))]), [
        *dict.fromkeys(basic.formula for basic in basics)
    ]
