"""Tests of an observed matrix against its null model."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ._call import Call, seed_from
from ._options import Alternative, Matrix, Seed, Testing, Whole
from ._reports import PairsResult, TestResult, TestResults
from ._results import made

if TYPE_CHECKING:
    from typing_extensions import Unpack

Statistic: TypeAlias = str | Callable[[NDArray[np.int64]], Any]


def _values(
    statistic: Callable[[Any], Any], vectorized: bool, matrices: NDArray[np.int64]
) -> list[float]:
    values = statistic(matrices) if vectorized else [statistic(matrix) for matrix in matrices]
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = np.array([float(value) for value in values])
        if array.ndim == 1 and array.dtype.kind in "biuf":
            return list(array.astype(np.float64).tolist())
    except (TypeError, ValueError):
        pass
    found = values if vectorized else values[0]
    raise TypeError(f"a statistic must give one real number for each matrix, not {found!r}")


@overload
def test(
    x: Matrix,
    statistic: Statistic,
    n: Whole = ...,
    *,
    seed: Seed = ...,
    alternative: Alternative | None = ...,
    vectorized: bool = ...,
    **options: Unpack[Testing],
) -> TestResult: ...
@overload
def test(
    x: Matrix,
    statistic: list[str] | list[Statistic] | tuple[Statistic, ...],
    n: Whole = ...,
    *,
    seed: Seed = ...,
    alternative: Alternative | None = ...,
    vectorized: bool = ...,
    **options: Unpack[Testing],
) -> TestResults: ...
def test(
    x: Matrix,
    statistic: Statistic | Iterable[Statistic],
    n: Whole = 10_000,
    *,
    seed: Seed = None,
    alternative: Alternative | None = None,
    vectorized: bool = False,
    **options: Unpack[Testing],
) -> TestResult | TestResults:
    """Tests `x` against `n` samples with its margins, or against all matrices if they are no more.

    `statistic` is "checkerboards", "c-score", "s2", "nodf", "nested-subsets" or "chi-square", which
    take the rows as the species; `transpose=True` swaps rows and columns first. Or it is a function
    from an int64 array to a number; if `vectorized`, from a stack of matrices to a number for each.
    A list of statistics shares the samples, and gives a list of results.

    `alternative` is "less" by default for "nested-subsets" and "chi-square", and otherwise
    "greater". `help(fixmat)` has the other keywords.

    >>> birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]
    >>> result = fixmat.test(birds, "nodf")
    >>> result.hits, result.samples, result.exhaustive
    (8, 21, True)
    >>> fixmat.test(birds, lambda m: m[0] @ m[1], alternative="less").observed
    2.0
    """
    several = isinstance(statistic, Iterable) and not isinstance(statistic, str)
    statistics: Any = statistic if several else [statistic]
    names: list[tuple[str, bool]] = []
    own = {}
    for one in statistics:
        if callable(one):
            own[len(names)] = partial(_values, one, vectorized)
        elif not isinstance(one, str):
            raise TypeError(f"a statistic is a name or a function, not {one!r}")
        name = getattr(one, "__name__", "statistic") if callable(one) else one
        names.append((str(name), callable(one)))
    seed = seed_from(seed)
    call = Call("test", options, x=x, statistic=names, n=n, seed=seed, alternative=alternative)
    call.statistics.update(own)
    found, results = call.answer(), TestResults()
    for it in found["reports"]:
        values, counts = (np.array(it["distribution"][name]) for name in ("value", "count"))
        results.append(made(TestResult, it, null_values=values, null_counts=counts, _svg=it["svg"]))
    results._svg = found["svg"]
    return results if several else results[0]


# pytest would take it for a test wherever it is imported.
test.__dict__["__test__"] = False


def pairs(
    x: Matrix,
    n: Whole = 10_000,
    *,
    seed: Seed = None,
    alternative: Alternative = "two-sided",
    **options: Unpack[Testing],
) -> PairsResult:
    """Tests the overlap of every pair of rows; "less" finds rows that avoid each other.

    `transpose=True` compares the columns. `help(fixmat)` has the other keywords.

    >>> birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]
    >>> fixmat.pairs(birds)["observed"].tolist()
    [2, 2, 1, 1, 1, 0]
    >>> fixmat.pairs(birds).to_frame().shape
    (6, 9)
    """
    call = Call("pairs", options, x=x, n=n, seed=seed_from(seed), alternative=alternative)
    found = call.answer()
    columns, labels = found["columns"], found["more"]["labels"]
    for name in ("row_a", "row_b", "observed"):
        columns[name] = columns[name].astype(np.int64)
    if labels is not None:
        # A frame's labels come back as the objects that they were.
        keys = getattr(call.settings["x"], "keys", (None, None))[bool(options.get("transpose"))]
        known = {str(key): key for key in keys or ()}
        rows = np.fromiter((known.get(label, label) for label in labels), object, len(labels))
        columns |= {side: rows[columns[side]] for side in ("row_a", "row_b")}
    return made(PairsResult, found, _svg=found["more"]["svg"])
