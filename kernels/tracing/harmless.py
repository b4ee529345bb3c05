"""All that tracing may call in a library. Each entry computes a value, and does nothing else.

None opens a file, starts a process, draws an unseeded number or changes a setting. What is not
listed is not called: the function then takes another path.
"""

import itertools
import sys
import types

import numpy as np

EVERYTHING = "*"  # that the module has under a public name, and defines itself
_ORDERINGS = " ".join(
    f"_{a}_from_{b}" for a, b in itertools.permutations(("lt", "le", "gt", "ge"), 2)
)

# Any function that these define is allowed, such as the methods that they give to a class.
_WHOLLY = ("collections", "collections.abc", "dataclasses", "fractions", "numbers")

# Functions and classes, by their module. NumPy's and SciPy's own ufuncs are allowed too.
_FUNCTIONS = {
    **dict.fromkeys(("math", "cmath", "operator", "itertools", "bisect", "heapq"), EVERYTHING),
    **dict.fromkeys((*_WHOLLY, "datetime", "abc", "copy", "re"), EVERYTHING),
    "array": "array",
    "enum": "Enum Flag IntEnum auto",
    "statistics": """
        NormalDist correlation covariance fmean geometric_mean harmonic_mean linear_regression mean
        median median_high median_low mode multimode pstdev pvariance quantiles stdev variance
    """,
    "decimal": "Decimal",
    "functools": f"cache cmp_to_key lru_cache partial reduce wraps {_ORDERINGS}",
    "types": "SimpleNamespace",
    "typing": "Any Generic NamedTuple Protocol cast",
    "numpy": """
        all allclose amax amin angle any append apply_along_axis apply_over_axes arange argmax
        argmin argpartition argsort argwhere around array array_equal array_equiv array_split
        asanyarray asarray asarray_chkfinite ascontiguousarray asfortranarray asmatrix astype
        atleast_1d atleast_2d atleast_3d average bartlett base_repr binary_repr bincount blackman
        block broadcast broadcast_arrays broadcast_shapes broadcast_to can_cast choose clip
        column_stack complexfloating compress concatenate convolve copy copyto corrcoef correlate
        count_nonzero cov cross cumprod cumsum cumulative_prod cumulative_sum datetime64 delete diag
        diag_indices diag_indices_from diagflat diagonal diff digitize dot dsplit dstack dtype
        ediff1d einsum einsum_path empty empty_like errstate expand_dims extract eye fill_diagonal
        finfo fix flatnonzero flip fliplr flipud floating frombuffer fromfunction fromiter
        fromstring full full_like generic geomspace gradient hamming hanning histogram histogram2d
        histogram_bin_edges histogramdd hsplit hstack i0 identity iinfo imag in1d indices inexact
        inner insert integer interp intersect1d isclose iscomplex iscomplexobj isdtype isin isneginf
        isposinf isreal isrealobj isscalar issubdtype iterable ix_ kaiser kron lexsort linspace
        logspace mask_indices matrix matrix_transpose max mean median meshgrid min moveaxis
        nan_to_num nanargmax nanargmin nancumprod nancumsum nanmax nanmean nanmedian nanmin
        nanpercentile nanprod nanquantile nanstd nansum nanvar ndarray ndenumerate ndim ndindex
        nditer nonzero number object_ ones ones_like outer packbits pad partition percentile
        piecewise place poly poly1d polyadd polyder polydiv polyfit polyint polymul polysub polyval
        prod promote_types ptp put put_along_axis putmask quantile ravel ravel_multi_index real
        real_if_close repeat require reshape resize result_type roll rollaxis roots rot90 round
        row_stack searchsorted select setdiff1d setxor1d shape signedinteger sinc size sort
        sort_complex split squeeze stack std str_ sum swapaxes take take_along_axis tensordot tile
        timedelta64 trace transpose trapezoid trapz tri tril tril_indices tril_indices_from
        trim_zeros triu triu_indices triu_indices_from union1d unique unique_all unique_counts
        unique_inverse unique_values unpackbits unravel_index unsignedinteger unstack unwrap vander
        var vdot vectorize vsplit vstack where zeros zeros_like
    """,
    **dict.fromkeys(("numpy.linalg", "numpy.fft", "numpy.lib.scimath"), EVERYTHING),
    "numpy.lib.stride_tricks": "sliding_window_view",
    "numpy.matlib": "eye identity ones repmat zeros",
    **{
        f"numpy.polynomial.{kind}": EVERYTHING
        for kind in ("polynomial", "chebyshev", "legendre", "laguerre", "hermite", "hermite_e")
    },
    "numpy.ma": "MaskedArray array masked_equal masked_invalid masked_where",
    **dict.fromkeys(("scipy.constants", "scipy.ndimage", "scipy.signal.windows"), EVERYTHING),
    "scipy.spatial.distance": EVERYTHING,
    "scipy.linalg": """
        block_diag cho_factor cho_solve cholesky circulant companion det dft eig eigh
        eigh_tridiagonal eigvals eigvalsh expm hadamard hankel hilbert inv lstsq lu lu_factor
        lu_solve norm null_space orth pascal pinv qr schur solve solve_banded solve_continuous_are
        solve_continuous_lyapunov solve_discrete_are solve_discrete_lyapunov solve_toeplitz
        solve_triangular sqrtm svd svdvals toeplitz
    """,
    "scipy.interpolate": """
        Akima1DInterpolator BPoly BSpline CubicHermiteSpline CubicSpline
        InterpolatedUnivariateSpline LinearNDInterpolator PPoly PchipInterpolator RBFInterpolator
        RectBivariateSpline RegularGridInterpolator UnivariateSpline griddata interp1d interpn
        lagrange make_interp_spline pchip_interpolate splev splprep splrep
    """,
    "scipy.integrate": """
        cumulative_simpson cumulative_trapezoid dblquad fixed_quad nquad odeint quad quad_vec romb
        simpson solve_ivp tplquad trapezoid
    """,
    "scipy.optimize": """
        bisect brent brenth brentq curve_fit fixed_point fminbound fsolve golden least_squares
        linear_sum_assignment linprog lsq_linear minimize minimize_scalar newton nnls ridder root
        root_scalar rosen rosen_der rosen_hess
    """,
    "scipy.signal": """
        TransferFunction bessel butter cheby1 cheby2 chirp convolve convolve2d correlate detrend
        ellip fftconvolve filtfilt find_peaks firwin freqs freqz get_window hilbert impulse lfilter
        lsim lti savgol_filter sawtooth sosfilt square step
    """,
    "scipy.sparse": """
        block_diag bmat coo_array coo_matrix csc_array csc_matrix csr_array csr_matrix dia_matrix
        diags diags_array dok_matrix eye eye_array hstack identity issparse kron lil_array
        lil_matrix spdiags tril triu vstack
    """,
    "scipy.sparse.csgraph": "dijkstra floyd_warshall laplacian shortest_path",
    "scipy.sparse.linalg": "inv norm spsolve",
    "scipy.spatial": "ConvexHull Delaunay KDTree Voronoi cKDTree distance_matrix",
    "scipy.spatial.transform": "Rotation",
    "scipy.special": """
        assoc_laguerre bernoulli chebyt chebyu comb factorial factorial2 gegenbauer genlaguerre
        hermite hermitenorm ivp jacobi jn_zeros jnp_zeros jvp kvp laguerre lambertw legendre
        log_softmax logsumexp multigammaln perm polygamma roots_chebyt roots_genlaguerre
        roots_hermite roots_hermitenorm roots_jacobi roots_laguerre roots_legendre sinc softmax
        softplus spherical_jn spherical_yn yn_zeros yvp zeta
    """,
    "scipy.stats": """
        describe entropy gaussian_kde gmean hmean iqr kurtosis linregress median_abs_deviation mode
        moment pearsonr percentileofscore rankdata rv_discrete rv_histogram sem skew spearmanr
        trim_mean variation zscore
    """,
    "pandas": """
        Categorical DataFrame Index MultiIndex RangeIndex Series Timedelta Timestamp concat crosstab
        cut date_range get_dummies isna melt merge notna qcut to_datetime to_numeric to_timedelta
        unique
    """,
    "polars": "DataFrame Series concat",
}

