"""``hacproof search``: for a defect by default, and for other goals by subcommand."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hacproof.cli.common import Format, FormatOption, Status, print_json, showing_progress
from hacproof.model.errors import InputError

if TYPE_CHECKING:
    from hacproof.search import Outcome

Height = StrEnum("Height", "linkage ess inertia mean_inertia")
Defect = StrEnum("Defect", "reversal crossover hidden_reversal")
Data = StrEnum("Data", "euclidean dissimilarity")
Constraint = StrEnum("Constraint", "none order graph")

HeightOption = Annotated[Height, typer.Option(help="The height that the dendrogram draws.")]
DataOption = Annotated[Data, typer.Option(help="Points, or any squared dissimilarities.")]
ConstraintOption = Annotated[Constraint, typer.Option(help="Under 'graph', the graph is searched for too.")]
MinSize = Annotated[int, typer.Option(help="The fewest objects to try.", min=2)]
MaxSize = Annotated[int | None, typer.Option(help="The most objects to try: 6, or --min-size if that is more.", min=2)]
Seed = Annotated[int, typer.Option(help="The same seed repeats a search.", min=0)]
Budget = Annotated[int, typer.Option(help="How many inputs to try.", min=1)]
Save = Annotated[Path | None, typer.Option(help="Write the example to this JSON file.", dir_okay=False)]

_STATUSES = {"found": Status.RIGHT, "impossible": Status.WRONG, "not_found": Status.UNDECIDED}

group = typer.Typer(rich_markup_mode=None, subcommand_metavar="[GOAL]")


def register(app: typer.Typer) -> None:
    app.add_typer(group, name="search")


@group.callback(invoke_without_command=True)
def search(
    context: typer.Context,
    height: HeightOption = Height.linkage,
    defect: Annotated[Defect, typer.Option(help="What to look for.")] = Defect.reversal,
    data: DataOption = Data.euclidean,
    constraint: ConstraintOption = Constraint.none,
    min_size: MinSize = 3,
    max_size: MaxSize = None,
    seed: Seed = 0,
    budget: Budget = 10_000,
    save: Save = None,
    output: FormatOption = Format.text,
) -> None:
    """Find a small input whose run shows a defect, or meets another goal.

    Exit status: 0 found, 1 proved not to exist, 3 not found.
    """
    if goal := context.invoked_subcommand:
        if any(getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE" for name in context.params):
            raise InputError(f"put the options after the goal: hacproof search {goal} [OPTIONS]")
        return
    from hacproof.search import find_defect

    most = _most(min_size, max_size)
    scope = {"min_size": min_size, "max_size": most, "seed": seed, "budget": budget}
    run = partial(find_defect, height.value, defect.value, data=data.value, constraint=constraint.value, **scope)
    _finish(_with_atlas((constraint.value, data.value, height.value, defect.value), most, run), save, output)


@group.command()
def deepest(
    size: Annotated[int, typer.Option(help="The number of objects.", min=2)],
    height: HeightOption = Height.linkage,
    data: DataOption = Data.euclidean,
    constraint: ConstraintOption = Constraint.none,
    seed: Seed = 0,
    budget: Budget = 3_000,
    save: Save = None,
    output: FormatOption = Format.text,
) -> None:
    """The deepest reversal that turns up at one size."""
    from hacproof.search import find_deepest_reversal

    run = partial(
        find_deepest_reversal,
        size,
        height.value,
        data=data.value,
        constraint=constraint.value,
        seed=seed,
        budget=budget,
    )
    _finish(_with_atlas((constraint.value, data.value, height.value, "reversal"), size, run), save, output)


def _comparison(name: str, function: str, default: Constraint, summary: str) -> None:
    @group.command(name, help=summary)
    def compare(
        data: DataOption = Data.euclidean,
        constraint: ConstraintOption = default,
        min_size: MinSize = 4,
        max_size: MaxSize = None,
        seed: Seed = 0,
        budget: Budget = 10_000,
        save: Save = None,
        output: FormatOption = Format.text,
    ) -> None:
        from hacproof.search import goals

        sizes = {"min_size": min_size, "max_size": _most(min_size, max_size)}
        with showing_progress():
            find = getattr(goals, function)
            outcome = find(data=data.value, constraint=constraint.value, seed=seed, budget=budget, **sizes)
        _finish(outcome, save, output)


_comparison("constraint-win", "find_constraint_win", Constraint.order, "An input where OCHAC beats HAC on ESS.")
_comparison("missed-partition", "find_missed_partition", Constraint.none, "A run that misses the best partition.")


@group.command()
def completion(
    neighbours: Annotated[list[str], typer.Argument(help="The dissimilarities d12 d23 ..., as exact numbers.")],
    squared: Annotated[bool, typer.Option("--squared", help="They are already squared.")] = False,
    data: DataOption = Data.dissimilarity,
    save: Save = None,
    output: FormatOption = Format.text,
) -> None:
    """Complete neighbour distances so that step 2 reverses."""
    from hacproof.search import find_completion

    _finish(find_completion(neighbours, squared=squared, data=data.value), save, output)


@group.command()
def atlas(
    out: Annotated[Path, typer.Option(help="The folder to write them under.", file_okay=False)] = Path(),
    fresh: Annotated[bool, typer.Option("--fresh", help="Search for every witness again; keep none.")] = False,
) -> None:
    """Rebuild reports/atlas.json and counterexamples/."""
    from hacproof.proofs.rebuild import rebuild_atlas
    from hacproof.proofs.text import atlas_text

    with showing_progress():
        proofs = rebuild_atlas(out, fresh=fresh)
    print(atlas_text(proofs.atlas))
    print(f"wrote {out / 'reports' / 'atlas.json'} and {out / 'counterexamples'}")


def _most(min_size: int, max_size: int | None) -> int:
    if max_size is not None and max_size < min_size:
        raise InputError(f"--max-size {max_size} is below --min-size {min_size}")
    return max_size or max(min_size, 6)


def _with_atlas(parts: tuple[str, str, str, str], most: int, run: Callable[[], "Outcome"]) -> "Outcome":
    """Prove the atlas's cell first. It may settle the matter, or show that what search finds is smallest."""
    from hacproof.proofs import prove
    from hacproof.proofs.atlas import atlas_id
    from hacproof.search import Outcome
    from hacproof.search.cases import Case

    with showing_progress():
        claim = prove(name := atlas_id(Case(*parts))).claim(name)
        if claim.is_settled and (claim.up_to is None or claim.up_to > most):
            return Outcome("impossible", f"{claim.statement} See `hacproof prove {name}`.")
        outcome = run()
    if not claim.is_settled:
        return outcome
    return replace(
        outcome, message=f"{outcome.message} The fewest objects that can show it are {claim.up_to} ({name})."
    )


def _finish(outcome: "Outcome", save: Path | None, output: Format) -> None:
    from hacproof.search.text import outcome_text

    if output is Format.json:
        print_json(outcome.to_dict())
    else:
        print(outcome_text(outcome))
    if save and outcome.example:
        outcome.example.save(save)
    raise typer.Exit(_STATUSES[outcome.status])
