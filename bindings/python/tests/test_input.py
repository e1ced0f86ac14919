"""What a matrix can be given as, and what is said of one that cannot be used."""

import math
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from scipy import sparse
from support import BIRDS, FINCHES

import fixmat

TYPES: Any = [bool, "i1", "u1", ">i4", "u8", "f2", "f4", "f8", np.longdouble, complex, object]


@pytest.mark.parametrize(
    "x",
    [
        *(BIRDS.astype(dtype) for dtype in TYPES),
        np.asfortranarray(BIRDS),
        np.repeat(BIRDS[::-1], 2, axis=1)[::-1, ::2],
        np.ma.masked_array(BIRDS),
        BIRDS.tolist(),
        [tuple(map(Decimal, row)) for row in BIRDS.tolist()],
        pd.DataFrame(BIRDS).astype({0: "Int8", 1: "boolean", 2: float, 3: bool}),
        pd.DataFrame(BIRDS).astype({0: "category", 1: object, 2: pd.SparseDtype(int)}),
        *(sparse.coo_array(BIRDS).asformat(form) for form in ("coo", "csr", "csc", "lil", "dok")),
        sparse.csr_matrix(BIRDS.astype(bool)),
    ],
)
def test_every_form_of_a_matrix_is_the_same_matrix(x: Any) -> None:
    # A chain of one step stays close to its start, so this sees the cells too.
    how: Any = {"n": 20, "seed": 1, "method": "chain", "steps": 1}
    assert (fixmat.sample(x, **how) == fixmat.sample(BIRDS, **how)).all()


