"""``hacproof simulate``: the paper's perturbation study, on a Hi-C map."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hacproof.cli.common import Format, FormatOption, show, showing_progress
from hacproof.cli.inputs import RECIPE_OPTIONS, Inputs
from hacproof.cli.options import Without, option
from hacproof.cli.printing import emit
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from hacproof.study.contact_map import ContactMap

_FIXED = ("kind", "constraint", "weights", "edge_ids", "ids", "clusters", *RECIPE_OPTIONS)
_STUDY, _RUNNING = "The study", "Long runs"
_MAP_HELP = "A Hi-C map: dense text, triplets, .cool or .mcool."
_OUT_HELP = "Where the report goes. Only an earlier report is replaced."
_LEVELS_HELP = "Perturbation levels, in percent. 0 is always run."
_WORKERS_HELP = "Local processes. Without it, one per core, as memory allows."
_DEMO_BINS, _DEMO_REPLICATES = 120, 5
_DEMO_CREDIT = "synthetic. The counts were drawn at random around planted domains, and say nothing about any genome."


def simulate(
    data: Annotated[str | None, typer.Argument(metavar="[MAP]", help=_MAP_HELP)] = None,
    *,
    inputs: Annotated[Inputs, Without(_FIXED)],
    demo: Annotated[bool, option(None, "Run a short study on a small synthetic map.", None, "--demo")] = False,
    out: Annotated[Path, option(None, _OUT_HELP, "FOLDER")] = Path("hacproof-study"),
    levels: Annotated[str, option(_STUDY, _LEVELS_HELP, "P,P,...")] = "0,15,30,45,60,75,90",
    replicates: Annotated[int | None, option(_STUDY, "Replicates per level. Without it, 50.")] = None,
    seed: Annotated[int, option(_STUDY, "Decides every swap.")] = 0,
    records: Annotated[Path | None, option(_RUNNING, "For the replicates. Without it, OUT/records.", "FOLDER")] = None,
    workers: Annotated[int | None, option(_RUNNING, _WORKERS_HELP, min=1)] = None,
    scheduler: Annotated[str | None, option(_RUNNING, "Run on this Dask scheduler.", "ADDRESS")] = None,
    title: Annotated[str | None, option(None, "The report's title.")] = None,
    credit: Annotated[str | None, option(None, "Where the map came from, for the report.")] = None,
    output: FormatOption = Format.text,
) -> None:
    """Learn whether the order constraint suits a Hi-C map.

    The paper's perturbation study: swaps ever more of the map's entries, and compares Ward clustering with and
    without the constraint, beside a control whose bins are shuffled.
    Writes a report with figures and tables. Run the same command again to resume a study that was stopped.
    """
    if demo == (data is not None):
        raise InputError("give either a map or --demo")
    if workers is not None and scheduler is not None:
        raise InputError("--workers counts local processes, so it cannot be used with --scheduler")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    from hacproof.reporting.study.folder import REPORT, StudyReport, require_room
    from hacproof.study.perturbation import shuffled_control
    from hacproof.study.records import Records
    from hacproof.study.settings import Settings
    from hacproof.study.summary import summarise
    from hacproof.study.workers import RESUME, complete

    if replicates is None:
        replicates = _DEMO_REPLICATES if demo else Settings.replicates
    settings = Settings(_parse_levels(levels), replicates, seed)
    require_room(out)
    if data is None:
        contacts = _demo_map(inputs)
        title, credit = title or "The order constraint on a synthetic map", f"{_DEMO_CREDIT} {credit or ''}".strip()
    else:
        contacts = _read_map(data, inputs)
        title = title or f"The order constraint on {'standard input' if data == '-' else Path(data).name}"
    saved = Records(records or out / "records", contacts, settings)
    total = len(settings.tasks)
    if output is Format.text:
        origin = ", synthetic" if demo else ""
        emit("\n  ".join([f"map: {contacts.n:,} bins{origin}", *contacts.notes]) + "\n")
        emit(f"replicates: {total}, of which {total - len(saved.missing)} already saved\n")
        emit("control: as many again, on the map with its bins shuffled\n")
    try:
        with showing_progress():
            complete(saved, workers=workers, scheduler=scheduler)
            summary = summarise(saved)
            control_saved = Records(saved.folder / "control", shuffled_control(contacts, seed), settings)
            complete(control_saved, workers=workers, scheduler=scheduler, title="Shuffled control")
            control = summarise(control_saved, summary.reference_count)
            report = StudyReport(title, credit, contacts, summary, control)
            report.write(out)
    except KeyboardInterrupt:
        print(f"stopped. {RESUME}", file=sys.stderr)
        raise
    show(report, output)
    if output is Format.text:
        emit(f"report: {out / REPORT}\n")


def _parse_levels(text: str) -> tuple[int, ...]:
    parts = [part.strip().removesuffix("%") for part in text.split(",")]
    if not all(re.fullmatch(r"[0-9]{1,2}", part) for part in parts):
        raise InputError(f"--levels {text!r} must be whole percentages from 0 to 99, such as 0,30,60")
    return tuple(map(int, parts))


def _read_map(path: str, inputs: Inputs) -> "ContactMap":
    from hacproof.io.data.cooler import is_cooler
    from hacproof.study.contact_map import ContactMap

    if (inputs.region or inputs.resolution) and not is_cooler(path):
        raise InputError("--region and --resolution choose a part of a cooler file; any other map is studied whole")
    with showing_progress():
        problem = replace(inputs, kind="similarity").problem(path)
    return ContactMap.from_problem(problem, keep_empty=inputs.keep_empty)


def _demo_map(inputs: Inputs) -> "ContactMap":
    from hacproof.study.synthetic import synthetic_map

    if replace(inputs, log1p=False) != Inputs():
        raise InputError("--demo reads no file, so it takes none of the options for reading one")
    return synthetic_map(_DEMO_BINS)
