"""Builds the packages that need no Rust into one folder, and publishes nothing.

    python3 .ci/package.py [FOLDER [PART...]]

A part is `r`, for the R tarball, or a Rust target, for the command's archive and the wheel. Debian
builds all of PARTS. Windows and macOS build their own target. The folder is `dist` by default.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PARTS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu", "r"]
R_TARGETS = [*PARTS[:3], "x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"]
TOOLS = ROOT / "target" / "package-tools"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
NOTICES = "LICENSE-CRATES"


def run(*words: object, folder: Path = ROOT) -> str:
    command = list(map(str, words))
    command[0] = shutil.which(command[0]) or command[0]
    return subprocess.check_output(command, cwd=folder, encoding="utf-8")


def crates(folder: Path, targets: list[str]) -> list[dict[str, Any]]:
    """Those from elsewhere that the workspace in `folder` is built from, on these targets."""
    platforms = [f"--filter-platform={target}" for target in targets]
    found = json.loads(run("cargo", "metadata", "--format-version=1", *platforms, folder=folder))
    nodes = {node["id"]: node["deps"] for node in found["resolve"]["nodes"]}
    used = list(found["workspace_members"])
    for crate in used:
        needed = (it for it in nodes[crate] if any(way["kind"] != "dev" for way in it["dep_kinds"]))
        used += [it["pkg"] for it in needed if it["pkg"] not in used]
    return [it for it in found["packages"] if it["source"] and it["id"] in used]


def credit(crate: dict[str, Any]) -> str:
    authors = ", ".join(crate["authors"]) or f"the contributors to {crate['repository']}"
    return f"{crate['name']} {crate['version']} ({crate['license']}), by {authors}\n"


def licences(crate: dict[str, Any]) -> Iterator[str]:
    """With those of any C library that the crate carries."""
    folder = Path(crate["manifest_path"]).parent
    for file in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        if file.is_file() and file.name.upper().startswith(("LICEN", "COPYRIGHT", "NOTICE")):
            yield file.read_text(encoding="utf-8", errors="replace")


def notices(target: str) -> str:
    """Each text once, after the crates that it comes with."""
    texts: dict[str, str] = {}
    for crate in crates(ROOT, [target]):
        for text in list(licences(crate)) or [""]:
            texts[text] = texts.get(text, "") + credit(crate)
    return "".join(f"{'=' * 100}\n{credits}\n{text}\n" for text, credits in texts.items())


def build_target(target: str, out: Path, work: Path) -> None:
    if not (TOOLS / SCRIPTS).exists():
        venv.create(TOOLS, with_pip=True)
    linux, windows = "linux" in target, "windows" in target
    tools = ["maturin", "wheel", *(["cargo-zigbuild", "ziglang"] if linux else [])]
    run(TOOLS / SCRIPTS / "pip", "install", "--quiet", *tools)

    libraries = Path(run("rustc", "--print=target-libdir", f"--target={target}").strip())
    cross = [] if libraries.exists() else [ROOT / ".ci" / "cross", target]
    folder = ROOT / "target" / ("cross" if cross else "") / target / "release"
    common = ["--locked", "--release", f"--target={target}"]
    # zig links against glibc 2.17, which any Linux since 2014 has.
    wheel = ["--zig", "--compatibility=manylinux2014"] if linux else []
    run(*cross, "maturin", "build", *common, *wheel, f"--out={work}")
    run(*cross, "cargo", "zigbuild" if linux else "build", *common[:2], common[2] + linux * ".2.17")

    version = run("cargo", "pkgid").strip().rpartition("#")[2].rpartition("@")[2]
    archive = work / f"fixmat-{version}-{target}"
    archive.mkdir()
    for file in [folder / f"fixmat{windows * '.exe'}", ROOT / "README.md", ROOT / "LICENSE"]:
        shutil.copy(file, archive)
    for name in ["docs", "examples"]:
        shutil.copytree(ROOT / name, archive / name, ignore=shutil.ignore_patterns("__pycache__"))
    (archive / NOTICES).write_text(notices(target), encoding="utf-8")
    shutil.make_archive(str(out / archive.name), "zip" if windows else "gztar", work, archive.name)

    run("wheel", "unpack", *work.glob("*.whl"), f"--dest={work / 'wheel'}")
    (info,) = work.glob("wheel/*/*.dist-info")
    shutil.copy(archive / NOTICES, info / "licenses")
    run("wheel", "pack", info.parent, f"--dest-dir={out}")


def build_r(out: Path, work: Path) -> None:
    """The tarball has all the crates, so that it installs without a network."""
    run("R", "CMD", "build", ROOT / "bindings" / "r", folder=work)
    (plain,) = work.glob("*.tar.gz")
    run("tar", "-xf", plain, folder=work)
    rust = work / "fixmat" / "src" / "rust"
    shutil.copy(ROOT / "Cargo.lock", rust)
    run("cargo", "vendor", "--quiet", "--versioned-dirs", work / "vendor", folder=rust)
    used = crates(rust, R_TARGETS)

    # Cargo reads the manifests of other platforms' crates too, and needs no more of them.
    names = {f"{it['name']}-{it['version']}" for it in used}
    for crate in (work / "vendor").iterdir():
        checksums = json.loads((crate / ".cargo-checksum.json").read_text())
        for name in list(checksums["files"]):
            idle = name.startswith(("benches/", "examples/", "tests/", "test_vectors/"))
            if idle or crate.name not in names and name != "Cargo.toml":
                (crate / name).write_bytes(b"")
                del checksums["files"][name]
        (crate / ".cargo-checksum.json").write_text(json.dumps(checksums))
    with tarfile.open(rust / "vendor.tar.xz", "w:xz", preset=9) as vendor:
        vendor.add(work / "vendor", "vendor")

    (work / "fixmat" / "inst").mkdir()
    start = "fixmat is built from these crates. Their licences are in src/rust/vendor.tar.xz.\n\n"
    authors = start + "".join(map(credit, used))
    (work / "fixmat" / "inst" / "AUTHORS").write_text(authors, encoding="utf-8")
    with (work / "fixmat" / "DESCRIPTION").open("a") as description:
        description.write("Copyright: See file AUTHORS for the Rust crates.\n")
    run("R", "CMD", "build", work / "fixmat", folder=out)


def main(folder: str = "dist", *parts: str) -> None:
    out = Path(folder).resolve()
    out.mkdir(parents=True, exist_ok=True)
    os.environ["PATH"] = f"{TOOLS / SCRIPTS}{os.pathsep}{os.environ['PATH']}"
    # Otherwise the command needs Microsoft's redistributable libraries.
    os.environ["CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS"] = "-C target-feature=+crt-static"
    os.environ.pop("CARGO_TARGET_DIR", None)
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as work:
            if part == "r":
                build_r(out, Path(work))
            else:
                build_target(part, out, Path(work))
    print(*sorted(file.name for file in out.iterdir()), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
