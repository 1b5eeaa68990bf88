"""``hacproof cluster``: cluster the data, and cut or export the tree."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

from hacproof.cli.inputs import DataArgument, Inputs
from hacproof.cli.options import option
from hacproof.cli.printing import emit
from hacproof.io.writing import write_atomically
from hacproof.model.errors import BudgetError, InputError, require_choice
from hacproof.model.vocabulary import CONVENTIONS

if TYPE_CHECKING:
    from hacproof.model.cuts import Cut
    from hacproof.model.problem import Problem

Export = Literal["text", "json", "scipy", "hclust", "newick", "labels", "bed"]
_CUTS, _EXACT = "Cuts and heights", "Exact arithmetic"
_HEIGHT_HELP = "The height convention for --at (default linkage), and for scipy, hclust and newick (SciPy's)."
_SCHEDULER_HELP = "Share the matrix products among this Dask scheduler's workers."


def cluster(
    data: DataArgument,
    inputs: Inputs,
    export: Annotated[Export, option(None, "What to print.", None, "--format")] = "text",
    output: Annotated[str | None, option(None, "Write it here instead.", "FILE", "--output", "-o")] = None,
    count: Annotated[int | None, option(None, "Cut into K clusters.", "K")] = None,
    at: Annotated[str | None, option(_CUTS, "Cut at this height.", "HEIGHT")] = None,
    select: Annotated[Literal["broken-stick", "slope"] | None, option(_CUTS, "Choose the count by a rule.")] = None,
    height: Annotated[str | None, option(_CUTS, _HEIGHT_HELP, "NAME")] = None,
    exact: Annotated[bool, option(_EXACT, "Compute in exact arithmetic.", None, "--exact")] = False,
    outcomes: Annotated[bool, option(_EXACT, "List every legal order of ties.", None, "--all-outcomes")] = False,
    budget: Annotated[int, option(_EXACT, "The merges that --all-outcomes may try.", min=0)] = 100_000,
    scheduler: Annotated[str | None, option(None, _SCHEDULER_HELP, "ADDRESS")] = None,
) -> None:
    """Cluster DATA, with or without a contiguity constraint.

    Try it: hacproof cluster example:ponds.csv --count 3
    """
    from hacproof import api
    from hacproof.io import describe
    from hacproof.io.results import writers

    cuts = sum(one is not None for one in (count, at, select))
    _require_agreeing(export, cuts, outcomes)
    require_choice("--height", height or "linkage", CONVENTIONS)
    with inputs.reading(data, None, [output]) as (problem, _, _):
        if outcomes:
            return _list_outcomes(problem, budget, export, output)
        tree, remarks = api.cluster_on(scheduler, problem, exact=exact)
        tree, selection = api.cutting_exactly(tree, problem), {}
        if select is not None:
            from hacproof.study import select_count
            from hacproof.study.shift import diagonal_shift

            count = select_count(tree, select, shift=(shift := diagonal_shift(problem)))
            selection = {"selected_k": count, "diagonal_shift": shift}
            shifted = f", with {shift:g} added to every linkage" if shift else ""
            remarks.insert(0, f"{select} selects {count} clusters{shifted}")
        cut = tree.cut(count, at=at, height=height or "linkage") if cuts else None
    remarks += [] if cut is None else cut.notes
    as_in_r = export == "hclust" and inputs.method == "ward.D"
    height = height or ("twice_linkage" if as_in_r else tree.scipy_convention)
    if export == "json":
        content = writers.cluster_json(problem, tree, cut, selection)
    elif cut is not None and export == "bed":
        content = _bed(cut, problem, data, inputs, remarks)
    elif cut is not None:
        content = (writers.labels_csv if export == "labels" else writers.clusters_text)(cut, problem.labels)
    elif export == "newick":
        content = tree.to_newick(height) + "\n"
    elif export == "text":
        content = writers.merges_text(tree)
    else:
        content = (writers.scipy_csv if export == "scipy" else writers.hclust_source)(tree, height)
    context = "".join(f"note: {remark}\n" for remark in remarks) + describe(problem) + "\n"
    _deliver(content + context if export == "text" else content, output, as_data=export != "text")
    if export not in ("text", "json"):
        print(context, end="", file=sys.stderr)


def _require_agreeing(export: Export, cuts: int, outcomes: bool) -> None:
    if cuts + outcomes > 1:
        raise InputError("give only one of --count, --at, --select and --all-outcomes")
    if not cuts and export in ("labels", "bed"):
        raise InputError(f"--format {export} needs a cut: give --count, --at or --select")
    if cuts and export in ("scipy", "hclust", "newick"):
        raise InputError(f"--format {export} is the whole tree; for a cut, use text, json, labels or bed")
    if outcomes and export not in ("text", "json"):
        raise InputError("--all-outcomes prints text or json")


def _bed(cut: "Cut", problem: "Problem", data: str, inputs: Inputs, remarks: list[str]) -> str:
    """What was assumed of the bins is added to ``remarks``."""
    from hacproof.io.data.cooler import is_cooler
    from hacproof.study import bed_text

    # A cooler's name for a chromosome may hold any character.
    chromosome = problem.labels[0].rpartition(":")[0] if problem.labels and is_cooler(data) else inputs.region
    try:
        text = bed_text(cut, problem.labels, chromosome=chromosome, bin_size=inputs.resolution)
    except InputError as error:
        raise InputError(f"{error}; see --region and --resolution") from None
    if all(label.isdigit() for label in problem.labels or ()):
        # Bins numbered across the genome look just like bins numbered along one chromosome.
        fields = text.split()
        remarks.append(
            f"the bins span {fields[1]} to {fields[-2]}, if their ids count from the start of {fields[0]}; "
            "ids that count across the genome must be shifted first"
        )
    return text


def _list_outcomes(problem: "Problem", budget: int, export: Export, output: str | None) -> None:
    """When the budget runs out, those found so far are still listed."""
    from hacproof.exact.reference import every_run
    from hacproof.io import describe
    from hacproof.io.results import writers

    found, unfinished = [], None
    try:
        for tree in every_run(problem, budget):
            found.append(tree)
    except BudgetError as error:
        unfinished = BudgetError(f"{error}; the list is incomplete, so raise --budget")
    if export == "json":
        _deliver(writers.outcomes_json(problem, found, complete=unfinished is None), output)
    else:
        tables = [f"outcome {number}\n{writers.merges_text(tree)}\n" for number, tree in enumerate(found, 1)]
        total = f"legal outcomes: {'' if unfinished is None else 'at least '}{len(found):,}"
        _deliver(f"{''.join(tables)}{total}\n{describe(problem)}\n", output)
    if unfinished is not None:
        raise unfinished


def _deliver(content: str, output: str | None, *, as_data: bool = False) -> None:
    if output is None or output == "-":
        emit(content, as_data=as_data)
    else:
        write_atomically(output, content)
