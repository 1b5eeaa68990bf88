from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import chisquare

from hacproof import InputError
from hacproof.model.problem import make_problem
from hacproof.study import perturbation
from hacproof.study.contact_map import ContactMap
from hacproof.study.perturbation import perturbed, replicate_map, swap_count
from hacproof.study.synthetic import synthetic_map

SMALL = np.array([[1, 2, 0, 0], [2, 0, 0, 0], [0, 0, 0, 3], [0, 0, 3, 0]])
UPPER = np.triu_indices(4)


def as_map(matrix, **options):
    return ContactMap.from_problem(make_problem(matrix, "similarity"), **options)


def after_one_swap(chances):
    """Section 5.1 to the letter: any two entries with u <= v and a positive sum, each pair as likely."""
    following = Counter()
    for entries, chance in chances.items():
        pairs = [(a, b) for a, b in combinations(range(len(entries)), 2) if entries[a] + entries[b] > 0]
        for a, b in pairs:
            swapped = list(entries)
            swapped[a], swapped[b] = swapped[b], swapped[a]
            following[tuple(swapped)] += chance / len(pairs)
    return following


@pytest.mark.parametrize("swaps", [1, 2])
def test_swaps_follow_the_papers_distribution(swaps):
    chances = {tuple(SMALL[UPPER]): 1.0}
    for _ in range(swaps):
        chances = after_one_swap(chances)
    contacts, rng, draws = as_map(SMALL), np.random.default_rng(swaps), 4000
    seen = Counter(tuple(perturbed(contacts, swaps, rng).matrix()[UPPER]) for _ in range(draws))
    assert seen.keys() <= chances.keys()
    assert chisquare([seen[entries] for entries in chances], [draws * p for p in chances.values()]).pvalue > 0.001


@pytest.mark.parametrize("level", [15, 60, 90])
@pytest.mark.parametrize("density", [0.05, 1])
def test_a_level_is_the_share_of_non_zero_entries_that_move(level, density):
    upper = np.triu(np.random.default_rng(0).random((200, 200)) < density) * np.arange(1, 40001).reshape(200, 200)
    matrix = upper + np.triu(upper, 1).T
    moved = replicate_map(as_map(matrix, keep_empty=True), 0, level, 1).matrix()
    assert np.mean((moved != matrix)[upper > 0]) == pytest.approx(level / 100, abs=0.04)
    assert np.array_equal(moved, moved.T)
    assert np.array_equal(np.sort(np.triu(moved), axis=None), np.sort(upper, axis=None))


def test_level_zero_changes_nothing():
    assert swap_count(as_map(SMALL), 0) == 0
    assert np.array_equal(replicate_map(as_map(SMALL), 0, 0, 1).matrix(), SMALL)


def test_the_seed_and_the_replicate_decide_the_swaps():
    contacts = synthetic_map(20)
    runs = [
        replicate_map(contacts, seed, 30, number).places.tobytes() for seed, number in [(0, 1), (0, 1), (0, 2), (1, 1)]
    ]
    assert runs[0] == runs[1]
    assert len(set(runs)) == 3


def test_compiling_changes_nothing(monkeypatch):
    plain = replicate_map(synthetic_map(30), 0, 60, 1)
    monkeypatch.setattr(perturbation, "_WORTH_COMPILING", 0)
    assert np.array_equal(replicate_map(synthetic_map(30), 0, 60, 1).places, plain.places)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_empty_bins_are_dropped_or_kept_and_noted(store):
    padded = np.insert(np.insert(SMALL, [0, 2], 0, axis=0), [0, 2], 0, axis=1)
    dropped, kept = as_map(store(padded)), as_map(store(padded), keep_empty=True)
    assert dropped.fingerprint() == as_map(SMALL).fingerprint()
    assert dropped.notes == ("dropped the bins with no contacts: 2 of 6",)
    assert np.array_equal(kept.matrix(), padded)
    assert kept.notes == ("kept the bins with no contacts: 2 of 6",)


@pytest.mark.parametrize(
    ("matrix", "message"), [(np.zeros((5, 5)), "no contacts"), (np.eye(3), "at least 4"), (SMALL * 1e200, "rescale")]
)
def test_maps_that_cannot_be_studied_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        as_map(matrix)
