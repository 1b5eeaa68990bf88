import math
from functools import cache

import numpy as np
import pytest
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform
from scipy.stats import rankdata

from hacproof import linkage_from_definition, linkage_from_update
from hacproof.proofs.properties import linkage_properties
from hacproof.reporting import write_properties_report
from hacproof.reporting.properties import PUBLISHED
from hacproof.search import Example


@cache
def cells_of(method, max_size=4):
    return linkage_properties(method, max_size=max_size).cells


def scipy_cuts(matrix, method):
    """Each cut, as the pairs that it keeps together."""
    labels = cut_tree(linkage(squareform(matrix), method)).T
    return labels[:, :, None] == labels[:, None, :]


@pytest.mark.parametrize(
    "method",
    ["average", *(pytest.param(name, marks=pytest.mark.thorough) for name in ("ward", "single", "complete", "median"))],
)
def test_the_cells_agree_with_what_is_published(method):
    for name, (have, lack, _) in PUBLISHED.items():
        cell = cells_of(method)[name]
        assert method not in have.split() or cell.status in ("theorem", "holds")
        assert method not in lack.split() or cell.is_smallest


def test_only_what_coq_proves_is_called_a_theorem():
    theorems = {name: cell.reason for name, cell in cells_of("ward", 3).items() if cell.status == "theorem"}
    assert list(theorems) == ["no-reversal"] and cells_of("ward", 3)["reducible"].verdict == "holds up to 3 objects"
    namesake = linkage_from_update("mine", lambda ac, bc, *_: max(ac, bc))
    assert {cell.status for cell in cells_of(namesake, 3).values()} == {"holds"}


@pytest.mark.thorough
def test_scipy_confirms_the_counter_examples():
    matrix = np.array(cells_of("average")["monotone-invariant"].example.data, dtype=float)
    assert (scipy_cuts(matrix, "average") != scipy_cuts(squareform(rankdata(squareform(matrix))), "average")).any()

    example = cells_of("average")["point-proportion"].example
    matrix, kept = np.array(example.data, dtype=float), [0, 1, 2, 3, int(example.claim.split("object ")[1][0]) - 1]
    assert (scipy_cuts(matrix, "average") != scipy_cuts(matrix[kept][:, kept], "average")[1:, :4, :4]).any()

    matrix = np.sqrt(np.array(cells_of("ward")["well-structured"].example.data, dtype=float))
    groups = [together for together in matrix <= matrix.reshape(-1, 1, 1) if (together @ together == together).all()]
    assert any(not (scipy_cuts(matrix, "ward") == together).all(axis=(1, 2)).any() for together in groups)


@pytest.mark.thorough
def test_a_linkage_that_goes_by_the_numbers_of_objects_minds_an_omission():
    biased = linkage_from_definition("biased", lambda a, b, d: d(a[0], b[0]) * (1 + (a[0] == 0)))
    cell = cells_of(biased)["cluster-omission"]
    assert cell.verdict == "fails on 4 objects, the fewest"  # on 3, the two that remain can only merge


@pytest.mark.thorough
def test_a_formula_in_floats_is_neither_proved_nor_blamed_for_its_rounding():
    # A geometric mean lies between its terms, but in floats it misses them where they are equal.
    geometric = linkage_from_update("geometric", lambda ac, bc, *_: math.exp((math.log(ac) + math.log(bc)) / 2))
    cells = cells_of(geometric)
    assert (cells["space-conserving"].verdict, cells["reducible"].status) == ("open from 3 objects", "open")
    assert cells["no-reversal-in-order"].verdict == "fails on 3 objects, the fewest"
    assert cells["monotone-invariant"].verdict == "fails on 4 objects"


def test_the_table_is_written_with_examples_that_replay(tmp_path):
    paths = write_properties_report(tmp_path, linkage_properties("centroid", max_size=3))
    assert "fails on 3 objects, the fewest" in (tmp_path / "tables/properties.tex").read_text()
    assert Example.load(tmp_path / "examples" / "no-reversal.json").replay().reversals() == [2]
    assert all(path.is_file() for path in paths)


def test_a_property_does_not_hold_for_want_of_inputs():
    inverse = linkage_from_definition("inverse", lambda a, b, d: -1 / d(a[0], b[0]))
    cell = linkage_properties(inverse, max_size=2).cells["point-proportion"]
    assert cell.verdict == "open" and "ZeroDivisionError" in cell.reason
