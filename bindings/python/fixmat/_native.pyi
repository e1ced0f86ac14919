from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from ._call import Call

__all__ = [
    "VERSION",
    "Model",
    "Table",
    "answer",
    "enumerate",
    "require_shape",
    "run_command",
    "settings",
]

VERSION: str

@final
class Model:
    def __new__(cls, call: Call, held: int, dtype: str, sparse: bool) -> Self: ...
    def describe(self) -> tuple[tuple[int, int], str]: ...
    def require_room(self, call: Call, n: int, dtype: str, sparse: bool) -> None: ...
    def entries(
        self, call: Call, seed: int, start: int, n: int
    ) -> list[list[NDArray[np.uint32]]]: ...
    def fill(self, call: Call, seed: int, start: int, out: NDArray[Any], dtype: str) -> None: ...

@final
class Table:
    def __new__(cls, call: Call) -> Self: ...

def settings(name: str) -> dict[str, str]: ...
def answer(call: Call) -> tuple[str, str, list[tuple[str, NDArray[np.float64]]]]: ...
def enumerate(call: Call, dtype: str) -> NDArray[Any]: ...
def require_shape(call: Call, height: int, width: int, sparse: bool) -> None: ...
def run_command(args: Sequence[str]) -> int: ...
