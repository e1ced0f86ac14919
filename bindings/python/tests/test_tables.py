"""Building, reading, uniting and repairing tables."""

import pickle
import shlex
import subprocess
from pathlib import Path

import pytest
from support import BIRDS, WOMEN, command, command_json, command_samples

import fixmat


def test_a_table_serves_the_package_and_the_command_alike() -> None:
    built = fixmat.build_table("t.fixmat", WOMEN, name="women")
    assert (built.count, built.name, built.repair) == (fixmat.count(WOMEN), "women", None)
    assert fixmat.build_table("t.fixmat").nodes_written == 0
    fixmat.build_table("t.fixmat", BIRDS, name="birds")
    table = fixmat.Table("t.fixmat")
    flags = "--table t.fixmat --name women -n 200 --seed 1 --start 3".split()
    expected = command_samples("sample", *flags)
    for same in (table, pickle.loads(pickle.dumps(table))):
        assert (same.sample(200, name="women", seed=1, start=3) == expected).all()
    assert (next(table.batches(name="women", size=200, seed=1, start=3)) == expected).all()
    assert (fixmat.sample(WOMEN, 200, seed=1, start=3, table="t.fixmat") == expected).all()
    assert fixmat.test(WOMEN, "s2", 99, seed=1, table=table) == fixmat.test(WOMEN, "s2", 99, seed=1)
    assert table.count(BIRDS.T) == table.count(name="birds") == 21
    assert table.verify() == command_json("verify", "t.fixmat")["nodes_checked"]
    assert f"{table}\n" == command("info", "t.fixmat")
    assert table.info().problems[0].row_labels == fixmat.read(WOMEN).row_labels

    assert table.export("birds.fixmat", name="birds") > 0
    assert fixmat.merge(["birds.fixmat"], "all.fixmat") > 0
    assert fixmat.Table("all.fixmat").count() == 21


def test_a_table_that_cannot_answer_says_why() -> None:
    fixmat.build_table("my --name", BIRDS, name="a")
    fixmat.build_table("my --name", [[1]], name="--b")
    with fixmat.Table("my --name") as table:
        with pytest.raises(ValueError, match=r'^my --name .*"--b".*pick one with `name`$'):
            table.sample()
        with pytest.raises(fixmat.TableError, match=r'fixmat.build_table\(\).*table="my --name"'):
            table.count(WOMEN)
        with pytest.raises(ValueError, match="not the one given"):
            table.count(WOMEN, name="a")
        with pytest.raises(FileExistsError):
            table.export("my --name", name="a")
    with pytest.raises(ValueError, match="closed"):
        table.verify()
    with pytest.raises(FileNotFoundError):
        fixmat.Table("absent.fixmat")
    with pytest.raises(fixmat.TableError, match="not a fixmat table"):
        fixmat.Table(WOMEN)


def test_damage_is_an_error_and_can_be_repaired() -> None:
    file = Path("t.fixmat")
    count = fixmat.build_table(file, WOMEN).count
    expected, whole = fixmat.Table(file).sample(20, seed=1), file.read_bytes()
    found = 0
    for at in range(4096 + 40, len(whole), len(whole) // 20 // 4096 * 4096 or 4096):
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        try:
            with fixmat.Table(file) as table:
                assert (table.sample(20, seed=1) == expected).all()
                table.verify()
        except fixmat.TableError as error:
            assert "damaged" in str(error) and "repair=True" in str(error)
            found += 1
    assert found > 0
    file.write_bytes(whole[: len(whole) // 2])
    with pytest.warns(fixmat.FixmatWarning, match="moved the damaged file"):
        built = fixmat.build_table(file, WOMEN, repair=True)
    assert built.count == count and built.repair and Path(built.repair.damaged_file).exists()
    assert (fixmat.Table(file).sample(20, seed=1) == expected).all()


def run_tasks(commands: str) -> None:
    """Without a shell, which on Windows is another one, and so without their logs."""
    for line in filter(None, commands.splitlines()):
        subprocess.run(shlex.split(line)[:-2], check=True)


def test_a_folder_of_the_packages_command_serves_like_a_file() -> None:
    run_tasks(command("build-table", WOMEN, "--table", "big", "--tasks", 2))
    table = fixmat.Table("big")
    assert table.count() == fixmat.build_table("big").count == fixmat.count(WOMEN)
    assert (table.sample(50, seed=1) == fixmat.sample(WOMEN, 50, seed=1)).all()
    assert fixmat.test(WOMEN, "s2", 99, seed=1, table="big") == fixmat.test(WOMEN, "s2", 99, seed=1)
    assert table.info().problems[0].complete and table.verify() == table.info().nodes
    assert table.export("one") == fixmat.merge(["big"], "all") == table.info().nodes


def test_an_open_folder_outlasts_a_change_of_directory(monkeypatch: pytest.MonkeyPatch) -> None:
    sums = ["--rows", "2^45", "--cols", "2^45"]
    run_tasks(command("build-table", *sums, "--table", "big", "--tasks", 1))
    assert len(list(Path("big").rglob("*.piece"))) > 40
    table, size = fixmat.Table("big"), command_json("info", "big")["bytes"]
    monkeypatch.chdir("..")
    assert (
        table.sample(3, seed=1) == fixmat.sample(rows=[2] * 45, cols=[2] * 45, n=3, seed=1)
    ).all()
    assert (table.verify(), table.info().bytes) == (table.info().nodes, size)
