"""Gene sets whose mutations avoid each other: python examples/gene_sets.py.

The tumours are made up. Most have one mutation in the first pathway, and all others fall at random.
"""

import numpy as np
import pandas as pd

import fixmat

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    genes, burden = [f"gene{k}" for k in range(1, 41)], rng.uniform(0.03, 0.25, size=80)
    mutated = rng.random((40, 80)) < burden
    mutated[:3] = rng.integers(4, size=80) == np.arange(3)[:, None]
    tumours = pd.DataFrame(mutated.astype(int), genes)

    pathways = {"first": genes[:3], "second": genes[3:8], "third": genes[8:12]}
    result = fixmat.test(tumours, "coverage", 2000, sets=pathways, method="auto", seed=1)
    print(result.to_frame())

    # A few genes, against the null model of the whole matrix.
    pairs = fixmat.pairs(tumours, 2000, among=genes[:3], alternative="less", method="auto", seed=1)
    print(pairs.to_frame())
