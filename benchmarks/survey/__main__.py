import argparse
import json
from functools import partial
from pathlib import Path

from benchmarks import survey
from benchmarks.survey.page import render
from hacproof.conformance import check
from hacproof.conformance.adapters import BUILT_INS
from hacproof.conformance.targets.protocol import Message

TIMEOUT = 100  # seconds; so long that a busy machine leaves no input out
# They take minutes on 520 objects, so they get `large` in a run of its own, with the usual timeout.
SLOW = ("python-cluster", "hierarchical-clustering", "greenelab-hclust", "dendropy", "biopython-upgma", "nltk", "nipy")
SLOW += ("constrained-linkage", "pyclustering", "r-dendextend", "weka")


def with_large(rest: Message, large: Message) -> Message:
    """One outcome, of all that the page reads of the two."""
    joined = {
        "checks": [one for one in rest["checks"] if not one["id"].endswith("/large")] + large["checks"],
        "failures": [one for one in rest["failures"] if not one["check"].endswith("/large")] + large["failures"],
        "verdict": max(rest["verdict"], large["verdict"], key=["exact", "rounding", "undecided", "wrong"].index),
    }
    return rest | joined


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=survey.__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("outcomes", type=Path)
    parser.add_argument("targets", nargs="*", metavar="TARGET")
    parser.add_argument("--python", help="as for hacproof check")
    parser.add_argument("--effort", type=float, default=1.0, help="as for hacproof check")
    parser.add_argument("--only-large", action="store_true", help="add that check to a slow target's saved outcome")
    options = parser.parse_args()
    options.outcomes.mkdir(exist_ok=True)
    for name in options.targets:
        path, run = (
            options.outcomes / f"{name}.json",
            partial(check, name, effort=options.effort, python=options.python),
        )
        if not options.only_large:
            print(outcome := run(timeout=TIMEOUT, skip=["large"] * (name in SLOW)))
            path.write_text(json.dumps(outcome.to_json() | {"effort": options.effort}), encoding="utf-8")
        if name in SLOW:
            print(outcome := run(only="large"))
            path.write_text(json.dumps(with_large(json.loads(path.read_bytes()), outcome.to_json())), encoding="utf-8")
    if not options.targets:
        paths = {name: options.outcomes / f"{name}.json" for name in BUILT_INS}
        print(render({name: json.loads(path.read_bytes()) for name, path in paths.items() if path.exists()}), end="")
