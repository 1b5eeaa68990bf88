"""`hacproof report` on a user's data and on a saved example. Images are left out where a test is not about them."""

import csv

import pytest
from typer.testing import CliRunner

import hacproof
from hacproof.cli.main import app
from hacproof.model.problem import make_problem
from hacproof.reporting import write_report
from hacproof.reporting.appendix import data_document
from hacproof.reporting.text import plain
from hacproof.search.paper import FIGURE_1


def run(*arguments):
    return CliRunner().invoke(app, ["report", *map(str, arguments)])


def steps_of(data, decimals=None, **options):
    (table,) = data_document(make_problem(data, **options), None, decimals=decimals).tables
    return [[plain(cell.text) for cell in row] for row in table.cells]


def test_a_saved_example_and_the_check_for_stale_files(tmp_path):
    example, out = tmp_path / "example.json", tmp_path / "out"
    FIGURE_1.save(example)
    assert run(example, "--out", out).exit_code == 0
    with (out / "tables/example-steps.csv").open(encoding="utf-8") as file:
        last = list(csv.reader(file))[-1]
    assert last == ["2", "{x1, x2}", "{x3}", "0.517", "1.517", "1.517", "0.506", "linkage: crossover"]
    assert (out / "figures/example.png").read_bytes().startswith(b"\x89PNG")

    # Another Matplotlib draws other bytes, and that is not staleness.
    page = out / "report.html"
    page.write_text(page.read_text("utf-8").replace("<path ", "<path class='new' "), "utf-8")
    (out / "figures/example.svg").write_text("<svg/>")
    assert run(example, "--out", out, "--check").exit_code == 0

    changed = [out / "tables/old.csv", out / "tables/example-steps.tex", page, out / "figures/example.pdf"]
    changed[0].write_text("")
    for path in changed[1:3]:
        path.write_text(path.read_text("utf-8").replace("0.517", "0.518"), "utf-8")
    changed[3].unlink()
    done = run(example, "--out", out, "--check")
    assert (done.exit_code, done.stdout.splitlines()) == (1, [f"stale: {path}" for path in changed])


def test_a_wrong_tree_gets_no_appendix(tmp_path):
    done = run("example:ponds.csv", "example:ponds-wrong.csv", "--out", tmp_path)
    assert done.exit_code == 1 and "step 4 is not the cheapest merge" in done.stdout
    assert not list(tmp_path.iterdir())


def test_a_saved_example_takes_no_tolerance_in_silence(tmp_path):
    FIGURE_1.save(example := tmp_path / "example.json")
    assert "give the file alone" in str(run(example, "--tolerance", "0", "--out", tmp_path).exception)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"result": [0, 0, 1]}, "flat labels"), ({"height": "tall"}, "height='tall'"), ({"decimals": -1}, "decimals=-1")],
)
def test_bad_arguments_are_named(tmp_path, options, words):
    with pytest.raises(hacproof.InputError, match=words):
        write_report(tmp_path, [0, 1, 5], **options)


def test_options_for_data_are_not_ignored_without_data():
    assert "need DATA" in str(run("--constraint", "order").exception)


def test_a_users_numbers_are_rounded_from_their_exact_values():
    assert steps_of(["0", "0.3"], decimals=2)[0][3] == "0.05"  # 0.045, whose nearest float is below it


def test_weights_and_forests():
    rows = steps_of([0, 4, 9], weights=[1, 3, 1], constraint=[(0, 1)])
    assert rows == [["1", "{x1}", "{x2}", "12.000", "12.000", "12.000", "3.000"]]


def test_a_large_cluster_goes_by_the_step_that_made_it():
    assert steps_of([3**i for i in range(9)])[-1][1:3] == ["step 7 (8 objects)", "{x9}"]
