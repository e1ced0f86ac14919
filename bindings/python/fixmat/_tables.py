"""Tables: files with the counts of problems."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _counting, _native, _sampling
from ._call import Call, text
from ._errors import InputError, warn
from ._options import FromTable, Matrix, Path, Running, Seed, Stating, Whole
from ._problem import question
from ._results import Built, Entry, Repair, TableInfo, fields, integer

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


def build_table(
    table: Path,
    x: Matrix | None = None,
    *,
    name: str | None = None,
    repair: bool = False,
    take_over: bool = False,
    **options: Unpack[Stating],
) -> Built:
    """Counts a problem into the file `table`, which it creates, extends or resumes.

    Progress is saved about once a second. Without a problem, the one that the table holds is
    resumed. `repair` first moves a damaged table aside, and keeps what is intact in it.

    `take_over` is for file systems without locks: it writes although a writer on another machine
    has not closed the table. Be sure that it has ended, since two at once can destroy the table.
    `help(fixmat)` has the other keywords.

    >>> fixmat.build_table("small.fixmat", rows=[2, 2, 1, 1], cols=[3, 2, 1], name="small").count
    8
    """
    call, name = Call(options, Stating, take_over), text("name", name)
    path, problem = call.path(table), None
    if x is not None or options.get("rows") is not None or not os.path.exists(path):
        problem = question(call, x, options).problem(call)
    described = _native.repair(call, path) if repair else None
    if described:
        warn(described[1])
    if problem is None:
        problem = question(call, x, {**options, "table": path, "name": name}).problem(call)
    count, name, nodes = problem.build(call, path, name)
    if count == "0":
        _counting.explain_none(call, problem)
    summary = f"{path} holds {name!r}; nodes written: {nodes}; count: {count}"
    repaired = Repair(**fields(described)) if described else None
    return Built(integer(count), name, nodes, repaired, _text=summary)


def merge(
    sources: Iterable[Path] | Path,
    into: Path,
    *,
    take_over: bool = False,
    **options: Unpack[Running],
) -> int:
    """Unites tables in `into`, which it creates or extends. Gives the number of nodes written.

    >>> _ = fixmat.build_table("a.fixmat", rows=[1, 1], cols=[1, 1], name="a")
    >>> _ = fixmat.build_table("b.fixmat", rows=[2, 1], cols=[1, 1, 1], name="b")
    >>> _ = fixmat.merge(["a.fixmat", "b.fixmat"], "both.fixmat")
    >>> [problem.name for problem in fixmat.Table("both.fixmat").info().problems]
    ['a', 'b']
    """
    call = Call(options, Running, take_over)
    sources = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if not sources:
        raise InputError("there is nothing to merge; give at least one table")
    return _native.merge(call, list(map(call.path, sources)), call.path(into))


class Table:
    """A table's file or folder, read-only, with the problems that it had when it was opened.

    Any number of threads and processes can use it, also beside a build. It works after a fork, and
    is pickled as its path. Other functions take it as `table`. `threads`, `memory` and `quiet` are
    the defaults of its own methods.

    >>> _ = fixmat.build_table("small.fixmat", rows=[2, 2, 1, 1], cols=[3, 2, 1], name="small")
    >>> with fixmat.Table("small.fixmat") as table:
    ...     table.count(), table.sample(1000, name="small", seed=1).shape
    (8, (1000, 4, 3))
    """

    def __init__(self, path: Path, **options: Unpack[Running]) -> None:
        call = Call(options, Running)
        self.path = call.path(path)
        self._options, self._whole_path = options, os.path.join(os.getcwd(), self.path)
        self._table: _native.Table | None = _native.Table(call, self.path)

    def _opened(self, call: Call) -> _native.Table:
        if self._table is None:
            raise InputError(f"{self.path} has been closed; open it again")
        call.path(self.path)
        return self._table

    def _with(self, options: Any) -> Any:
        return {**self._options, **options, "table": self}

    def close(self) -> None:
        """Lets go of the file, as soon as no model uses it."""
        self._table = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Table, **self._options), (self._whole_path,)

    def __repr__(self) -> str:
        return f"<fixmat.Table: {self.path}, closed>" if self._table is None else repr(self.info())

    def info(self) -> TableInfo:
        """The file's format and size, and its problems with their counts and progress."""
        call = Call(self._options, Running)
        table = self._opened(call)
        described, entries = table.info(call)
        found = fields(described)
        found["problems"] = [
            Entry(**fields(entry, "count"), row_labels=rows, col_labels=cols)
            for entry, (rows, cols) in zip(entries, table.labels(), strict=True)
        ]
        return TableInfo(**found)

    def verify(self) -> int:
        """Checks every count that the problems rest on. Gives the number of nodes checked."""
        call = Call(self._options, Running)
        return self._opened(call).verify(call)

    def export(self, path: Path, *, name: str | None = None) -> int:
        """Writes a new table with only what one problem needs. Gives the number of its nodes."""
        call = Call(self._options, Running)
        return self._opened(call).export(call, text("name", name), call.path(path))

    def count(
        self, x: Matrix | None = None, *, name: str | None = None, **options: Unpack[Stating]
    ) -> int:
        """As `fixmat.count`, of the problem that is given, or is called `name`, or is alone."""
        return _counting.count(x, name=name, **self._with(options))

    def sample(
        self,
        n: Whole = 1,
        *,
        x: Matrix | None = None,
        seed: Seed = None,
        start: Whole = 0,
        dtype: DTypeLike = np.int32,
        **options: Unpack[FromTable],
    ) -> NDArray[Any]:
        """As `fixmat.sample`, of the problem that is given, or is called `name`, or is alone."""
        return _sampling.sample(x, n, seed=seed, start=start, dtype=dtype, **self._with(options))

    def batches(
        self,
        n: Whole | None = None,
        *,
        x: Matrix | None = None,
        size: Whole = 1000,
        seed: Seed = None,
        start: Whole = 0,
        dtype: DTypeLike = np.int32,
        **options: Unpack[FromTable],
    ) -> Iterator[NDArray[Any]]:
        """As `fixmat.batches`, of the problem that is given, or is called `name`, or is alone."""
        shared = self._with(options)
        return _sampling.batches(x, n, size=size, seed=seed, start=start, dtype=dtype, **shared)
