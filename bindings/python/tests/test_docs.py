"""The examples in the docstrings, the manual and the examples' folder."""

import doctest
import importlib
import pathlib
import pkgutil
import runpy
import shutil

import pytest
from support import EXAMPLES, WOMEN

import fixmat

GLOBALS = {"fixmat": fixmat, "pathlib": pathlib}
MODULES = ["fixmat", *(found.name for found in pkgutil.iter_modules(fixmat.__path__, "fixmat."))]
DOCTESTS = [
    found
    for name in MODULES
    for found in doctest.DocTestFinder().find(importlib.import_module(name), extraglobs=GLOBALS)
    if found.examples
]


@pytest.mark.parametrize("found", DOCTESTS, ids=lambda found: found.name)
def test_a_docstrings_examples_run(found: doctest.DocTest) -> None:
    assert doctest.DocTestRunner().run(found).failed == 0


def test_every_function_has_an_example() -> None:
    shown = {found.name.rpartition(".")[2] for found in DOCTESTS}
    assert {name for name in fixmat.__all__ if name.islower()} <= shown


def test_the_manuals_examples_run() -> None:
    shutil.copy(WOMEN, WOMEN.name)
    manual = str(EXAMPLES.parent / "docs" / "python.md")
    failed, tried = doctest.testfile(manual, module_relative=False)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(
    ("name", "shown"), [("own_statistic", "p-value"), ("gene_sets", "first"), ("motifs", "030T")]
)
def test_an_example_runs(name: str, shown: str, capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    assert shown in capsys.readouterr().out
