"""What a node of the graph can do."""

import enum
import operator
from collections.abc import Callable
from typing import Any


class Op(enum.StrEnum):
    """One that NumPy or SciPy has as a ufunc has the name of that ufunc for its value."""

    INPUT = "input"  # its detail is its place in x; random draws follow the variables
    CONSTANT = "constant"  # its detail is its bits, which tell -0 from 0
    PRODUCT = "product"  # its detail says which matrix multiplies the operands
    ROW = "row"  # its detail says which entry of a product this is
    LOOKUP = "lookup"  # the entry of the tables at the place that its operand gives
    SELECT = "select"  # the second operand where the first is true, and elsewhere the third
    FMA = "fma"  # a b + c, rounded once
    MAX, MIN = "max", "min"  # Python's: the first stays, unless it is beaten
    MAXIMUM, MINIMUM = "maximum", "minimum"  # NumPy's: NaN wins
    FMAX, FMIN = "fmax", "fmin"  # NaN loses

    ADD, SUB, MUL, DIV, FMOD = "add", "subtract", "multiply", "divide", "fmod"
    NEG, ABS, COPYSIGN = "negative", "absolute", "copysign"
    FLOOR, CEIL, TRUNC, RINT = "floor", "ceil", "trunc", "rint"
    LT, LE, EQ, NE = "less", "less_equal", "equal", "not_equal"
    AND, OR, NOT = "logical_and", "logical_or", "logical_not"
    POWER, SQRT, CBRT, HYPOT = "power", "sqrt", "cbrt", "hypot"
    EXP, EXP2, EXPM1 = "exp", "exp2", "expm1"
    LOG, LOG2, LOG10, LOG1P = "log", "log2", "log10", "log1p"
    SIN, COS, TAN, SINH, COSH, TANH = "sin", "cos", "tan", "sinh", "cosh", "tanh"
    ASIN, ACOS, ATAN, ATAN2 = "arcsin", "arccos", "arctan", "arctan2"
    ASINH, ACOSH, ATANH = "arcsinh", "arccosh", "arctanh"
    ERF, ERFC, GAMMA, LGAMMA = "erf", "erfc", "gamma", "gammaln"

    # These are made on the way to machine code, and are never in a Formula.
    COPY = "copy"  # of an input or a constant, which then has a slot
    DIV_KNOWN = "div_known"  # by a constant, whose inverse in two parts follows it
    SLOT, STORE, CARRIED = "slot", "store", "carried"  # see `Body` in schedule.py


LOGICAL = frozenset((Op.LT, Op.LE, Op.EQ, Op.NE, Op.AND, Op.OR, Op.NOT))
OF_SCIPY = (Op.ERF, Op.ERFC, Op.GAMMA, Op.LGAMMA)

# Python's operators mean the same for a float64 and for a vector that is being emitted.
OPERATORS: dict[Op, Callable[..., Any]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.NEG: operator.neg,
    Op.ABS: abs,
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.EQ: operator.eq,
    Op.NE: operator.ne,
}
