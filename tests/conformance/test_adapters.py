"""The built-in targets run, and the suite finds the faults that their libraries are known to have."""

import re
import subprocess
from importlib import metadata
from importlib.metadata import version

import pytest

from hacproof import InputError
from hacproof.conformance import check
from hacproof.conformance.adapters import BUILT_INS
from tests.conformance.snippets import run_script

pytestmark = pytest.mark.thorough


def checked(name, **options):
    try:
        return check(name, **options)
    except InputError as error:
        if not any(
            words in str(error)
            for words in ("no package called", "Cannot find module", "not installed", "cannot start")
        ):
            raise
        pytest.skip(str(error))


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "library"), [("sklearn", "scikit-learn"), ("scipy", "scipy"), ("higra", "higra")])
def test_a_built_in_target_has_the_version_of_its_own_library(name, library):
    assert checked(name, method="ward", only="basic", effort=0.1).version == metadata.version(library)


def failing(outcome):
    return {failure.check: failure for failure in outcome.failures}


@pytest.mark.parametrize(
    ("name", "heights"),
    [
        ("scipy", "ward_distance"),
        ("fastcluster", "ward_distance"),
        ("fastcluster-vector", "ward_distance"),
        ("higra", "linkage_subtree_max"),
        ("hacproof", "ward_distance"),
        ("r-hclust-d", "twice_linkage"),
        ("r-agnes", "ward_distance"),
        ("ml-hclust", "ward_distance"),
        ("octave", "ward_distance"),
    ],
)
def test_a_library_is_right_on_plain_data(name, heights):
    outcome = checked(name, method="ward", only=["basic", "weights"], effort=0.05)
    assert outcome.passed, str(outcome)
    assert outcome.heights == heights


@pytest.mark.thorough
def test_the_compiled_target_takes_weights_under_a_graph():
    outcome = checked("hacproof-compiled", method="ward", kind="points", constraint="graph", only="weights", effort=0.2)
    assert outcome.passed, str(outcome)


def test_scipy_cut_tree():
    if version("scipy") != "1.17.1":
        pytest.skip("the faults are those of SciPy 1.17.1")
    failures = failing(checked("scipy-cut-tree", method="ward", effort=0.2))
    assert failures["points/order/cut_count_reversals"].message == "asked for 2 clusters, it gave 1"
    assert failures["points/none/cut_counts"].rule == "cut_count"
    assert not failures.keys() & {"points/none/cut_count", "points/none/cut_count_ties"}


def test_scikit_learn_distance_threshold():
    outcome = checked("sklearn", method="ward", constraint="order", only=["basic", "cut_height*"], effort=0.1)
    assert outcome.counts["passed"] >= 2
    if outcome.version == "1.9.1":
        (failure,) = outcome.failures
        assert (failure.check, failure.case.n) == ("points/order/cut_height_reversals", 3)


def test_r_cutree_and_its_reproduction():
    outcome = checked("r-hclust", method="ward", only=["cut_counts", "cut_height", "cut_at_height"], effort=0.2)
    assert outcome.counts["passed"] >= 1
    if outcome.version == "4.2.2":
        failure = failing(outcome)["dissimilarity/none/cut_height"]
        done = subprocess.run(["Rscript", "-"], input=failure.code, capture_output=True, text=True)
        assert "not sorted" in failure.message and "not sorted" in done.stderr


@pytest.mark.parametrize(
    ("name", "release", "check_id", "rule"),
    [
        ("weka", "3.6.14", "points/none/chains", "not_minimal"),
        ("alglib", None, "points/none/mixed_scales", "not_minimal"),
        ("biopython-upgma", "1.89", "dissimilarity/none/average/unequal_sizes", "not_minimal"),
        ("pygeoda", "0.1.3", "points/order/average/chains", "labels_unreachable"),
    ],
)
def test_a_known_wrong_tree_is_found_and_its_snippet_runs(name, release, check_id, rule, tmp_path):
    outcome = checked(name, only=check_id, exit_first=True)
    if outcome.version != release or (release is None and outcome.passed):
        pytest.skip(f"the fault is not that of this release of {name}")
    failure = outcome.defects[0].failure
    assert failure.rule == rule and failure.case.n <= 8
    done = run_script(failure.language, failure.script, tmp_path, BUILT_INS[name].libraries)
    assert done.returncode == 0 and len(re.findall(r"\d", done.stdout)) >= failure.case.n


def test_elki_is_right_for_every_linkage():
    outcome = checked("elki", metric="euclidean", only="chains", effort=0.5)
    assert outcome.passed and len(outcome.by_linkage()) == 7