# Python's own functions and classes. Its exceptions are allowed too.
_BUILTINS = """
    abs all any ascii bin bool bytearray bytes callable chr classmethod complex delattr dict dir
    divmod enumerate filter float format frozenset getattr hasattr hash hex int isinstance
    issubclass iter len list map max min next object oct ord pow property range repr reversed round
    set setattr slice sorted staticmethod str sum super tuple type vars zip
    NoneType function generator mappingproxy
"""

# Objects that may be copied from outside the function, by how the full name of a class begins.
_CLASSES = (
    *("array.", "collections.", "datetime.", "decimal.Decimal", "fractions.", "operator."),
    *("re.Pattern", "statistics.", "typing.", "types.GenericAlias", "types.UnionType"),
    *("numpy.ndarray", "numpy.generic", "numpy.finfo", "numpy.iinfo", "numpy.poly"),
    *("numpy.lib._index_tricks_impl.", "scipy.interpolate.", "scipy.sparse.", "scipy.spatial."),
    *("scipy.optimize.", "scipy.signal.", "scipy.stats._distn", "scipy.stats._multivariate."),
    *("scipy.stats._kde.", "pandas.core.", "pandas._libs.", "pandas.Categorical"),
    *("pandas.api.typing.NAType", "polars.dataframe.", "polars.series."),
    "polars.datatypes.",
)

