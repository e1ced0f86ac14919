"""From arrays, lists, frames and sparse matrices to floats, which the library checks.

A float holds every valid entry exactly, and no invalid one is rounded to a valid one here.
"""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._results import Dataset


@dataclass
class Numbers:
    """What `values.rs` reads: sums, a matrix row by row, or its values at ascending `positions`."""

    shape: tuple[int, ...]
    values: NDArray[np.float64]
    positions: NDArray[np.uintp] | None = None
    # Those of the rows and of the columns, as the user has them.
    keys: tuple[list[Any] | None, list[Any] | None] = (None, None)
    was_read: bool = False

    @property
    def labels(self) -> list[list[str] | None]:
        return [None if keys is None else list(map(str, keys)) for keys in self.keys]


def is_a(x: object, name: str, package: str = "pandas") -> bool:
    return isinstance(x, getattr(sys.modules.get(package), name, ()))


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    marks = (None, np.ma.masked, getattr(pandas, "NA", None), getattr(pandas, "NaT", None))
    # Every kind of NaN differs from itself.
    return any(value is mark for mark in marks) or any(
        (value != value) is yes for yes in (True, np.True_)
    )


def is_plain(index: Any) -> bool:
    """Whether a pandas index is the one that is given by default."""
    return is_a(index, "RangeIndex") and (index.start, index.step) == (0, 1)


def labelled(x: Any, line: bool = False) -> Any:
    """`x` as pandas has it if it may have labels. A frame may stand for one `line`."""
    if is_a(x, "DataArray", "xarray") and x.ndim < 3:
        x = x.to_pandas()
    if line and is_a(x, "DataFrame") and 1 in x.shape:
        return x.iloc[:, 0] if x.shape[1] == 1 else x.iloc[0]
    return x


def matrix(call: Any, name: str, x: Any) -> Numbers:
    if isinstance(x, Dataset):
        entries: Any = x.matrix
        if hasattr(x.forbidden, "tocoo"):
            entries = entries + math.nan * x.forbidden
        elif x.forbidden is not None:
            entries = np.ma.masked_array(entries, x.forbidden)
        found = matrix(call, name, entries)
        found.keys, found.was_read = (x.row_labels, x.col_labels), True
        return found
    x = labelled(x)
    sparse, frame = hasattr(x, "tocoo"), is_a(x, "DataFrame")
    if not sparse and not frame:
        x = _array(name, x)
    if len(x.shape) != 2:
        raise InputError(f"`{name}` must have 2 dimensions, but its shape is {x.shape}")
    _native.require_shape(call, x.shape[0], x.shape[1], sparse)
    if sparse:
        return _from_sparse(name, x.tocoo())
    found = Numbers(x.shape, floats(name, _from_frame(x) if frame else x).ravel())
    if frame and not (is_plain(x.index) and is_plain(x.columns)):
        found.keys = (list(x.index), list(x.columns))
    return found


def sums(name: str, given: Any, other: Any) -> Numbers:
    """As in a frame, the default index counts as labels if the `other` sums have real ones."""
    if isinstance(given, Mapping):
        found = sums(name, list(given.values()), None)
        found.keys = (list(given), None)
        return found
    both = [labelled(side, line=True) for side in (given, other)]
    named = any(is_a(side, "Series") and not is_plain(side.index) for side in both)
    keys = list(both[0].index) if named and is_a(both[0], "Series") else None
    array = _array(name, given)
    # A sparse matrix gives its sums as a row or a column.
    if array.ndim != 1 and not (array.ndim == 2 and 1 in array.shape):
        raise InputError(f"`{name}` must have 1 dimension, but its shape is {array.shape}")
    return Numbers(array.shape, floats(name, array).ravel(), keys=(keys, None))


def _array(name: str, x: Any) -> NDArray[Any]:
    try:
        array = np.asanyarray(x)
    except ValueError:
        message = f"`{name}` has no shape: its rows differ in length; make them equally long"
        raise InputError(message) from None
    # One string among numbers would turn them all into strings.
    return np.asarray(x, dtype=object) if array.dtype.kind in "SU" else array


def _from_frame(frame: Any) -> Any:
    if all(dtype.kind in "biuf" and getattr(dtype, "itemsize", 8) <= 8 for dtype in frame.dtypes):
        return frame.astype(np.float64).to_numpy()
    return frame.to_numpy(dtype=object)


def _from_sparse(name: str, coo: Any) -> Numbers:
    found = from_entries(coo.shape, coo.row, coo.col, floats(name, coo.data))
    if coo.dtype.kind == "b":
        found.values = np.minimum(found.values, 1.0)
    return found


def from_entries(shape: tuple[int, int], rows: Any, cols: Any, values: Any) -> Numbers:
    # A cell may be given several times. The parts are added as floats, so that they cannot wrap.
    positions, which = np.unique(rows.astype(np.int64) * shape[1] + cols, return_inverse=True)
    values = np.bincount(which, values, len(positions)).astype(np.float64)
    return Numbers(shape, values, positions.astype(np.uintp))


def sparse_array(shape: tuple[int, ...], rows: Any, cols: Any, values: Any) -> Any:
    """A SciPy array in the form CSR, without the `values` that are 0."""
    array = scipy_sparse().csr_array(
        (values, (rows.astype(np.int32), cols.astype(np.int32))), shape
    )
    array.eliminate_zeros()
    return array


def scipy_sparse() -> Any:
    try:
        from scipy import sparse
    except ImportError:
        raise ImportError("`sparse=True` needs SciPy; install it") from None
    return sparse


def floats(name: str, array: NDArray[Any]) -> NDArray[np.float64]:
    """In C order, with NaN for what is missing."""
    data = np.asarray(array)
    if data.dtype.kind == "c" and not data.imag.any():
        data = data.real
    if data.dtype.kind in "biuf" and data.dtype.itemsize <= 8:
        found = np.array(data, dtype=np.float64, order="C")
    elif data.dtype.kind in "fcO":
        each = (_float(name, cell, value) for cell, value in np.ndenumerate(data))
        found = np.fromiter(each, np.float64, data.size).reshape(data.shape)
    else:
        raise InputError(f"`{name}` must hold numbers, not {data.dtype}")
    if np.ma.is_masked(array):
        found[np.ma.getmaskarray(array)] = np.nan
    return found


def _float(name: str, cell: tuple[int, ...], value: Any) -> float:
    if is_missing(value):
        return math.nan
    if isinstance(value, complex | np.complexfloating) and value.imag == 0:
        value = value.real
    if not isinstance(value, numbers.Real | Decimal | np.bool_):
        place = "row {}, column {}" if len(cell) == 2 else "entry {}"
        place = place.format(*(k + 1 for k in cell))
        raise InputError(f"{place} of `{name}` holds {value!r}, which is not a real number")
    exact: Any = value
    try:
        number = float(exact)
    except OverflowError:
        return sys.float_info.max if exact > 0 else -sys.float_info.max
    if number.is_integer() and number != exact:
        return math.nextafter(number, math.inf if exact > number else -math.inf)
    return number
