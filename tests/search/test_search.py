import math
from itertools import product

import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof import InputError, search
from hacproof.model.problem import make_problem
from hacproof.model.recipe import Recipe, make_recipe


def every_run(example, constraint=None):
    data = [[int(entry) for entry in row] for row in example.data]
    return list(hacproof.outcomes(data, example.kind, constraint or example.constraint, squared=example.squared))


@pytest.mark.parametrize(
    ("constraint", "data", "height", "smallest"),
    [
        ("none", "euclidean", "inertia", 5),
        ("order", "euclidean", "linkage", 3),
        ("graph", "euclidean", "mean_inertia", 3),
        ("order", "dissimilarity", "ess", 5),
    ],
)
@pytest.mark.thorough
def test_the_crosses_of_table_1_are_found_from_nothing(constraint, data, height, smallest):
    example = search.find_defect(height, data=data, constraint=constraint).example
    (run,) = every_run(example)
    assert run.reversals(height) and example.n == smallest
    assert example.n > 3 or max(int(entry) for row in example.data for entry in row) <= 10


def test_a_predicate_of_ones_own_is_met_and_shrunk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = search.find(lambda example: example.hierarchy.heights("ess")[-1] >= 8)
    assert sorted(outcome.example.data) == [("0",), ("4",)]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.thorough
def test_the_score_leads_to_what_chance_does_not_reach():
    def miss(example):
        return abs(example.problem.data.values.floats - [[17, 23], [11, 29], [26, 13]]).sum()

    options = {"min_size": 3, "max_size": 3, "dimensions": 2, "budget": 500}
    assert search.find(lambda example: miss(example) == 0, **options).status == "not_found"
    assert search.find(lambda example: miss(example) == 0, score=lambda example: -miss(example), **options)


def test_ties_stay_when_the_predicate_needs_them():
    outcome = search.find(lambda example: example.has_ties, max_size=3, budget=200)
    assert outcome.example.data == (("0",),) * 3


def test_a_small_budget_reaches_every_size():
    sizes = set()
    search.find(lambda example: sizes.add(example.n), budget=20)
    assert sizes == {2, 3, 4, 5, 6}


def test_a_seed_repeats_a_search():
    first, second = (search.find_defect(constraint="order", seed=5) for _ in range(2))
    assert first == second


def test_not_found_is_not_impossible():
    outcome = search.find_defect(budget=50)
    assert (bool(outcome), outcome.status, outcome.tried) == (False, "not_found", 50)
    assert "does not show that none exists" in outcome.message


def test_an_error_in_the_predicate_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        search.find(lambda example: 1 / 0)


@pytest.mark.parametrize(
    "options",
    [
        {"data": "points"},
        {"min_size": 1},
        {"min_size": 7},
        {"max_size": 99},
        {"budget": 0},
        {"seed": "x"},
        {"dimensions": 0},
        {"dimensions": 99},
        {"dimensions": 2, "data": "similarity"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        search.find(bool, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "centroid", "weighted": True},
        {"method": "average", "data": "similarity", "constraint": "order"},
        {"method": "single", "metric": "cosine", "constraint": "graph"},
        {"method": "ward.D", "metric": "cityblock", "standardise": True, "constraint": "order"},
    ],
    ids=str,
)
def test_an_example_keeps_its_whole_problem(options, tmp_path):
    example = search.find_defect(max_size=3, budget=100, **options).example
    example.save(tmp_path / "found.json")
    loaded = search.Example.load(tmp_path / "found.json")
    assert loaded == example and loaded.replay().reversals() == [2]
    recipe = make_recipe(**{key: value for key, value in options.items() if key in Recipe().options()})
    assert loaded.problem.recipe == recipe and (loaded.problem.weights is not None) == ("weighted" in options)
    assert loaded.to_json()["format_version"] == (3 if options.get("data") == "similarity" else 2)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "correlation"])
