"""A missing cache, a changed formula or another Numba costs speed, and nothing else."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import hacproof
from hacproof.fast.compiled import condensed, intrinsics, jit, llvm, portable
from hacproof.judge.scans.compiled import table

PACKAGE = Path(hacproof.__file__).parent
ONE_KERNEL = """
from hacproof.fast.compiled import rules
from hacproof.linkages import linkage_named
import ctypes
row = lambda value: (ctypes.c_double * 1)(value)
rules.row_update(linkage_named("ward"))(1.0, 1.0, row(1), row(3), row(6), 0.0, joined := row(0), 1)
print(joined[0])
"""


def run(code, folder, **settings):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(folder), **settings}
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "hacproof", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


@pytest.mark.thorough
def test_a_changed_formula_reaches_a_cached_kernel(copy):
    assert run(ONE_KERNEL, copy) == "6.0"
    assert list(copy.rglob("*ward_of_one*.nbc"))
    formulas = copy / "hacproof" / "model" / "formulas.py"
    formulas.write_text(formulas.read_text().replace("return total / (", "return 10 * total / ("))
    assert run(ONE_KERNEL, copy) == "60.0"


@pytest.mark.thorough
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_built_again(copy, ending):
    run(ONE_KERNEL, copy)
    for path in (files := list(copy.rglob(f"*.{ending}"))):
        path.write_bytes(path.read_bytes()[:20])
    assert run(ONE_KERNEL + "from hacproof.fast.compiled import jit; assert '_nrt' in jit._OPTIONS", copy) == "6.0"
    assert files and all(path.stat().st_size > 20 for path in files)


def test_kernels_compile_with_no_cache_folder_and_without_private_features(copy):
    # A file where a folder should be stops even root.
    (blocked := copy / "hacproof" / "fast" / "compiled" / "__pycache__").touch()
    another_numba = """
import numba, sys
njit = numba.njit
numba.njit = lambda *args, **options: njit(*args, **options, **({"gone": 1} if "_nrt" in options else {}))
sys.modules["hacproof.fast.compiled.llvm"] = None
from hacproof.fast.compiled import intrinsics, jit
assert not intrinsics.USES_LLVM and "_nrt" not in jit._OPTIONS and intrinsics._finds_the_known_lane()
"""
    assert run(another_numba + ONE_KERNEL, copy, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "6.0"
    assert not list(copy.rglob("*.nbi"))


def test_the_digest_covers_all_that_kernels_can_use():
    for path in PACKAGE.glob("*/compiled/*.py"):
        module = ast.parse(path.read_text())
        imports = [
            node for node in module.body if isinstance(node, ast.ImportFrom) and node.module.startswith("hacproof")
        ]
        homes = {alias.name: node.module.replace(".", "/") for node in imports for alias in node.names}
        kernels = [node for node in module.body if isinstance(node, ast.FunctionDef) and node.decorator_list]
        used = {
            node.id
            for kernel in kernels
            for line in kernel.body
            for node in ast.walk(line)
            if isinstance(node, ast.Name)
        }
        for name in used & homes.keys() - {"FloatArray"}:  # which only annotates
            home = PACKAGE.parent / homes[name]
            assert (home / f"{name}.py" if home.is_dir() else home.with_suffix(".py")) in jit.SOURCES, (path, name)


@pytest.mark.skipif(not intrinsics.USES_LLVM, reason="this Numba does not compile the LLVM")
def test_the_plain_lanes_are_those_of_the_llvm():
    rng = np.random.default_rng(0)
    blocks, query = rng.integers(0, 5, (2, 4, portable.LANES)).astype(float), np.array([1.0, 2.0, 3.0])
    blocks[1, 3, -1] = np.nan
    squares = ((blocks[1, :3] - query[:, None]) ** 2).sum(axis=0)
    expected = sum(1 << int(lane) for lane in np.flatnonzero(squares < 2 * blocks[1, 3] + 3))
    for near_lanes in (
        portable.near_lanes,
        numba.njit(lambda *given: llvm.near_lanes(given[0], 128, given[2], 2.0, 3.0, given[5])),
    ):
        found = np.empty(portable.LANES)
        assert near_lanes(blocks, 4 * portable.LANES, query, 2.0, 3.0, found) == expected
        np.testing.assert_array_equal(found, squares)


@pytest.mark.thorough
def test_numpy_takes_over_from_kernels_that_do_not_compile(monkeypatch):
    def refuse(*arguments):
        raise numba.TypingError("no longer supported")

    monkeypatch.setattr(condensed, "_merge", refuse)
    monkeypatch.setattr(table, "_replay", refuse)
    monkeypatch.setattr("hacproof.fast.core._MOST_SMALL_OBJECTS", 10)
    monkeypatch.setattr("hacproof.fast.core._MOST_OBJECTS_BY_TABLE", 10)
    monkeypatch.setattr("hacproof.judge.scans.candidate_pairs._FEWEST_OBJECTS_FOR_TUNED_CODE", 10)
    monkeypatch.setattr("hacproof.judge.scans.candidate_pairs._MOST_OBJECTS_BY_TABLE", 10)
    distances = pdist(np.random.default_rng(0).normal(size=(40, 2)))
    with pytest.warns(RuntimeWarning, match="slower code takes over"):
        tree = hacproof.cluster(distances, "dissimilarity", method="complete")
    np.testing.assert_array_equal(tree.to_linkage(), linkage(distances, "complete"))
    # Single linkage needs the table only once it has seen that the tree is wrong.
    for method, verdict in (("complete", "exact"), ("single", "wrong")):
        with pytest.warns(RuntimeWarning, match="slower code takes over"):
            assert hacproof.verify(distances, tree, "dissimilarity", method=method, diagnose=False).verdict == verdict


def test_a_first_verify_of_five_thousand_points_does_not_load_numba():
    code = """
import sys, numpy, hacproof
x = numpy.random.default_rng(0).normal(size=(5000, 4))
print(hacproof.verify(x, hacproof.cluster(x)).verdict, "numba" in sys.modules)
"""
    assert run(code, PACKAGE.parent) == "exact False"
