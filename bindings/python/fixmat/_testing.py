"""Tests of an observed matrix against its null model."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._call import Call, seed_from
from ._errors import InputError
from ._functions import Function
from ._options import Alternative, Matrix, Path, Seed, Testing, Whole
from ._reports import EntriesResult, PairsResult, TestResult, TestResults
from ._results import Result, made
from ._values import switch

if TYPE_CHECKING:
    from typing_extensions import Unpack

Statistic: TypeAlias = str | Callable[[Any], Any]
Rows: TypeAlias = Iterable[Hashable] | str


def test(
    x: Matrix,
    statistic: Statistic | Iterable[Statistic],
    n: Whole = 10_000,
    *,
    seed: Seed = None,
    alternative: Alternative | None = None,
    vectorized: bool = False,
    labelled: bool = False,
    sets: Mapping[Any, Rows] | Path | None = None,
    null_values: bool | Path = False,
    **options: Unpack[Testing],
) -> Any:
    """Tests `x` against `n` samples with its margins, or against all matrices if they are no more.

    `statistic` is a name or a function, and gives a `TestResult`. A list of them shares the
    samples, and gives a list. Rows are the species; `transpose=True` swaps rows and columns first.

    - For binary matrices: "checkerboards", "c-score", "s2", "nodf", "nodf-rows", "nodf-cols" and
      "nested-subsets". For counts: "chi-square", "deviance", "fisher" and "weighted-nodf".
    - For undirected graphs: "triangles", "transitivity" and "assortativity". For directed ones:
      "reciprocity".
    - With entries, which give an `EntriesResult`: "triads", "rich-club", "cells", and "coverage" of
      `sets`. Those map names to rows, by label or else by position from 0, or are in a file.

    A function gets an int64 array, or if `labelled` a pandas frame with the labels of `x`. It
    returns a number, or entries as a vector, a series or a dict. If `vectorized`, it gets a stack
    of matrices and returns such a value for each. If `x` is a graph, the function gets its
    adjacency matrix, with the vertices in the graph's order, and not a graph.

    `alternative` is by default "less" for "nested-subsets", and for "chi-square" and "deviance"
    unless `null="individuals"`. It is "two-sided" for entries other than those of "coverage", and
    otherwise "greater". `null_values` names a CSV file for each sample's values; with True they are
    the result's `sample_values`. `help(fixmat)` has the other keywords.

    >>> birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]
    >>> result = fixmat.test(birds, "nodf")
    >>> result.hits, result.samples, result.exhaustive
    (8, 21, True)
    >>> fixmat.test(birds, lambda m: m[0] @ m[1], alternative="less").observed
    2.0
    >>> fixmat.test(birds, lambda m: m.T @ [10, 20, 30, 40])["observed"].tolist()
    [70.0, 60.0, 40.0, 20.0, 10.0]
    """
    several = isinstance(statistic, Iterable) and not isinstance(statistic, str)
    statistics: Any = statistic if several else [statistic]
    names: list[tuple[str, bool]] = []
    if switch("labelled", labelled) & switch("vectorized", vectorized):
        raise InputError("a stack of matrices has no labels; leave out `labelled` or `vectorized`")
    transposed, own = bool(options.get("transpose")), {}

    @functools.cache
    def axes() -> list[Any]:
        import pandas

        sides = _keys(call, call.labels or [], (transposed, not transposed))
        return [None if keys is None else pandas.Index(keys) for keys in sides]

    for one in statistics:
        name = str(getattr(one, "__name__", "statistic") if callable(one) else one)
        if callable(one):
            own[len(names)] = Function(one, name, vectorized, axes if labelled else None)
        elif not isinstance(one, str):
            raise TypeError(f"a statistic is a name or a function, not {one!r}")
        names.append((name, callable(one)))
    seed = seed_from(seed)
    asked = {"alternative": alternative, "sets": sets, "null_values": null_values}
    call = Call("test", options, x=x, statistic=names, n=n, seed=seed, **asked)
    call.statistics.update(own)
    found, results = call.answer(), TestResults()
    values = found["columns"].pop("null_values", None)
    if "reports" not in found:
        keys = [own[0].entries()] if own else found["more"]["labels"]
        if len(keys) == 2:
            keys = _keys(call, keys, (transposed, not transposed))
        values = values if values is None else values.reshape(found["samples"], -1)
        return _lines(EntriesResult, found, keys, sample_values=values)
    for k, it in enumerate(found["reports"]):
        more = {f"null_{name}s": np.array(column) for name, column in it["distribution"].items()}
        each = values if values is None else values[k :: len(names)].copy()
        results.append(made(TestResult, it, **more, sample_values=each, _svg=it["svg"]))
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
    among: Rows | None = None,
    among_file: Path | None = None,
    min_sum: Whole | None = None,
    **options: Unpack[Testing],
) -> PairsResult:
    """Tests the overlap of every pair of rows; "less" finds rows that avoid each other.

    `among` chooses some rows, by label or else by position from 0, as does a file `among_file`, and
    `min_sum` those with at least that sum. The null model stays that of the whole matrix.
    `transpose=True` compares the columns. `help(fixmat)` has the other keywords.

    >>> birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]
    >>> fixmat.pairs(birds)["observed"].tolist()
    [2, 2, 1, 1, 1, 0]
    >>> fixmat.pairs(birds).to_frame().shape
    (6, 9)
    """
    asked = {"alternative": alternative, "among": among, "among_file": among_file}
    call = Call("pairs", options, x=x, n=n, seed=seed_from(seed), min_sum=min_sum, **asked)
    found, side = call.answer(), bool(options.get("transpose"))
    found["columns"]["observed"] = found["columns"]["observed"].astype(np.int64)
    return _lines(PairsResult, found, _keys(call, found["more"]["labels"], (side, side)))


def _keys(call: Call, labels: list[Any], sides: tuple[bool, bool]) -> list[list[Any] | None]:
    """The `labels` of these `sides` of `x`, as the objects that they were there."""
    found = []
    for texts, side in zip(labels, sides, strict=True):
        keys = getattr(call.settings["x"], "keys", (None, None))[side] or ()
        known = {str(key): key for key in keys}
        found.append(None if texts is None else [known.get(text, text) for text in texts])
    return found


def _lines(result: type[Result], found: dict[str, Any], keys: list[Any], **more: Any) -> Result:
    """The first columns have positions among the `keys`, and stay so where there are none."""
    columns = found["columns"]
    for name, labels in zip(list(columns), keys, strict=False):
        columns[name] = columns[name].astype(np.int64)
        if labels is not None:
            columns[name] = np.fromiter(labels, object, len(labels))[columns[name]]
    return made(result, found, _svg=found["more"]["svg"], **more)
