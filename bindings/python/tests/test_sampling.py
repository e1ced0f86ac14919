"""Counts, seeds, types, batches, and a user's own statistic."""

import itertools
import math
import pickle
import threading
from typing import Any

import numpy as np
import pytest
from support import BIRDS, FINCHES, WOMEN

import fixmat


def test_a_count_has_every_digit(capsys: pytest.CaptureFixture[str]) -> None:
    # Python's `int` refuses a string of so many.
    assert fixmat.count(rows=[1] * 2000, cols=[1] * 2000) == math.factorial(2000)
    assert fixmat.count(**FINCHES) == 67_149_106_137_567_626
    assert fixmat.count(rows=[2, 0], cols=[2, 0]) == 0
    assert 'kind="integer"' in capsys.readouterr().err


def test_a_generator_is_a_seed_that_moves_on() -> None:
    one, twin = np.random.default_rng(1), np.random.default_rng(1)
    first = fixmat.sample(BIRDS, 50, seed=one)
    assert (first == fixmat.sample(BIRDS, 50, seed=twin)).all()
    assert (first != fixmat.sample(BIRDS, 50, seed=one)).any()
    assert (fixmat.sample(BIRDS, 50) != fixmat.sample(BIRDS, 50)).any()
    picked = fixmat.test(WOMEN, "s2", 1e2)
    assert picked == fixmat.test(WOMEN, "s2", 100, seed=picked.seed)


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "i2", "i8", "u1", "u2", "u4", "u8", "f4", "f8", ">i4"]
)
def test_samples_come_in_any_type(dtype: str) -> None:
    found = fixmat.sample(BIRDS, 30, seed=1, dtype=dtype)
    assert found.dtype == dtype
    assert (found == fixmat.sample(BIRDS, 30, seed=1)).all()
    assert fixmat.sample(BIRDS, 0, dtype=dtype).shape == (0, 4, 5)


def test_batches_are_the_stream_and_are_lazy() -> None:
    expected = fixmat.sample(BIRDS, 100, seed=2, start=5)
    batches = list(fixmat.batches(BIRDS, 100, size=7, seed=2, start=5))
    assert list(map(len, batches)) == [7] * 14 + [2]
    assert (np.concatenate(batches) == expected).all()
    endless = fixmat.batches(BIRDS, size=10, seed=2, start=5)
    assert (np.concatenate(list(itertools.islice(endless, 10))) == expected).all()


def test_auto_says_when_samples_are_not_exact(capsys: pytest.CaptureFixture[str]) -> None:
    sums = [100_000] * 12
    fixmat.sample(rows=sums, cols=sums, kind="integer", method="auto")
    assert "samples are approximate" in capsys.readouterr().err
    fixmat.sample(rows=sums, cols=sums, kind="integer", method="auto", quiet=True)
    fixmat.sample(rows=[18] * 36, cols=[18] * 36, method="auto")
    assert capsys.readouterr().err == ""


def s2(matrices: Any) -> Any:
    shared = np.triu(matrices @ matrices.swapaxes(-1, -2), 1)
    return (shared**2).sum(axis=(-2, -1)) / math.comb(shared.shape[-1], 2)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(("x", "method"), [(BIRDS, "exact"), (WOMEN, "exact"), (WOMEN, "chain")])
def test_an_own_statistic_matches_a_built_in_one(x: Any, method: str, vectorized: bool) -> None:
    built_in, own = fixmat.test(x, ("s2", s2), 2000, seed=1, method=method, vectorized=vectorized)
    assert (own.hits, own.samples, own.statistic) == (built_in.hits, built_in.samples, "s2")
    assert own.mean == pytest.approx(built_in.mean)
    assert pickle.loads(pickle.dumps(own)) == own


def test_a_statistic_sees_the_samples_in_order_on_the_calling_thread() -> None:
    seen, threads = [], set()

    def keep(matrix: Any) -> int:
        seen.append(matrix)
        threads.add(threading.get_ident())
        return fixmat.count(matrix[:2]) if len(seen) < 5 else len(seen)

    fixmat.test(WOMEN, keep, 3000, seed=4)
    assert threads == {threading.get_ident()}
    assert (seen[0] == fixmat.read(WOMEN).matrix).all()
    assert (np.array(seen[1:]) == fixmat.sample(WOMEN, 3000, seed=4)).all()


@pytest.mark.parametrize("error", [KeyError("--method"), StopIteration(), SystemExit(3)])
def test_a_statistics_error_arrives_as_itself(error: BaseException) -> None:
    calls = itertools.count()

    def fails(_: object) -> int:
        if next(calls) == 100:
            raise error
        return 1

    with pytest.raises(type(error)) as caught:
        fixmat.test(WOMEN, fails, 10**12)
    assert caught.value is error and next(calls) == 101
    assert caught.traceback[-1].name == "fails"


def test_a_statistic_must_give_a_finite_number() -> None:
    for value in (None, "1", [1, "2"], 1j):
        with pytest.raises(TypeError, match="one real number"):
            fixmat.test(BIRDS, {0: lambda _, value=value: value}[0])
    with pytest.raises(ValueError, match="finite"):
        fixmat.test(BIRDS, lambda _: math.nan)
    with pytest.raises(ValueError, match="2 values for 1 matrices"):
        fixmat.test(BIRDS, lambda _: [1, 2], vectorized=True)


def test_a_short_chain_warns_in_pythons_words() -> None:
    with pytest.warns(fixmat.FixmatWarning, match="raise `steps`"):
        result = fixmat.test(WOMEN, s2, 2000, seed=1, method="chain", steps=8)
    assert result.drifting and "--" not in repr(result)
