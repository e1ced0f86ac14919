"""Tables: files with the counts of problems."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from . import _counting, _native, _sampling
from ._call import Call
from ._errors import InputError
from ._options import FromTable, Matrix, Path, Running, Seed, Stating, Whole
from ._results import Built, Entry, Repair, TableInfo, made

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
    call = Call(
        "build-table", options, x=x, table=table, name=name, repair=repair, take_over=take_over
    )
    found = call.answer()
    repaired = made(Repair, found["repair"] | {"text": found["more"]}) if found["more"] else None
    summary = "{} holds {name!r}; nodes written: {nodes_written}; count: {count}"
    text = summary.format(call.settings["table"], **found)
    return made(Built, found, "count", repair=repaired, _text=text)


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
    call = Call("merge", options, sources=sources, into=into, take_over=take_over)
    return int(call.answer()["nodes_written"])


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
        self.path = os.fsdecode(path)
        self._options, self._whole_path = options, os.path.join(os.getcwd(), self.path)
        self._table: _native.Table | None = _native.Table(Call("open", options, table=path))

    def _opened(self) -> tuple[_native.Table, str]:
        if self._table is None:
            raise InputError(f"{self.path} has been closed; open it again")
        return self._table, self._whole_path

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
        found = Call("info", self._options, table=self).answer()
        both = zip(found["problems"], found["more"], strict=True)
        return made(TableInfo, found, problems=[made(Entry, a | b, "count") for a, b in both])

    def verify(self) -> int:
        """Checks every count that the problems rest on. Gives the number of nodes checked."""
        return int(Call("verify", self._options, table=self).answer()["nodes_checked"])

    def export(self, path: Path, *, name: str | None = None) -> int:
        """Writes a new table with only what one problem needs. Gives the number of its nodes."""
        call = Call("export", self._options, table=self, name=name, output=path)
        return int(call.answer()["nodes_written"])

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
        sparse: bool = False,
        **options: Unpack[FromTable],
    ) -> Any:
        """As `fixmat.sample`, of the problem that is given, or is called `name`, or is alone."""
        return _sampling.sample(
            x, n, seed=seed, start=start, dtype=dtype, sparse=sparse, **self._with(options)
        )

    def batches(
        self,
        n: Whole | None = None,
        *,
        x: Matrix | None = None,
        size: Whole = 1000,
        seed: Seed = None,
        start: Whole = 0,
        dtype: DTypeLike = np.int32,
        sparse: bool = False,
        **options: Unpack[FromTable],
    ) -> Iterator[Any]:
        """As `fixmat.batches`, of the problem that is given, or is called `name`, or is alone."""
        shared = self._with(options)
        return _sampling.batches(
            x, n, size=size, seed=seed, start=start, dtype=dtype, sparse=sparse, **shared
        )
