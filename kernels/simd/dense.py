"""Dense linear algebra for solo optimisers. LAPACK's bits would depend on the processor."""

import math

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.compiling.private import Context, Lowered, Values, cgutils
from swarmsweep.kernels.simd.values import DOUBLE, INT32, INT64

_WIDTH = 8  # partial sums of a dot product. It is fixed, so that the bits are too


@intrinsic
def _dot_of_blocks(
    typer: object, a: types.Array, b: types.Array, blocks: types.Type
) -> Lowered | None:
    """LLVM will not vectorise a sum by itself, since that changes the order of its terms."""
    if not (a.layout == b.layout == "C"):
        return None

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        vector = ir.VectorType(DOUBLE, _WIDTH)
        totals = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        arrays = [context.make_helper(builder, kind, given[i]) for i, kind in enumerate((a, b))]
        with cgutils.for_range(builder, given[2]) as loop:
            at = builder.mul(loop.index, INT64(_WIDTH))
            starts = (builder.gep(array.data, [at]) for array in arrays)
            places = (builder.bitcast(start, vector.as_pointer()) for start in starts)
            product = builder.fmul(*(builder.load(place, align=8) for place in places))
            builder.store(builder.fadd(builder.load(totals), product), totals)
        sums = [builder.extract_element(builder.load(totals), INT32(k)) for k in range(_WIDTH)]
        while (half := len(sums) // 2) > 0:
            sums = [builder.fadd(sums[k], sums[k + half]) for k in range(half)]
        return sums[0]

    return types.float64(a, b, types.int64), emit


@kernel
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """Over the length of a."""
    blocks = len(a) // _WIDTH
    total: float = _dot_of_blocks(a, b, blocks)
    for i in range(blocks * _WIDTH, len(a)):
        total += a[np.uint64(i)] * b[np.uint64(i)]
    return total


@kernel
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    """Over the length of the target."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@kernel
def scale(target: np.ndarray, factor: float) -> None:
    for i in range(len(target)):
        target[i] *= factor


@rare
def identity(size: int) -> np.ndarray:
    matrix = np.zeros((size, size))
    for i in range(size):
        matrix[i, i] = 1.0
    return matrix


@rare
def times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    product = np.empty(len(matrix))
    for i in range(len(matrix)):
        product[i] = dot(matrix[i], vector)
    return product


@rare
def factorise(columns: np.ndarray, damping: float) -> tuple[np.ndarray, np.ndarray]:
    """Householder's QR of a matrix A with `damping` times the identity below it.

    Each row of `columns` is a column of A. Each row of the result holds a column of R above the
    diagonal, and then a reflector. The diagonal of R comes apart.
    """
    count, height = columns.shape
    factors, diagonal = np.zeros((count, height + count)), np.empty(count)
    for j in range(count):
        add_multiple(factors[j][:height], 1.0, columns[j])
        factors[j, height + j] = damping
    for j in range(count):
        reflector = factors[j][j : height + j + 1]  # all below it is still zero
        length = math.copysign(math.sqrt(dot(reflector, reflector)), reflector[0])
        diagonal[j] = -length
        reflector[0] += length
        scale(reflector, 1 / math.sqrt(length * reflector[0]))
        for k in range(j + 1, count):
            column = factors[k][j : height + j + 1]
            add_multiple(column, -dot(reflector, column), reflector)
    return factors, diagonal


@rare
def least_squares(factorised: tuple[np.ndarray, np.ndarray], target: np.ndarray) -> np.ndarray:
    """The s that minimises |A s - target|² + damping² |s|², which is nearly pinv(A) target."""
    factors, diagonal = factorised
    count, height = len(diagonal), len(target)
    rest = np.zeros(height + count)
    add_multiple(rest[:height], 1.0, target)
    for j in range(count):
        reflector, part = factors[j][j : height + j + 1], rest[j : height + j + 1]
        add_multiple(part, -dot(reflector, part), reflector)
    for j in range(count - 1, -1, -1):
        rest[j] /= diagonal[j]
        add_multiple(rest[:j], -rest[j], factors[j])
    return rest[:count]


@rare
def largest_size(matrix: np.ndarray) -> float:
    """It is NaN if any entry is."""
    most = 0.0
    for value in matrix.flat:
        if not abs(value) <= most:
            most = abs(value)
            if math.isnan(most):
                break
    return most
