"""Loads exact samples into NumPy. Needs fixmat on the PATH: python examples/load_npy.py."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

WOMEN = Path(__file__).with_name("southern-women.csv")


def draw(matrix: Path, n: int, seed: int) -> NDArray[np.int64]:
    """Samples with the margins of the file `matrix`, in the shape (n, rows, columns)."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "samples.npy")
        flags = ["-n", str(n), "--seed", str(seed), "--format", "npy", "-o", str(file)]
        subprocess.run(["fixmat", "sample", str(matrix), *flags], check=True)
        # Widened, so that sums and products of entries cannot wrap.
        return np.asarray(np.load(file), dtype=np.int64)


def strangers(matrices: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each matrix, the number of pairs of rows that share no column."""
    shared = matrices @ matrices.swapaxes(-1, -2)
    return np.asarray(np.triu(shared == 0, k=1).sum(axis=(-2, -1)))


def main() -> None:
    observed = np.loadtxt(
        WOMEN, dtype=np.int64, delimiter=",", skiprows=1, usecols=range(1, 15)
    )
    samples = draw(WOMEN, n=10_000, seed=1)
    assert (samples.sum(axis=2) == observed.sum(axis=1)).all()
    assert (samples.sum(axis=1) == observed.sum(axis=0)).all()

    value, null = strangers(observed), strangers(samples)
    p = (np.count_nonzero(null >= value) + 1) / (len(null) + 1)
    print(f"{value} pairs of women never met; null mean {null.mean():.1f}, p = {p:.4f}")


if __name__ == "__main__":
    main()
