"""The files in released/ were written by commit a975285, which linked similarities on sqrt(s_ii + s_jj - 2 s_ij).

Those named version-3 were written by commit 6425113.
"""

import json
import math
from pathlib import Path

import pytest

from hacproof.search import Example

RELEASED = Path(__file__).parent / "released"
ROOT_3 = math.sqrt(3)


@pytest.mark.parametrize(
    ("name", "kind", "heights"),  # the heights are those that the release printed
    [
        ("similarity-average", "kernel", [math.sqrt(2), (1 + ROOT_3) / 2]),
        ("similarity-complete", "kernel", [2, 2 * math.sqrt(5)]),
        ("similarity-centroid", "similarity", [6, 5.5]),
        ("points-flexible", "points", [1 + ROOT_3, (7 + ROOT_3) / 4]),
        ("weights-on-a-graph", "points", [2, 9 / 5]),
        ("constraint-win", "points", [5, 8, 45 / 2]),
        ("version-3-similarity", "similarity", [-1, -3 / 2]),
        ("version-3-gaverage", "points", [math.sqrt(2), (11 + 11 * ROOT_3 - 2 * math.sqrt(2)) / 20]),
    ],
)
def test_a_released_example_keeps_its_meaning(name, kind, heights, tmp_path):
    example = Example.load(RELEASED / f"{name}.json")
    assert example.replay().heights().astype(float) == pytest.approx(heights)
    example.save(tmp_path / "again.json")
    assert Example.load(tmp_path / "again.json") == example
    assert example.to_json() == json.loads((RELEASED / f"{name}.json").read_text()) | {"kind": kind}


def test_a_new_similarity_is_not_taken_for_an_old_one(tmp_path):
    rows = Example.load(RELEASED / "similarity-complete.json").data
    Example.of(rows, "similarity", "none", method="complete").save(tmp_path / "new.json")
    example = Example.load(tmp_path / "new.json")
    assert (example.kind, example.to_json()["format_version"]) == ("similarity", 3)
    assert (example.merges[0], list(example.replay().heights())) == ((0, 1), [1 - 5, 1 - 1])
    assert (example.dissimilarity(0, 1), example.squared_dissimilarity(0, 1)) == (-4, 16)