# Methods of those objects, and of those that a listed function returns.
_METHODS = """
    abs add agg aggregate alias align all any apply argmax argmin argsort asof assign astype at
    between bfill cast clip columns combine_first conj conjugate contains copy corr count cov cummax
    cummin cumprod cumsum describe diff div divide dot drop drop_duplicates drop_nulls dropna
    duplicated endswith eq equals eval ewm expanding explode ffill fill_null fillna filled filter
    first flatten floordiv from_dict from_product from_records from_tuples ge get get_column
    get_group get_indexer get_level_values get_loc group_by groupby gt head iat idxmax idxmin iloc
    index insert interpolate is_in isin isna isnull item items iter_rows iterrows itertuples join
    keys kurt last le len loc lower lt map mask max mean median melt merge min mod mode mul multiply
    ne nlargest notna notnull nsmallest nunique otherwise pct_change pipe pivot pivot_table pop pow
    prod quantile query radd rank ravel rdiv reindex rename repeat replace resample reset_index
    reshape rmul rolling round row rows rpow rsub rtruediv searchsorted select select_dtypes sem
    set_index shift size skew sort sort_index sort_values split squeeze stack startswith std strip
    sub subtract sum tail take then to_dict to_dicts to_frame to_list to_numpy to_period to_records
    to_series tolist trace transform transpose truediv unique unstack update upper value_counts var
    when where with_columns xs

    accumulate outer reduce reduceat

    diagonal getcol getrow power setdiag toarray tocoo tocsc tocsr todense tolil nonzero

    cdf dist entropy evaluate expect interval inv_cdf isf logcdf logpdf logpmf logsf moment pdf pmf
    ppf sf stats support

    antiderivative convert deriv derivative ev integ integrate mapparms roots sol solve

    as_euler as_matrix as_quat as_rotvec find_simplex from_euler from_matrix from_quat from_rotvec
    inv query_ball_point query_pairs

    date fromisoformat fromordinal isocalendar isoformat isoweekday strftime strptime toordinal
    total_seconds weekday
"""

# Arguments that make one of those print, start processes or read the clock.
_ACTIVE_OPTIONS = ("disp", "iprint", "printmessg", "show", "verbose", "workers")
_PRESENT = ("now", "today")

_NAMES = {module: frozenset(names.split()) for module, names in _FUNCTIONS.items()}
BUILTINS = frozenset(_BUILTINS.split())
METHODS = frozenset(_METHODS.split())
PACKAGES = frozenset(module.partition(".")[0] for module in _FUNCTIONS)
MODULES = frozenset((*_FUNCTIONS, *PACKAGES, "numpy.polynomial", "numpy.random", "string"))


def is_harmless_function(value: object) -> bool:
    """It must be the very object that the library has under that name, whatever it is called."""
    name = str(getattr(value, "__name__", "_"))
    if isinstance(value, np.ufunc):  # one of the user's making may have effects
        homes = (np, sys.modules.get("scipy.special"))
        return any(getattr(home, name, None) is value for home in homes)
    if isinstance(value, types.FunctionType) and value.__globals__.get("__name__") in _WHOLLY:
        return True
    if isinstance(value, types.FunctionType) and value.__qualname__ in _ORDERINGS.split():
        name = value.__qualname__  # `total_ordering` renames these
    home = str(getattr(value, "__module__", "")).lstrip("_").partition(".")[0]
    return any(
        vars(sys.modules[module]).get(name) is value
        for module, names in _NAMES.items()
        if module in sys.modules
        and (name in names or (EVERYTHING in names and name[0] != "_" and module.startswith(home)))
    )


def active_argument(arguments: tuple[object, ...], options: dict[str, object]) -> str | None:
    """The name of one with which a listed function would do more than compute."""
    nested = options.get("options")
    given = options | (nested if isinstance(nested, dict) else {})
    names = [name for name in _ACTIVE_OPTIONS if given.get(name) not in (None, False)]
    texts = (value for value in (*arguments, *options.values()) if isinstance(value, str))
    return next(itertools.chain(names, (text for text in texts if text in _PRESENT)), None)


def is_harmless_object(value: object) -> bool:
    names = (f"{kind.__module__}.{kind.__name__}" for kind in type(value).__mro__)
    is_of_a_library = type(value).__module__.lstrip("_").partition(".")[0] in PACKAGES
    return is_of_a_library and any(name.startswith(_CLASSES) for name in names)
