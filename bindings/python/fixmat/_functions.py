"""A user's function as a statistic, with one value or with many."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import is_a, is_missing, labelled
from ._errors import InputError


@dataclass
class Function:
    function: Callable[[Any], Any]
    name: str
    vectorized: bool
    # If it gets frames: what gives the labels of their rows and columns.
    axes: Callable[[], list[Any]] | None
    # Those of its value for the observed matrix, once that has come.
    shape: tuple[int, ...] | None = None
    keys: list[Any] | None = None

    def __call__(self, matrices: NDArray[np.int64]) -> tuple[NDArray[np.float64], list[str] | None]:
        """The values, and for the observed matrix the names of any entries."""
        is_first = self.shape is None
        if self.vectorized:
            found = [self._stacked(self.function(matrices))]
        else:
            found = [self._checked(*self._parts(self.function(it))) for it in self._each(matrices)]
        names = list(map(_name, self.entries())) if is_first and self.shape else None
        return np.concatenate(found), names

    def entries(self) -> list[Any]:
        """Its own keys, or else positions from 0."""
        shape = self.shape or ()
        positions = range(shape[0]) if len(shape) == 1 else itertools.product(*map(range, shape))
        return list(positions) if self.keys is None else self.keys

    def _each(self, matrices: NDArray[np.int64]) -> Any:
        if self.axes is None:
            return matrices
        import pandas

        rows, cols = self.axes()
        return (pandas.DataFrame(matrix, rows, cols, copy=False) for matrix in matrices)

    def _stacked(self, values: Any) -> NDArray[np.float64]:
        keys = values.columns.tolist() if is_a(values, "DataFrame") else None
        array = self._parts(values)[0]
        if array.ndim == 0:
            raise self._no_numbers(values)
        return self._checked(array, keys, array.shape[1:])

    def _parts(self, value: Any) -> tuple[NDArray[np.float64], list[Any] | None]:
        """The numbers, and their keys if they have any."""
        given, keys = labelled(value), None
        if isinstance(given, Mapping):
            given, keys = list(given.values()), list(given)
        elif is_a(given, "Series"):
            keys = given.index.tolist()
        elif is_a(given, "DataFrame"):
            keys = list(itertools.product(given.index, given.columns))
        try:
            array = np.asarray(given)
            if array.dtype.kind == "O" and value is not None:
                array = np.array(list(map(_number, array.flat))).reshape(array.shape)
            if np.ma.is_masked(given):
                array = np.where(np.ma.getmaskarray(given), math.nan, array)
            if array.dtype.kind in "biuf":
                # A copy, since the function may fill the same array again.
                return array.astype(np.float64), keys
        except (TypeError, ValueError):
            pass
        raise self._no_numbers(value)

    def _no_numbers(self, value: Any) -> TypeError:
        return TypeError(
            f"a statistic must give one real number for each matrix, or a vector, not {value!r}"
        )

    def _checked(
        self, array: NDArray[np.float64], keys: Any, shape: tuple[int, ...] | None = None
    ) -> NDArray[np.float64]:
        shape = array.shape if shape is None else shape
        if self.shape is None:
            self.shape, self.keys = shape, keys
        if shape != self.shape:
            now, first = (" x ".join(map(str, it)) or "a single" for it in (shape, self.shape))
            raise InputError(
                f"the length of {self.name} changes: it gave {first} value{'s' * bool(self.shape)} "
                f"for the observed matrix, but {now} for a sample; make it give the same entries "
                "for every matrix"
            )
        if keys != self.keys and repr(keys) != repr(self.keys):
            raise InputError(
                f"the names of the entries of {self.name} are not the same for a sample as for the "
                "observed matrix; make it give the same names, in the same order, for every matrix"
            )
        return array.ravel()


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError
    is_number = isinstance(value, numbers.Real | Decimal)
    return math.nan if not is_number and is_missing(value) else float(value)


def _name(key: Any) -> str:
    return ":".join(map(str, key)) if isinstance(key, tuple) else str(key)