def test_the_parts_of_a_sparse_cell_are_added_without_wrapping() -> None:
    parts = sparse.coo_array((np.array([200, 200], np.uint8), ([0, 0], [1, 1])), shape=(1, 3))
    assert fixmat.sample(parts, kind="integer").tolist() == [[[0, 400, 0]]]
    assert fixmat.count(sparse.csr_array((2, 3))) == 1


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (math.nan, "missing"),
        (None, "missing"),
        (pd.NA, "missing"),
        (0.5, "not a whole number"),
        (Fraction(10**30 + 1, 10**30), "not a whole number"),
        (-1, "negative"),
        (2**32, "too large"),
        (2**64 + 1, "too large"),
        (10**400, "too large"),
        (math.inf, "infinite"),
        (1j, "not a real number"),
        ("1", "not a real number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_entry_is_named_with_its_cell(entry: Any, cause: str) -> None:
    for x in ([[1, 0, 0], [0, 1, entry]], pd.DataFrame([[1, 0, 0], [0, 1, entry]], dtype=object)):
        with pytest.raises(fixmat.InputError, match=f"row 2, column 3 .*{cause}"):
            fixmat.count(x, kind="integer")
    with pytest.raises(fixmat.InputError, match=cause):
        fixmat.count(rows=[1, entry], cols=[1])


def test_missing_values_and_fractions_can_be_let_in() -> None:
    frame = pd.DataFrame({"north": [2.5, 0], "south": pd.array([None, 1], "Int64")}, ["a", "b"])
    with pytest.raises(ValueError, match=r'row 1 \("a"\), column 2 \("south"\).*na_as_zero=True'):
        fixmat.count(frame, presence=True)
    assert fixmat.count(frame, presence=True, na_as_zero=True) == 2
    assert len(fixmat.enumerate(frame, presence=True, na_forbidden=True)) == 1
    masked = np.ma.masked_array(np.eye(2), [[False, True], [False, False]])
    assert len(fixmat.enumerate(masked, na_forbidden=True)) == 1


def test_strata_in_a_series_go_by_label() -> None:
    frame, groups = pd.DataFrame(BIRDS, columns=list("vwxyz")), list("ababb")
    expected = fixmat.sample(BIRDS, 20, seed=1, col_strata=groups)
    for series in (pd.Series(groups, list("vwxyz"))[::-1], pd.Series(groups)):
        assert (fixmat.sample(frame, 20, seed=1, col_strata=series) == expected).all()


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"x": [1, 0]}, ValueError, "2 dimensions"),
        ({"x": np.zeros((2, 2, 2))}, ValueError, "2 dimensions"),
        ({"x": [[1, 0], [1]]}, ValueError, "differ in length"),
        ({"x": np.zeros((0, 3))}, ValueError, "at least one row"),
        ({"x": np.zeros((2, 2), "M8[s]")}, ValueError, "must hold numbers"),
        ({"x": np.broadcast_to(0, (10**5, 10**5))}, fixmat.OutOfReachError, "limit"),
        ({"x": sparse.coo_array((10**10, 10**10))}, fixmat.OutOfReachError, "limit"),
        ({"x": [[2]]}, ValueError, 'kind="integer".*presence=True'),
        ({"x": [[2**31] * 2], "kind": "integer"}, ValueError, "sum passes the limit"),
        ({"x": [[2**31]], "kind": "integer"}, ValueError, "too large for"),
        ({"x": [[128]], "kind": "integer", "dtype": "i1"}, ValueError, "too large for"),
        ({"x": None}, ValueError, "name a problem"),
        ({"x": "absent.csv"}, FileNotFoundError, "absent.csv"),
        ({"x": None, "rows": [1], "cols": [2]}, ValueError, "totals must be equal"),
        ({"x": None, "rows": [2, 0], "cols": [2, 0]}, ValueError, "Gale-Ryser"),
        ({"x": None, "rows": [1], "cols": [1], "presence": True}, ValueError, "only to a matrix"),
        ({"rows": [1], "cols": [1]}, ValueError, "either"),
        ({"n": -1}, ValueError, "`n` must be"),
        ({"n": 1.5}, ValueError, "`n` must be"),
        ({"n": "1"}, TypeError, "`n` must be"),
        ({"n": 10**13}, MemoryError, "too large for memory"),
        ({"n": 2**64 - 1}, fixmat.TooLargeError, "too large for memory"),
        ({"n": 2, "start": 2**64 - 1}, ValueError, "`start` plus `n`"),
        ({"seed": 2**64}, ValueError, "`seed` must be"),
        ({"dtype": "f2"}, TypeError, "dtype cannot be float16"),
        ({"kind": "real"}, ValueError, "binary or integer"),
        ({"method": "fast"}, ValueError, "no method is named"),
        ({"method": "rejection"}, ValueError, 'use method="exact", "proved" or "auto"'),
        ({"steps": 5}, ValueError, 'pass method="chain"'),
        ({"threads": 0}, ValueError, "`threads` must be at least 1"),
        ({"memory": "lots"}, ValueError, "512M"),
        ({"forbid": np.eye(2)}, ValueError, "mask is 2 x 2"),
        ({"forbid": np.eye(4, 5)}, ValueError, "row 1, column 1 is forbidden"),
        ({"forbid": np.full((4, 5), np.nan)}, ValueError, "`forbid`: row 1, column 1 is missing"),
        ({"row_strata": [1, 2]}, ValueError, "2 groups for 4 rows"),
        ({"row_strata": [1, 2, None, 1]}, ValueError, "missing"),
        ({"row_strata": {0: 1}}, ValueError, 'no group for "1"'),
        ({"header": True}, ValueError, "only to a file"),
        ({"col_strata": set("abcde")}, TypeError, "must be a sequence"),
        ({"col_strata": pd.DataFrame(np.eye(5))}, TypeError, "must be a sequence"),
        ({"name": "birds"}, ValueError, "give `table`"),
        ({"sead": 1}, TypeError, "unexpected keyword argument 'sead'"),
    ],
)
def test_a_bad_call_names_its_cause(keywords: Any, error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause) as caught:
        fixmat.sample(**{"x": BIRDS} | keywords)
    assert "--" not in str(caught.value)


def test_groups_are_what_their_values_are_in_any_container() -> None:
    groups = [1, 2, 1, 2, 2]
    expected = fixmat.sample(BIRDS, 20, seed=1, col_strata=groups)
    assert (expected != fixmat.sample(BIRDS, 20, seed=1, col_strata=range(5))).any()
    same: list[Any] = [
        xr.DataArray(groups),
        list(xr.DataArray(groups, {"site": list("vwxyz")})),
        pa.array(groups),
        pa.chunked_array([groups[:2], groups[2:]]),
        pd.DataFrame({"group": groups}),
        np.array(groups)[:, None],
        [1, 2, 1.0, np.int8(2), 2.0],
    ]
    for given in same:
        assert (fixmat.sample(BIRDS, 20, seed=1, col_strata=given) == expected).all()
    frame = pd.DataFrame(BIRDS, columns=list("vwxyz"))
    by_label = xr.DataArray([*groups, math.nan], {"site": list("vwxyzq")})[::-1]
    assert (fixmat.sample(frame, 20, seed=1, col_strata=by_label) == expected).all()
    gaps: list[Any] = [
        pa.array([1, 2, None, 2, 2]),
        xr.DataArray([1, 2, math.nan, 2, 2]),
        np.ma.masked_equal(groups, 1),
        np.array(["2001", "NaT", "2001", "2002", "2002"], "M8[Y]"),
    ]
    for given in gaps:
        with pytest.raises(fixmat.InputError, match="missing group"):
            fixmat.sample(BIRDS, col_strata=given)


