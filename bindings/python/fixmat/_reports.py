"""The results of tests, with their plots."""

from __future__ import annotations

import html
import pathlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._options import Path
from ._results import Printed


class Plot(str):
    """The text of an SVG file, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


class Plotted:
    _svg: str

    def plot(self, path: Path | None = None) -> Plot:
        """The plot as SVG, which is also written to `path` if there is one."""
        if path is not None:
            file = pathlib.Path(path)
            if file.suffix.lower() not in ("", ".svg"):
                raise InputError(f"a plot is an SVG file; give a name such as {file.stem}.svg")
            file.write_bytes(self._svg.encode())
        return Plot(self._svg)

    def _repr_svg_(self) -> str:
        return self._svg

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>\n{self._svg[self._svg.index('<svg') :]}"


@dataclass(frozen=True, eq=False, repr=False)
class Report(Printed, Plotted):
    alternative: str
    samples: int
    seed: int
    exhaustive: bool
    drifting: bool
    method: str
    plan: str | None
    steps: int | None
    guarantee: str
    _svg: str
    version: str = field(default="", kw_only=True)
    null_model: str = field(default="", kw_only=True)
    fingerprint: str = field(default="", kw_only=True)


@dataclass(frozen=True, repr=False)
class TestResult(Report):
    """What a test found for one statistic.

    `ses` is (observed - mean) / sd, or None if the null has no spread. `hits` of the `samples` were
    in the tail, ties included, and `ci_low` to `ci_high` is a 95% interval for the p-value. A
    chain's covers only the error of its own draws. An `exhaustive` test went through every matrix
    and is exact. `guarantee` says what holds, and `drifting` that a chain was too short.
    `null_model` says in words what was held fixed. `fingerprint` is a hash of that and of the
    matrix, and `version` is fixmat's.

    The null distribution has the ascending `null_values`, each `null_counts` times. Past 4,096
    values, they are rounded down to an even grid. An exhaustive test of individuals gives each
    value's chance, in billionths. With `null_values=True`, `sample_values` has the value of each
    sample in turn. For integer matrices, `filled_observed` is the number of cells above 0, and
    `filled_mean` its mean under the null model.
    """

    __test__: ClassVar[bool] = False

    statistic: str
    observed: float
    mean: float
    sd: float
    ses: float | None
    hits: int
    p_value: float
    ci_low: float
    ci_high: float
    remark: str | None
    null_values: NDArray[np.float64] = field(compare=False)
    null_counts: NDArray[np.int64] = field(compare=False)
    filled_observed: int | None = None
    filled_mean: float | None = None
    sample_values: NDArray[np.float64] | None = field(default=None, compare=False)


class TestResults(list[TestResult], Plotted):
    """The results of several statistics on the same samples, with one plot of them all."""

    __test__ = False

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))


@dataclass(frozen=True, eq=False, repr=False)
class Lines(Report):
    columns: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.columns["observed"])

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def to_frame(self) -> Any:
        """The columns as a pandas frame."""
        import pandas

        return pandas.DataFrame(self.columns).infer_objects()


@dataclass(frozen=True, eq=False, repr=False)
class PairsResult(Lines):
    """What a test found for each pair of rows.

    `result[name]` is one of the `columns`: row_a, row_b, observed, mean, sd, ses, p_value, q_value
    (for the false discovery rate) and p_family (for the chance of any false one). Rows are named by
    their labels, or else by their positions from 0.
    """


@dataclass(frozen=True, eq=False, repr=False)
class EntriesResult(Lines):
    """What a test found for each entry of a statistic that has many.

    `result[name]` is one of the `columns`: entry (for "cells", row and column), observed, mean, sd,
    ses, p_value, q_value (for the false discovery rate) and p_family (for the chance of any false
    one). "triads" with `fix_mutual` also has the significance profile, as profile. What is missing
    or not defined is NaN. `sample_values` has a row for each sample, and is otherwise as in a
    `TestResult`, as are the other fields.
    """

    statistic: str
    remark: str | None
    filled_observed: int | None = None
    filled_mean: float | None = None
    sample_values: NDArray[np.float64] | None = None
