"""A known failure excuses one rule, and nothing new."""

import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist
from typer.testing import CliRunner

from hacproof import InputError
from hacproof.cli.main import app
from hacproof.conformance import Target, check
from hacproof.conformance.known import read_known, write_known

pytestmark = pytest.mark.usefixtures("unshrunk")
FEW = {"method": "average", "only": ["basic", "duplicates"], "effort": 0.2}


def tree(points, method):
    return linkage(pdist(points), method)


def old_defect(points):
    return tree(points, "weighted")


def raising(when, error=RuntimeError):
    def cluster(points):
        if when(points):
            raise error
        return old_defect(points)

    return cluster


def known_file(path, target, **options):
    write_known(path, {result.id: result.faults for result in check(target, **(FEW | options)).results})
    return path


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    return known_file(tmp_path_factory.mktemp("known") / "known.txt", lambda points: old_defect(points))


@pytest.mark.thorough
def test_a_written_file_excuses_the_run_that_wrote_it(known):
    outcome = check(lambda points: old_defect(points), known_failures=known, **FEW)
    assert outcome.passed and (outcome.verdict, outcome.stale) == ("wrong", [])


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("regression", "rule"),
    [
        (raising(lambda points: True), "error"),
        (raising(lambda points: len(points) > 30), "error"),  # after many inputs that are known to fail
        (lambda points: old_defect(points) if len(points) < 20 else tree(points, "average")[:-1], "incomplete"),
        (lambda points: tree(points, "complete"), "not_minimal"),  # the same rules, on more inputs
    ],
)
def test_nothing_new_is_excused(known, regression, rule):
    outcome = check(regression, known_failures=known, **FEW)
    assert not outcome and rule in {failure.rule for result in outcome.results for failure in result.failures}


@pytest.mark.thorough
def test_a_known_wrong_tree_hides_no_fault_of_partition(known):
    def partition(points, height):
        return fcluster(tree(points, "complete"), height, "distance")

    outcome = check(Target(old_defect, partition=partition), known_failures=known, **FEW)
    assert not outcome and {failure.function for failure in outcome.failures} == {"partition"}


@pytest.mark.thorough
def test_a_known_error_excuses_no_other(tmp_path):
    def on_two(points):
        return len(points) == 2

    path = known_file(tmp_path / "known.txt", raising(on_two))
    assert check(raising(on_two), known_failures=path, **FEW)
    assert not check(raising(on_two, KeyError), known_failures=path, **FEW)


def test_on_other_inputs_only_the_rule_counts(known):
    assert check(lambda points: old_defect(points), known_failures=known, **(FEW | {"only": "basic", "effort": 0.4}))


def test_a_line_of_the_old_form_excuses_one_sort_of_fault(tmp_path):
    (path := tmp_path / "known.txt").write_text("basic  # it is WPGMA\npoints/*/duplicates\n")
    assert "known: points/none/average/basic (it is WPGMA)" in str(
        outcome := check(lambda points: old_defect(points), known_failures=path, **FEW)
    )
    assert outcome.passed
    assert not check(raising(lambda points: len(points) > 30), known_failures=path, **FEW)


@pytest.mark.thorough
@pytest.mark.parametrize("line", ["*", "* error"])
def test_a_run_with_no_right_input_never_passes(line, tmp_path):
    (path := tmp_path / "known.txt").write_text(line)
    outcome = check(raising(lambda points: True), known_failures=path, **FEW)
    assert not outcome and outcome.failures and "right on no input" in str(outcome)
    sound_tree = Target(lambda points: tree(points, "average"), partition=lambda points, height: 1 / 0)
    assert not check(sound_tree, known_failures=path, **FEW)
    assert not check(raising(lambda points: True), known_failures=path, replay=outcome.failures[0].save(tmp_path))


@pytest.mark.parametrize(("line", "passes"), [("*/median/*", False), ("*/median/* error", True)])
def test_only_a_named_rule_excuses_a_whole_linkage(line, passes, tmp_path):
    (path := tmp_path / "known.txt").write_text(line)
    options = {"method": ["single", "median"], "only": "chains", "effort": 0.1, "known_failures": path}
    assert check(lambda x, method: tree(x, {"single": "single"}[method]), **options).passed == passes


@pytest.mark.thorough
def test_the_command_renews_a_file_and_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "known.txt").write_text("chains  # it is WPGMA\nlarge hang  # not run here\n")
    command = ["check", f"{__file__}:old_defect", "--method", "average", "--only", "chains", "--no-save"]
    both = ["--known-failures", "known.txt", "--write-known-failures", "known.txt"]
    assert CliRunner().invoke(app, [*command, *both]).exit_code == 0
    kept, *renewed = read_known(path)
    assert (str(kept), kept.reason) == ("large hang", "not run here")
    assert {(entry.check, entry.reason) for entry in renewed} == {("points/none/average/chains", "it is WPGMA")}
    assert all(entry.rule and entry.at_most for entry in renewed)
    assert CliRunner().invoke(app, [*command, *both[:2]]).exit_code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [("# hacproof-known-failures 3\n", "newer"), ("# hacproof-known-failures 2\nties error at-most=many", "line 2")],
)
def test_a_file_that_cannot_be_read_is_refused(text, message, tmp_path):
    (path := tmp_path / "known.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        check(old_defect, known_failures=path)
