"""The seconds of one trade of networkit's GlobalCurveball on one thread.

python trades.py EDGES VERTICES, where EDGES is one sample in fixmat's format edges.
"""

import statistics
import sys
import time

import networkit

networkit.setNumberOfThreads(1)
vertices = int(sys.argv[2])
graph = networkit.Graph(vertices)
with open(sys.argv[1]) as lines:
    for line in list(lines)[1:]:
        graph.addEdge(*(int(end) - 1 for end in line.split(",")[1:3]))


def seconds(rounds: int) -> float:
    curveball = networkit.randomization.GlobalCurveball(graph, rounds)
    start = time.perf_counter()
    curveball.run()
    return time.perf_counter() - start


# A round trades every vertex once. The difference leaves the start out.
rounds = max(20, 200_000 // vertices)
each = [(seconds(2 * rounds) - seconds(rounds)) / rounds for _ in range(3)]
print(statistics.median(each) / (vertices // 2))
