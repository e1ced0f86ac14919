"""The motifs of a directed network: python examples/motifs.py.

The network is made up: random links, and 25 feed-forward loops, whose type is 030T.
"""

import random

import networkx as nx

import fixmat

if __name__ == "__main__":
    network, rng = nx.gnm_random_graph(60, 90, seed=1, directed=True), random.Random(1)
    for a, b, c in (rng.sample(range(60), 3) for _ in range(25)):
        network.add_edges_from([(a, b), (b, c), (a, c)])

    result = fixmat.test(network, "triads", 2000, fix_mutual=True, method="auto", seed=1)
    print(result)
    print(result.to_frame())
    result.plot("triads.svg")
