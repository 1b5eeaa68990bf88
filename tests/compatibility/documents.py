"""The commands whose output is recorded, and what it means for later output to agree with it."""

import contextlib
import io
import json
import math
import shlex
import sys
from pathlib import Path
from unittest import mock

from hacproof.cli.main import main

INPUTS = Path(__file__).parent / "inputs"
RECORDED = Path(__file__).parent / "recorded"
RELEASES = ("f8adf80", "a975285")  # the commits, each with a folder in recorded/

# Each is run in a copy of inputs/, with --format json.
COMMANDS = {
    "verify-right": "verify example:ponds.csv example:ponds-right.csv",
    "verify-wrong": "verify example:ponds.csv example:ponds-wrong.csv",
    "cluster": "cluster example:ponds.csv --constraint order",
    "cluster-exact": "cluster example:ponds.csv --exact",
    "cluster-cut": "cluster example:ponds.csv --count 3",
    "cluster-select": "cluster map.txt --kind similarity --constraint order --select broken-stick",
    "outcomes": "cluster line.csv --all-outcomes",
    "inspect-points": "inspect example:ponds.csv --constraint order",
    "inspect-result": "inspect example:ponds.csv example:ponds-right.csv",
    "inspect-roads": "inspect roads.csv --kind dissimilarity",
    "inspect-map": "inspect map.txt --kind similarity",
    "search": "search completion 4 5",
    "prove": "prove proposition-1 proposition-2-as-printed --no-cvc5",
    "check": "check targets.py:average --only basic --only ties --known-failures known-failures.txt --save failures",
    # These came after the first release.
    "verify-method": "verify example:ponds.csv example:ponds-right.csv --method average",
    "cluster-method": "cluster example:ponds.csv --method complete --metric cityblock --standardise",
    "inspect-method": "inspect example:ponds.csv --method centroid",
    "identify": "identify example:ponds.csv example:ponds-right.csv",
    "compare": "compare example:ponds.csv example:ponds-right.csv example:ponds-wrong.csv",
}
SIMULATE = "simulate map.txt --levels 0,30 --replicates 2 --workers 1 --out study"
PROTOCOL = f"check '{shlex.quote(sys.executable)} program.py' --only basic --only cut_count --effort 0.1 --no-save"


def run(command):
    """The exit status and the standard output."""
    printed = io.StringIO()
    with mock.patch("sys.argv", ["hacproof", *shlex.split(command)]), contextlib.redirect_stdout(printed):
        try:
            main()
        except SystemExit as stop:
            return int(stop.code or 0), printed.getvalue()
    return 0, printed.getvalue()


def run_json(command):
    status, printed = run(f"{command} --format json")
    return {"status": status, "document": json.loads(printed)}


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_keeps(old, new, free=(), where="document"):
    """Every key of ``old`` is in ``new`` with the same value. Under a key in ``free``, only the type must stay."""
    if isinstance(old, dict):
        assert isinstance(new, dict), where
        for key, value in old.items():
            assert key in new, f"{where} has lost {key!r}"
            if key in free:
                assert value is None or isinstance(new[key], type(value)), f"{where}.{key} has another type"
            else:
                assert_keeps(value, new[key], free, f"{where}.{key}")
    elif isinstance(old, list):
        assert isinstance(new, list) and len(new) == len(old), f"{where} was {old}, and is {new}"
        for index, (before, now) in enumerate(zip(old, new, strict=True)):
            assert_keeps(before, now, free, f"{where}[{index}]")
    elif isinstance(old, float):
        assert math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12), f"{where} was {old}, and is {new}"
    else:
        assert old == new, f"{where} was {old!r}, and is {new!r}"
