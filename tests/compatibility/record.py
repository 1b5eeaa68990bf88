"""Record the last of the releases. Run it with a checkout of that commit first on the path:

PYTHONPATH=CHECKOUT:. python -P -m tests.compatibility.record
"""

import contextlib
import json
import shlex
import shutil
import tempfile
from pathlib import Path

import hacproof
from tests.compatibility import documents, surface
from tests.compatibility.documents import COMMANDS, INPUTS, PROTOCOL, SIMULATE, read_json, run, run_json

RECORDED = documents.RECORDED / documents.RELEASES[-1]
RELEASE = Path(hacproof.__file__).parents[1]
EXAMPLES = ["figure-1", "figure-2", "erratum-similarity-ess", "atlas-graph-dissimilarity-ess-crossover"]


def save(name, document):
    """One line for each top-level key."""
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    (RECORDED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record():
    save("names", {"names": surface.public_names()})
    save("signatures", surface.signatures())
    save("flags", surface.commands())
    save("documents", {name: run_json(command) for name, command in COMMANDS.items()})
    (failure,) = Path("failures").iterdir()
    shutil.copy(failure, RECORDED / "failure.json")

    run(SIMULATE)
    shutil.copytree("study", RECORDED / "study", ignore=shutil.ignore_patterns("figures", "tables", "study.md"))

    run(PROTOCOL)
    save("requests", read_json(Path("requests.json")))

    run("check --export exported")
    exported = read_json(Path("exported/vectors.json"))
    vectors = exported.pop("vectors")
    save("vectors", exported | {"ids": [vector["id"] for vector in vectors], "vectors": vectors[::23]})

    atlas = read_json(RELEASE / "reports" / "atlas.json")
    save("atlas", atlas | {"cells": atlas["cells"][::5]})
    (RECORDED / "examples").mkdir()
    for name in EXAMPLES:
        shutil.copy(RELEASE / "counterexamples" / f"{name}.json", RECORDED / "examples")
    run(f"search --method centroid --save {shlex.quote(str(RECORDED / 'examples' / 'centroid.json'))}")


if __name__ == "__main__":
    RECORDED.mkdir()  # what was recorded is never replaced
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
        record()
