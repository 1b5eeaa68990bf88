"""The appendix for a user's data: what it says, and that an author can input it unchanged."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import fcluster, linkage

import hacproof
from hacproof.io import load_problem
from hacproof.model.problem import make_problem
from hacproof.reporting import write_report
from hacproof.reporting.text import plain
from tests.reporting.appendices import appendix, column, methods

POINTS = np.random.default_rng(0).normal(size=(40, 3))


def drawn(picture):
    figure = Figure(figsize=picture.inches)
    picture.draw(figure)
    return figure.axes


def test_the_table_has_the_height_that_is_drawn_and_defines_every_column():
    document = appendix(make_problem(POINTS), decimals=6)
    (steps,) = document.tables
    assert drawn(document.pictures[0])[0].get_ylabel().startswith("Ward distance")
    np.testing.assert_allclose(
        np.array(column(steps, "ward_distance"), float), linkage(POINTS, "ward")[:, 2], atol=1e-6
    )
    assert all(f"{plain(one.title)} is the" in plain(steps.caption) for one in steps.columns[3:])


def test_the_marked_clusters_are_scipys():
    document = appendix(make_problem(POINTS), count=4)
    table = document.tables[0]
    labels = fcluster(linkage(POINTS, "ward"), 4, "maxclust")
    expected = [", ".join(f"x{i + 1}" for i in np.flatnonzero(labels == label)) for label in dict.fromkeys(labels)]
    assert (column(table, "Cluster"), column(table, "Objects")) == (["0", "1", "2", "3"], expected)

    (axes,) = drawn(document.pictures[0])
    leaves = [label.get_text() for label in axes.get_xticklabels()]
    numbers = {text.get_text(): text.get_position()[0] for text in axes.texts if text.get_gid()}
    for number, objects in enumerate(expected):
        assert numbers[str(number)] == pytest.approx(np.mean([leaves.index(name) for name in objects.split(", ")]))


def test_a_long_list_of_objects_loses_none():
    labels = [f"a long name for object {i}" for i in range(40)]
    table = appendix(make_problem(POINTS, labels=labels), count=1).tables[0]
    assert len(table.rows) > 1 and ", ".join(column(table, "Objects")) == ", ".join(labels)


@pytest.mark.parametrize("count", [0, 1, 4, 2.5])
def test_a_count_that_no_cut_has_is_refused(count):
    with pytest.raises(hacproof.InputError, match="is not one of 2 to 3"):
        appendix(make_problem([0, 1, 5], constraint=[(0, 1)]), count=count)


@pytest.mark.parametrize(("n", "named"), [(56, 56), (120, 120), (121, 0)])
def test_every_leaf_is_named_or_none(n, named):
    (axes,) = drawn(appendix(make_problem(np.sqrt(np.arange(n)), constraint="order")).pictures[0])
    ticks = [label.get_text() for label in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    assert len({tick for tick in ticks if tick.startswith("x")}) == named
    assert axes.get_xlabel() and axes.get_ylabel()


def test_a_tangled_graph_is_not_drawn():
    titles = {
        constraint: [axes.get_title() for axes in drawn(appendix(problem).pictures[1])]
        for constraint, problem in ((None, make_problem(POINTS)), ("order", make_problem(POINTS, constraint="order")))
    }
    assert titles == {None: ["Points", "Euclidean distances"], "order": ["Euclidean distances"]}


def test_the_methods_count_a_gap_that_the_verdict_excuses_as_a_tie():
    problem = make_problem([0, 1, 2.05, 10])
    assert "The cut into 3 clusters depends on how ties" in methods(appendix(problem, count=3, tolerance=0.2))
    assert "No other tree results" in methods(appendix(problem, count=3))


def test_the_methods_give_the_verdict_the_ties_and_the_version():
    own = methods(appendix(make_problem([0, 1, 2, 9]), count=3))
    assert f"computed and verified with hacproof {hacproof.__version__}. The verdict is “exact”" in own
    assert "The cut into 3 clusters depends on how ties" in own
    assert "2 clusters does not depend" in methods(appendix(make_problem([0, 1, 2, 9]), count=2))

    near = methods(appendix(make_problem([0, 1, 2.001]), [[1, 2], [0, 3]], tolerance=0.01))
    assert "computed and" not in near
    assert "The verdict is “rounding”" in near and "up to a relative gap of 0.01" in near


def test_the_methods_say_what_was_done_to_the_numbers_but_not_how_the_file_was_read(tmp_path):
    (path := tmp_path / "counts.csv").write_text("site;a;b\nx;1;2\ny;4;9\nz;0;30\n")
    text = methods(appendix(load_problem(path, log1p=True)))
    assert "on Euclidean distances, after taking logarithms of 1 + x." in text and "counts.csv" not in text


def test_the_methods_say_how_a_cooler_file_was_treated(shared):
    pytest.importorskip("cooler")
    problem = load_problem(shared / "data/gm12878_2mb.cool", region="chr21", constraint="order")
    text = methods(appendix(problem))
    assert "bins of 2,000,000 bp in chr21, with raw contact counts." in text and "were left out" in text


def test_the_methods_warn_of_a_pseudo_inertia():
    assert "pseudo-inertia" in methods(appendix(make_problem([1, 3, 1], "dissimilarity")))
    assert "pseudo-inertia" not in methods(appendix(make_problem([3, 4, 5], "dissimilarity")))


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_an_author_can_input_it_on_a_narrow_page(tmp_path):
    labels = [f"depth_{300 + 5 * i}" for i in range(len(POINTS))]
    write_report(tmp_path / "appendix", 100 * POINTS, constraint="order", labels=labels, count=3)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amssymb,booktabs,graphicx,longtable,xcolor}\graphicspath{{appendix/}}"
        r"\begin{document}\begin{table}\caption{The author's own}\end{table}\input{appendix/appendix.tex}\end{document}"
    )
    for _ in range(2):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    assert not re.findall("Overfull .*|Reference .* undefined|Float too large", done.stdout)
    numbers = dict(re.findall(r"newlabel\{(.*?)\}\{\{(\d+)\}", (tmp_path / "paper.aux").read_text()))
    assert numbers == {"fig:figure": "1", "fig:data": "2", "tab:clusters": "2", "tab:steps": "3"}
