"""Graphs of networkx and igraph, and the statistics of networks against networkx's."""

import itertools
from typing import Any

import igraph
import networkx as nx
import numpy as np
import pytest
from support import command_json

import fixmat

QUICK: dict[str, Any] = {"n": 1, "method": "chain", "seed": 1, "quiet": True}
few_samples = pytest.mark.filterwarnings("ignore::fixmat.FixmatWarning")


def observed(x: Any, statistic: str, **options: Any) -> Any:
    result = fixmat.test(x, statistic, **QUICK, **options)
    if isinstance(result, fixmat.TestResult):
        return result.observed
    return dict(zip(result["entry"], result["observed"], strict=True))


@few_samples
@pytest.mark.parametrize(("nodes", "share"), [(7, 0.4), (30, 0.05), (70, 0.8), (400, 0.01)])
@pytest.mark.parametrize("loops", [[], [(0, 0), (3, 3)]])
def test_the_statistics_are_those_of_networkx(nodes: int, share: float, loops: list[Any]) -> None:
    plain, arcs = (nx.gnp_random_graph(nodes, share, 2, directed) for directed in (False, True))
    club = {str(k): it for k, it in nx.rich_club_coefficient(plain, normalized=False).items()}
    for graph in (plain, arcs):
        graph.add_edges_from(loops)
        graph.add_node("alone")
    census = nx.triadic_census(nx.restricted_view(arcs, [], loops))
    for graph, statistic, due in [
        (plain, "triangles", sum(nx.triangles(plain).values()) / 3),
        (plain, "transitivity", nx.transitivity(plain)),
        (plain, "assortativity", nx.degree_assortativity_coefficient(plain)),
        (plain, "rich-club", club),
        (arcs, "reciprocity", nx.overall_reciprocity(arcs)),
        (arcs, "triads", census),
    ]:
        assert observed(graph, statistic, loops="keep") == pytest.approx(due, abs=1e-12)


@few_samples
def test_a_web_whose_sides_share_some_labels_is_a_directed_network() -> None:
    graph = nx.gnp_random_graph(12, 0.2, 5, directed=True)
    frame = nx.to_pandas_adjacency(graph)
    frame = frame.loc[frame.sum(axis=1) > 0, frame.sum() > 0].iloc[:, ::-1]
    assert set(frame.index) != set(frame.columns)
    assert observed(frame, "triads", no_diagonal=True) == nx.triadic_census(graph)


def test_the_karate_club_has_no_more_triangles_than_its_degrees_explain(capsys: Any) -> None:
    club = nx.karate_club_graph()
    result = fixmat.test(club, "triangles", n=500, method="auto", seed=1)
    assert "weight is left out" in capsys.readouterr().err
    assert (result.observed, result.method, result.p_value > 0.05) == (45, "branched", True)
    nx.write_graphml(club, "club.graphml")
    nx.write_pajek(club, "club.net")
    for file in ("club.graphml", "club.net"):
        flags = "--presence --statistic triangles --method auto -n 500 --seed 1".split()
        assert command_json("test", file, *flags)["mean"] == result.mean
    read = fixmat.read("club.net", presence=True)
    assert fixmat.test(read, "triangles", n=500, method="auto", seed=1).mean == result.mean
    with pytest.raises(fixmat.InputError, match="takes no weights"):
        fixmat.sample(club, kind="integer")


def shuffled_bipartite() -> Any:
    graph = nx.DiGraph(title="visits")
    graph.add_nodes_from((k, {"bipartite": k % 2}) for k in range(9))
    graph.add_edges_from([(1, 0), (1, 2), (3, 4), (5, 6), (7, 0), (7, 8)])
    return graph


