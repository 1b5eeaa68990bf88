"""Recipes that no short list holds: found from the tree, given back whole, and never by chance."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio import Cluster
from scipy.cluster.hierarchy import cophenet, fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from scipy.stats import zscore

import hacproof
from hacproof import compare, identify, verify

RNG = np.random.default_rng(7)
X = RNG.lognormal(1, 0.7, (40, 5)).round(3)
FRAME = pd.DataFrame(X, columns=["depth", "area", "ph", "salt", "flow"])
SHARES = X / X.sum(axis=1, keepdims=True)
SHARED = Path(__file__).resolve().parents[3] / "shared" / "recipes"
SHARED_CASES = json.loads((SHARED / "cases.json").read_text()) if SHARED.exists() else []


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("distances", "flags"),
    [
        (pdist(np.sqrt(SHARES)), "--prepare objects-sum,sqrt"),
        (pdist(zscore(np.log2(X + 1), axis=1, ddof=1), "cityblock"), "--prepare log1p,objects-zscore"),
        (pdist(np.log2(X + 1), "chebyshev"), "--metric chebyshev --prepare log1p=2"),
        (pdist(X, "mahalanobis"), "--metric mahalanobis"),
        (pdist(X, "correlation") / 2, "--metric half-correlation"),
        (100 * pdist(X, "braycurtis"), "--metric braycurtis --factor 100"),
        (pdist(np.log1p(X), "minkowski", p=2.7), "--metric minkowski --prepare log1p --p 2.7"),
        (pdist(X * [1, 1, 10, 1, 0.5]), "--prepare times=1:1:10:1:0.5"),
        (pdist(zscore(X[:, [0, 2, 4]], ddof=1)), "--standardise --prepare without=2:4"),
        (pdist(X[:, 1:], "correlation"), "--metric correlation --prepare without=1"),
    ],
)
def test_the_recipe_is_named_and_given_back(distances, flags):
    tree = linkage(distances, "average")
    match = identify(X, tree).matches[0]
    assert match.flags.startswith("--method average") and match.flags.endswith(flags)
    assert verify(X, tree, **match.options)
    exec(match.scipy, names := {"X": X})
    np.testing.assert_allclose(cophenet(names["Z"]), cophenet(tree), rtol=1e-9)
    assert [cause.details["flags"] for cause in verify(X, tree, method="average").diagnoses] == [match.flags]


@pytest.mark.parametrize("form", ["newick", "rounded", "bare", "running sums"])
def test_any_form_of_tree_shows_its_steps(form):
    own = hacproof.cluster(np.sqrt(SHARES))
    tree = own.to_linkage()
    result = {
        "newick": own.to_newick(),
        "rounded": tree.round(3),
        "bare": tree[:, :2],
        "running sums": own.to_linkage("ess"),
    }
    assert identify(X, result[form]).matches[0].flags == "--method ward --prepare objects-sum,sqrt"


def test_a_column_that_was_left_out_and_ids_that_were_not():
    match = identify(FRAME, linkage(FRAME.drop(columns="area"), "complete")).matches[0]
    assert match.cautions == ("the column `area` was left out",)
    ids = pd.Index(RNG.choice(900, 40, replace=False) + 100, name="site")
    match = identify(FRAME.set_index(ids), linkage(np.column_stack([ids, X]), "ward")).matches[0]
    assert "the id column was clustered" in match.mistakes[0]


def test_the_commands_read_gaps_and_ids_and_give_their_flags(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gappy = FRAME.mask(RNG.random(X.shape) < 0.03)
    with_ids = FRAME.set_index(pd.Index(np.arange(40) * 3 + 101, name="id"))
    for table, distances in ((gappy, 1 - gappy.T.corr()), (with_ids, squareform(pdist(with_ids.reset_index())))):
        table.to_csv("data.csv", index=table is with_ids)
        np.savetxt("tree.txt", linkage(squareform(distances, checks=False).clip(0), "average"))
        status, found = command("identify data.csv tree.txt --format json")
        assert status == 0 and command(f"verify data.csv tree.txt {found['matches'][0]['flags']}")[0] == 0


@pytest.mark.parametrize(
    "options", [{"method": "minimax"}, {"method": "within"}, {"method": "gaverage", "beta": "-0.3"}]
)
def test_the_further_linkages(options):
    match = identify(X[:20], hacproof.cluster(X[:20], metric="cityblock", **options).to_linkage()).matches[0]
    assert (match.method, match.metric, match.beta) == (options["method"], "cityblock", options.get("beta"))


def test_cluster_3s_centroid_on_its_mean_squares():
    nodes = Cluster.treecluster(X[:20], method="c", dist="e")[:]
    tree = [[*(at if at >= 0 else 19 - at for at in (node.left, node.right)), node.distance] for node in nodes]
    match = identify(X[:20], tree).matches[0]
    assert match.method == "centroid" and verify(X[:20], tree, **match.options)


def test_a_wrong_result_under_ones_own_linkage_is_diagnosed():
    own = hacproof.linkage_from_update("mine", lambda ac, bc, ab, na, nb, nc: (na * ac + nb * bc) / (na + nb))
    assert verify(X[:12], linkage(X[:12], "complete"), method=own).diagnoses[0].details["linkage"] == "complete"


def test_similarities_that_were_passed_as_distances():
    similarities = np.corrcoef(X)
    tree = linkage(squareform(similarities, checks=False), "average")
    for data, kind in ((X, "points"), (similarities, "points"), (similarities, "similarity")):
        match = identify(data, tree, kind).matches[0]
        assert "least alike" in match.mistakes[0] and verify(data, tree, match.kind, **match.options)
    assert verify(similarities, tree, "similarity", method="average").diagnoses[0].rule == "similarity_as_distance"
    match = identify(similarities, linkage(squareform(1 - similarities, checks=False), "ward"), "similarity").matches[0]
    assert (match.options["prepare"], match.mistakes) == ("complement,as-distances", ())


@pytest.mark.thorough
def test_a_cut_by_inconsistency():
    tree = linkage(X, "average")
    labels = fcluster(tree, 0.9)
    found = compare(X, tree, labels)
    assert (
        found.relation == "different_recipe" and "subtrees of A" in found.summary and "inconsistency" in found.summary
    )
    (cause,) = verify(X, labels, method="average").diagnoses
    assert cause.rule == "cut_by_inconsistency" and cause.details["threshold"][0] <= 0.9 < cause.details["threshold"][1]
    assert "inconsistency" in str(identify(X, labels))


@pytest.mark.thorough
def test_the_nearest_recipe_passes_every_merge_if_one_does():
    tree = linkage(np.log1p(X), "weighted", "cityblock")
    tree[:, 2] = np.sort(RNG.random(39))
    found = identify(X, tree)
    assert found.is_near and found.nearest.flags == "--method weighted --metric cityblock --prepare log1p"


@pytest.mark.parametrize("n", [pytest.param(8, marks=pytest.mark.thorough), 40])
def test_nothing_fits_or_comes_near_a_tree_of_other_data(n):
    found = identify(X[:n], linkage(RNG.normal(size=(n, 3)), "average"))
    assert not found and (n < 20 or (not found.is_near and "--kind dissimilarity" in str(found)))


@pytest.mark.thorough
@pytest.mark.parametrize(("seed", "columns"), [(2, 2), (2, 4), (3, 4), (4, 4)])
def test_a_formula_that_goes_wild_on_signed_data_is_not_near(seed, columns):
    """Ratios of sums that nearly cancel put most pairs at 0, or at anything, so that few merges are surely wrong."""
    rng = np.random.default_rng(seed)
    found = identify(rng.normal(size=(400, 10)), linkage(rng.normal(size=(400, 3)), "average")[:, :columns])
    assert not found and not found.is_near and "--kind dissimilarity" in str(found)


def test_a_fit_that_does_not_converge_leaves_the_verdict(monkeypatch):
    calls = []

    def stuck(*arguments, **options):
        calls.append(arguments)
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr("scipy.optimize.nnls", stuck)
    assert verify(X, linkage(X * [1, 1, 10, 1, 0.5], "ward")).verdict == "wrong" and calls


@pytest.mark.thorough
@pytest.mark.parametrize("heights", [np.zeros(19), np.ones(19), np.arange(1.0, 20)])
def test_heights_that_tell_no_pairs_apart_explain_nothing(heights):
    """On measurements, Jaccard's distances are all 0 and Hamming's all 1, so any merges are legal under them."""
    chains = [np.column_stack([np.r_[order[0], 20:38], order[1:], heights]) for order in (np.r_[:20], np.r_[19:-1:-1])]
    assert not verify(X[:20], chains[0]).diagnoses
    found = compare(X[:20], *chains)
    assert found.relation == "wrong" and not found.a and not found.b


def test_rounded_heights_are_not_blamed_on_the_data():
    x = [1, 2, 4, 8, 15]  # the heights are 1, 2.5, 5.67 and 11.25
    tree = linkage(np.c_[x], "average")
    for heights in (tree[:, 2].round(), tree[:, 2].round(1)):
        assert "rounded_input" not in json.dumps(verify(x, (tree[:, :2], heights), method="average").to_json())


@pytest.mark.thorough
def test_labels_that_were_made_before_the_data_were_rounded():
    x = np.random.default_rng(0).normal(size=(600, 12))
    labels = fcluster(linkage(x, "ward"), 6, "maxclust")
    assert [cause.rule for cause in verify(x.round(2), labels).diagnoses] == ["rounded_input"]


def test_labels_that_say_nothing_are_refused():
    with pytest.raises(hacproof.InputError, match="right under every recipe"):
        identify(X, np.zeros(40))


@pytest.mark.thorough
@pytest.mark.skipif(not SHARED_CASES, reason="the shared data folder is not beside this checkout")
@pytest.mark.parametrize("case", SHARED_CASES, ids=lambda case: case["folder"])
def test_the_shared_recipes(case, command, monkeypatch):
    if "rd*" in case["command"]:
        pytest.importorskip("rdata")
    monkeypatch.chdir(SHARED / case["folder"])
    status, document = command(case["command"].replace("rd*", "rda") + " --format json")
    assert status == case.get("status", status) != 2 and case.get("says", "") in json.dumps(document)
    assert document.get("relation") == case.get("relation", document.get("relation"))
    assert "nearest" not in case or document["nearest"]["method"] == case["nearest"]
    for match in document.get("matches", []):
        assert command(" ".join(["verify", *case["command"].split()[1:3], *shlex.split(match["flags"])]))[0] == 0
