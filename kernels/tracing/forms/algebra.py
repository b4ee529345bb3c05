"""Matrix products, norms and small linear systems."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, array_of, as_array, move_axes
from swarmsweep.kernels.tracing.forms.elementwise import apply_ufunc, choose, unless_any, where
from swarmsweep.kernels.tracing.forms.reductions import largest, least, outer, total
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Axis, Value, form
from swarmsweep.kernels.tracing.graph import Term
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.schedule import multiplications_in_blocks
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, term_of, typed

# A constant matrix is multiplied entry by entry if it has this few, or is sparse and not too large.
_FEW_ENTRIES, _SPARSE, _MOST_SPARSE_ENTRIES = 100, 1 / 8, 50_000
_WASTE = 4  # a sparse one is still quicker in blocks, if they have so few zeros for each entry


def _inner(a: Sequence[Scalar], b: Sequence[Scalar]) -> Term:
    """Constant zeros are skipped."""
    result = None
    for left, right in zip(a, b, strict=True):
        if all(isinstance(factor, Symbol) or factor != 0 for factor in (left, right)):
            u, v = term_of(left), term_of(right)
            result = u * v if result is None else u.apply(Op.FMA, v, result)
    return term_of(0) if result is None else result


def _by_constant(matrix: np.ndarray, vectors: Array) -> list[list[Term]]:
    """The matrix times each row of `vectors`."""
    graph, entries = current().graph, np.count_nonzero(matrix)
    is_sparse = entries <= min(_SPARSE * matrix.size, _MOST_SPARSE_ENTRIES / len(vectors))
    is_large = entries > _FEW_ENTRIES and len(matrix) > 1
    if is_large and (not is_sparse or multiplications_in_blocks(matrix) <= _WASTE * entries):
        return [graph.product(matrix, list(map(term_of, vector.scalars()))) for vector in vectors]
    used = [(row[row != 0].tolist(), np.flatnonzero(row)) for row in matrix]
    return [[_inner(row, vector[at].scalars()) for row, at in used] for vector in vectors]


def _matrix_product(a: Array, b: Array) -> Array:
    if a.shape[1] != b.shape[0]:
        raise ValueError(f"the shapes {a.shape} and {b.shape} do not fit")
    dtype, shape = np.result_type(a.dtype, b.dtype), (a.shape[0], b.shape[1])
    if dtype.kind == "c":
        return (a.real @ b.real - a.imag @ b.imag) + 1j * (a.real @ b.imag + a.imag @ b.real)
    if not a.is_symbolic():
        rows = list(zip(*_by_constant(np.asarray(a, float), b.T), strict=True))
    elif not b.is_symbolic():
        rows = list(map(tuple, _by_constant(np.asarray(b, float).T, a)))
    else:
        current().graph.check_size(a.size * shape[1])
        columns = [column.scalars() for column in b.T]
        rows = [tuple(_inner(row.scalars(), column) for column in columns) for row in a]
    terms = (entry.truth() if dtype.kind == "b" else entry for row in rows for entry in row)
    return array_of([typed(term, dtype.type) for term in terms], shape, dtype)


def _dense(value: Any) -> Array:
    return as_array(value.toarray() if hasattr(value, "nnz") else value)


@form("matmul")
def matmul(a: ArrayLike, b: ArrayLike) -> Any:
    a, b = _dense(a), _dense(b)
    left, right = a[None] if a.ndim == 1 else a, b[:, None] if b.ndim == 1 else b
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, right = (as_array(np.broadcast_to(m, stack + m.shape[-2:])) for m in (left, right))
    products = as_array([_matrix_product(left[at], right[at]) for at in np.ndindex(stack)])
    rows, columns = a.shape[-2:-1], b.shape[-1:] if b.ndim > 1 else ()
    return products.reshape(stack + rows + columns)[()]


@form("numpy.dot")
def _dot(a: ArrayLike, b: ArrayLike) -> Value:
    a, b = _dense(a), _dense(b)
    if not a.ndim or not b.ndim:
        return a * b
    return matmul(a, b) if b.ndim <= 2 else _tensordot(a, b, (-1, -2))


@form("numpy.tensordot")
def _tensordot(a: ArrayLike, b: ArrayLike, axes: Any = 2) -> Array:
    a, b = as_array(a), as_array(b)
    of_a, of_b = map(np.atleast_1d, axes) if np.iterable(axes) else (range(-axes, 0), range(axes))
    count = len(of_a)
    a, b = move_axes(a, of_a, range(-count, 0)), move_axes(b, of_b, range(count))
    length = math.prod(b.shape[:count])
    product = matmul(a.reshape(-1, length), b.reshape(length, -1))
    return product.reshape(a.shape[: a.ndim - count] + b.shape[count:])


form("numpy.inner")(lambda a, b: _tensordot(a, b, (-1, -1))[()])
form("numpy.vdot")(lambda a, b: matmul(as_array(a).conj().ravel(), as_array(b).ravel()))
form("numpy.outer")(lambda a, b: outer(np.multiply, as_array(a).ravel(), as_array(b).ravel()))
form("numpy.linalg.multi_dot")(
    lambda arrays: functools.reduce(lambda b, a: _dot(a, b), arrays[::-1])
)


@form("numpy.linalg.norm")
def _norm(x: ArrayLike, ord: Any = None, axis: Axis = None, keepdims: bool = False) -> Value:
    x = as_array(x) * 1.0
    of_matrix = isinstance(axis, tuple) or (axis is None and x.ndim > 1)
    if of_matrix and ord in (1, math.inf) and x.ndim == 2 and not keepdims:
        return largest(total(abs(x), 0 if ord == 1 else 1))
    if of_matrix and ord not in (None, "fro"):
        raise ValueError("this norm of a matrix needs its singular values")
    if ord in (None, "fro", 2):
        return np.sqrt(total((np.conj(x) * x).real, axis, keepdims=keepdims))
    if abs(ord) == math.inf:
        return (largest if ord > 0 else least)(abs(x), axis, keepdims=keepdims)
    if ord == 0:
        return total(x != 0, axis, float, keepdims=keepdims)
    return total(abs(x) ** ord, axis, keepdims=keepdims) ** (1 / ord)


def _eliminate(matrix: Array) -> tuple[list[Array], Scalar]:
    """The rows in upper triangular form, by partial pivoting, and the sign of the exchanges."""
    count = len(matrix)
    current().graph.check_size(count**2 * matrix.shape[1])
    sign: Any = 1.0
    rows = list(matrix * 1.0)  # each loses its leading zeros
    for k in range(count):
        for i in range(k + 1, count):
            swap = abs(rows[i][0]) > abs(rows[k][0])
            rows[k], rows[i] = where(swap, rows[i], rows[k]), where(swap, rows[k], rows[i])
            sign = choose(swap, -sign, sign)
        for i in range(k + 1, count):
            share = choose(rows[k][0] == 0, 0.0, apply_ufunc(np.divide, rows[i][0], rows[k][0]))
            rows[i] = rows[i][1:] - share * rows[k][1:]
    return rows, sign


def _square(a: ArrayLike) -> Array:
    a = as_array(a)
    if a.ndim != 2 or a.shape[0] != a.shape[1]:
        raise ValueError("it takes one square matrix")
    return a


@form("numpy.linalg.solve")
def _solve(a: ArrayLike, b: ArrayLike) -> Value:
    a, b = _square(a), as_array(b)
    if not a.is_symbolic():
        return matmul(np.linalg.inv(np.asarray(a)), b)
    rows, _ = _eliminate(as_array(np.column_stack([a, b])))
    singular = term_of(np.any(as_array([row[0] == 0 for row in rows])))
    current().raise_when(singular, np.linalg.LinAlgError("Singular matrix"))
    known: list[Any] = []
    for row in reversed(rows):
        rest = row[len(known) + 1 :]
        for coefficient, value in zip(row[1:], known, strict=False):
            rest = rest - coefficient * value
        known.insert(0, rest / row[0])
    return as_array(known).reshape(b.shape)


@form("numpy.linalg.det")
def _det(a: ArrayLike) -> Value:
    rows, sign = _eliminate(_square(a))
    return math.prod((row[0] for row in rows), start=sign)


_inverse = form("numpy.linalg.inv")(lambda a: _solve(a, np.eye(len(a))))


@form("scipy.spatial.distance.cdist")
def _distances(a: ArrayLike, b: ArrayLike, metric: str = "euclidean") -> Value:
    return _length(as_array(a)[:, None] - as_array(b), metric)


@form("scipy.spatial.distance.pdist")
def _pair_distances(points: ArrayLike, metric: str = "euclidean") -> Value:
    points = as_array(points)
    first, second = np.array(list(itertools.combinations(range(len(points)), 2))).T
    return _length(points[first] - points[second], metric)


@form("scipy.spatial.distance.squareform")
def _square_form(distances: ArrayLike) -> Value:
    distances = as_array(distances)
    if distances.ndim == 2:
        return distances[np.triu_indices(len(distances), 1)]
    count = math.ceil(math.sqrt(2 * len(distances)))
    upper = as_array(np.zeros((count, count))).copy()
    upper[np.triu_indices(count, 1)] = distances
    return where(np.tri(count, dtype=bool), upper.T, upper)


def _length(gaps: Array, metric: str) -> Value:
    if metric == "sqeuclidean":
        return total(gaps * gaps, -1)
    orders = {"euclidean": 2, "cityblock": 1, "chebyshev": math.inf}
    if metric not in orders:
        raise ValueError(f"the metric must be sqeuclidean or one of {', '.join(orders)}")
    if metric == "chebyshev":  # which SciPy takes over the gaps that are numbers
        unless_any(np.isnan, gaps)
    return _norm(gaps, orders[metric], -1)


def _checking(function: Callable[..., Value], arrays: int) -> Callable[..., Value]:
    """SciPy raises if one of its first arguments is not finite."""

    def apply(*arguments: ArrayLike, **options: object) -> Value:
        given = [as_array(argument).copy() for argument in arguments[:arrays]]
        errors = ((~term_of(np.isfinite(array).all()), ValueError()) for array in given)
        current().raise_unless_ieee(lambda: errors, rare=True)
        return function(*arguments, **options)

    return apply


form("scipy.linalg.norm")(_checking(_norm, 1))
form("scipy.linalg.solve")(_checking(_solve, 2))
form("scipy.linalg.det")(_checking(_det, 1))
form("scipy.linalg.inv")(_checking(_inverse, 1))
form("scipy.spatial.distance.euclidean")(_checking(lambda u, v: _norm(as_array(u) - v), 2))
