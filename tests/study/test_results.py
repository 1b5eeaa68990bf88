"""The figures that a study reports, against definitions and against adjclust."""

import json
import re
from copy import copy
from dataclasses import replace

import numpy as np
import pytest

import hacproof
from hacproof.io import load_problem
from hacproof.model.problem import make_problem
from hacproof.reporting.study.tables import replicate_figures
from hacproof.study import normalized_mutual_information, replicate, select_count
from hacproof.study.claims import CLAIMS
from hacproof.study.contact_map import ContactMap
from hacproof.study.perturbation import replicate_map, shuffled_control
from hacproof.study.records import Records
from hacproof.study.replicate import run_replicate
from hacproof.study.reproduction import Trial, over
from hacproof.study.settings import Settings, Task
from hacproof.study.summary import summarise
from hacproof.study.synthetic import synthetic_map
from hacproof.study.workers import complete

ORIGINAL_ONLY = Settings(levels=(0,))


def as_map(matrix):
    return ContactMap.from_problem(make_problem(matrix, "similarity"))


def studied(folder, contacts, settings):
    records = Records(folder, contacts, settings)
    complete(records, workers=1)
    return summarise(records)


def verdicts(levels):
    return {claim.name: claim.trial.on(levels)[1] for claim in CLAIMS}


def ess(matrix, labels):
    return matrix.trace() - sum(
        matrix[np.ix_(labels == c, labels == c)].sum() / np.sum(labels == c) for c in set(labels)
    )


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["imr90_chrX_40kb.tsv.gz", "gm12878_chr20_25kb.tsv.gz"])
def test_real_maps_agree_with_what_adjclust_recorded(shared, tmp_path, name):
    recorded = json.loads((shared / "recorded" / "hic_log1p.json").read_text())[name]
    contacts = ContactMap.from_problem(load_problem(shared / "data" / name, kind="similarity", log1p=True))
    summary = studied(tmp_path, contacts, ORIGINAL_ONLY)
    ours = {key: values[0] for key, values in replicate_figures(summary.original, summary.reference_count).items()}
    assert recorded == {
        "bins": summary.n,
        "diagonal_shift": ours["diagonal_shift"],
        "broken_stick_k": ours["ochac_broken_stick_k"],
        "slope_heuristic_k": ours["ochac_slope_k"],
        "linkage_reversals": ours["ochac_linkage_reversals"],
        "total_inertia": pytest.approx(ours["total_inertia"], rel=1e-6),
        "spearman_of_merge_steps_hac_vs_ochac": pytest.approx(ours["gamma_steps"], abs=1e-7),
    }


def test_a_level_reports_what_clustering_the_shifted_map_gives(tmp_path):
    contacts = synthetic_map(80)
    contacts = replace(contacts, values=contacts.values + np.random.default_rng(0).random(len(contacts.values)) / 100)
    summary = studied(tmp_path, contacts, Settings(levels=(10,), replicates=2, seed=5))
    level, k = summary.levels[1], summary.reference_count

    plain = replicate_map(contacts, 5, 10, 2).matrix()
    shift = 1.01 * (2 * plain - plain.diagonal() - plain.diagonal()[:, None]).max()
    shifted = plain + shift * np.eye(80)
    trees = [hacproof.cluster(shifted, "similarity", constraint) for constraint in (None, "order")]
    free, ordered = (tree.cut(k).labels for tree in trees)

    assert level.shift[1] == pytest.approx(shift) and shift > 0
    assert level.gain_at(k)[1] == pytest.approx(1 - ess(shifted, ordered) / ess(shifted, free))
    assert level.gain_at(k, "unshifted ess")[1] == pytest.approx(1 - ess(plain, ordered) / ess(plain, free))
    between = [ess(shifted, np.zeros(80)) - ess(shifted, labels) for labels in (free, ordered)]
    assert level.gain_at(k, "between")[1] == pytest.approx(between[1] / between[0] - 1)
    assert level.shift_share(k)[1] == pytest.approx(1 - ess(plain, free) / ess(shifted, free))
    assert level.nmi_reference[1] == pytest.approx(normalized_mutual_information(free, ordered))
    assert np.isnan(level.gain_at(1)).all()
    for tree, gathered in zip(trees, (level.hac, level.ochac), strict=True):
        assert gathered.selected[1] == select_count(tree)
        assert gathered.ess[1] == pytest.approx(tree.heights("ess"))
        for height, steps in gathered.reversed.items():
            assert (np.flatnonzero(steps[1]) + 1).tolist() == tree.reversals(height)
            at_cut = 80 - select_count(tree) in tree.reversals(height) if select_count(tree) > 1 else np.nan
            np.testing.assert_equal(gathered.reversed_at_cut(height)[1], at_cut)


