"""What is drawn, read back from Matplotlib's objects."""

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import hacproof
from hacproof.model.problem import make_problem
from hacproof.model.tree import Tree
from hacproof.reporting.dendrogram import FOLDED_TIPS, Dendrogram
from hacproof.reporting.drawing.branches import draw_dendrogram
from hacproof.reporting.drawing.canvas import AMBER, INK, RED, images
from hacproof.reporting.figures import dendrogram_picture
from hacproof.reporting.shown_run import ShownRun
from hacproof.search.paper import FIGURE_3


def drawn(dendrogram):
    axes = Figure().subplots()
    draw_dendrogram(axes, dendrogram)
    return axes


def segments(axes, colour):
    lines = [c for c in axes.collections if hasattr(c, "get_segments") and to_hex(c.get_color()[0]) == colour]
    return sorted(segment.tolist() for collection in lines for segment in collection.get_segments())


def of_data(data, **options):
    return ShownRun(make_problem(data, **options), hacproof.cluster(data, exact=True, **options)).dendrogram("linkage")


def chain(n):
    return Tree(n, np.array([[0, 1], *([step + 2, n + step] for step in range(n - 2))]))


def test_a_crossover_hangs_below_its_child():
    axes = drawn(of_data([0, 4, 1], constraint="order"))  # linkages 9/2, then 25/6
    assert segments(axes, RED) == [[[0, 25 / 6], [1.5, 25 / 6]], [[1.5, 4.5], [1.5, 25 / 6]]]
    assert [[1, 4.5], [2, 4.5]] in segments(axes, INK)


def test_a_hidden_reversal_has_its_own_colour():
    axes = drawn(ShownRun.of_example(FIGURE_3).dendrogram("inertia"))
    assert not segments(axes, RED)
    assert np.allclose(segments(axes, AMBER), [[[3, 2.16**2 / 2], [4, 2.16**2 / 2]]])


def test_a_forest_is_not_joined():
    axes = drawn(of_data([0, 2, 10, 14, 30], constraint=[(0, 1), (2, 3)]))
    assert [line for line in segments(axes, INK) if line[0][1] == line[1][1]] == [[[0, 2], [1, 2]], [[2, 8], [3, 8]]]
    assert len(axes.get_xticklabels()) == 5


def test_a_negative_height_is_in_view():
    assert drawn(of_data([[1, 2, 2], [2, 1, 2], [2, 2, 1]], kind="similarity")).get_ylim()[0] < -1


def test_a_large_tree_is_folded_and_loses_no_object():
    tree = chain(20_000)
    shown = Dendrogram(tree, np.arange(1.0, tree.n), "", str, crossovers=[5])
    assert len(shown.tips) == FOLDED_TIPS
    assert tree.sizes[shown.tips].sum() == tree.n
    axes = drawn(shown)
    assert 19_000 < axes.get_xlim()[0] < 19_900  # the merges drawn fill the figure, which lies sideways
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["folded, with a crossover inside"]


def test_a_forest_of_too_many_trees_says_what_is_left_out():
    axes = drawn(Dendrogram(Tree(1_000, np.array([[998, 999]])), np.ones(1), "", str))
    assert "959 smallest trees" in axes.get_xlabel()
    assert {"998", "999"} <= {label.get_text() for label in axes.get_xticklabels()}


@pytest.mark.parametrize("data", [[7], [3, 3, 3], [0, 1e200, 3e200], [0, 1e-200, 3e-200]])
def test_degenerate_trees_are_drawn_whatever_the_users_settings(data):
    with matplotlib.rc_context({"text.usetex": True}):
        assert b"</svg>" in images(dendrogram_picture(of_data(data), "tree", ""), ["svg"])["svg"]
        assert matplotlib.rcParams["text.usetex"]
