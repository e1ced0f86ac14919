"""Samples of mammals into an array, against the command's npy output.

    cargo build --release && pip install . && python benches/python.py target/release/fixmat

Both count first, and use all cores. The times are the medians of five runs, taken in turn. Before
that comes the peak memory of a test of a function with many entries.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fixmat

SAMPLES = 100_000
CASES = Path(__file__).parents[1] / "tests" / "cases" / "named.jsonl"


def many_entries() -> None:
    rng = np.random.default_rng(1)
    sites, traits = rng.random((3000, 12)) < 0.3, rng.lognormal(size=12)
    start = time.perf_counter()
    result = fixmat.test(sites, lambda m: m @ traits, n=10_000, method="auto", seed=1, quiet=True)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"{len(result)} entries, {result.samples} samples: {seconds:.1f} s, {peak // 1000} MB")


def main(command: str) -> None:
    many_entries()
    cases = map(json.loads, CASES.read_text().splitlines())
    case = next(case for case in cases if case["name"] == "mammals")
    sums = [f"--{side}={','.join(map(str, case[side]))}" for side in ("rows", "cols")]
    flags = ["--quiet", f"-n={SAMPLES}", "--seed=1", "--format=npy"]
    to_file, to_array = [], []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "samples.npy")
            start = time.perf_counter()
            subprocess.run([command, "sample", *sums, *flags, "-o", file], check=True)
            between = time.perf_counter()
            samples = fixmat.sample(rows=case["rows"], cols=case["cols"], n=SAMPLES, seed=1)
            to_array.append(time.perf_counter() - between)
            to_file.append(between - start)
            if not np.array_equal(samples, np.load(file)):
                sys.exit("the samples differ")
            del samples
    theirs, ours = statistics.median(to_file), statistics.median(to_array)
    print(f"command {theirs:.2f} s, int32 array {ours:.2f} s: {ours / theirs:.2f} times")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "fixmat")
