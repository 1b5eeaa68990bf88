import numpy as np
import pytest

from hacproof import InputError
from hacproof.io import load_problem
from hacproof.io.data.cooler import is_cooler
from hacproof.study import bed_text

COUNTS = np.array([[9, 4, 0, 1, 2], [4, 8, 0, 3, 1], [0, 0, 0, 0, 0], [1, 3, 0, 7, 5], [2, 1, 0, 5, 6]])
WEIGHTS = np.array([0.3, 0.7, np.nan, 0.11, np.nan])


@pytest.fixture(scope="module")
def coolers(tmp_path_factory):
    """chrA has the five bins of COUNTS, the last one short. chrB has two, and contacts only with chrA."""
    cooler, pandas = pytest.importorskip("cooler"), pytest.importorskip("pandas")
    folder = tmp_path_factory.mktemp("coolers")
    bins = cooler.binnify(pandas.Series({"chrA": 450, "chrB": 200}), 100)
    whole = np.pad(np.triu(COUNTS), (0, 2))
    whole[2, 5] = 11
    rows, columns = np.nonzero(whole)
    pixels = pandas.DataFrame({"bin1_id": rows, "bin2_id": columns, "count": whole[rows, columns]})
    cooler.create_cooler(str(folder / "raw.cool"), bins, pixels)
    cooler.create_cooler(str(folder / "balanced.cool"), bins.assign(weight=[*WEIGHTS, 1, 1]), pixels)
    cooler.zoomify_cooler(str(folder / "raw.cool"), str(folder / "zoomed.mcool"), [100, 200], chunksize=100)
    (folder / "text.cool").write_text("1 2 3\n")
    return folder


def test_raw_counts_come_without_the_empty_bins(coolers):
    found = load_problem(coolers / "raw.cool", region="chrA")
    assert np.array_equal(found.given.to_scipy().toarray(), COUNTS[np.ix_([0, 1, 3, 4], [0, 1, 3, 4])])
    assert found.labels == ("chrA:0-100", "chrA:100-200", "chrA:300-400", "chrA:400-450")
    assert "dropped the bins with no contacts: 1 of 5" in found.notes
    assert bed_text([0, 1, 1, 2], found.labels).splitlines()[1:] == [
        "chrA\t100\t400\tcluster_2",
        "chrA\t400\t450\tcluster_3",
    ]


def test_balancing_applies_the_weights_and_empties_masked_bins(coolers):
    options = {"region": "chrA", "balance": True}
    matrix = load_problem(coolers / "balanced.cool", keep_empty=True, **options).given.to_scipy().toarray()
    assert matrix == pytest.approx(np.nan_to_num(COUNTS * np.outer(WEIGHTS, WEIGHTS)))
    assert np.array_equal(matrix, matrix.T)
    assert len(load_problem(coolers / "balanced.cool", **options).labels) == 3


def test_a_resolution_is_chosen_by_option_or_by_uri(coolers):
    uri = f"{coolers / 'zoomed.mcool'}::/resolutions/200"
    for found in (
        load_problem(coolers / "zoomed.mcool", region="chrA", resolution=200),
        load_problem(uri, region="chrA"),
    ):
        assert found.given.to_scipy().toarray().tolist() == [[21, 4, 3], [4, 7, 5], [3, 5, 6]]
    assert is_cooler(uri)
    assert not is_cooler(__file__)


def test_a_region_takes_part_of_a_chromosome(coolers):
    assert load_problem(coolers / "raw.cool", region="chrA:300-450").given.to_scipy().toarray().tolist() == [
        [7, 5],
        [5, 6],
    ]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("raw.cool", {}, "chrA, chrB; give --region"),
        ("raw.cool", {"region": "A"}, "no chromosome 'A', only chrA, chrB"),
        ("raw.cool", {"region": "chrA:0-9000"}, "not a region"),
        ("raw.cool", {"region": "chrB"}, "chrB has no contacts"),
        ("raw.cool", {"region": "chrA", "balance": True}, "no balancing weights"),
        ("zoomed.mcool", {"region": "chrA"}, "100, 200; give --resolution"),
        ("zoomed.mcool", {"region": "chrA", "resolution": 50}, "no resolution 50"),
        ("zoomed.mcool::/resolutions/7", {"region": "chrA"}, "cannot be read"),
        ("text.cool", {}, "cannot be read"),
    ],
)
def test_what_is_missing_is_named(coolers, name, options, message):
    with pytest.raises(InputError, match=message):
        load_problem(coolers / name, **options)


def test_an_early_cooler_that_names_no_format_is_read(shared):
    cooler, path = pytest.importorskip("cooler"), shared / "data" / "gm12878_2mb.cool"
    expected = cooler.Cooler(str(path)).matrix(balance=False).fetch("chr2")
    assert np.array_equal(load_problem(path, region="chr2", keep_empty=True).given.to_scipy().toarray(), expected)


@pytest.mark.parametrize(
    ("names", "options", "expected"),
    [
        (["50", "75", "150"], {"chromosome": "c"}, "c 50 100 1,c 150 175 2"),
        (["50", "100", "150"], {"chromosome": "c", "bin_size": 25}, "c 50 125 1,c 150 175 2"),
        (["2", "3", "5"], {"chromosome": "c", "bin_size": 10}, "c 20 40 1,c 50 60 2"),
        (None, {"chromosome": "c", "bin_size": 10}, "c 0 20 1,c 20 30 2"),
        (["a:0-9", "b:0-9", "b:9-12"], {}, "a 0 9 1,b 0 9 1,b 9 12 2"),
        (["1|hg18|c:1-10", "2|hg18|c:11-20", "3|hg18|c:21-30"], {}, "c 0 20 1,c 20 30 2"),
    ],
)
def test_bed_places_bins_by_their_names(names, options, expected):
    text = bed_text([7, 7, 3], names, **options)
    assert text.replace("cluster_", "").replace("\t", " ").splitlines() == expected.split(",")


def test_a_cluster_that_is_not_contiguous_takes_several_lines():
    names = [line.split()[3] for line in bed_text([0, 1, 0], None, chromosome="c", bin_size=1).splitlines()]
    assert names == ["cluster_1", "cluster_2", "cluster_1"]


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["0", "10"], {}, "chromosome's name"),
        (["0", "10"], {"chromosome": "a\tb"}, "one word"),
        (["4", "5"], {"chromosome": "c"}, "bin size"),
        (["0", "10"], {"chromosome": "c", "bin_size": 4}, "does not fit"),
        (["c:5-9", "c:0-5"], {}, "genome order"),
        (["c:0-5", "setosa"], {}, "'setosa'"),
        (["0"], {}, "one label per bin"),
    ],
)
def test_bed_never_guesses(names, options, message):
    with pytest.raises(InputError, match=message):
        bed_text([0, 1], names, **options)
