"""One table of cases, through the command, Python, R and Rust's `Study`. `.ci/r` runs it.

Each front end must give the same result and the same warnings. Where a message gives advice, that
is cut out of the front end's own words and added to its call as it stands.
"""

import importlib.metadata
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import fixmat

ROOT = Path(__file__).parents[1]
PROGRAM = str(Path(sysconfig.get_path("scripts"), "fixmat"))
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BIRDS = ",v,w,x,y,z\na,1,1,1,0,1\nb,1,1,0,1,0\nc,0,1,1,0,0\nd,1,0,0,0,0\n"
ODD = 'my --force "t" -n 5'
FILES = {
    "birds.csv": BIRDS,
    "blanks.csv": BIRDS.replace("0", ""),
    "gaps.csv": BIRDS.replace("d,1,0", "d,1,NA"),
    "counts.csv": ",u,v,w\na,2,0,1\nb,0,3,1\nc,1,1,0\n",
    "totals.csv": ",u,v,w,Total\na,1,1,0,2\nb,0,1,1,2\nc,1,0,1,2\nTotal,2,2,2,6\n",
    "chance.csv": ",u,v,w\na,1,0,0\nb,0,1,0\nc,1,1,0\n",
    "place.csv": ",u,v,w,lat\na,1,1,0,51.5\nb,0,1,1,52.25\nc,1,0,1,50.75\nd,1,0,0,53.5\n",
    "years.csv": "site,2001,2002,2003\nnorth,1,0,1\nsouth,0,1,1\neast,1,0,0\n",
    "thousands.csv": ";u;v\na;1,000;0\nb;0;1\n",
    "long.csv": "plant,bee,visits\np,a,1\np,b,2\nq,a,1\nr,b,1\nr,c,1\n",
    "web.csv": ",c,b,a\na,0,1,0\nb,1,0,0\nc,0,0,1\n",
    "misspelt.csv": ",a,b,x\na,0,1,0\nb,0,0,1\nc,1,0,0\n",
    "mask.csv": ",v,w,x,y,z\na,,,,,\nb,,,,,\nc,,,,,\nd,,1,,,\n",
    "na-mask.csv": ",v,w,x,y,z\na,0,0,0,0,0\nb,0,0,0,0,0\nc,NA,0,0,0,0\nd,0,1,0,0,0\n",
    "groups.csv": "z,two\nv,one\nw,two\nx,one\ny,two\n",
    "path.csv": ",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "ring.net": "*Vertices 5\n*Edgeslist\n1 2 5\n2 2 3\n4 3 5\n",
    "sums.dat": "4 3 0\n2 2 1 1\n3 2 1\n",
    f"{ODD}.csv": BIRDS.replace("a,", "--force,").replace("b,", "`fixmat test` -n 1,"),
    "odd-cell.csv": BIRDS.replace("c,0", "c,--method auto"),
}


class Frame(str):
    """A file that the packages get as a data frame."""


@dataclass
class Case:
    command: str
    settings: dict[str, Any]
    # What the result holds, once any advice has been followed.
    result: str = ""
    # Patterns that the error and each warning match in every language. A group is advice.
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


