"""Ctrl-C, progress, threads and forks."""

import io
import multiprocessing
import os
import pickle
import platform
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

import pytest
from support import BIRDS, FINCHES, WOMEN

import fixmat

# It takes minutes to count.
HARD: Any = {"rows": [12] * 24, "cols": [12] * 24, "force": True}


class Terminal(io.StringIO):
    """Its user presses Ctrl-C on seeing the bar of `task`, from a thread that needs the GIL."""

    def __init__(self, task: str) -> None:
        super().__init__()
        self.bar = f"\r{task} ["
        self.seen = threading.Event()
        self.user = threading.Thread(target=self.interrupt, daemon=True)
        self.user.start()

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if self.bar in text:
            self.seen.set()
        return super().write(text)

    def interrupt(self) -> None:
        # Without a bar the work must end too, and the test fail.
        self.seen.wait(60)
        signal.raise_signal(signal.SIGINT)


def interrupt(task: str, work: Callable[[], object], monkeypatch: pytest.MonkeyPatch) -> None:
    """Fails unless `work` shows the progress of `task`, and Ctrl-C then stops it."""
    terminal = Terminal(task)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sys, "stderr", terminal)
        work()
    signal.signal(signal.SIGINT, before)
    terminal.user.join()
    assert terminal.seen.is_set()


@pytest.mark.parametrize(
    ("task", "work"),
    [
        ("counting", lambda: fixmat.count(**HARD)),
        ("sampling", lambda: fixmat.sample(BIRDS, 1000, method="chain", steps=10**8)),
        ("sampling", lambda: fixmat.test(WOMEN, "nodf", 10**12)),
        ("testing", lambda: fixmat.test(WOMEN, lambda m: m[0, 0], 10**12)),
        ("sampling", lambda: fixmat.pairs(WOMEN, 10**9)),
    ],
)
def test_long_work_shows_progress_and_stops(
    task: str, work: Callable[[], object], monkeypatch: pytest.MonkeyPatch
) -> None:
    interrupt(task, work, monkeypatch)


def test_a_stopped_build_is_kept_and_a_stopped_table_goes_on(
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    fixmat.build_table("t.fixmat", WOMEN, name="women")
    interrupt("building", lambda: fixmat.build_table("t.fixmat", name="hard", **HARD), monkeypatch)
    table = fixmat.Table("t.fixmat")
    with pytest.raises(fixmat.TableError, match=r'build_table\(table="t.fixmat", name="hard"\)'):
        table.count(name="hard")
    interrupt("sampling", lambda: fixmat.test(WOMEN, "s2", 10**12, table=table), monkeypatch)
    assert table.sample(5, name="women").shape == (5, 18, 14)


INHERITED: list[Any] = []


def draw(start: int) -> list[bytes]:
    return [source.sample(300, seed=1, start=start).tobytes() for source in INHERITED]


def let_go() -> None:
    INHERITED.clear()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not fork")
def test_a_table_and_models_from_before_a_fork_work_in_parent_and_children() -> None:
    fixmat.build_table("t.fixmat", **FINCHES)
    table = fixmat.Table("t.fixmat")
    # With so little memory, the second model keeps its counts in a file that the children share.
    INHERITED[:] = table, fixmat.NullModel(table=table), fixmat.NullModel(WOMEN, memory="1M")
    del table
    starts = range(0, 6000, 300)
    expected = list(map(draw, starts))
    with multiprocessing.get_context("fork").Pool(3) as pool:
        assert pool.map_async(draw, starts, 1).get(60) == expected
        pool.apply_async(let_go).get(60)
        assert pool.apply_async(fixmat.count, (BIRDS,)).get(60) == 21
    assert draw(0) == expected[0]
    let_go()


def test_a_model_is_sent_to_other_processes(monkeypatch: pytest.MonkeyPatch) -> None:
    fixmat.build_table("t.fixmat", **FINCHES)
    x, file = BIRDS.copy(), os.path.abspath(shutil.copy(WOMEN, "women.csv"))
    models = [
        fixmat.NullModel(x, method="chain", steps=1, col_strata=list("ababb")),
        fixmat.NullModel(table=fixmat.Table("t.fixmat")),
        fixmat.NullModel(table="t.fixmat"),
        fixmat.NullModel("women.csv"),
    ]
    x[:] = 0
    monkeypatch.chdir("..")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for model in models:
            found = pool.apply_async(model.sample, (30,), {"seed": 1}).get(60)
            assert (found == model.sample(30, seed=1)).all()
    os.utime(file, (0, 0))
    with pytest.raises(fixmat.InputError, match="has changed"):
        pickle.loads(pickle.dumps(models[-1]))


MALLOC = """
import ctypes, fixmat
libc = ctypes.CDLL(None)
class Info(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in "a b c mapped e f g h i j".split()]
libc.mallinfo.restype, libc.malloc.restype = Info, ctypes.c_void_p
fixmat.count([[1, 0], [0, 1]], memory="1M")
# Unless its limit was set, glibc now maps only what is larger than this.
libc.free(ctypes.c_void_p(libc.malloc(16 << 20)))
before = libc.mallinfo().mapped
blocks = [libc.malloc(4 << 20) for _ in range(20)]
print(libc.mallinfo().mapped - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's malloc is ever set")
def test_a_small_budget_leaves_malloc_alone() -> None:
    assert subprocess.check_output([sys.executable, "-c", MALLOC]) == b"0\n"
