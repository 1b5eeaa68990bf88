"""Run Coq, and audit what the theorems that it accepts rest on."""

import re
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten

from hacproof.model.errors import MissingExtraError

# All that Coq's library of real numbers assumes.
AXIOMS_OF_THE_REALS = frozenset(
    {
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "Classical_Prop.classic",
        "FunctionalExtensionality.functional_extensionality_dep",
    }
)

_ERROR = re.compile(r"line (\d+), characters [\d-]+:\nError:(.*)", re.DOTALL)
_NAMED = re.compile(r"^\s*(?:Theorem|Lemma|Definition|Fixpoint|Ltac) (\w+)", re.MULTILINE)
_LONGEST_MESSAGE = 200


@dataclass(frozen=True)
class Rejection:
    """Coq stops at its first error. ``name`` is that of the theorem or definition in which it lies."""

    name: str
    message: str


def find_compiler() -> list[str]:
    """The command that compiles a file: Coq's, or that of Rocq, as Coq is called since version 9."""
    for program, *arguments in (["coqc"], ["rocq", "compile"]):
        if path := shutil.which(program):
            return [path, *arguments]
    raise MissingExtraError(
        "rechecking the theorems needs Coq 8.16 or later, and neither coqc nor rocq is on the PATH. "
        "On Debian: apt install coq"
    )


def compiled(folder: Path, module: str, text: str) -> str | Rejection:
    """What Coq prints for a file that it accepts. Later files in the same folder can require the module."""
    (folder / f"{module}.v").write_text(text, "utf-8")
    command = [*find_compiler(), "-q", "-noglob", "-Q", ".", "Hacproof", f"{module}.v"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode == 0:
        return done.stdout
    if not (error := _ERROR.search(done.stderr)):
        return Rejection("", shorten(done.stderr, _LONGEST_MESSAGE) or f"Coq stopped with the status {done.returncode}")
    names = _NAMED.findall("\n".join(text.split("\n")[: int(error[1])]))
    return Rejection(names[-1] if names else "", shorten(error[2], _LONGEST_MESSAGE))


def audit_text(theorems: Iterable[str]) -> str:
    """One question for them all, since each walks through the whole library of reals."""
    uses = "".join(f"  let _ := @{name} in\n" for name in theorems)
    return f"Definition every_theorem :=\n{uses}  tt.\nPrint Assumptions every_theorem.\n"


def foreign_assumptions(printed: str) -> list[str]:
    """What `Print Assumptions` lists besides the axioms of the reals, such as an admitted proof."""
    _, heading, listed = printed.partition("Axioms:\n")
    if not heading:
        return [] if "Closed under the global context" in printed else ["something that Coq did not print"]
    names = (line.split()[0] for line in listed.splitlines() if line[:1].strip())
    return [name for name in names if name not in AXIOMS_OF_THE_REALS]


def failures_among(folder: Path, preamble: str, proofs: Mapping[str, str], audited: Iterable[str]) -> dict[str, str]:
    """Why each of ``proofs`` that fails does so. What they and the ``audited`` theorems rest on is audited.

    A fault that is no one proof's is given under the name "".
    """
    failures: dict[str, str] = {}
    while True:
        kept = {name: text for name, text in proofs.items() if name not in failures}
        outcome = compiled(folder, "Extras", "\n".join([preamble, *kept.values(), audit_text([*audited, *kept])]))
        if isinstance(outcome, str):
            foreign = foreign_assumptions(outcome)
            return failures | ({"": f"a theorem assumes {', '.join(foreign)}"} if foreign else {})
        if outcome.name not in kept:
            return failures | {"": f"Coq rejects {outcome.name or 'the file'}: {outcome.message}"}
        failures[outcome.name] = f"Coq rejects it: {outcome.message}"
