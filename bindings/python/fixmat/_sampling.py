"""Drawing samples into arrays."""

from __future__ import annotations

import functools
import json
import math
import os
import pickle
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from . import _native
from ._arrays import scipy_sparse, sparse_array
from ._call import Call, seed_from
from ._errors import InputError
from ._networks import Network, is_graph
from ._options import Graph, Matrix, Sampling, Seed, Whole
from ._values import switch, whole

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The number of samples that notes and refusals assume where it is not known.
_USUAL = 10_000

# Samples are much cheaper many at a time, so small batches are drawn ahead, up to so many bytes.
_AHEAD = 32 << 20


class NullModel:
    """A problem with its method, prepared once for any number of draws.

    `method` is the one that was chosen, and `guarantee` says what holds for its samples.
    It is pickled as its arguments, and prepared again once in each process that gets it.
    `help(fixmat)` has the keywords.

    >>> model = fixmat.NullModel(rows=[2, 2, 1, 1], cols=[3, 2, 1])
    >>> model.guarantee
    'samples are exactly uniform (method counts)'
    >>> bool((model.sample(10, seed=1)[5:] == model.sample(5, seed=1, start=5)).all())
    True
    """

    shape: tuple[int, int]
    method: str
    plan: str | None
    steps: int | None
    guarantee: str

    def __init__(self, x: Matrix | None = None, **options: Unpack[Sampling]) -> None:
        self._prepare(_call(options, x=x, n=_USUAL), 0, np.uint32, sparse=True)

    def _prepare(self, call: Call, held: int, dtype: DTypeLike, sparse: bool) -> NullModel:
        """It fails before any work unless memory has room for `held` samples at once."""
        self._call, self._files = call, _files(call)
        self._model = _native.Model(call, held, np.dtype(dtype).name, sparse)
        self.shape, label = self._model.describe()
        found = json.loads(label)
        self.guarantee, self._exact = found["guarantee"], found["exact"]
        self.method, self.plan, self.steps = found["method"], found["plan"], found["steps"]
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (pickle.dumps((self._call, self._files)),)

    def __repr__(self) -> str:
        return f"<fixmat.NullModel: {self.shape[0]} x {self.shape[1]}; {self.guarantee}>"

    def sample(
        self,
        n: Whole = 1,
        *,
        seed: Seed = None,
        start: Whole = 0,
        dtype: DTypeLike = np.int32,
        sparse: bool = False,
    ) -> Any:
        """As `fixmat.sample`."""
        n, start, name = whole("n", n), whole("start", start), np.dtype(dtype).name
        self._model.require_room(self._call, n, name, switch("sparse", sparse))
        if sparse:
            drawn = self._model.entries(self._call, seed_from(seed), start, n)
            return [sparse_array(self.shape, i, j, it.astype(dtype)) for i, j, it in drawn]
        # A bool must be 0 or 1 even before it is written.
        out = (np.zeros if name == "bool" else np.empty)((n, *self.shape), name)
        self._model.fill(self._call, seed_from(seed), start, out, name)
        return out.astype(dtype, copy=False)

    def batches(
        self,
        n: Whole | None = None,
        *,
        size: Whole = 1000,
        seed: Seed = None,
        start: Whole = 0,
        dtype: DTypeLike = np.int32,
        sparse: bool = False,
    ) -> Iterator[Any]:
        """As `fixmat.batches`."""
        size, start = whole("size", size), whole("start", start)
        if size == 0:
            raise InputError("`size` must be at least 1")
        end = 2**64 - 1 if n is None else whole("start + n", start + whole("n", n))
        self._model.require_room(self._call, min(size, end - start), np.dtype(dtype).name, sparse)
        return self._batches(seed_from(seed), start, end, size, dtype, sparse)

    def _batches(
        self, seed: int, start: int, end: int, size: int, dtype: DTypeLike, sparse: bool
    ) -> Iterator[Any]:
        ahead, most = size, _AHEAD // (math.prod(self.shape) * np.dtype(dtype).itemsize)
        while start < end:
            drawn = self.sample(
                min(ahead, end - start), seed=seed, start=start, dtype=dtype, sparse=sparse
            )
            for first in range(0, len(drawn), size):
                yield drawn if len(drawn) <= size else drawn[first : first + size].copy()
            start += len(drawn)
            ahead *= 2 if 2 * ahead <= most else 1


_call = functools.partial(Call, "sample", seed=None, start=None, sparse=None)


def _files(call: Call) -> dict[str, tuple[str, float | None]]:
    """Each file that is read: its whole path and, unless it is a table, when it was changed."""
    return {
        name: (os.path.abspath(path), None if name == "table" else _changed(path))
        for name, path in call.settings.items()
        if isinstance(path, str) and call.types[name] in ("File", "Table", "Matrix", "Groups")
    }


