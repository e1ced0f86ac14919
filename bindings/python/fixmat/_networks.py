"""From the graphs of networkx and igraph to matrices, and back. Neither package is imported."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Numbers, floats, from_entries, is_a
from ._errors import InputError, warn


def is_graph(x: object) -> bool:
    return is_a(x, "Graph", "networkx") or is_a(x, "Graph", "igraph")


class Network:
    """A graph as rows and columns. `options` are the keywords of the call that it is given to."""

    def __init__(self, graph: Any, options: Mapping[str, Any]) -> None:
        self.graph, self.directed = graph, bool(graph.is_directed())
        self.is_igraph = is_a(graph, "Graph", "igraph")
        self.weighted = options.get("kind") == "integer" or options.get("null") == "individuals"
        self.nodes: list[Any] | None
        if self.is_igraph:
            vertices, edges = graph.vs.attributes(), graph.es.attributes()
            self.nodes = graph.vs["name"] if "name" in vertices else None
            marks = graph.vs["type"] if "type" in vertices else [None] * graph.vcount()
            ends = graph.get_edgelist()
            self.weights = graph.es["weight"] if "weight" in edges else [1] * len(ends)
        else:
            self.nodes = list(graph)
            marks = [mark for _, mark in graph.nodes(data="bipartite")]
            number = {node: k for k, node in enumerate(graph)}
            ends = [(number[a], number[b]) for a, b in graph.edges()]
            self.weights = [weight for *_, weight in graph.edges(data="weight", default=1)]
        self.ends = np.array(ends, np.int64).reshape(-1, 2)
        self.modes = self._modes(marks, options)
        everyone = np.arange(len(marks))
        # The vertices that are the rows, and those that are the columns.
        self.sides = [everyone if self.modes is None else everyone[self.modes == k] for k in (0, 1)]

    def _modes(self, marks: list[Any], options: Mapping[str, Any]) -> NDArray[np.intp] | None:
        """0 or 1 for each vertex, if it is to be read as a graph of two modes."""
        is_mark = (isinstance(mark, numbers.Real | np.bool_) for mark in marks)
        if not all(is_mark) or set(marks) != {0, 1}:
            return None
        modes = np.array(marks, np.intp)
        first, second = modes[self.ends].T
        # igraph's type may be anything, so it stands for the modes only if the edges agree.
        if self.is_igraph and (first == second).any():
            return None
        if any(options.get(name) for name in ("undirected", "no_diagonal", "fix_mutual")):
            warn("the graph has two modes, but its samples also join vertices of one mode")
            return None
        if (first == second).any():
            a, b = ((self.nodes or [])[k] for k in self.ends[(first == second).argmax()])
            raise InputError(
                f"{a!r} and {b!r} have the same `bipartite`, so no edge may join them; remove it, "
                "or that attribute"
            )
        if self.directed and len(set(first)) > 1:
            raise InputError(
                "edges go from each of the two modes to the other, and one matrix of rows against "
                "columns would lose their direction; pass no_diagonal=True to read all vertices as "
                "one set, and keep the modes apart with `row_strata` and `col_strata`"
            )
        return modes

    def settings(self) -> dict[str, bool]:
        """What the graph says of itself."""
        if self.modes is not None:
            return {}
        return {"no_diagonal" if self.directed else "undirected": True}

    def has_unused_weights(self) -> bool:
        return not self.weighted and any(weight != 1 for weight in self.weights)

    def matrix(self) -> Numbers:
        weights = np.array(self.weights if self.weighted else [1] * len(self.ends), object)
        values, (rows, cols) = floats("weight", weights), self.ends.T
        if self.modes is not None:
            first, second = np.where(self.modes[rows] == 0, self.ends.T, self.ends.T[::-1])
            rows, cols = self.sides[0].searchsorted(first), self.sides[1].searchsorted(second)
        elif not self.directed:
            back = rows != cols
            values = np.concatenate([values, values[back]])
            rows, cols = np.concatenate([rows, cols[back]]), np.concatenate([cols, rows[back]])
        found = from_entries((len(self.sides[0]), len(self.sides[1])), rows, cols, values)
        if self.nodes is not None or self.modes is not None:
            nodes = range(self.graph.vcount()) if self.nodes is None else self.nodes
            found.keys = ([nodes[k] for k in self.sides[0]], [nodes[k] for k in self.sides[1]])
        found.was_read = True
        return found

    def like(self, rows: NDArray[Any], cols: NDArray[Any], values: NDArray[Any]) -> Any:
        """A graph with the same type, vertices and attributes, and these entries as its edges."""
        ends = np.column_stack([self.sides[0][rows], self.sides[1][cols]])
        if self.modes is None and not self.directed:
            ends, values = ends[rows <= cols], values[rows <= cols]
        elif self.modes is not None and self.modes[self.ends[:1, 0]].any():
            ends = ends[:, ::-1]
        if self.is_igraph:
            graph = self.graph.copy()
            graph.delete_edges()
            for name in graph.es.attributes():
                del graph.es[name]
            graph.add_edges(ends.tolist(), {"weight": values.tolist()} if self.weighted else None)
            return graph
        graph, nodes = type(self.graph)(), self.nodes or []
        graph.graph.update(copy.copy(self.graph.graph))
        graph.add_nodes_from(self.graph.nodes(data=True))
        weights = ({"weight": weight} if self.weighted else {} for weight in values.tolist())
        edges = zip(ends.tolist(), weights, strict=True)
        graph.add_edges_from((nodes[a], nodes[b], weight) for (a, b), weight in edges)
        return graph
