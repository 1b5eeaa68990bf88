"""Past a limit, the refusal is clear, and comes within a cap on memory and processor time."""

import gzip
import io
import json
import os
import pickle
import re
import subprocess
import sys
import zipfile
from importlib.resources import files

import numpy as np
import pytest

from hacproof import InputError
from hacproof.io import load_problem

MEMORY, SECONDS = 2**30, 60
CAPPED = f"""
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
resource.setrlimit(resource.RLIMIT_CPU, ({SECONDS}, {SECONDS}))
from hacproof.cli.main import main
for name, arguments in json.loads(sys.argv[1]).items():
    sys.argv = ["hacproof", *arguments]
    with contextlib.redirect_stderr(io.StringIO()) as errors, contextlib.redirect_stdout(io.StringIO()):
        try:
            main()
        except SystemExit as exit_:
            status = exit_.code
    print(json.dumps([name, [status, errors.getvalue()]]), flush=True)
"""
ROOTS = "+".join(f"sqrt({prime})" for prime in (2, 3, 5, 7, 11, 13, 17, 19))


def archive(name, blocks):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed, packed.open(name, "w") as member:
        member.writelines(blocks)
    return content.getvalue()


def npz(**arrays):
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def npy_claiming(shape):
    content = io.BytesIO()
    np.lib.format.write_array_header_1_0(content, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return content.getvalue()


def far_cell():
    return archive("xl/workbook.xml", [b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'])


def cell(text):
    return lambda: f"1\n{text}\n"


# The content, the options, and what the message must say.
CASES = {
    "gzip bomb": (lambda: gzip.compress(b"0\n" * 2**22) * 1000, [], "limit of 250 times"),
    "zip bomb": (lambda: archive("a.npy", [bytes(2**20)] * 130), [], "limit of 250 times"),
    "far cell": (far_cell, [], "a sheet spans"),
    "npy that claims terabytes": (lambda: npy_claiming((10**6, 10**6)), [], "cannot be read as a NumPy array"),
    "sparse npz": (lambda: npz(format="coo", shape=[10**12] * 2, data=[1], row=[0], col=[0]), [], "limit"),
    "market size": (lambda: f"%%MatrixMarket matrix coordinate real general\n{10**12} {10**12} 0\n", [], "limit"),
    "market in full": (lambda: f"%%MatrixMarket matrix coordinate real general\n{10**6} {10**5} 0\n", [], "limit"),
    "pairs of many objects": (
        lambda: "".join(f"{i},{i + 1},1\n" for i in range(100_000)),
        ["--kind", "dissimilarity"],
        "is missing",
    ),
    "long number": (cell("1" * 10**6), [], "limit of 4000 characters"),
    "digits": (cell("0." + "1" * 1200), [], "limit of 1100 digits"),
    "exponent": (cell("1e999999999"), [], "exponent past the limit"),
    "exponent of zero": (cell("0e999999999"), [], "exponent past the limit"),
    "tower": (cell("((((9^16)^16)^16)^16)^16"), [], "limit of 2600 digits"),
    "power": (cell("2^999999999"), [], "powers up to 16"),
    "nesting": (cell("2*" + "(" * 1500 + "1" + ")" * 1500), [], "20 nested brackets"),
    "roots": (cell(ROOTS + "+sqrt(23)"), [], "limit of 8 square roots"),
    "algebra": (cell(f"({ROOTS})^16"), [], "steps of algebra"),
    "tower of divisors": (cell("1/(((1/(1+sqrt(2)))^16)^16)^16"), [], "steps of algebra"),
    "exact objects": (lambda: "".join(f"{i * i}\n" for i in range(50_000)), ["--exact"], "limit"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    """Every case, in one capped process."""
    pytest.importorskip("resource")
    folder = tmp_path_factory.mktemp("limits")
    commands = {}
    for name, (make, options, _) in CASES.items():
        content = make()
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        commands[name] = ["cluster", name, *options]
    lean = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, json.dumps(commands)]
    finished = subprocess.run(command, cwd=folder, env=lean, capture_output=True, text=True, check=False)
    return dict(map(json.loads, finished.stdout.splitlines()))


@pytest.mark.thorough
def test_past_a_limit(refusals):
    for name, (_, _, message) in CASES.items():
        assert name in refusals, f"the process ended at {name}"
        status, errors = refusals[name]
        assert (status, message in errors, len(errors) < 400) == (2, True, True), (name, errors[:400])


class _MakesAFolder:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


def test_nothing_is_unpickled(save):
    objects = np.array([_MakesAFolder()])
    np.save("a.npy", objects)
    np.savez("a.npz", objects)
    save(pickle.dumps(_MakesAFolder()), "a.pkl")
    for name, message in [("a.npy", "never loaded"), ("a.npz", "never loaded"), ("a.pkl", "a Python pickle")]:
        with pytest.raises(InputError, match=message):
            load_problem(name)
    assert not os.path.exists("unpickled")


def test_no_source_file_evaluates_text():
    forbidden = re.compile(r"(?<![\w.])(eval|exec)\(|\b(sympify|parse_expr)\(|pickle\.load|allow_pickle=True")
    assert [file.name for file in files("hacproof").rglob("*.py") if forbidden.search(file.read_text())] == []