@pytest.mark.parametrize("nodes", [list("abcd"), pd.RangeIndex(4)])
def test_the_diagonal_goes_by_the_labels_of_sums_and_of_any_frame(nodes: Any) -> None:
    links = [[0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 0], [1, 0, 1, 0]]
    frame = pd.DataFrame(links, nodes, nodes).iloc[:, ::-1]
    array = xr.DataArray(frame, dims=["a", "b"])
    expected = fixmat.enumerate(frame, no_diagonal=True)
    assert len(expected) > 1 and not expected[:, range(4), [3, 2, 1, 0]].any()
    ways: list[Any] = [
        {"rows": frame.sum(axis=1), "cols": frame.sum()},
        {"rows": frame.sum(axis=1).to_frame(), "cols": frame.sum().to_frame().T},
        {"rows": array.sum("b"), "cols": array.sum("a")},
        {"x": array},
    ]
    for way in ways:
        assert np.array_equal(fixmat.enumerate(**way, no_diagonal=True), expected)


def test_the_totals_of_a_frame_are_not_taken_for_data() -> None:
    seen = pd.Series(list("aabbbc")), pd.Series(list("xyxyzz"))
    expected, table = fixmat.count(pd.crosstab(*seen)), pd.crosstab(*seen, margins=True)
    for x in (table, table.iloc[:-1], table.iloc[:, :-1]):
        with pytest.raises(fixmat.InputError, match='"All"; pass drop_totals=True'):
            fixmat.count(x, presence=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert fixmat.count(x, kind="integer", drop_totals=False) != expected
        with pytest.warns(fixmat.FixmatWarning, match="left it out"):
            assert fixmat.count(x, drop_totals=True) == expected
    for x in (table.to_numpy(), sparse.csr_array(table.to_numpy())):
        with pytest.warns(fixmat.FixmatWarning, match="total of the others.*drop_totals=True"):
            fixmat.count(x, kind="integer")
    frame = table.set_axis([10, 20, 30, "All"])
    with pytest.warns(fixmat.FixmatWarning, match="left it out"):
        assert fixmat.pairs(frame, drop_totals=True)["row_b"].tolist() == [20, 30, 30]


def test_a_failure_of_the_system_is_the_cause() -> None:
    with pytest.raises(fixmat.InputError, match="absent.txt") as caught:
        fixmat.count(BIRDS, row_strata="absent.txt")
    assert isinstance(caught.value.__cause__, FileNotFoundError)


def test_refusals_name_keywords_and_keep_the_users_text() -> None:
    with pytest.raises(fixmat.OutOfReachError, match='method="sequential"') as caught:
        fixmat.sample(rows=[18] * 36, cols=[18] * 36, method="counts")
    assert "--" not in str(caught.value)
    with pytest.raises(MemoryError, match="`limit`"):
        fixmat.enumerate(**FINCHES)
    Path("my --force.csv").write_text(",a,b\nx,1,0\ny,1,--method auto\nz,0,1\n")
    with pytest.raises(ValueError, match=r'^my --force\.csv: line 3, column 3: "--method auto"'):
        fixmat.read("my --force.csv")


def test_a_readers_advice_can_be_followed() -> None:
    Path("x.csv").write_text(",a,b,Total\nx,1,0,1\ny,1,1,2\nz,0,1,1\n")
    with pytest.raises(ValueError, match="drop_totals=True"):
        fixmat.read("x.csv")
    with pytest.warns(fixmat.FixmatWarning, match="left it out"):
        assert fixmat.read("x.csv", drop_totals=True).col_labels == ["a", "b"]
    assert fixmat.read("x.csv", drop_columns="Total", drop_rows=[2], drop_totals=False).shape == (
        2,
        2,
    )
    Path("twice.csv").write_text(",a,b\nx,1,0\nx,1,1\ny,0,1\n")
    with pytest.warns(fixmat.FixmatWarning, match="edges=True") as caught:
        fixmat.count("twice.csv")
    assert caught[0].filename == __file__


def test_only_numpy_is_needed() -> None:
    script = (
        "import sys; sys.modules.update(pandas=None, scipy=None, typing_extensions=None);"
        "import fixmat; print(fixmat.pairs([[1, None], [0, 1]], na_as_zero=True))"
    )
    assert b"1 pairs" in subprocess.check_output([sys.executable, "-c", script])
