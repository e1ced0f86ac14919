"""SciPy's sparse arrays, in and out."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scipy import sparse
from support import BIRDS

import fixmat

SIDE = 20_000
RING = sparse.eye_array(SIDE, k=1) + sparse.eye_array(SIDE, k=1 - SIDE)
CHAIN: dict[str, Any] = {"method": "chain", "steps": 50_000, "seed": 1}


@pytest.mark.parametrize("kind", ["binary", "integer"])
def test_sparse_samples_are_the_dense_ones(kind: Any) -> None:
    dense = fixmat.sample(BIRDS, 7, seed=1, start=2, kind=kind)
    listed = fixmat.sample(BIRDS, 7, seed=1, start=2, kind=kind, sparse=True, dtype=np.int16)
    assert all(isinstance(it, sparse.csr_array) and it.dtype == np.int16 for it in listed)
    assert np.array_equal([it.toarray() for it in listed], dense)
    batches = list(fixmat.batches(BIRDS, 7, size=3, seed=1, start=2, kind=kind, sparse=True))
    assert [len(batch) for batch in batches] == [3, 3, 1]
    assert np.array_equal(batches[2][0].toarray(), dense[6])


def test_a_matrix_of_400_million_cells_is_sampled_and_tested() -> None:
    (drawn,) = fixmat.sample(RING, sparse=True, no_diagonal=True, **CHAIN)
    assert (drawn.sum(axis=0) == 1).all() and (drawn.sum(axis=1) == 1).all()
    assert drawn.trace() == 0 and drawn.multiply(RING).sum() < SIDE / 20
    with pytest.warns(fixmat.FixmatWarning, match="no spread"):
        result = fixmat.test(RING, "checkerboards", n=2, **CHAIN)
    assert result.observed == result.mean == SIDE * (SIDE - 1) / 2


def test_what_needs_every_cell_is_refused_with_the_way_out() -> None:
    with pytest.raises(fixmat.OutOfReachError, match="pass sparse=True"):
        fixmat.sample(RING, **CHAIN)
    with pytest.raises(fixmat.OutOfReachError, match="a function of your own gets every cell"):
        fixmat.test(RING, lambda m: m[0, 0], **CHAIN)
    with pytest.raises(fixmat.TooLargeError, match="fewer at a time"):
        fixmat.sample(RING, 10**12, sparse=True, **CHAIN)


def test_a_file_is_read_as_a_sparse_array(tmp_path: Path) -> None:
    path = tmp_path / "large.mtx"
    banner = "%%MatrixMarket matrix coordinate integer general"
    path.write_text(f"{banner}\n{SIDE} {SIDE} 2\n3 {SIDE} 7\n1 2 1\n")
    with pytest.raises(fixmat.OutOfReachError, match="pass sparse=True"):
        fixmat.read(path)
    matrix = fixmat.read(path, sparse=True).matrix
    assert dict(matrix.todok()) == {(0, 1): 1, (2, SIDE - 1): 7}


def test_missing_values_of_a_sparse_file_stay_forbidden(tmp_path: Path) -> None:
    path = tmp_path / "gaps.csv"
    path.write_text(",x,y,z\na,NA,1,0\nb,0,NA,1\nc,1,0,0\n")
    dense, listed = (fixmat.read(path, na_forbidden=True, sparse=it) for it in (False, True))
    assert listed.to_frame().equals(dense.to_frame())
    assert np.array_equal(fixmat.enumerate(listed), fixmat.enumerate(dense))
    assert len(fixmat.enumerate(listed)) == 3