def _changed(path: str) -> float | None:
    return os.path.getmtime(path) if os.path.isfile(path) else None


# A pool sends the model again with each batch of its tasks.
@functools.lru_cache(maxsize=1)
def _restored(pickled: bytes) -> NullModel:
    call, files = pickle.loads(pickled)
    for name, (path, changed) in files.items():
        call.settings[name] = path
        if name != "table" and changed != _changed(path):
            raise InputError(f"{path} has changed since the model was made; make it again")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return NullModel.__new__(NullModel)._prepare(call, 0, np.uint32, sparse=True)


def _model(
    x: Any, options: Mapping[str, Any], n: int, held: int, dtype: DTypeLike, sparse: bool
) -> NullModel:
    """The model for an array, which has no place to say that its samples are not exact."""
    if switch("sparse", sparse) and not isinstance(x, Network):
        scipy_sparse()
    model = NullModel.__new__(NullModel)._prepare(_call(options, x=x, n=n), held, dtype, sparse)
    if options.get("method") == "auto" and not model._exact:
        model._call.show(model.guarantee + "\n")
    return model


def sample(
    x: Matrix | None = None,
    n: Whole = 1,
    *,
    seed: Seed = None,
    start: Whole = 0,
    dtype: DTypeLike = np.int32,
    sparse: bool = False,
    **options: Unpack[Sampling],
) -> Any:
    """Draws `n` matrices with the margins of `x`, in the shape (n, rows, columns).

    With `sparse=True` they come as a list of SciPy sparse arrays, and may have any number of cells.

    They are exactly uniform unless `method` allows others. A `seed`, which is a whole number or a
    NumPy `Generator`, names an endless stream of samples, and `start` is the number of the first to
    take. A `dtype` that may not hold an entry is refused. `help(fixmat)` has the other keywords.

    >>> samples = fixmat.sample(rows=[2, 2, 1, 1], cols=[3, 2, 1], n=100, seed=1)
    >>> samples.shape, samples[7].sum(axis=0).tolist()
    ((100, 4, 3), [3, 2, 1])
    """
    n, seed, start = whole("n", n), seed_from(seed), whole("start", start)
    return _model(x, options, n, n, dtype, sparse).sample(
        n, seed=seed, start=start, dtype=dtype, sparse=sparse
    )


def graphs(
    g: Graph, n: Whole = 1, *, seed: Seed = None, start: Whole = 0, **options: Unpack[Sampling]
) -> list[Any]:
    """Draws `n` graphs with the degrees of `g`, which is a graph of networkx or igraph.

    They have its type, and its vertices with their attributes. It may be directed, undirected or
    bipartite. With `kind="integer"` they keep the sums of its weights, and have weights too. The
    rest is as for `sample`.

    >>> import networkx
    >>> club = networkx.karate_club_graph()
    >>> drawn = fixmat.graphs(club, n=3, method="branched", seed=1)
    >>> dict(drawn[0].degree) == dict(club.degree), drawn[0].nodes[0]["club"]
    (True, 'Mr. Hi')
    """
    if not is_graph(g):
        raise TypeError(f"`g` must be a graph of networkx or igraph, not {type(g).__name__}")
    if any(options.get(name) for name in ("drop_rows", "drop_columns", "drop_totals")):
        raise InputError("the samples have all the vertices of `g`; take a subgraph first")
    n, seed, start = whole("n", n), seed_from(seed), whole("start", start)
    network = Network(g, options)
    model = _model(network, options, n, n, np.uint32, sparse=True)
    return [network.like(*it) for it in model._model.entries(model._call, seed, start, n)]


def batches(
    x: Matrix | None = None,
    n: Whole | None = None,
    *,
    size: Whole = 1000,
    seed: Seed = None,
    start: Whole = 0,
    dtype: DTypeLike = np.int32,
    sparse: bool = False,
    **options: Unpack[Sampling],
) -> Iterator[Any]:
    """The samples of `sample`, lazily, in arrays of up to `size`. Without `n` they never end.

    >>> [len(batch) for batch in fixmat.batches([[1, 0], [0, 1]], n=250, size=100)]
    [100, 100, 50]
    """
    n = None if n is None else whole("n", n)
    size, seed = whole("size", size), seed_from(seed)
    model = _model(x, options, _USUAL if n is None else n, min(size, n or size), dtype, sparse)
    return model.batches(n, size=size, seed=seed, start=start, dtype=dtype, sparse=sparse)
