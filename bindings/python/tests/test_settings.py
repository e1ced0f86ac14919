"""The functions' keywords are the settings that the library declares."""

import inspect
import pathlib
import re
from typing import Any

import networkx
import numpy as np
import pytest

import fixmat
from fixmat import _native, _options

# What only Python has, and its own names for the file that a function is about.
OWN = {"dtype", "size", "vectorized", "labelled", "self", "options"}
PATHS = {"read": "x", "sample": "x", "export": "output", "open": "table"}


@pytest.mark.parametrize(
    ("function", "command", "left_out"),
    [
        *((getattr(fixmat, name), name, "") for name in ("count", "estimate", "enumerate")),
        *((getattr(fixmat, name), name, "") for name in ("sample", "test", "ehrhart", "merge")),
        (fixmat.approximate_count, "approximate-count", ""),
        (fixmat.pairs, "pairs", ""),
        (fixmat.read, "read", ""),
        (fixmat.batches, "sample", ""),
        (fixmat.graphs, "sample", "sparse"),
        (fixmat.build_table, "build-table", ""),
        (fixmat.NullModel.__init__, "sample", "n seed start sparse"),
        (fixmat.Table.__init__, "open", ""),
        (fixmat.Table.count, "count", "table"),
        (fixmat.Table.sample, "sample", "table"),
        (fixmat.Table.export, "export", "table threads memory quiet"),
    ],
)
def test_a_function_takes_its_commands_settings(function: Any, command: str, left_out: str) -> None:
    parameters = inspect.signature(function).parameters
    names = {PATHS[command] if name in ("path", "g") else name for name in parameters.keys() - OWN}
    if "options" in parameters:
        shared = parameters["options"].annotation.removeprefix("Unpack[").removesuffix("]")
        keywords = getattr(_options, shared).__optional_keys__
        assert keywords <= set(re.findall(r"\w+", f"{fixmat.__doc__} {function.__doc__}"))
        names |= keywords
    assert names == _native.settings(command).keys() - left_out.split()


@pytest.mark.parametrize("name", ["undirected", "no_diagonal", "drop_totals", "quiet", "sparse"])
def test_a_switch_takes_no_text(name: str) -> None:
    square: Any = [[0, 1], [1, 0]]
    for x in (square, networkx.path_graph(3)):
        for text in ("no", "", [False]):
            given: Any = {name: text}
            with pytest.raises(TypeError, match=f"`{name}` must be True or False"):
                fixmat.sample(x, **given)
    off: Any
    for off in (False, 0, np.False_):
        assert fixmat.count(square, undirected=off) == 2


def test_a_dataset_keeps_the_diagonal_that_it_was_read_with(tmp_path: pathlib.Path) -> None:
    (tmp_path / "ring.csv").write_text("0,1,0\n0,0,1\n1,0,0\n")
    assert len(fixmat.enumerate(fixmat.read(tmp_path / "ring.csv"))) == 6
    assert len(fixmat.enumerate(fixmat.read(tmp_path / "ring.csv", no_diagonal=True))) == 2
