"""Reading files."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._arrays import sparse_array
from ._call import Call
from ._options import Path, Reading
from ._results import Dataset

if TYPE_CHECKING:
    from typing_extensions import Unpack


def read(path: Path, *, sparse: bool = False, **options: Unpack[Reading]) -> Dataset:
    r"""Reads a matrix from text, a workbook, an edge list, Matrix Market, BIOM, GraphML or Pajek.

    What is not given is told from the file. Where it has two readings, the error names the keyword
    that settles it. The keywords are the command's flags: `header` and `row_labels` are how many
    rows and columns hold labels (True is 1), and lines, columns and sheets are numbered from 1.
    With `sparse=True` the matrix is a SciPy array, and may have any number of cells.

    >>> _ = pathlib.Path("birds.csv").write_text(",north,south\nwren,1,0\nrobin,1,1\n")
    >>> birds = fixmat.read("birds.csv")
    >>> birds.matrix.tolist(), birds.row_labels
    ([[1, 0], [1, 1]], ['wren', 'robin'])
    """
    found = Call("read", options, x=os.fspath(path), sparse=sparse).answer()
    columns, labels = found["columns"], found["labels"]

    def shaped(cells: NDArray[Any]) -> Any:
        if sparse:
            return sparse_array(tuple(found["shape"]), columns["rows"], columns["cols"], cells)
        return cells.reshape(found["shape"])

    matrix = shaped(np.nan_to_num(columns["cells"]).astype(np.int64))
    forbidden = shaped(np.isnan(columns["cells"])) if options.get("na_forbidden") else None
    said = found["warnings"], found["text"], found["directed"]
    return Dataset(matrix, labels[0], labels[1], forbidden, *said)


class Margins(TypedDict):
    rows: list[int]
    cols: list[int]
    kind: str


def read_margins(path: Path) -> Margins:
    """Reads `m n kind` (0 binary, 1 integer), m row sums and n column sums, as keywords.

    >>> _ = pathlib.Path("small.dat").write_text("4 3 0  2 2 1 1  3 2 1")
    >>> fixmat.count(**fixmat.read_margins("small.dat"))
    8
    """
    found = Call("read-margins", {}, margins=path).answer()
    return {"rows": found["rows"], "cols": found["cols"], "kind": found["kind"]}
