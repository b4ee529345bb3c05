"""CEC 2020, RC27 and RC33: structures that are analysed by finite elements.

Their linear algebra takes the same steps at every point, so that it can run in lanes.
"""

import itertools
from math import pi, sqrt

import numpy as np

from swarmsweep.problems.cec2020.define import define, series
from swarmsweep.problems.definition import Values

NODES = np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)]) * 9.144  # the last two are held
BARS = ((2, 4), (0, 2), (3, 5), (1, 3), (2, 3), (0, 1), (3, 4), (2, 5), (1, 2), (0, 3))
_FREEDOMS = 8
_SWEEPS = 7


def _bar_matrices() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each bar's length, and its stiffness and consistent mass for an area of 1."""
    lengths, stiffness, mass = np.empty(10), np.zeros((10, 12, 12)), np.zeros((10, 12, 12))
    for bar, (start, end) in enumerate(BARS):
        dx, dy = NODES[end] - NODES[start]
        lengths[bar] = sqrt(dx * dx + dy * dy)
        stretch = np.array([-dx, -dy, dx, dy]) / lengths[bar]
        freedoms = np.ix_(*[[2 * start, 2 * start + 1, 2 * end, 2 * end + 1]] * 2)
        stiffness[bar][freedoms] = 6.98e10 / lengths[bar] * np.outer(stretch, stretch)
        mass[bar][freedoms] = 2770 * lengths[bar] / 6 * np.kron([[2, 1], [1, 2]], np.eye(2))
    free = (whole[:, :_FREEDOMS, :_FREEDOMS].reshape(10, -1).T for whole in (stiffness, mass))
    return lengths, next(free), next(free)


_LENGTHS, _STIFFNESS, _MASS = _bar_matrices()


def _standard_form(stiffness: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """A symmetric matrix with the eigenvalues of the pair. Both are overwritten."""
    for k in range(len(mass)):
        root = np.sqrt(mass[k, k])
        below = mass[k + 1 :, k] / root
        mass[k + 1 :, k + 1 :] -= np.outer(below, below)
        stiffness[k, :] /= root
        stiffness[:, k] /= root
        stiffness[k + 1 :, :] -= np.outer(below, stiffness[k, :])
        stiffness[:, k + 1 :] -= np.outer(stiffness[:, k], below)
    return stiffness


def _eigenvalues(matrix: np.ndarray) -> np.ndarray:
    """By Jacobi's rotations, least first. The matrix is overwritten."""
    size = len(matrix)
    for _ in range(_SWEEPS):
        for p, q in itertools.combinations(range(size), 2):
            half, off = (matrix[q, q] - matrix[p, p]) / 2, matrix[p, q]
            tangent = off / (half + np.copysign(np.sqrt(half**2 + off**2) + 1e-300, half))
            cosine = 1 / np.sqrt(1 + tangent**2)
            first, second = matrix[p, p] - tangent * off, matrix[q, q] + tangent * off
            row_p = cosine * (matrix[p] - tangent * matrix[q])
            row_q = cosine * (matrix[q] + tangent * matrix[p])
            row_p[p], row_p[q], row_q[p], row_q[q] = first, 0.0, 0.0, second
            matrix[p, :] = matrix[:, p] = row_p
            matrix[q, :] = matrix[:, q] = row_q
    return np.sort(np.diag(matrix))


def ten_bar_truss(areas: np.ndarray) -> Values:
    stiffness = (_STIFFNESS @ areas).reshape(_FREEDOMS, _FREEDOMS)
    mass = (_MASS @ areas).reshape(_FREEDOMS, _FREEDOMS) + 454 * np.eye(_FREEDOMS)
    frequencies = np.sqrt(_eigenvalues(_standard_form(stiffness, mass))[:3]) / (2 * pi)
    return 2770 * (_LENGTHS @ areas), np.array([7, 15, 20]) / frequencies - 1


ACROSS, DOWN = 3, 10  # elements of the cantilever, which is held along its left edge
_BAND = 2 * ACROSS + 4


def _element_stiffness() -> np.ndarray:
    """Of a unit square in plane stress, as in Sigmund (2001)."""
    nu = 0.3
    terms = [1 / 2 - nu / 6, 1 / 8 + nu / 8, -1 / 4 - nu / 12, -1 / 8 + 3 * nu / 8]
    terms += [-1 / 4 + nu / 12, -1 / 8 - nu / 8, nu / 6, 1 / 8 - 3 * nu / 8]
    pattern = (
        "01234567",
        "10765432",
        "27056341",
        "36507214",
        "45670123",
        "54321076",
        "63412705",
        "72143650",
    )
    return 206e6 / (1 - nu**2) * np.array([[terms[int(k)] for k in row] for row in pattern])


def _freedoms_of(column: int, row: int) -> list[int | None]:
    """They are numbered row by row, which keeps the band narrow. None is a held one."""
    corners = ((column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1))
    return [2 * (ACROSS * y + x - 1) + k if x else None for x, y in corners for k in (0, 1)]


def _filter() -> np.ndarray:
    """Each element's weights on itself and its neighbours."""
    places = np.array(list(itertools.product(range(ACROSS), range(DOWN))))
    weights = np.maximum(1.5 - np.sqrt(((places[:, None] - places) ** 2).sum(axis=2)), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


_ELEMENT, _FILTER = _element_stiffness(), _filter()
_ELEMENTS = [_freedoms_of(column, row) for column in range(ACROSS) for row in range(DOWN)]


def _displacements(moduli: np.ndarray) -> np.ndarray:
    """Under a load on the last freedom, by Gaussian elimination. band[i, k] is entry (i, i + k)."""
    size = 2 * ACROSS * (DOWN + 1)
    band = np.zeros((size, _BAND))
    for modulus, freedoms in zip(moduli, _ELEMENTS, strict=True):
        for (a, i), (b, j) in itertools.product(enumerate(freedoms), repeat=2):
            if i is not None and j is not None and i <= j:
                band[i, j - i] += modulus * _ELEMENT[a, b]
    for i in range(size):
        factors = band[i] / band[i, 0]
        for k in range(1, min(_BAND, size - i)):
            band[i + k, : _BAND - k] -= factors[k] * band[i, k:]
        band[i, 1:] = factors[1:]
    moved = np.zeros(size + _BAND)
    moved[size - 1] = -10000 / band[-1, 0]
    for i in reversed(range(size - 1)):
        moved[i] = -np.sum(band[i, 1:] * moved[i + 1 : i + _BAND])
    return moved


def topology(densities: np.ndarray) -> Values:
    moved = _displacements(densities**3)
    corners = np.array(
        [[0.0 if i is None else moved[i] for i in freedoms] for freedoms in _ELEMENTS]
    )
    compliances = densities**3 * np.sum((corners @ _ELEMENT) * corners, axis=1)
    return np.sum(compliances), _FILTER @ (-3 * compliances) / densities


VERSIONS = (
    define(
        27,
        "Ten-bar truss",
        ten_bar_truss,
        series("area", range(1, 11), 0.645e-4, 50e-4),
        524.45076066,
        "The report omits the model: bays of 9.144 m, a modulus of 69.8 GPa, consistent masses, "
        "454 kg more on each freedom, and frequencies in hertz.",
    ),
    define(
        33,
        "Topology",
        topology,
        series("density", range(1, 31), 0.001, 1),
        2.639346497,
        "The report limits the volume, and the program does not. Its 30 constraints are filtered "
        "sensitivities, which are never positive, so the optimum is the solid plate.",
        proven=True,
    ),
)
