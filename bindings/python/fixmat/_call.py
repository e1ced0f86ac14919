"""One call of the library: its settings, its console and its statistics."""

from __future__ import annotations

import json
import secrets
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import failure, warn
from ._functions import Function
from ._networks import Network, is_graph
from ._options import Seed
from ._results import Dataset
from ._values import converted, switch, whole

# The seeds that are picked have this number of bits, which R and JSON hold exactly too.
_SEED_BITS = 49


def seed_from(seed: Seed) -> int:
    if seed is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**_SEED_BITS))
    if not isinstance(seed, int | float | np.number):
        raise TypeError(f"`seed` must be a whole number or a numpy.random.Generator, not {seed!r}")
    return whole("seed", seed)


class Call:
    """What `call.rs` reads. `options` are the user's keywords, and `own` the named arguments."""

    failure, warn = staticmethod(failure), staticmethod(warn)

    def __init__(self, command: str, options: Mapping[str, Any], **own: Any) -> None:
        self.command, self.types = command, _native.settings(command)
        known = self.types.keys() - own.keys()
        for keyword in options.keys() - known:
            shared = ", ".join(sorted(known))
            raise TypeError(f"unexpected keyword argument {keyword!r}; choose from {shared}")
        given = {**own, **options}
        # A graph or a dataset may overrule some of them below.
        for name in given:
            if self.types[name] == "Switch":
                switch(name, given[name])
        x = given.get("x")
        if isinstance(x, Dataset) and x.forbidden is not None and not given.get("na_as_zero"):
            given["na_forbidden"] = True
        self.quiet = bool(given.get("quiet"))
        if isinstance(x, Dataset) and x.directed is not None:
            given["no_diagonal" if x.directed else "undirected"] = True
        if is_graph(x):
            x = given["x"] = Network(x, given)
        if isinstance(x, Network):
            given |= x.settings()
            if x.has_unused_weights() and not given.get("presence"):
                self.show("each edge counts as 1, and its weight is left out\n")
        self.settings: dict[str, Any] = {}
        # `x` comes first, since the groups refer to its labels.
        for name in sorted(given, key="x".__ne__):
            if given[name] is not None:
                self.settings[name] = converted(self, self.types[name], name, given)
        # The user's statistics, by their position in the test.
        self.statistics: dict[int, Function] = {}
        # The labels of the rows and columns that they get, once the library has told them.
        self.labels: list[list[str] | None] | None = None

    def answer(self) -> dict[str, Any]:
        """The fields of the command's `--json`, with its `text` and its `columns`."""
        fields, text, columns = _native.answer(self)
        return {**json.loads(fields), "text": text, "columns": dict(columns)}

    @property
    def redraws(self) -> bool:
        """Whether standard error is a terminal or a notebook's."""
        try:
            return "ipykernel" in type(sys.stderr).__module__ or sys.stderr.isatty()
        except (AttributeError, ValueError):
            return False

    def show(self, text: str) -> None:
        if self.quiet:
            return
        try:
            sys.stderr.write(text)
            sys.stderr.flush()
        except (AttributeError, OSError, ValueError):
            # A console that is gone is no reason to lose the work.
            self.quiet = True

    def evaluate(self, statistic: int, matrices: NDArray[np.int64]) -> tuple[Any, Any]:
        return self.statistics[statistic](matrices)
