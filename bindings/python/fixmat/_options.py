"""The keywords that functions share, as types. A test checks them against the library's."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from ._tables import Table


class Sparse(Protocol):
    """A SciPy sparse matrix or array."""

    def tocoo(self) -> Any: ...


class Graph(Protocol):
    """A graph of networkx or igraph."""

    def is_directed(self) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Matrix: TypeAlias = ArrayLike | Sparse | Graph | Path
Strata: TypeAlias = Iterable[Hashable] | Mapping[Any, Hashable] | Path
# A float that is whole, as in 1e6, counts too.
Whole: TypeAlias = int | float | np.integer[Any]
Seed: TypeAlias = Whole | np.random.Generator | None
Alternative: TypeAlias = Literal["greater", "less", "two-sided"]


class Running(TypedDict, total=False):
    threads: int | None
    memory: int | str | None
    quiet: bool


class Planning(Running, total=False):
    force: bool
    plan: str | None


class Reading(Running, total=False):
    presence: bool
    header: int | None
    row_labels: int | None
    drop_totals: bool | None
    drop_rows: Iterable[str | int] | str | int
    drop_columns: Iterable[str | int] | str | int
    blank_as_zero: bool
    na_as_zero: bool
    na_forbidden: bool
    no_diagonal: bool
    undirected: bool
    loops: str | None
    edges: bool
    edge_columns: Iterable[str | int] | None
    lists: bool
    skip: int
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None


class Observing(Planning, Reading, total=False):
    kind: str | None
    null: str | None
    fix_links: bool
    fix_mutual: bool
    forbid: Matrix | None
    row_strata: Strata | None
    col_strata: Strata | None


class Stating(Observing, total=False):
    rows: ArrayLike | None
    cols: ArrayLike | None
    degrees: ArrayLike | Mapping[Any, Whole] | None
    margins: Path | None


class _Stored(TypedDict, total=False):
    table: Table | Path | None
    name: str | None


class _Method(TypedDict, total=False):
    method: str
    steps: Whole | None


class Counting(Stating, _Stored, total=False):
    pass


class Sampling(Counting, _Method, total=False):
    pass


class Testing(Observing, _Stored, _Method, total=False):
    transpose: bool


class FromTable(Stating, _Method, total=False):
    name: str | None