@pytest.mark.parametrize(
    "graph",
    [
        nx.petersen_graph(),
        nx.grid_2d_graph(3, 3),
        nx.davis_southern_women_graph(),
        nx.gnp_random_graph(9, 0.3, 1, directed=True),
        shuffled_bipartite(),
    ],
)
def test_samples_come_back_as_graphs_of_the_same_type(graph: Any) -> None:
    drawn = fixmat.graphs(graph, n=20, seed=1, method="auto", quiet=True)
    modes = dict(graph.nodes(data="bipartite"))
    for sample in drawn:
        assert type(sample) is type(graph) and sample.graph == graph.graph
        assert list(sample.nodes(data=True)) == list(graph.nodes(data=True))
        assert dict(sample.degree) == dict(graph.degree) and not nx.number_of_selfloops(sample)
        assert not graph.is_directed() or dict(sample.in_degree) == dict(graph.in_degree)
        assert all(modes[a] is None or modes[a] != modes[b] for a, b in sample.edges)
    assert len({frozenset(sample.edges) for sample in drawn}) > 10

    other = igraph.Graph.from_networkx(graph)
    if None not in modes.values():
        other.vs["type"] = list(map(bool, modes.values()))
    others, nodes = fixmat.graphs(other, n=20, seed=1, method="auto", quiet=True), list(graph)
    for sample, same in zip(drawn, others, strict=True):
        assert same.vs["_nx_name"] == nodes and same.ecount() == graph.size()
        assert all(sample.has_edge(nodes[a], nodes[b]) for a, b in same.get_edgelist())


def test_weights_are_kept_as_sums_where_that_is_asked() -> None:
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((a, b, 1 + a) for a, b in itertools.permutations(range(4), 2))
    for sample in fixmat.graphs(graph, n=5, kind="integer", seed=1):
        assert dict(sample.in_degree(weight="weight")) == dict(graph.in_degree(weight="weight"))
    other = fixmat.graphs(igraph.Graph.from_networkx(graph), kind="integer", seed=1)[0]
    assert other.strength(mode="out", weights="weight") == [3, 6, 9, 12]


def test_what_a_graph_cannot_be_is_refused() -> None:
    looped, within = nx.path_graph(4), nx.complete_bipartite_graph(2, 2)
    looped.add_edge(1, 1)
    within.add_edge(0, 1)
    for graph, words in [
        (looped, 'loops="drop"'),
        (nx.MultiGraph([(0, 1), (0, 1)]), "presence=True"),
        (within, "same `bipartite`"),
        (nx.DiGraph(nx.complete_bipartite_graph(2, 2)), "direction"),
        (nx.Graph(), "at least one row"),
    ]:
        with pytest.raises(fixmat.InputError, match=words):
            fixmat.graphs(graph)
    assert all(it.has_edge(1, 1) for it in fixmat.graphs(looped, n=9, loops="keep"))
    with pytest.warns(fixmat.FixmatWarning, match="undirected=True"):
        fixmat.sample(nx.to_numpy_array(nx.path_graph(4)))


def test_degrees_are_a_problem() -> None:
    assert fixmat.count(degrees=[3] * 8) == fixmat.count(nx.cubical_graph()) == 19355
    samples = fixmat.sample(degrees=dict(nx.path_graph("abcd").degree), n=50, seed=1)
    assert (samples == samples.transpose(0, 2, 1)).all() and len(np.unique(samples, axis=0)) == 2
    assert fixmat.estimate(degrees="3^8").plan is None


@few_samples
def test_mutual_links_are_held_and_individuals_are_weights() -> None:
    graph = nx.gnp_random_graph(12, 0.3, 1, directed=True)

    def mutual(g: Any) -> list[int]:
        return [len(set(g.successors(node)) & set(g.predecessors(node))) for node in graph]

    drawn = list(fixmat.graphs(graph, 5, fix_mutual=True, method="chain", seed=1))
    assert all(mutual(it) == mutual(graph) and set(it.edges) != set(graph.edges) for it in drawn)
    triads = fixmat.test(graph, "triads", n=50, fix_mutual=True, method="chain", seed=1)
    assert np.nansum(triads["profile"] ** 2) == pytest.approx(1)

    nx.set_edge_attributes(graph, 3, "weight")
    (shuffled,) = fixmat.graphs(graph, null="individuals", method="auto", seed=1)
    assert dict(shuffled.out_degree(weight="weight")) == dict(graph.out_degree(weight="weight"))
