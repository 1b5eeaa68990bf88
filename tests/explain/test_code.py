"""The Python and the R that stand beside each step and metric give our own distances."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from hacproof.explain.calls import Calls
from hacproof.model.pipeline.computing import distances, prepared
from hacproof.model.pipeline.distances import DISTANCES
from hacproof.model.pipeline.steps import STEPS
from hacproof.model.problem import make_problem

RNG = np.random.default_rng(2)
COUNTS = RNG.poisson(RNG.uniform(1, 9, 6), (9, 6)).astype(float)
TABLES = {
    "counts": COUNTS,
    "amounts": COUNTS + RNG.uniform(0.1, 1, COUNTS.shape).round(2),
    "gaps": np.where(np.isin(np.arange(54).reshape(9, 6), [1, 16, 43]), np.nan, COUNTS),
    "places": RNG.uniform(-1.5, 1.5, (9, 2)),
}
TABLES = {name: pd.DataFrame(x) for name, x in TABLES.items()}
TABLES["mixed"] = TABLES["gaps"].assign(soil=[*"abacbbac", None], wet=COUNTS[:, 0] > 3)
NUMBERS = {"power": "=0.3", "times": "=1:2:0.5:1:3:1", "without": "=2:5"}


def recipes():
    for name, step in STEPS.items():
        if step.reach != "similarities":
            text = name + NUMBERS.get(name, "=cosine" if step.reach == "pairs" else "")
            yield "amounts", {"prepare": text}
            if name not in ("log", "whiten") and step.reach != "pairs":
                yield "gaps", {"prepare": text, "missing": "pairwise"}
    yield "amounts", {"prepare": "log1p=2,log=10,objects-centre", "factor": "1/7"}
    yield "counts", {"prepare": "log-vegan=10"}
    for name, distance in DISTANCES.items():
        options = {"metric": name, "p": 1.5} if name == "minkowski" else {"metric": name}
        on_sphere = name.startswith(("great", "haversine"))
        yield "places" if on_sphere else "amounts" if name == "aitchison" else "counts", options
        for missing in (
            () if on_sphere or name in ("mahalanobis", "aitchison") else ("pairwise", "pairwise-unscaled", "complete")
        ):
            if missing == "pairwise" or distance.scaled_up:
                yield "gaps", options | {"missing": missing}
        if distance.takes_categories:
            yield "mixed", options | {"missing": "pairwise"}


CASES = list(recipes())
IDS = [f"{table}: {' '.join(map(str, options.values()))}" for table, options in CASES]


def ours(table, options):
    problem = make_problem(TABLES[table], method="average", **options)
    rows = prepared(problem.given, problem.recipe)
    return Calls(problem), distances(rows, rows, problem.given, problem.recipe)[np.triu_indices(len(rows), 1)]


@pytest.mark.parametrize(("table", "options"), CASES, ids=IDS)
def test_python(table, options):
    calls, expected = ours(table, options)
    exec(calls.scipy(), names := {"X": TABLES[table]})
    np.testing.assert_allclose(names["d"], expected, rtol=1e-9, atol=1e-12)


@pytest.mark.thorough
def test_r(tmp_path):
    if not shutil.which("Rscript") or subprocess.call(["Rscript", "-e", "library(vegan)"]):
        pytest.skip("R with vegan is not installed")
    for name, table in TABLES.items():
        (tmp_path / name).write_text(table.to_csv(index=False).replace("True", "TRUE").replace("False", "FALSE"))
    show = 'cat(sprintf("%.17g", d), "\\n")'
    script = [
        f'X <- read.csv("{table}", na.strings = "")\n{ours(table, options)[0].r()}\n{show}' for table, options in CASES
    ]
    (tmp_path / "all.R").write_text("\n".join(script))
    printed = subprocess.check_output(["Rscript", "all.R"], cwd=tmp_path, text=True).splitlines()
    theirs = [np.array(line.split(), dtype=float) for line in printed]
    wrong = [name for name, case, d in zip(IDS, CASES, theirs, strict=True) if not np.allclose(d, ours(*case)[1], 1e-9)]
    assert not wrong
