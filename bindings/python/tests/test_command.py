"""The package gives what the command gives."""

import itertools
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from support import BIRDS, COMMAND, WOMEN, command, command_json, command_samples, saved

import fixmat


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        ({"method": "sequential"}, "--method sequential"),
        ({"method": "proved"}, "--method proved"),
        ({"method": "branched"}, "--method branched"),
        ({"method": "auto"}, "--method auto"),
        ({"method": "chain", "steps": 50}, "--method chain --steps 50"),
        ({"kind": "integer", "method": "rejection"}, "--kind integer --method rejection"),
        ({"plan": "transposed", "threads": 1, "memory": "64M"}, "--plan transposed"),
        ({"forbid": np.eye(4, 5, -3)[:, ::-1]}, "--forbid mask.txt"),
        ({"forbid": "mask.txt"}, "--forbid mask.txt"),
        ({"col_strata": "strata.txt"}, "--col-strata strata.txt"),
        ({"col_strata": list("ababb")}, "--col-strata strata.txt"),
        ({"row_strata": {3: "b", 2: "b", 1: "a", 0: "a"}}, "--row-strata rows.txt"),
    ],
)
def test_the_samples_are_the_commands(keywords: Any, flags: str) -> None:
    saved("mask.txt", np.eye(4, 5, -3)[:, ::-1])
    Path("strata.txt").write_text("\n".join("ababb"))
    Path("rows.txt").write_text("\n".join("aabb"))
    expected = command_samples(
        "sample", saved("x.txt", BIRDS), *f"-n 300 --seed 7 --start 11 {flags}".split()
    )
    found = fixmat.sample(BIRDS, n=300, seed=7, start=11, **keywords)
    assert (found.dtype.name, found.shape) == ("int32", (300, 4, 5))
    assert (found == expected).all()


def test_a_labelled_diagonal_and_missing_values_are_the_commands() -> None:
    links = [[1, 1, 0, 0], [0, 1, 0, 1], [1, 0, np.nan, 0], [0, 0, 1, 1]]
    frame = pd.DataFrame(links, list("abcd"), list("dcba"))
    frame.to_csv("x.csv", na_rep="NA")
    flags = "--no-diagonal --na-forbidden -n 50 --seed 1".split()
    expected = command_samples("sample", "x.csv", *flags)
    for x in (frame, "x.csv"):
        found = fixmat.sample(x, 50, seed=1, no_diagonal=True, na_forbidden=True)
        assert (found == expected).all()
    data = fixmat.read("x.csv", na_forbidden=True)
    assert data.to_frame().equals(frame.astype(data.to_frame().dtypes))
    assert (fixmat.sample(data, 50, seed=1, no_diagonal=True) == expected).all()
    assert not expected[:, 2, 2].any() and not expected[:, range(4), [3, 2, 1, 0]].any()


def test_an_approximate_count_is_the_commands() -> None:
    found = fixmat.approximate_count(rows="9^40", cols="12^30", precision=0.02, seed=3)
    flags = "--approximate --rows 9^40 --cols 12^30 --precision 0.02 --seed 3"
    expected = command_json("count", *flags.split())
    for name in ("exact", "count", "log10", "log10_low", "log10_high", "draws", "seed"):
        assert getattr(found, name) == expected[name]
    assert not found.exact and "not an exact count" in repr(found)
    assert fixmat.approximate_count(WOMEN).log10 == pytest.approx(36.983, abs=0.02)
    assert fixmat.approximate_count(rows=[1, 1], cols=[1, 1]).count == 2
    assert fixmat.approximate_count(rows=[2, 0], cols=[2, 0]).log10 == float("-inf")
    with pytest.raises(fixmat.InputError, match="`precision` must be above 0"):
        fixmat.approximate_count(WOMEN, precision=5)
    with pytest.raises(fixmat.OutOfReachError, match=r"fixmat\.approximate_count\(\)"):
        fixmat.count(rows="50^100", cols="50^100")


def test_counts_estimates_listings_and_polynomials_are_the_commands() -> None:
    assert fixmat.count(WOMEN) == int(command("count", WOMEN))
    assert (fixmat.enumerate(BIRDS) == command_samples("enumerate", saved("x", BIRDS))).all()
    assert (fixmat.enumerate(BIRDS, 4, dtype=bool) == fixmat.enumerate(BIRDS)[:4]).all()
    cost, expected = fixmat.estimate(WOMEN), command_json("estimate", WOMEN)
    assert (cost.nodes, cost.auto) == (int(expected["nodes"]), expected["auto"])
    assert [vars(method) for method in cost.methods] == expected["methods"]
    b4 = fixmat.ehrhart(4, table="b4.fixmat", check=True)
    assert f"{b4}\n" == command("ehrhart", 4, "--check")
    assert b4(5) == fixmat.count(rows=[5] * 4, cols=[5] * 4, kind="integer")


def test_a_test_and_its_plot_are_the_commands() -> None:
    flags = "--statistic c-score,nodf -n 500 --seed 3 --transpose --plot null.svg".split()
    results = fixmat.test(WOMEN, ["c-score", "nodf"], 500, seed=3, transpose=True)
    for result, expected in zip(results, command_json("test", WOMEN, *flags), strict=True):
        assert {name: getattr(result, name) for name in expected} == expected
        assert result.null_counts[result.null_values >= result.observed].sum() == result.hits
    assert f"{results}\n" == command("test", WOMEN, *flags)
    assert results.plot("own.svg") == Path("own.svg").read_text("utf-8")
    assert Path("own.svg").read_bytes() == Path("null.svg").read_bytes()
    assert "<svg" in results[0]._repr_svg_() and "p-value" in results[0]._repr_html_()


def test_pairs_are_the_commands() -> None:
    flags = "-n 7000 --seed 3 --alternative less --plot pairs.svg".split()
    expected = pd.DataFrame(command_json("pairs", WOMEN, *flags)["pairs"])
    result = fixmat.pairs(pd.read_csv(WOMEN, index_col=0), 7000, seed=3, alternative="less")
    pd.testing.assert_frame_equal(result.to_frame(), expected, check_exact=True)
    assert result.plot() == Path("pairs.svg").read_text("utf-8")
    plain = fixmat.pairs(BIRDS, transpose=True)
    positions = zip(plain["row_a"], plain["row_b"], strict=True)
    assert list(positions) == list(itertools.combinations(range(5), 2))


def test_the_command_has_its_exit_statuses() -> None:
    assert command("--version") == f"fixmat {fixmat.__version__}\n"
    assert subprocess.run([COMMAND, "count", "absent.csv"], capture_output=True).returncode == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests too")
def test_the_command_ends_quietly_on_ctrl_c() -> None:
    endless = [COMMAND, "sample", str(WOMEN), "-n", "1e15", "--seed", "1", "-q"]
    with subprocess.Popen(endless, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130
