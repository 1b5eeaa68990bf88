"""What `prove --coq` does: build the theory afresh, then prove the traced formulas and certify the examples."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from hacproof.model.errors import InputError
from hacproof.model.progress import advance, listening
from hacproof.proofs.coq import sources
from hacproof.proofs.coq.answers import CheckerAnswer
from hacproof.proofs.coq.problems import IrrationalError, given_data, merges_text, problem_text
from hacproof.proofs.coq.running import Rejection, compiled, failures_among, find_compiler
from hacproof.proofs.coq.tracing import definition_of, formulas_to_trace
from hacproof.proofs.records import Check, CheckOutcome
from hacproof.search.examples import Example

_WHOLE_THEOREM = re.compile(r"^Theorem (\w+) :.*?Qed\.\n", re.MULTILINE | re.DOTALL)
_IMPORTS = "From Hacproof Require Import Theory.\nImport NArith QArith Problems Enumeration.\n"
_GRAPHS = {"none": "anywhere", "order": "in_order"}


@dataclass(frozen=True)
class Recheck:
    """``theorems`` go by name and ``examples`` by id."""

    theorems: dict[str, Check]
    examples: dict[str, Check]
    formulas: tuple[Check, ...]


def recheck(examples: Iterable[Example]) -> Recheck:
    """Nothing is kept from one run to the next, so there is no cache to trust."""
    find_compiler()
    with TemporaryDirectory(prefix="hacproof-coq-") as name:
        advance("running Coq", 0, 2)
        failure = build_theory(Path(name))
        advance("running Coq", 1, 2)
        return _recheck_in(Path(name), list(examples), failure)


def build_theory(folder: Path) -> str | None:
    """Compile every source as one library, `Hacproof.Theory`. Returns why that fails, if it does."""
    files = sources.sources()
    outcome = compiled(folder, "Theory", sources.library_header(files.values()) + sources.as_modules(files))
    return f"Coq rejects {outcome.name or 'the theory'}: {outcome.message}" if isinstance(outcome, Rejection) else None


def _recheck_in(folder: Path, examples: list[Example], broken: str | None) -> Recheck:
    theorems = {name: module for module, text in sources.sources().items() for name in sources.theorems_in(text)}
    preamble, proofs, failures = _formula_proofs()
    formulas = [*proofs, *failures]
    names = {example.id: "legal_" + re.sub(r"\W", "_", example.id, flags=re.ASCII) for example in examples}
    for example in examples:
        try:
            proofs[names[example.id]] = _legality_proof(names[example.id], example)
        except InputError as error:
            failures[names[example.id]] = str(error)
    if broken is None:
        audited = [f"{module}.{name}" for name, module in theorems.items()]
        failures |= failures_among(folder, preamble, proofs, audited)

    def record(name: str, statement: str) -> Check:
        detail = broken or failures.get(name) or failures.get("", "")
        outcome: CheckOutcome = "failed" if detail else "passed"
        return Check(id=f"coq-{name}", statement=statement, method="coq", outcome=outcome, detail=detail)

    return Recheck(
        {name: record(name, f"Coq accepts the theorem {name}.") for name in theorems},
        {id: record(name, f"Coq finds the run of {id} legal and finished.") for id, name in names.items()},
        tuple(record(name, f"The formula {name.removeprefix('python_')} is its definition.") for name in formulas),
    )


def _formula_proofs() -> tuple[str, dict[str, str], dict[str, str]]:
    """The text that precedes the proofs, the proof for each formula, and why any formula has none."""
    text = (sources.FOLDER / "Formulas.v").read_text("utf-8")
    written = {found[1]: found[0] for found in _WHOLE_THEOREM.finditer(text)}
    definitions, proofs, failures = [], {}, {}
    for formula, function, held in formulas_to_trace():
        name = f"python_{formula}"
        try:
            definitions.append(definition_of(formula, function, held))
            proofs[name] = written[name]
        except TypeError as error:
            failures[name] = f"it cannot be run on symbols: {error}"
        except KeyError:
            failures[name] = f"Formulas.v has no theorem {name}"
    python = "From Coq Require Import Reals.\nOpen Scope R_scope.\n" + "".join(definitions)
    opening = sources.with_local_imports(text.partition("\nTheorem ")[0])
    return _IMPORTS + sources.as_modules({"Python": python}) + opening, proofs, failures


def _legality_proof(name: str, example: Example) -> str:
    """Through the checker of certificates, or pair by pair where the coordinates hold square roots."""
    problem = example.problem
    try:
        with listening(None):
            given = given_data(problem)
    except IrrationalError:
        return _by_enumeration(name, example)
    if given.derived and example.kind == "points":
        return _by_enumeration(name, example)
    stated, merges = f"({problem_text(problem, given)})", f"({merges_text(example.merges)})"
    answer = CheckerAnswer(example.merges, finished=True)
    return answer.theorem(name, answer.statement(stated, merges, ""))


def _by_enumeration(name: str, example: Example) -> str:
    if not example.is_plain_ward:
        raise InputError("irrational examples are certified only for Ward's method, with no weights or other options")
    if example.kind != "points" or example.constraint not in _GRAPHS:
        raise InputError("irrational examples are certified only as points, in order or with no constraint")
    clusters = [f"Leaf {i}" for i in range(example.n)]
    run: list[str] = []
    for a, b in example.merges:
        run.insert(0, f"({clusters[a]}, {clusters[b]})")
        clusters.append(f"Join ({clusters[a]}) ({clusters[b]})")
    points = "; ".join(f"[{'; '.join(row)}]" for row in example.data)
    setting = f"{example.n} {_GRAPHS[example.constraint]}"
    return (
        f"Theorem {name} : let run := [{'; '.join(run)}] in\n"
        f"  legal {setting} (fixed (ward unit_weights (squares_of [{points}]))) run /\\ finished {setting} run.\n"
        "Proof. by_enumeration. Qed.\n"
    )
