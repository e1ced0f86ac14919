"""From the values of settings to the plain ones that `values.rs` takes, by their declared types."""

from __future__ import annotations

import operator
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arrays
from ._errors import InputError
from ._networks import Network


def whole(name: str, value: Any) -> int:
    is_float = isinstance(value, float | np.floating)
    if not is_float and not hasattr(value, "__index__"):
        raise TypeError(f"`{name}` must be a whole number, not {value!r}")
    if not 0 <= value < 2**64 or (is_float and int(value) != value):
        raise InputError(f"`{name}` must be a whole number from 0 to {2**64 - 1}, not {value}")
    return int(value) if is_float else operator.index(value)


def switch(name: str, value: Any) -> bool:
    """Text is refused, since "no" would count as true."""
    if value is not None and not isinstance(value, int | float | np.bool_ | np.number):
        raise TypeError(f"`{name}` must be True or False, not {value!r}")
    return bool(value)


def converted(call: Any, takes: str, name: str, given: Mapping[str, Any]) -> Any:
    """The value of the setting `name`, which `takes` a type, among all that are `given`."""
    value = given[name]
    is_path = isinstance(value, str | bytes | os.PathLike)
    match takes:
        case "Switch" | "Either":
            return switch(name, value)
        case "Text" | "Size" | "Sums" if isinstance(value, str):
            return value
        case "Whole" | "Lines" | "Size":
            return whole(name, value)
        case "Name":
            return str(value)
        case "Names":
            return _names(value)
        case "Files":
            return [os.fsdecode(path) for path in ([value] if is_path else value)]
        case "File" | "Table" | "Matrix" | "Groups" | "Sets" | "Output" if is_path:
            if takes in ("Matrix", "Sets", "File") and name not in ("into", "output"):
                # It raises the `OSError` that `open` would.
                os.stat(value)
            return os.fsdecode(value)
        case "Table" if hasattr(value, "_opened"):
            return value
        case "Statistics":
            return value
        case "Output" if isinstance(value, bool):
            return value
        case "Sets" if hasattr(value, "items"):
            return [(str(key), _names(rows)) for key, rows in value.items()]
        case "Matrix" if isinstance(value, Network):
            return value.matrix()
        case "Matrix":
            return _arrays.matrix(call, name, value)
        case "Sums":
            return _arrays.sums(name, value, given.get("cols" if name == "rows" else "rows"))
        case "Groups":
            keys = getattr(call.settings.get("x"), "keys", (None, None))
            return _groups(name, _arrays.labelled(value, line=True), keys[name == "col_strata"])
    wanted = {
        "Text": "a string",
        "Table": "a fixmat.Table or a path",
        "Sets": "a mapping from names to rows, or a path",
        "Output": "True or a path",
    }
    raise TypeError(f"`{name}` must be {wanted.get(takes, 'a path')}, not {value!r}")


def _names(value: Any) -> list[str]:
    return [str(value)] if isinstance(value, str | int) else list(map(str, value))


def _groups(name: str, given: Any, keys: list[Any] | None) -> tuple[Any, ...]:
    """The groups' names, the labels that they are for, and whether they are in order."""
    if isinstance(given, set | frozenset) or _arrays.is_a(given, "DataFrame"):
        raise TypeError(f"`{name}` must be a sequence, a series or a mapping of groups")
    labels, in_order = None, not isinstance(given, Mapping)
    if not in_order or _arrays.is_a(given, "Series"):
        known = {key: str(key) for key in keys or ()}
        labels = [known.get(key, str(key)) for key in given.keys()]
    groups = list(map(_plain, given if in_order else given.values()))
    # What is equal is one group, however it prints.
    names = {group: str(group) for group in reversed(groups) if not _arrays.is_missing(group)}
    return [names.get(group) for group in groups], labels, in_order


def _plain(group: Any) -> Any:
    """Without the box that an array of pyarrow, xarray or PyTorch puts around each element."""
    if hasattr(group, "as_py"):
        group = group.as_py()
    elif hasattr(group, "__array__") and not isinstance(group, np.generic):
        group = None if group is np.ma.masked else np.asarray(group).tolist()
    return group if group.__hash__ else str(group)