TEST = {"statistic": "c-score", "n": 10, "seed": 1}
DRAW = {"n": 5, "seed": 1}
TOTALS = r'.* this row is labelled "Total"; pass (.*) to leave totals out, or .* if it is data'
CHAIN = r".* is drawn only by a chain, .*; pass (.*) in place of .*"
BLANK = r".*: the cell is blank; .*fill it in, or pass (.*) to read blank cells as 0"
COVARIATE = r'.*column \d \("lat"\) is unlike the rest, .*; pass (.*) to leave it out'
CASES = [
    Case("count", {"x": "birds.csv"}, "21"),
    Case("count", {"x": Frame("birds.csv"), "drop_rows": "d", "drop_columns": "z"}, "5"),
    Case("count", {"rows": "2^2,1,1", "cols": "3,2,1", "kind": "integer"}, "24"),
    Case("count", {"margins": "sums.dat"}, "8"),
    Case("sample", {"x": "birds.csv", "col_strata": "groups.csv", "start": 3, **DRAW}),
    Case("sample", {"x": Frame("web.csv"), "no_diagonal": True, "method": "chain", **DRAW}),
    Case("test", {"x": Frame("birds.csv"), "transpose": True, "method": "proved", **TEST}),
    # Advice on files, which reaches every command that takes one.
    Case("count", {"x": "blanks.csv"}, "21", BLANK),
    Case("sample", {"x": "blanks.csv", **DRAW}, "", BLANK),
    Case("test", {"x": "blanks.csv", **TEST}, "", BLANK),
    Case("build-table", {"x": "blanks.csv", "table": "new"}, "21", BLANK),
    Case("count", {"x": "years.csv"}, "5", r".*; pass (.*) if this line holds column labels.*"),
    Case("count", {"x": "years.csv", "presence": True}, "", r".*, or (.*) if it holds data"),
    Case("count", {"x": "thousands.csv"}, "2", r".*; pass (.*) if its comma is a decimal mark.*"),
    Case("count", {"x": "long.csv", "presence": True}, "5", r".*?; pass (.*?) if each line is.*"),
    # The same for a frame as for its file.
    *(
        case
        for form in (str, Frame)
        for case in [
            Case("count", {"x": form("gaps.csv")}, "21", r".*, pass (.*) to read such cells.*"),
            Case("sample", {"x": form("gaps.csv"), **DRAW}, "", r".*, or pass (.*) to keep them.*"),
            Case("count", {"x": form("counts.csv")}, "", r".*pass (.*) to keep the counts.*"),
            Case("count", {"x": form("totals.csv"), "presence": True}, "6", TOTALS),
            Case("count", {"x": form("place.csv"), "presence": True}, "", None, [COVARIATE]),
            Case(
                "count", {"x": form("chance.csv")}, "2", None, [r".* as data; (.*) leaves it out"]
            ),
        ]
    ),
    # Masks.
    Case("sample", {"x": "birds.csv", "forbid": "mask.csv", **DRAW}, "", BLANK),
    Case("sample", {"x": Frame("birds.csv"), "forbid": "mask.csv", **DRAW}, "", BLANK),
    Case(
        "sample", {"rows": "4,3,2,1", "cols": "3,3,2,1,1", "forbid": "mask.csv", **DRAW}, "", BLANK
    ),
    *(
        Case(
            "sample",
            {"x": "birds.csv", "forbid": mask, **DRAW},
            "",
            r".*, pass (.*) to read such cells as 0",
        )
        for mask in ("na-mask.csv", Frame("na-mask.csv"))
    ),
    Case(
        "sample",
        {"x": Frame("misspelt.csv"), "no_diagonal": True, **DRAW},
        warnings=["only 2 of the 3 rows have a column with their label.*"],
    ),
    # Networks.
    Case("count", {"degrees": "3^6"}, "70"),
    Case("sample", {"x": "path.csv", "undirected": True, "method": "rejection", **DRAW}),
    Case("count", {"x": Frame("path.csv")}, "2", None, [r".*symmetric.*, pass (.*?): this null.*"]),
    Case("count", {"x": "ring.net"}, "12", r".*itself.*; pass (.*) to leave the loops out.*"),
    Case("sample", {"x": "ring.net", **DRAW}, "", r".*, or (.*) to hold them where they are.*"),
    Case("pairs", {"x": Frame("birds.csv"), "among": "a,b,c", "min_sum": 2, "seed": 1}, "b"),
    # Null models.
    Case("sample", {"x": Frame("counts.csv"), "null": "individuals", **DRAW}),
    Case("test", {"x": "counts.csv", "null": "individuals", **TEST, "statistic": "fisher"}),
    Case("sample", {"x": "counts.csv", "kind": "integer", "fix_links": True, **DRAW}, "", CHAIN),
    Case("sample", {"x": Frame("web.csv"), "fix_mutual": True, **DRAW}, "", CHAIN),
    Case("count", {"x": "counts.csv", "null": "individuals"}, "", r".* has no count, list.*"),
    # Methods and tables.
    Case("sample", {"rows": "18^36", "cols": "18^36", "no_diagonal": True, **DRAW}),
    Case("test", {"x": "birds.csv", "method": "sequential", **TEST}),
    Case("sample", {"x": "birds.csv", "steps": 9, **DRAW}, "", r".*leave it out, or pass (.*)"),
    Case(
        "sample",
        {"rows": "100000^12", "cols": "100000^12", "kind": "integer", **DRAW},
        "",
        r"out of reach: .*?\n(.*?) draws 5 .*",
    ),
    Case(
        "pairs", {"x": "birds.csv", "n": 9, "seed": 1}, "", None, [r".*among the 6: (.*) would do."]
    ),
    Case("test", {"x": "birds.csv", "table": ODD, "name": "birds -n 100", **TEST}),
    Case("count", {"table": ODD, "name": "--force"}, "8"),
    # The user's words.
    Case("info", {"table": ODD}, "birds -n 100\n"),
    Case("pairs", {"x": f"{ODD}.csv", "seed": 1}, "--force `fixmat test` -n 1"),
    Case(
        "count", {"x": "odd-cell.csv"}, "", r'odd-cell.csv: line 4, column 2: "--method auto" is.*'
    ),
    Case(
        "count",
        {"table": ODD},
        "",
        re.escape(f'{ODD} holds several problems ("birds -n 100"') + ".*",
    ),
]


