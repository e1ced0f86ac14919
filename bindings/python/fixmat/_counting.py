"""Counting and listing."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._call import Call, seed_from
from ._options import Counting, Matrix, Path, Planning, Seed, Stating, Whole
from ._results import ApproximateCount, Ehrhart, Estimate, MethodEstimate, integer, made

if TYPE_CHECKING:
    from typing_extensions import Unpack


def count(x: Matrix | None = None, **options: Unpack[Counting]) -> int:
    """The exact number of matrices with the margins of `x`. `help(fixmat)` has the keywords.

    >>> fixmat.count([[1, 1, 0], [0, 1, 1]])
    2
    >>> fixmat.count(rows=[2, 2, 1, 1], cols=[3, 2, 1], kind="integer")
    24
    """
    return integer(Call("count", options, x=x).answer()["count"])


def approximate_count(
    x: Matrix | None = None,
    *,
    precision: float = 0.01,
    seed: Seed = None,
    **options: Unpack[Counting],
) -> ApproximateCount:
    """An estimate of the count with a 95% interval, or the exact count where that is quicker.

    `precision` is the interval's half width, as a share of the count. The interval is `proved`
    where that is affordable, and else rests on the central limit theorem. `help(fixmat)` has the
    keywords.

    >>> found = fixmat.approximate_count(rows=[18] * 36, cols=[18] * 36, seed=1)
    >>> found.exact, found.proved, round(found.log10)
    (False, True, 328)
    """
    call = Call("approximate-count", options, x=x, precision=precision, seed=seed_from(seed))
    found = call.answer()
    if found["count"] == "0":
        found |= dict.fromkeys(("log10", "log10_low", "log10_high"), -math.inf)
    return made(ApproximateCount, found, "count")


def estimate(x: Matrix | None = None, **options: Unpack[Stating]) -> Estimate:
    """Predicts the cost of a table and of each method. `help(fixmat)` has the keywords.

    >>> cost = fixmat.estimate(rows=[18] * 36, cols=[18] * 36)
    >>> cost.in_reach, cost.auto
    (False, 'sequential')
    """

    def endless(times: dict[str, Any]) -> dict[str, Any]:
        """JSON has null for an infinite time."""
        return {name: math.inf if time is None else time for name, time in times.items()}

    found = Call("estimate", options, x=x).answer()
    found = endless(found) | {name: found[name] for name in ("plan", "count_seconds")}
    methods = [MethodEstimate(**endless(method)) for method in found["methods"]]
    return made(Estimate, found, "nodes", "table_bytes", "memory_bytes", methods=methods)


def enumerate(
    x: Matrix | None = None,
    limit: Whole | None = None,
    *,
    dtype: DTypeLike = np.int32,
    **options: Unpack[Counting],
) -> NDArray[Any]:
    """Every matrix once, in the shape (matrices, rows, columns). `help(fixmat)` has the keywords.

    With a `limit` it gives only the first ones, which are not a random sample.

    >>> fixmat.enumerate(rows=[1, 1, 1], cols=[1, 1, 1], no_diagonal=True).shape
    (2, 3, 3)
    """
    return _native.enumerate(Call("enumerate", options, x=x, limit=limit), np.dtype(dtype).name)


def ehrhart(
    n: int,
    *,
    table: Path | None = None,
    check: bool = False,
    take_over: bool = False,
    **options: Unpack[Planning],
) -> Ehrhart:
    """The Ehrhart polynomial and the volume of the polytope of doubly stochastic n x n matrices.

    Finished work is kept in `table`, so that a stopped run resumes. `check` compares the
    polynomial with one more count even where that is slow. `take_over` is as in `build_table`.

    >>> b3 = fixmat.ehrhart(3)
    >>> b3.coefficients[-1], b3(2)
    (Fraction(1, 8), 21)
    """
    found = Call("ehrhart", options, n=n, table=table, check=check, take_over=take_over).answer()
    found |= {name: Fraction(found[name]) for name in ("volume", "relative_volume")}
    found["coefficients"] = list(map(Fraction, found["coefficients"]))
    return made(Ehrhart, found, "normalized_volume")
