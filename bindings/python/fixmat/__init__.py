"""Exact counts and exactly uniform samples of matrices with given row and column sums.

>>> import fixmat
>>> birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]]
>>> fixmat.count(birds)
21
>>> fixmat.sample(birds, n=1000, seed=1).shape
(1000, 4, 5)
>>> round(fixmat.test(birds, "nodf").p_value, 3)
0.381

A matrix `x` is a NumPy array, nested lists, a pandas frame, a SciPy sparse matrix, a graph of
networkx or igraph, what `read` returns, or the path of a file. The functions share these keywords,
where they apply:

The problem
    rows, cols: the row and column sums, in place of `x`. A series brings its labels.
    degrees: those of an undirected graph, in place of the sums. A mapping brings its labels.
    margins: a file of sums, in place of those.
    kind: "binary" (the default) or "integer".
The null model
    null: for counts, "tables" (the default: every table is equally likely) or "individuals" (they
        are placed independently, as in Fisher's exact test). That implies integer entries.
    fix_links: for counts, holds the number of filled cells too. It needs a chain.
    fix_mutual: for a directed network, holds each node's mutual links too. It needs a chain.
Reading `x`
    presence: reads anything above 0 as 1.
    na_as_zero: reads NaN and other missing values as 0.
    drop_totals: whether what looks like totals is left out, or is data.
    drop_rows, drop_columns: leaves these out, by label or by number from 1.
    header, row_labels, blank_as_zero, edges, edge_columns, lists, skip, separator, decimal,
        encoding, sheet: how a file is laid out, as in `read`.
Constraints
    no_diagonal: cell (i, i) stays 0. With labels, i is matched by label.
    undirected: simple undirected graphs, whose matrices are symmetric. A graph says so itself.
    loops: "drop" leaves the loops of a network out, and "keep" holds them where they are.
    forbid: a 0/1 matrix of the same shape; a cell marked 1 stays 0.
    na_forbidden: the missing values of `x` mark such cells.
    row_strata, col_strata: a group for each row or column, as a sequence, by label as a mapping or
        a pandas series, or in a file. The margins are held within each group.
The method
    method: "exact" (the default: exact samples, or else a refusal), "auto", "counts", "sequential",
        "rejection", "shuffle" (those four are exact), "proved" (within 2^-64 of uniform),
        "branched" (the same, far quicker, and only nearly independent) or "chain" (approximate
        samples, with valid p-values for the `x` that they start from).
    steps: the length of a chain.
    table: a `Table` or its path, to take the counts from. The problem may then be left out.
    name: the problem to take, if the table holds several.
Running
    threads: by default all cores.
    memory: a budget in bytes, or as in "4G"; by default half of what the process may use.
    force: starts even if the estimate says that the work is out of reach.
    plan: overrides the planner, as in "transposed".
    quiet: shows no progress and no notes.
"""

from ._counting import approximate_count, count, ehrhart, enumerate, estimate
from ._errors import (
    Error,
    FixmatWarning,
    InputError,
    OutOfReachError,
    TableError,
    TooLargeError,
)
from ._native import VERSION
from ._reading import read, read_margins
from ._reports import EntriesResult, PairsResult, Plot, TestResult, TestResults
from ._results import (
    ApproximateCount,
    Built,
    Dataset,
    Ehrhart,
    Entry,
    Estimate,
    MethodEstimate,
    Repair,
    TableInfo,
)
from ._sampling import NullModel, batches, graphs, sample
from ._tables import Table, build_table, merge
from ._testing import pairs, test

__version__ = VERSION

__all__ = [
    "ApproximateCount",
    "Built",
    "Dataset",
    "Ehrhart",
    "EntriesResult",
    "Entry",
    "Error",
    "Estimate",
    "FixmatWarning",
    "InputError",
    "MethodEstimate",
    "NullModel",
    "OutOfReachError",
    "PairsResult",
    "Plot",
    "Repair",
    "Table",
    "TableError",
    "TableInfo",
    "TestResult",
    "TestResults",
    "TooLargeError",
    "approximate_count",
    "batches",
    "build_table",
    "count",
    "ehrhart",
    "enumerate",
    "estimate",
    "graphs",
    "merge",
    "pairs",
    "read",
    "read_margins",
    "sample",
    "test",
]
