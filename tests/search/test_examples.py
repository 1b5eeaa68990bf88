import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx
import pytest
from sympy.utilities.iterables import multiset_partitions

from hacproof import InputError
from hacproof.model.problem import make_problem
from hacproof.search import Example, Fact, best_partitions, corpus, paper

STORED = corpus()


@pytest.mark.parametrize("name", STORED)
def test_each_stored_example_replays(name):
    example = STORED[name]
    assert example.facts and example.replay().exact
    if name.startswith("atlas"):
        assert not example.has_ties and all(entry.isdigit() for row in example.data for entry in row)


def test_figure_2_keeps_its_printed_sequence_where_the_tie_rule_differs():
    by_rule = Example.of(paper.FIGURE_2.data, "points", "order")
    assert (by_rule.merges[2], paper.FIGURE_2.merges[2]) == ((4, 5), (5, 6))
    assert [len(legal) for legal in paper.FIGURE_2.legal_merges] == [4, 1, 2, 1, 1, 1]


def test_three_printed_values_lie_on_a_rounding_boundary():
    assert paper.FIGURE_4.hierarchy.heights("mean_inertia")[[0, 2]].tolist() == [Fraction("0.4975"), Fraction("0.7475")]
    assert paper.FIGURE_2.unconstrained.hierarchy.heights("mean_inertia")[3] == Fraction("2.1875")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"merges": ((1, 2), (0, 3))}, "not a legal merge"),
        ({"merges": ((0, 1),), "facts": ()}, "a full run makes 2"),
        ({"facts": (Fact("reversal", "ess", (2,)),)}, "but the steps are"),
        ({"facts": (Fact("dip", "ess", ()),)}, "is not one of"),
        ({"facts": (Fact("beats_unconstrained", "ess", (1,)),)}, "no unconstrained run"),
        ({"unconstrained_merges": ((0, 1), (2, 3))}, "not a legal merge"),
    ],
)
def test_a_false_example_does_not_replay(change, message):
    with pytest.raises(InputError, match=message):
        replace(paper.FIGURE_1, **change).replay()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 4}, "newer"),
        ({"format": "hacproof-atlas"}, "not a hacproof-example"),
        ({"merges": [[0, 1, 2]]}, "not a well-formed"),
        ({"data": [[0.1], [0.2]]}, "0.1 is not of the type str"),
        ({"facts": [{"name": "reversal"}]}, "lacks the key 'height'"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    (path := tmp_path / "example.json").write_text(json.dumps(paper.FIGURE_1.to_json() | change))
    with pytest.raises(InputError, match=message):
        Example.load(path)


@pytest.mark.parametrize("seed", range(6))
def test_best_partitions_agree_with_trying_them_all(seed):
    random = Random(seed)
    x = [random.randrange(20) for _ in range(6)]
    graph = [nx.complete_graph(6), nx.path_graph(6), nx.gnp_random_graph(6, 0.3, seed)][seed % 3]
    expected = {}
    for blocks in multiset_partitions(list(range(6))):
        if all(nx.is_connected(graph.subgraph(block)) for block in blocks):
            ess = sum(Fraction((x[i] - x[j]) ** 2, len(block)) for block in blocks for i, j in combinations(block, 2))
            expected[len(blocks)] = min(ess, expected.get(len(blocks), ess))
    found = best_partitions(x, constraint=[None, "order", graph][seed % 3])
    assert {count: ess for count, (ess, _) in found.items()} == expected


def test_an_example_of_columns_is_not_transposed_again():
    example = Example.running(make_problem([[0, 5, 1], [0, 0, 0]], transpose=True))
    assert example.rerun(constraint="order").merges == ((1, 2), (0, 3))
    assert example.rerun(constraint="order").data == (("0", "0"), ("5", "0"), ("1", "0"))