def test_a_predicate_sees_the_metric_s_distances(metric):
    points = [[0, 1, 5], [4, 2, 2], [1, 9, 3]]
    example = search.Example.running(make_problem(points, method="average", metric=metric))
    seen = [float(example.dissimilarity(i, j)) for i, j in [(0, 1), (0, 2), (2, 1)]]
    assert seen == pytest.approx(pdist(points, metric))
    heights = example.rerun(method="complete").hierarchy.heights().astype(float)
    assert heights == pytest.approx(linkage(points, "complete", metric)[:, 2])


@pytest.mark.thorough
def test_the_order_constraint_beats_none():
    example = search.find_constraint_win(max_size=5).example
    (ordered,), (free,) = every_run(example), every_run(example, "none")
    assert (ordered.heights("ess") < free.heights("ess")).any()


@pytest.mark.thorough
def test_hac_misses_the_best_partition():
    example = search.find_missed_partition().example
    assert example.n == 4 and example.steps_showing("misses_best_partition") == (2,)


def test_a_completion_exists_exactly_when_trying_the_extreme_one_finds_a_reversal():
    for given in product([0, 2, 3, 4], repeat=3):
        a, b, c = given
        runs = hacproof.outcomes([a, 0, 0, b, 0, c], "dissimilarity", "order", squared=True)
        outcome = search.find_completion(given, squared=True)
        assert outcome.status == ("found" if any(2 in run.reversals() for run in runs) else "impossible")
        if outcome:
            assert [outcome.example.data[i][i + 1] for i in range(3)] == list(map(str, given))
            assert 2 in outcome.example.hierarchy.reversals()


@pytest.mark.parametrize(
    ("given", "status"),
    [(["1", "1.366"], "found"), (["1", "1.367"], "impossible"), (["1", "5", "sqrt(1.5)", "1"], "found")],
)
def test_a_euclidean_completion_stops_at_half_of_one_plus_root_three(given, status):
    assert search.find_completion(given, data="euclidean").status == status


@pytest.mark.parametrize("given", [[1], [1, -1], [1, "x"], [[1, 2], [3, 4]], [1, float("nan")]])
def test_bad_neighbours_are_refused(given):
    with pytest.raises(InputError):
        search.find_completion(given)


def two_cut_ratio(example):
    least = search.best_partitions(example)[2][0]
    return example.hierarchy.heights("ess")[-2] / least if least else None


@pytest.mark.thorough
def test_small_tied_points_come_first():
    # On 0, 0, 1, 2, 3, 3 the middle merges first. Two clusters then have the ESS 11/4, where the halves have 4/3.
    outcome = search.find(lambda e: (two_cut_ratio(e) or 0) > 2, score=two_cut_ratio, min_size=6, budget=200)
    assert two_cut_ratio(outcome.example) > 2


def test_the_other_runs_of_a_tied_input_are_tried():
    # On 0, 1, 2, 3 only a run that the tie rule does not take has the ratio 2.
    assert search.find_worst_ess_ratio(4, constraint="order", budget=300).score == 2


@pytest.mark.parametrize("dimensions", [1, 3])
def test_the_dimension_is_kept_through_drawing_climbing_and_shrinking(dimensions):
    seen = set()

    def height(example):
        if type(example) is search.Example and example.kind == "points":  # a bound is sought on their distances
            seen.add(len(example.data[0]))
        return example.hierarchy.heights()[-1]

    search.find(lambda example: height(example) > 50, dimensions=dimensions, max_size=3, budget=60)
    search.maximise(height, dimensions=dimensions, max_size=2, budget=40)
    assert seen == {dimensions}


@pytest.mark.parametrize("nothing", [None, float("nan"), -float("inf"), float("inf")])
def test_a_guide_may_have_no_value(nothing):
    outcome = search.find(lambda e: False, score=lambda e: nothing if e.n == 2 else e.n, max_size=3, budget=30)
    assert outcome.status == "not_found"


@pytest.mark.parametrize("recipe", [{"metric": "spearman"}, {"prepare": "log1p"}, {"factor": 2}, {"metric": math.dist}])
@pytest.mark.parametrize("function", [search.find, search.decide, search.maximise])
def test_a_recipe_in_floats_is_refused(function, recipe):
    with pytest.raises(InputError, match="search needs exact distances"):
        function(bool, data="euclidean", **recipe)