@dataclass
class Outcome:
    result: str | None
    error: str | None
    warnings: list[str]


def run(*words: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, capture_output=True, text=True, timeout=300)


def by_command(command: str, settings: dict[str, Any], advice: str) -> Outcome:
    def flag(name: str, value: Any) -> str:
        if name == "x" or command == "info":
            return str(value)
        name = "samples" if name == "n" else name.replace("_", "-")
        return f"--{name}" if value is True else f"--{name}={value}"

    flags = [flag(*setting) for setting in settings.items()]
    flags += ["--json"] * (command in ("test", "pairs"))
    done = run("sh", "-c", f"{shlex.join([PROGRAM, command, '-q', *flags])} {advice}")
    said, _, error = done.stderr.partition("error: ")
    warned = re.findall("^warning: (.*)", said, re.MULTILINE)
    if done.returncode != 0:
        return Outcome(None, error.strip(), warned)
    show = {
        "test": lambda text: str(json.loads(text)["hits"]),
        "pairs": lambda text: " ".join(pair["row_a"] for pair in json.loads(text)["pairs"][2:]),
        "sample": lambda text: " ".join(text.split()),
    }
    return Outcome(show.get(command, str.strip)(done.stdout), None, warned)


def by_rust(command: str, settings: dict[str, Any], advice: str) -> Outcome:
    """Its messages name flags, as the command's do."""
    flags = re.findall(r"--?([a-z-]+)(?:[ =]([^-]\S*))?", advice)
    texts = {name: "" if it is True else str(it) for name, it in settings.items()}
    texts |= {name.replace("-", "_"): value for name, value in flags}
    done = run(str(TARGET / "debug/examples/study_front_end"), command, json.dumps(texts))
    assert done.returncode == 0, done.stderr
    return Outcome(*json.loads(done.stdout))


def by_python(command: str, settings: dict[str, Any], advice: str) -> Outcome:
    def value(it: Any) -> str:
        return f"pd.read_csv({str(it)!r}, index_col=0)" if isinstance(it, Frame) else repr(it)

    call = {
        "test": "fixmat.test({}).hits",
        "pairs": "' '.join(fixmat.pairs({})['row_a'][2:])",
        "sample": "' '.join(map(str, fixmat.sample({}).ravel()))",
        "count": "fixmat.count({})",
        "build-table": "fixmat.build_table({}).count",
        "info": "(lambda table: fixmat.Table(table).info())({})",
    }[command]
    arguments = ", ".join([*(f"{name}={value(it)}" for name, it in settings.items()), advice])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result, error = str(eval(call.format(arguments), {"fixmat": fixmat, "pd": pd})), None
        except fixmat.Error as failure:
            result, error = None, str(failure)
    return Outcome(result, error, [str(warning.message) for warning in caught])


def in_r(code: str) -> Outcome:
    Path("call.R").write_text(f"""
        library(fixmat)
        say <- function(what, it) cat("\\f", what, conditionMessage(it), sep = "")
        tryCatch(withCallingHandlers({{result <- {code}; cat("\\fR"); cat(result)}},
            warning = function(it) {{ say("W", it); invokeRestart("muffleWarning") }}
        ), fixmat_error = function(it) say("E", it))""")
    done = run("Rscript", "call.R")
    assert done.returncode == 0, done.stderr
    said = [(part[0], part[1:]) for part in done.stdout.split("\f")[1:]]
    return Outcome(dict(said).get("R"), dict(said).get("E"), [it[1] for it in said if it[0] == "W"])


def by_r(command: str, settings: dict[str, Any], advice: str) -> Outcome:
    def value(it: Any) -> str:
        text = "TRUE" if it is True else json.dumps(it)
        return f"read.csv({text}, row.names = 1)" if isinstance(it, Frame) else text

    call = {
        "test": "fixmat_test({})$hits",
        "pairs": "fixmat_pairs({})$row_a[-(1:2)]",
        "sample": "aperm(fixmat_sample({}), c(2, 1, 3))",
        "count": "fixmat_count({})",
        "build-table": "fixmat_build_table({})$count",
        "info": "attr(fixmat_info({}), 'text')",
    }[command]
    arguments = [f"{name} = {value(it)}" for name, it in settings.items()]
    return in_r(call.format(", ".join(filter(None, [*arguments, advice]))))


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    fixmat.build_table(ODD, "birds.csv", name="birds -n 100")
    fixmat.build_table(ODD, margins="sums.dat", name="--force")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.command} {case.settings}")