def test_equal_heights_are_not_reversals():
    # Every linkage is exactly the diagonal's excess, and floats wobble around it.
    record = run_replicate(as_map(np.full((30, 30), 0.1) + 0.7 * np.eye(30)), 0, Task(0, 1))
    assert record["ochac"]["reversals"]["linkage"] == []


def test_the_constraint_suits_a_map_only_in_its_true_order(tmp_path):
    matrix, order = synthetic_map(80).matrix(), np.random.default_rng(0).permutation(80)
    maps = {"true": matrix, "shuffled": matrix[np.ix_(order, order)], "flat": np.eye(80) + 1}
    found = {name: studied(tmp_path / name, as_map(one), ORIGINAL_ONLY) for name, one in maps.items()}
    assert [summary.constraint_suits for summary in found.values()] == [True, False, None]

    true, shuffled = (verdicts(found[name].levels) for name in ("true", "shuffled"))
    assert (true["similar-heights"], shuffled["similar-heights"]) == ("agrees", "differs")
    assert true["gain-low-levels"] == true["gamma-falls-linearly"] == "not measured"


def test_the_control_is_the_same_map_with_its_bins_in_another_order():
    matrix = synthetic_map(20).matrix() + np.diag(np.arange(20.0) * 100)  # the diagonal tells the bins apart
    control = shuffled_control(as_map(matrix), seed=0).matrix()
    order = np.argsort(np.argsort(control.diagonal()))
    assert order.tolist() != list(range(20))
    assert (control == matrix[np.ix_(order, order)]).all()


def test_an_unperturbed_map_does_not_pass_for_one_with_more_early_pairs(tmp_path):
    summary = studied(tmp_path, synthetic_map(80), ORIGINAL_ONLY)
    assert (summary.original.hac.sizes[0, :40] == 2).mean() > 0.5
    relabelled = copy(summary.original)
    relabelled.level = 90
    assert verdicts([summary.original, relabelled])["mostly-early-pairs"] == "differs"


def test_a_figure_says_how_many_replicates_it_rests_on(tmp_path):
    level = studied(tmp_path, synthetic_map(30), Settings(levels=(30,), replicates=3)).levels[1]

    def claim(*figures):
        return Trial([30], lambda _: figures, over(0)).on([level])

    assert claim([0.1, 0.2, 0.6], 0.5) == ("level 30: 30.0% (3), 50.0% (3)", "agrees")
    assert claim([np.nan, 0.2, np.nan]) == ("level 30: 20.0% (1)", "agrees where measured")
    assert claim([np.nan] * 3, 0.5) == ("level 30: n/a (0), 50.0% (3)", "agrees where measured")
    assert claim([np.nan] * 3) == ("level 30: n/a (0)", "not measured")
    assert [claim(1, -1)[1], claim(-1)[1]] == ["agrees in part", "differs"]


def test_no_claim_about_the_selected_cut_agrees_on_a_map_that_has_none(tmp_path):
    noise = np.triu(np.random.default_rng(0).random((40, 40)))
    summary = studied(tmp_path, as_map(noise + noise.T), Settings(levels=(15, 60), replicates=2))
    assert not any(trees.has_cut.any() for level in summary.levels for trees in level.variants.values())
    at_the_cut = [said for name, said in verdicts(summary.levels).items() if re.search("cut|^gain|^nmi|^heur", name)]
    assert at_the_cut == ["not measured"] * 10


def test_a_wrong_tree_is_counted_as_wrong(tmp_path, monkeypatch):
    contacts, cluster = synthetic_map(30), replicate.cluster_problem
    assert studied(tmp_path / "right", contacts, ORIGINAL_ONLY).verdicts == {"exact": 2}
    other = make_problem(shuffled_control(contacts, 0).matrix(), "similarity")
    monkeypatch.setattr(replicate, "cluster_problem", lambda problem: cluster(replace(problem, given=other.given)))
    assert studied(tmp_path / "wrong", contacts, ORIGINAL_ONLY).verdicts == {"wrong": 2}
