"""One Coq file that proves a result legal, or not legal, with nothing but the standard library.

Its reader skips the proof, so nothing there may change what is claimed. The claim is therefore compiled first, as the
type of a module that is still open when the proof begins. Coq accepts no file that leaves a module open, and closes
this one only on a theorem of that type, whatever names and notations have been declared by then.

That leaves the proof two tricks: `Reset`, which takes back the claim itself, and hiding an axiom from the file's last
line. `check_command` defeats both. `Load` forbids going back, and a second run of Coq lists the axioms.
"""

import re
from dataclasses import dataclass
from pathlib import PurePath
from textwrap import fill, indent

from hacproof import __version__
from hacproof.io.writing import write_atomically
from hacproof.judge.report import Report
from hacproof.model.errors import InputError
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition
from hacproof.proofs.coq.answers import CheckerAnswer, answer_on
from hacproof.proofs.coq.limits import require_few_numbers, require_few_objects, require_little_work
from hacproof.proofs.coq.problems import GivenData, IrrationalError, given_data, labels_text, merges_text, problem_text
from hacproof.proofs.coq.sources import as_modules, library_header, needed_by

FORMAT_VERSION = 2

# Imported last, the true axioms are the only ones that Coq prints with no prefix.
_SHORTEN_AXIOMS = "Require Import ClassicalDedekindReals FunctionalExtensionality."
_LEFT_OUT = (
    "It does not cover heights, sizes, or whether the files were read as you meant. It excuses no rounding: a merge "
    "that misses the cheapest by any amount is not legal."
)
_RULE = "=" * 100


