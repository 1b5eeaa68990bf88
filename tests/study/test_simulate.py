import csv
import json
import sys

import numpy as np
import pytest

from hacproof import InputError
from hacproof.cli.main import main
from hacproof.io import load_problem
from hacproof.reporting import bundle
from hacproof.study import replicate
from hacproof.study.synthetic import synthetic_counts

QUICK = ["--levels", "60", "--replicates", "2", "--workers", "1"]


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hacproof", "simulate", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def no_drawing(monkeypatch):
    monkeypatch.setattr(bundle, "images", lambda picture, suffixes: {"png": b""})


@pytest.mark.thorough
def test_the_demonstration_writes_every_figure_and_says_that_it_is_synthetic(simulate, tmp_path):
    status, printed, _ = simulate("--demo", *QUICK)
    out = tmp_path / "hacproof-study"
    report = (out / "study.md").read_text()
    assert status == 0
    assert "synthetic" in printed and "synthetic" in report and "not the paper's" in report
    for name in ("map", "perturbations", "heights", "last-merges", "gamma", "reversals", "sizes"):
        assert f"(figures/{name}.png)" in report
        assert (out / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (out / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    with (out / "tables" / "claims.csv").open() as table:
        first = next(csv.DictReader(table))
    assert (first["Verdict"], first["Control: verdict"]) == ("agrees", "differs")
    assert "Revision" not in report and "The merges of every tree passed hacproof verify" in report
    with (out / "tables" / "replicates.csv").open() as table:
        rows = [(row["level"], row["replicate"]) for row in csv.DictReader(table)]
    assert rows == [("0", "1"), ("60", "1"), ("60", "2")]


def test_dense_text_and_triplets_are_the_same_study(simulate, tmp_path, no_drawing):
    counts = synthetic_counts(30)
    counts[7] = counts[:, 7] = 0
    np.savetxt("dense.txt", counts, fmt="%d")
    rows, columns = np.nonzero(np.triu(counts))
    np.savetxt("triplets.txt", np.column_stack([1000 * rows, 1000 * columns, counts[rows, columns]]), fmt="%d")

    status, printed, _ = simulate("dense.txt", "--log1p", *QUICK, "--format", "json", "--title", "<b>*a*")
    summary = json.loads(printed)
    assert (status, summary["format_version"], summary["bins"]) == (0, 1, 29)
    assert "dropped the bins with no contacts: 1 of 30" in summary["notes"]
    logs = np.log1p(counts)
    assert summary["original"]["total_inertia"] == pytest.approx(logs.trace() - logs.sum() / 29)
    assert (tmp_path / "hacproof-study" / "study.md").read_text().startswith(r"# \<b\>\*a\*")

    assert "3, of which 3 already saved" in simulate("triplets.txt", "--log1p", *QUICK)[1]
    status, _, error = simulate("triplets.txt", *QUICK)
    assert status == 2 and "other data" in error


def test_trees_saved_without_a_verdict_are_not_called_verified(simulate, monkeypatch, no_drawing):
    describe = replicate._describe
    with monkeypatch.context() as patch:
        patch.setattr(replicate, "_describe", lambda *parts: without_verdict(describe(*parts)))
        simulate("--demo", *QUICK)
    status, printed, _ = simulate("--demo", *QUICK)
    assert status == 0 and "Not every tree is known to be right" in printed and "12 not verified" in printed


def without_verdict(tree):
    return {name: value for name, value in tree.items() if name != "verdict"}


def test_a_cooler_is_studied_by_chromosome(simulate, shared, no_drawing):
    pytest.importorskip("cooler")
    status, printed, _ = simulate(str(shared / "data" / "gm12878_2mb.cool"), "--region", "chr1", "--log1p", *QUICK)
    assert status == 0
    assert "115 bins" in printed and "10 of 125" in printed


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("text", ["1.5 2 3\n4.5 5.5 6\n7 8 9\n1 1 2\n", "1 2 3 4 5\n4 5 6 4 5\n"])
def test_an_error_offers_no_option_that_the_command_lacks(simulate, tmp_path, text):
    (path := tmp_path / "points.txt").write_text(text)
    with pytest.raises(InputError, match="--kind points") as in_general:
        load_problem(path, kind="similarity")
    status, _, error = simulate(str(path))
    assert status == 2 and "--kind" not in error
    assert str(in_general.value).startswith(error.removeprefix("error: ").strip())


@pytest.mark.thorough
def test_a_tiny_map_with_no_structure_still_gets_a_report(simulate):
    np.savetxt("flat.txt", np.ones((4, 4)), fmt="%d")
    status, printed, _ = simulate("flat.txt", *QUICK)
    assert status == 0 and "undecided" in printed


def test_a_users_files_are_never_replaced(simulate, tmp_path):
    (tmp_path / "study.md").write_text("mine")
    status, _, error = simulate("--demo", "--out", ".")
    assert status == 2 and "would be replaced" in error
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either a map or --demo"),
        (["map.txt", "--demo"], "either a map or --demo"),
        (["--demo", "--levels", "0.15"], "whole percentages"),
        (["--demo", "--levels", "100"], "whole percentages"),
        (["--demo", "--replicates", "0"], "replicates=0 is not a whole number of at least 1"),
        (["--demo", "--seed", "-1"], "seed=-1 is not a whole number of at least 0"),
        (["--demo", "--region", "chr1"], "reads no file"),
        (["map.txt", "--weights", "w.txt"], "No such option"),
        (["map.txt", "--region", "chr1:0-5M"], "studied whole"),
        (["--demo", "--scheduler", ""], "needs an address"),
        (["missing.txt"], "missing.txt"),
    ],
)
def test_bad_usage_is_explained_and_writes_nothing(simulate, tmp_path, arguments, message):
    status, _, error = simulate(*arguments)
    assert status == 2 and message in error
    assert not list(tmp_path.iterdir())
