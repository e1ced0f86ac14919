"""Statistics with entries, chosen pairs, and the samples' own values."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from support import BIRDS, WOMEN, command_json

import fixmat

FRAME = pd.DataFrame(BIRDS, ["wren", "owl", 7, "tit"], list("vwxyz"))
TRAITS = np.array([0.1, 0.2, 3.0, 40.0])


def test_a_vector_has_the_results_of_brute_force_in_every_form() -> None:
    null = TRAITS @ fixmat.enumerate(BIRDS)
    forms: list[tuple[Any, dict[str, Any], list[Any]]] = [
        (lambda m: TRAITS @ m, {}, list(range(5))),
        (lambda m: TRAITS @ m, {"vectorized": True}, list(range(5))),
        (lambda m: m.T @ TRAITS, {"labelled": True}, list("vwxyz")),
        (lambda m: m @ TRAITS, {"labelled": True, "transpose": True}, list("vwxyz")),
        (lambda m: dict(zip("abcde", TRAITS @ m, strict=True)), {}, list("abcde")),
        (lambda m: [list(TRAITS @ m)], {}, [(0, k) for k in range(5)]),
    ]
    for function, options, names in forms:
        frame = fixmat.test(FRAME, function, alternative="less", **options).to_frame()
        assert list(frame) == "entry observed mean sd ses p_value q_value p_family".split()
        assert frame["entry"].tolist() == names
        assert np.allclose(frame["mean"], null.mean(0)) and np.allclose(frame["sd"], null.std(0))
        assert np.allclose(frame["p_value"], (null <= TRAITS @ BIRDS + 1e-9).mean(0))
    assert fixmat.test(FRAME, lambda m: m.loc[7, "w"], labelled=True).observed == 1


def test_a_function_is_called_once_for_each_matrix() -> None:
    calls, buffer = [], np.zeros(14)

    def first_row(matrix: Any) -> Any:
        calls.append(1)
        buffer[:] = matrix[0]
        return buffer

    with pytest.warns(fixmat.FixmatWarning, match="no power"):
        result = fixmat.test(WOMEN, first_row, n=600, seed=1, null_values=True)
    assert len(calls) == 601 and result.alternative == "two-sided"
    assert (result.sample_values == fixmat.sample(WOMEN, n=600, seed=1)[:, 0]).all()


def test_faulty_entries_are_errors_and_missing_ones_are_reported() -> None:
    for function, words in [
        (lambda m: m[3].nonzero()[0][0] * [1] + [1], "the length of <lambda> changes"),
        (lambda m: [1, 2] if m[3, 0] else 1, "the length of <lambda> changes"),
        (lambda m: {f"k{m[3].argmax()}": 1, "b": 2}, "the names of the entries"),
        (lambda m: [1, np.inf], "is infinite"),
        (lambda m: [1, 1 if m[3, 0] else np.nan], "is missing"),
        (lambda m: [], "no entry"),
    ]:
        with pytest.raises(fixmat.InputError, match=words):
            fixmat.test(BIRDS, function)
    with pytest.raises(fixmat.InputError, match="tested by itself"):
        fixmat.test(BIRDS, ["nodf", lambda m: m[0]])
    with pytest.raises(fixmat.OutOfReachError, match="2,000,000"):
        fixmat.test(BIRDS, lambda m: np.zeros(2_000_001))
    result = fixmat.test(BIRDS, lambda m: [None, m[3, 0]])
    assert np.isnan(result["p_family"]).tolist() == [True, False]
    assert "1 missing in every sample" in repr(result) and "missing" in result.plot()


def test_cells_and_coverage_are_the_commands() -> None:
    FRAME.to_csv("birds.csv")
    Path("sets.gmt").write_text("small\t\twren\ttit\nother\t\t7\towl\n")
    cells = fixmat.test(FRAME, "cells").to_frame()
    means = cells.pivot(index="row", columns="column", values="mean").loc[FRAME.index]
    assert np.allclose(means, fixmat.enumerate(BIRDS).mean(0))
    assert fixmat.test(BIRDS, "cells")["row"].tolist() == np.repeat(range(4), 5).tolist()
    due = command_json("test", "birds.csv", "--statistic", "coverage", "--sets", "sets.gmt")
    given: list[tuple[Any, Any]] = [
        (FRAME, "sets.gmt"),
        (FRAME, {"small": ["wren", "tit"], "other": (7, "owl")}),
        (BIRDS, {"small": [0, 3], "other": np.array([2, 1])}),
    ]
    for x, sets in given:
        found = fixmat.test(x, "coverage", sets=sets)
        for name in ("entry", "observed", "p_value"):
            assert found[name].tolist() == [entry[name] for entry in due["entries"]]
    with pytest.raises(fixmat.InputError, match='"dodo", "moa"'):
        fixmat.test(FRAME, "coverage", sets={"a": ["moa", "owl"], "b": ["dodo"]})


def test_chosen_pairs_are_among_all_pairs() -> None:
    everything = fixmat.pairs(FRAME).to_frame()
    for chosen in (fixmat.pairs(FRAME, among=[7, "owl", "wren"]), fixmat.pairs(FRAME, min_sum=2)):
        assert chosen["p_value"].tolist() == everything["p_value"][[0, 1, 3]].tolist()
    assert fixmat.pairs(BIRDS, among=[0, 3])["row_b"].tolist() == [3]
    with pytest.raises(fixmat.InputError, match="no row"):
        fixmat.pairs(FRAME, among=[])


def test_null_values_come_back_or_go_to_a_file() -> None:
    names = ["c-score", "nodf"]
    held = fixmat.test(WOMEN, names, n=50, seed=1, null_values=True)
    fixmat.test(WOMEN, names, n=50, seed=1, null_values=Path("values.csv"))
    saved = pd.read_csv("values.csv")
    for name, result in zip(names, held, strict=True):
        assert np.allclose(result.sample_values, saved[name], rtol=1e-14)
        assert result.sample_values.mean() == pytest.approx(result.mean)
    fixmat.build_table("birds.fixmat", BIRDS)
    with pytest.raises(fixmat.InputError, match="it is a table"):
        fixmat.test(BIRDS, "nodf", null_values="birds.fixmat")


def test_the_report_of_counts_gives_the_filled_cells() -> None:
    counts = [[2, 0], [0, 2]]
    for result in (fixmat.test(counts, name, kind="integer") for name in ("chi-square", "cells")):
        assert (result.filled_observed, result.filled_mean) == (2, pytest.approx(8 / 3))
        assert "2 observed, and 2.667 on average" in repr(result)
    assert fixmat.test(BIRDS, "nodf").filled_mean is None