@dataclass(frozen=True)
class Certificate:
    """``notes`` say what Coq does not check again, and where the theorem and the verdict differ."""

    file: str
    text: str
    answer: CheckerAnswer
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, object]:
        return {
            "file": self.file,
            "theorem": _theorem_name(self.answer),
            "legal": self.answer.is_legal,
            "step": self.answer.first_fault,
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        ending = "check it with coqc, as its first lines say; it leaves out heights, rounding and the reading of files"
        return "\n  ".join([f"certificate: {self.file} states that {self.answer.words}", *self.notes, ending])


def write_certificate(path: str, problem: Problem, result: Merges | Partition, report: Report) -> Certificate:
    certificate = certificate_for(path, problem, result, report)
    write_atomically(path, certificate.text)
    return certificate


def require_file_name(path: str) -> None:
    """Coq names a module after the file, and refuses the file if it cannot."""
    name = PurePath(path).name
    if not re.fullmatch(r"[^\W\d]\w*\.v", name):
        stem = re.sub(r"^[\d_]+", "", re.sub(r"\W+", "_", PurePath(name).stem)) or "certificate"
        raise InputError(
            f"{path}: coqc needs a name that starts with a letter, has only letters, digits and underscores, "
            f"and ends in .v, such as {stem}.v"
        )


def certificate_for(path: str, problem: Problem, result: Merges | Partition, report: Report) -> Certificate:
    """Raises `InputError` if the problem needs irrational numbers, and `LimitError` if Coq would take too long."""
    try:
        require_few_objects(problem)
        given = given_data(problem)
        require_few_numbers(given)
        data = problem_text(problem, given)
        answer = answer_on(problem, result, report)
        require_little_work(problem, given, answer)
    except IrrationalError as error:
        raise InputError(
            f"no certificate: {error}, and Coq's checker computes in fractions. "
            "Save the dissimilarities as decimals, and cluster and certify those"
        ) from None
    except InputError as error:
        raise type(error)(f"no certificate: {error}") from None
    notes = _notes(problem, given, answer, report)
    return Certificate(path, _preface(PurePath(path).stem, answer, notes) + _body(data, answer), answer, notes)


def check_command(module: str, theorem: str) -> str:
    """For a shell, in the folder of the certificate ``module``.v. Nothing can shadow the theorem's full name."""
    return (
        f"echo 'Load \"./{module}.v\".' > {module}_loaded.v && coqc {module}_loaded.v > {module}_loaded.log 2>&1 &&\n"
        f"echo 'Require {module}_loaded. {_SHORTEN_AXIOMS}\n"
        f"  Print Assumptions {module}_loaded.Proved.{theorem}.' > {module}_axioms.v && coqc {module}_axioms.v"
    )


def _theorem_name(answer: CheckerAnswer) -> str:
    return "the_run_is_legal" if answer.is_legal else "the_run_is_not_legal"


def _notes(problem: Problem, given: GivenData, answer: CheckerAnswer, report: Report) -> tuple[str, ...]:
    notes = []
    if given.derived:
        how = "in floating point " if problem.is_computed else ""
        notes.append(f"{given.derived} were computed by hacproof {how}from the data, and Coq starts from them")
    if answer.is_reordered:
        notes.append("the result gives no order of merges, so hacproof found one")
    if report.verdict == "rounding" and not answer.is_legal:
        notes.append("the verdict excuses rounding, and a certificate does not")
    elif report.verdict == "wrong" and answer.is_legal:
        notes.append("what the verdict finds wrong is not in the merges, and a certificate covers only those")
    return tuple(notes)


def _body(data: str, answer: CheckerAnswer) -> str:
    trusted, everything = needed_by("Problems"), needed_by("Checker")
    checker = {name: text for name, text in everything.items() if name not in trusted}
    name, statement = _theorem_name(answer), answer.statement("the_problem", "the_merges", "the_labels")
    definitions = [f"Definition the_problem : problem :=\n{data}.\n"]
    definitions.append(f"Definition the_merges : list (N * N) :=\n{merges_text(answer.merges)}.\n")
    if answer.labels is not None:
        definitions.append(f"Definition the_labels : list N :=\n{labels_text(answer.labels)}.\n")
    parts = [
        library_header(everything.values()),
        _banner("Part 1. The definitions, the data and the claim. Read these."),
        as_modules(trusted),
        "(** * Your data and merges. Objects are numbered from 0. *)\n",
        "Module Given.\nImport List NArith QArith Problems.\nImport ListNotations.\n",
        *definitions,
        "End Given.\n",
        "(** * The claim. Coq lets the module Proved end only once it holds a theorem that says just this. *)\n",
        f"Module Type Claim.\nImport Problems Given.\nParameter {name} :\n  {statement}.\nEnd Claim.\n",
        "Module Proved <: Claim.\n",
        _banner("Part 2. The checker and the proof. Coq checks these, and they cannot change the claim."),
        as_modules(checker),
        "Import QArith Problems Given.\n",
        answer.theorem(name, statement),
        _banner("Part 3. The end of the file. Read this."),
        # `Check` comes first, so that a `Fail` left hanging at the end of the proof cannot excuse the `End`.
        f"Check {name}.\nEnd Proved.\n{_SHORTEN_AXIOMS}\nPrint Assumptions Proved.{name}.\n",
    ]
    return "\n".join(parts)


def _preface(module: str, answer: CheckerAnswer, notes: tuple[str, ...]) -> str:
    paragraphs = [
        f"hacproof-certificate, format version {FORMAT_VERSION}, written by hacproof {__version__}.",
        f"This file proves that {answer.words}.",
        _LEFT_OUT,
        *(f"Note: {note}." for note in notes),
        f"`coqc {module}.v` checks the proof; Rocq calls that `rocq compile`. If you do not trust the file, put it in "
        "an empty folder and run the command below instead, under which Part 2 can neither take back Part 1 nor hide "
        "an axiom. It must list just three axioms, those of Coq's real numbers, with no prefix to their "
        "names: sig_not_dec, sig_forall_dec and functional_extensionality_dep.",
    ]
    body = "\n\n".join(fill(paragraph, 117, initial_indent="   ", subsequent_indent="   ") for paragraph in paragraphs)
    return f"(* {body.lstrip()}\n\n{indent(check_command(module, _theorem_name(answer)), ' ' * 5)}\n*)\n\n"


def _banner(title: str) -> str:
    return f"(* {_RULE}\n   {title}\n   {_RULE} *)\n"
