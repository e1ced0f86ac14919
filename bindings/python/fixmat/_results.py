"""Results with the fields of the command's `--json`, which print as the command does."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any


def integer(digits: str) -> int:
    """Unlike `int`, this takes any number of digits."""
    return int(Decimal(digits))


def fields(described: tuple[str, str], *integers: str) -> dict[str, Any]:
    """The arguments of a result. Those that are named came as strings of digits."""
    found: dict[str, Any] = {**json.loads(described[0]), "_text": described[1]}
    return found | {name: integer(found[name]) for name in integers if found[name] is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Printed:
    _text: str = field(kw_only=True, compare=False)

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True)
class MethodEstimate:
    """What sampling by one method would take."""

    method: str
    setup_seconds: float
    seconds_per_sample: float
    in_reach: bool


@dataclass(frozen=True, repr=False)
class Estimate(Printed):
    """What building a table would take, and each method. `auto` is the one that "auto" picks."""

    nodes: int
    table_bytes: int
    memory_bytes: int
    seconds: float
    plan: str
    in_reach: bool
    auto: str
    methods: list[MethodEstimate]


def estimate(described: tuple[str, str]) -> Estimate:
    def endless(times: dict[str, Any]) -> dict[str, Any]:
        """JSON has null for an infinite time."""
        return {name: math.inf if time is None else time for name, time in times.items()}

    found = endless(fields(described, "nodes", "table_bytes", "memory_bytes"))
    found["methods"] = [MethodEstimate(**endless(method)) for method in found["methods"]]
    return Estimate(**found)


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


def ehrhart(described: tuple[str, str]) -> Ehrhart:
    found = fields(described, "normalized_volume")
    found |= {name: Fraction(found[name]) for name in ("volume", "relative_volume")}
    found["coefficients"] = list(map(Fraction, found["coefficients"]))
    return Ehrhart(**found)


@dataclass(frozen=True, repr=False)
class Entry(Printed):
    """A problem in a table. `count` is None until its build is `complete`."""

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
