"""``hacproof check``: the conformance suite."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from hacproof.cli.common import Format, FormatOption, Status, print_json, showing_progress
from hacproof.cli.options import given, option
from hacproof.cli.own_code import own_or_named
from hacproof.cli.printing import emit
from hacproof.io.guard import protect
from hacproof.model.errors import InputError
from hacproof.model.layout import aligned
from hacproof.model.vocabulary import METHODS, METRICS, ConstraintKind, Kind, Precision

if TYPE_CHECKING:
    from hacproof.conformance import Outcome

Repeated = list[str] | None
_TARGET, _RUN, _OUTPUT, _OTHER = "What the target takes", "What is run", "What is written", "Instead of a run"
_TARGET_HELP = "A built-in name, module:function, file.py:function, or a command (quoted, or after --)."
_METHOD_HELP = f"Its linkage: {', '.join(METHODS)}, or FILE.py:NAME. Repeatable. Else those declared, or ward."
_TIMEOUT_HELP = "After this long, a small input counts as a hang. A longer one also gives slow code more inputs."
_KNOWN_HELP = "The known failures that excuse this run. Given the old file too, it keeps the reasons."
_METRIC_HELP = f"Between points: {', '.join(METRICS)}. Repeatable."


@dataclass(frozen=True)
class Checking:
    """Each field is a keyword of `hacproof.conformance.check`. None means not given."""

    method: Annotated[Repeated, option(_TARGET, _METHOD_HELP, "NAME")] = None
    metric: Annotated[Repeated, option(_TARGET, _METRIC_HELP, "NAME")] = None
    kind: Annotated[Kind | None, option(_TARGET, "Its data. Without it, points.")] = None
    constraint: Annotated[ConstraintKind | None, option(_TARGET, "What it obeys. Without it, none.")] = None
    over: Annotated[Repeated, option(_TARGET, "Under a constraint: pairs, edges or links.", "NAME")] = None
    beta: Annotated[str | None, option(_TARGET, "Of the flexible linkage.", "NUMBER")] = None
    weights: Annotated[bool, option(_TARGET, "It takes weights=.", None, "--weights")] = False
    squared: Annotated[bool, option(_TARGET, "It takes values that it does not square.", None, "--squared")] = False
    form: Annotated[Literal["square", "condensed"] | None, option(_TARGET, "Of its dissimilarities.")] = None
    precision: Annotated[Precision | None, option(_TARGET, "Of its arithmetic. Without it, double.")] = None
    min_size: Annotated[int | None, option(_TARGET, "The fewest objects that it takes.", "N")] = None
    python: Annotated[Path | None, option(_TARGET, "Its interpreter, which needs only NumPy.", "PATH")] = None
    seed: Annotated[int, option(_RUN, "The same seed repeats a run.", "N")] = 0
    effort: Annotated[float, option(_RUN, "Multiplies the number of random inputs.", "X")] = 1.0
    timeout: Annotated[float, option(_RUN, _TIMEOUT_HELP, "SECONDS")] = 10.0
    only: Annotated[Repeated, option(_RUN, "Run only this check or pattern. Repeatable.", "CHECK")] = None
    skip: Annotated[Repeated, option(_RUN, "Skip this check or pattern. Repeatable.", "CHECK")] = None
    exit_first: Annotated[bool, option(_RUN, "Stop at the first failing check.", None, "--exit-first", "-x")] = False
    known_failures: Annotated[Path | None, option(_RUN, "The faults that are expected.", "FILE")] = None
    replay: Annotated[list[Path] | None, option(_RUN, "Run only these saved failures.", "FILE|FOLDER")] = None


def check(
    run: Checking,
    target: Annotated[Repeated, typer.Argument(metavar="TARGET", help=_TARGET_HELP)] = None,
    bug_report: Annotated[Path | None, option(_OUTPUT, "Markdown for an issue tracker.", "FILE")] = None,
    write_known_failures: Annotated[Path | None, option(_OUTPUT, _KNOWN_HELP, "FILE")] = None,
    junit: Annotated[Path | None, option(_OUTPUT, "JUnit XML.", "FILE")] = None,
    save: Annotated[Path, option(_OUTPUT, "For one file a defect.", "FOLDER")] = Path("hacproof-failures"),
    no_save: Annotated[bool, option(_OUTPUT, "Save no failures.", None, "--no-save")] = False,
    format: FormatOption = Format.text,
    list_names: Annotated[bool, option(_OTHER, "List the built-in targets and the checks.", None, "--list")] = False,
    export: Annotated[Path | None, option(_OTHER, "Write templates and the fixed vectors.", "FOLDER")] = None,
) -> None:
    """Test an implementation, and shrink any input that breaks it."""
    if list_names or export:
        if target:
            raise InputError("--list and --export take no TARGET")
        return _export(export) if export else _list()
    if not target:
        raise InputError("name a TARGET, such as scipy or file.py:function; --list names the built-in ones")
    from hacproof import conformance
    from hacproof.conformance.known import write_known
    from hacproof.conformance.views.bug_report import as_bug_report
    from hacproof.conformance.views.junit import as_junit
    from hacproof.io.writing import write_atomically

    known, methods = run.known_failures, run.method or []
    if write_known_failures and (run.exit_first or run.replay):
        raise InputError("--write-known-failures needs a whole run, without --exit-first or --replay")
    renewed = known and write_known_failures and known.resolve() == write_known_failures.resolve()
    inputs = [*target, *methods, run.python, None if renewed else known, *(run.replay or ())]
    protect(inputs, [junit, bug_report, write_known_failures])
    with showing_progress():
        options = given(replace(run, method=[own_or_named(name) for name in methods]))
        outcome = conformance.check(target[0] if len(target) == 1 else target, **options)
    _print(outcome, None if no_save or run.replay else save, format)
    for path, view in ((junit, as_junit), (bug_report, as_bug_report)):
        if path:
            write_atomically(path, view(outcome))
    if write_known_failures:
        faults = {result.id: result.faults for result in outcome.results if result.status != "skipped"}
        write_known(write_known_failures, faults, known)
        print(f"wrote {sum(map(len, faults.values()))} known failure(s) to {write_known_failures}", file=sys.stderr)
    raise typer.Exit(Status.RIGHT if outcome.passed else Status.WRONG if outcome.failures else Status.UNDECIDED)


def _print(outcome: "Outcome", folder: Path | None, format: Format) -> None:
    failures = [defect.failure for defect in outcome.defects if defect.failure.case]
    try:
        saved = [str(failure.save(folder)) for failure in failures] if folder else []
    except InputError as error:  # a read-only folder must not cost the verdict
        saved = []
        print(f"warning: the failures were not saved: {error}", file=sys.stderr)
    if format == Format.json:
        print_json({**outcome.to_json(), "saved": saved})
        return
    emit(f"{outcome}\n")
    if saved:
        emit(f"saved {len(saved)} failing input(s) in {folder}; to run them again, add --replay {folder}\n")


def _list() -> None:
    from hacproof.conformance.adapters import BUILT_INS
    from hacproof.conformance.suite import CHECKS

    rows = [("built-in targets:", ""), *((f"  {name}", f"{it.language}: {it.about}") for name, it in BUILT_INS.items())]
    rows += [("checks:", ""), *((f"  {one.name}", one.about) for one in CHECKS)]
    emit("\n".join(aligned(rows)) + "\n")


def _export(folder: Path) -> None:
    from hacproof.conformance.export import export

    for path in export(folder):
        emit(f"wrote {path}\n")
