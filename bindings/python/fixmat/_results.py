"""Results with the fields of the command's `--json`, which print as the command does."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Result = TypeVar("Result", bound="Printed")


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A matrix from a file. Every function takes it as `x`, with its labels.

    `forbidden` marks the missing values if the file was read with `na_forbidden=True`. Both are
    NumPy arrays, or SciPy's if it was read with `sparse=True`. `directed` is None unless it is
    known to be a network of one mode, or was read as one.
    """

    matrix: Any
    row_labels: list[str] | None
    col_labels: list[str] | None
    forbidden: Any
    warnings: list[str]
    _text: str
    directed: bool | None = None

    def __repr__(self) -> str:
        return f"<fixmat.Dataset: {self._text}>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        matrix = _dense(self.matrix)
        return np.array(matrix, dtype) if copy else np.asarray(matrix, dtype)

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and of columns."""
        return tuple(self.matrix.shape)

    def to_frame(self) -> Any:
        """The matrix with its labels as a pandas frame, with NaN in forbidden cells."""
        import pandas

        frame = pandas.DataFrame(_dense(self.matrix), self.row_labels, self.col_labels)
        return frame if self.forbidden is None else frame.mask(_dense(self.forbidden))


def _dense(matrix: Any) -> Any:
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def integer(digits: str) -> int:
    """Unlike `int`, this takes any number of digits."""
    return int(Decimal(digits))


def made(result: type[Result], found: dict[str, Any], *integers: str, **more: Any) -> Result:
    """A result from the fields that it has. Its `integers` came as strings of digits."""
    found = found | {name: integer(found[name]) for name in integers if found[name] is not None}
    found |= {"_text": found["text"], **more}
    names = (field.name for field in dataclasses.fields(result))
    return result(**{name: found[name] for name in names if name in found})


@dataclass(frozen=True, eq=False, repr=False)
class Printed:
    _text: str = field(kw_only=True, compare=False)

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, repr=False)
class ApproximateCount(Printed):
    """The decimal logarithm of a count, with its 95% interval. `count` is None unless `exact`.

    If too few draws carried the weight, `log10` is None and the interval's ends are only bounds.
    Unless the interval is `proved`, it rests on the central limit theorem.
    """

    exact: bool
    count: int | None
    log10: float | None
    log10_low: float
    log10_high: float
    draws: int
    effective_draws: float
    seed: int
    proved: bool = False


@dataclass(frozen=True)
class MethodEstimate:
    """What sampling by one method would take."""

    method: str
    setup_seconds: float
    seconds_per_sample: float
    in_reach: bool


@dataclass(frozen=True, repr=False)
class Estimate(Printed):
    """What building a table would take, and each method. `auto` is the one that "auto" picks.

    `count_seconds` is the time of `count`, or None if that is out of reach.
    """

    nodes: int
    table_bytes: int
    memory_bytes: int
    seconds: float
    plan: str | None
    in_reach: bool
    auto: str
    methods: list[MethodEstimate]
    count_seconds: float | None = None


@dataclass(frozen=True, repr=False)
class Ehrhart(Printed):
    """The polynomial H_n(r), by ascending power of r. Calling it gives its value at r."""

    n: int
    coefficients: list[Fraction]
    volume: Fraction
    relative_volume: Fraction
    normalized_volume: int
    checked_at: int | None

    def __call__(self, r: int) -> int:
        return int(sum(c * int(r) ** power for power, c in enumerate(self.coefficients)))


@dataclass(frozen=True, repr=False)
class Entry(Printed):
    """A problem in a table. `count` is None until its build is `complete`.

    Problems with the same `fingerprint` give the same samples for each seed.
    """

    name: str
    complete: bool
    count: int | None
    kind: str
    rows: list[int]
    cols: list[int]
    row_labels: list[str] | None
    col_labels: list[str] | None
    plan: str
    nodes: int
    nodes_stored: int
    progress: float
    fingerprint: str = field(default="", kw_only=True)


@dataclass(frozen=True, repr=False)
class TableInfo(Printed):
    """What a table holds."""

    format_version: int
    nodes: int
    bytes: int
    problems: list[Entry]
    damaged_pieces: list[str] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Repair(Printed):
    """What was kept of a damaged table, which is now `damaged_file`."""

    damaged_file: str
    nodes_kept: int
    nodes_lost: int
    problems_kept: list[str]
    problems_to_rebuild: list[str]


@dataclass(frozen=True, repr=False)
class Built(Printed):
    """A problem that is now in a table. `repair` is None unless the table needed one."""

    count: int
    name: str
    nodes_written: int
    repair: Repair | None