def test_the_four_agree(case: Case) -> None:
    results = []
    for front in (by_command, by_rust, by_python, by_r):
        outcome, settings = front(case.command, case.settings, ""), dict(case.settings)
        expected = [*case.warnings, *filter(None, [case.error])]
        said = [*outcome.warnings, *filter(None, [outcome.error])]
        assert (outcome.error is None, len(said)) == (case.error is None, len(expected)), outcome
        for pattern, text in zip(expected, said, strict=True):
            found = re.fullmatch(pattern, text, re.DOTALL)
            assert found, (front.__name__, text)
            for advice in found.groups():
                settings.pop("n" if re.match("-?n[ =]", advice) else "", None)
                outcome = front(case.command, settings, advice)
                assert outcome.error is None and text not in outcome.warnings, (advice, outcome)
        results.append((outcome.result, len(outcome.warnings)))
    assert results == [results[0]] * 4
    found_result = results[0][0] or ""
    assert found_result == case.result if case.result.isdigit() else case.result in found_result


def test_the_record_is_the_same_everywhere() -> None:
    fields = ["version", "null_model", "fingerprint"]
    flags = ["birds.csv", "--col-strata=groups.csv", "--json"]
    found = json.loads(run(PROGRAM, "pairs", *flags).stdout)
    expected = [found[name] for name in fields]
    assert "within each of 2 strata" in expected[1]
    frame = pd.read_csv("birds.csv", index_col=0)
    for result in (
        fixmat.pairs(frame, col_strata="groups.csv"),
        fixmat.test(frame.to_numpy(), "s2", col_strata=[1, 2, 1, 2, 2]),
        fixmat.test(frame, "cells", col_strata="groups.csv"),
    ):
        assert [getattr(result, name) for name in fields] == expected
        assert expected[1] in repr(result) and expected[2] in result.plot()
    given = 'read.csv("birds.csv", row.names = 1), col_strata = "groups.csv"'
    for call in (f'fixmat_test({given}, "s2")', f'attr(fixmat_pairs({given}), "test")'):
        chosen = f"{call}[c({', '.join(map(json.dumps, fields))})]"
        assert in_r(f"unlist({chosen})").result == " ".join(expected)
    stored = json.loads(run(PROGRAM, "info", ODD, "--json").stdout)["problems"][0]["fingerprint"]
    assert fixmat.Table(ODD).info().problems[0].fingerprint == stored
    assert in_r(f"fixmat_info({json.dumps(ODD)})$problems[[1]]$fingerprint").result == stored


@pytest.mark.parametrize("command", ["sample", "test", "pairs"])
def test_the_signatures_show_the_declared_number_of_samples(command: str) -> None:
    found = re.search(r"--samples.*?\[default:\s+(\d+)", run(PROGRAM, command, "-h").stdout, re.S)
    assert found
    assert inspect.signature(getattr(fixmat, command)).parameters["n"].default == int(found[1])
    assert in_r(f"formals(fixmat_{command})$n").result == found[1]


def test_a_setting_of_another_function_comes_with_that_function() -> None:
    sums = {"rows": "18^36", "cols": "18^36"}
    for front, call in (
        (by_python, '`fixmat.sample(method="sequential")` draws'),
        (by_r, '`fixmat_sample(method = "sequential")` draws'),
    ):
        assert call in (front("count", sums, "").error or "")


@pytest.mark.parametrize("name", ["plain", "-n 5", "a \"b\" $HOME `c` \\ 'd'", "e\u0301"])
def test_the_call_that_finishes_a_build_can_be_pasted(name: str) -> None:
    for k, front in enumerate((by_command, by_python, by_r)):
        table = f"{ODD} {k}"
        run(PROGRAM, "build-table", "birds.csv", f"--table={table}", f"--name={name}", "--tasks=1")
        settings = {"table": table, "name": name}
        error = front("count", settings, "").error or ""
        call = error[error.index("; `") + 3 : error.rindex("` finishes it")]
        if front is by_command:
            run("sh", "-c", call.replace("fixmat", shlex.quote(PROGRAM), 1))
        elif front is by_python:
            eval(call)
        else:
            in_r(f"{call}$count")
        assert front("count", settings, "").result == "21"


def test_the_version_is_the_same_everywhere() -> None:
    assert run(PROGRAM, "--version").stdout == f"fixmat {fixmat.__version__}\n"
    assert importlib.metadata.version("fixmat") == fixmat.__version__
    assert (
        run("Rscript", "-e", 'cat(format(packageVersion("fixmat")))').stdout == fixmat.__version__
    )
    assert f"\nversion: {fixmat.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize(("language", "program"), [("python", sys.executable), ("r", "Rscript")])
def test_the_readmes_example_runs(language: str, program: str) -> None:
    shutil.copytree(ROOT / "examples", "examples")
    (code,) = re.findall(f"```{language}\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    Path("example").write_text(code)
    done = run(program, "example")
    assert done.returncode == 0 and "p-value" in done.stdout, done.stderr
