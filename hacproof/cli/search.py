"""``hacproof search``: for a defect by default, for a user's own function, and for other goals by subcommand."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from hacproof.cli.common import Format, FormatOption, showing_progress
from hacproof.cli.conjectures import ConjectureGroup, conjecture
from hacproof.cli.options import grouped
from hacproof.cli.printing import emit
from hacproof.cli.search_options import (
    Asked,
    HeightOption,
    MaxSize,
    MinSize,
    Save,
    Seed,
    Size,
    chosen_sizes,
    run_and_print,
)
from hacproof.model.errors import InputError
from hacproof.model.vocabulary import Defect

if TYPE_CHECKING:
    from hacproof.search import SearchOutcome

Out = Annotated[Path, typer.Option(help="The folder to write them under.", file_okay=False)]

search = typer.Typer(cls=ConjectureGroup, rich_markup_mode=None, subcommand_metavar="[GOAL | FILE.py:FUNCTION]")


@search.callback(invoke_without_command=True)
@grouped
def defect(
    context: typer.Context,
    asked: Asked,
    height: HeightOption = "linkage",
    defect: Annotated[Defect, typer.Option(help="What to look for.")] = "reversal",
    min_size: MinSize = 3,
    max_size: MaxSize = None,
) -> None:
    """Find a small counter-example, or prove that there is none.

    With no goal, it finds a run that shows a defect. With FILE.py:FUNCTION, it takes your own conjecture.

    Exit status: 0 found, 1 proved not to exist, 3 not found.
    """
    if goal := context.invoked_subcommand:
        if any(getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE" for name in context.params):
            raise InputError(f"put the options after the goal: hacproof search {goal} [OPTIONS]")
        return
    from hacproof.search import find_defect

    most = chosen_sizes(min_size, max_size)["max_size"]
    asked.run(_with_atlas, partial(find_defect, height, defect, min_size=min_size, max_size=most), height, defect, most)


search.command(ConjectureGroup.COMMAND)(conjecture)


@search.command()
@grouped
def deepest(asked: Asked, size: Size, height: HeightOption = "linkage") -> None:
    """The deepest reversal at one size."""
    from hacproof.search import find_deepest_reversal

    asked.run(_with_atlas, partial(find_deepest_reversal, size, height), height, "reversal", size)


@search.command("worst-ess")
@grouped
def worst_ess(asked: Asked, size: Size) -> None:
    """The run furthest from the best partition."""
    from hacproof.search import find_worst_ess_ratio

    asked.run(find_worst_ess_ratio, size)


@search.command("constraint-win")
@grouped
def constraint_win(asked: Asked, min_size: MinSize = 4, max_size: MaxSize = None) -> None:
    """An input where a constraint lowers the ESS."""
    from hacproof.search import find_constraint_win

    asked.run(find_constraint_win, **chosen_sizes(min_size, max_size))


@search.command("missed-partition")
@grouped
def missed_partition(asked: Asked, min_size: MinSize = 4, max_size: MaxSize = None) -> None:
    """A run that misses the best partition."""
    from hacproof.search import find_missed_partition

    asked.run(find_missed_partition, **chosen_sizes(min_size, max_size))


@search.command()
def completion(
    neighbours: Annotated[list[str], typer.Argument(metavar="D12 D23 ...", help="Dissimilarities, as exact numbers.")],
    squared: Annotated[bool, typer.Option("--squared", help="They are already squared.")] = False,
    data: Annotated[
        Literal["euclidean", "dissimilarity"], typer.Option(help="What the completion must be.")
    ] = "dissimilarity",
    save: Save = None,
    output: FormatOption = Format.text,
) -> None:
    """Complete neighbour distances so that step 2 reverses."""
    from hacproof.search import find_completion

    run_and_print(partial(find_completion, neighbours, squared=squared, data=data), save, output)


@search.command()
def atlas(
    out: Out = Path(),
    fresh: Annotated[bool, typer.Option("--fresh", help="Search for every witness again; keep none.")] = False,
) -> None:
    """Rebuild reports/atlas.json and counterexamples/."""
    from hacproof.proofs.rebuild import rebuild_atlas
    from hacproof.proofs.text import atlas_text

    with showing_progress():
        proofs = rebuild_atlas(out, fresh=fresh)
    emit(atlas_text(proofs.atlas) + "\n")
    emit(f"wrote {out / 'reports' / 'atlas.json'} and {out / 'counterexamples'}\n")


@search.command()
def extremes(
    out: Out = Path(),
    budget: Annotated[int, typer.Option(help="Inputs to try for each.", min=1)] = 3_000,
    seed: Seed = 0,
) -> None:
    """Try to beat the stored deepest reversals and ESS ratios."""
    from hacproof.search.extremes import improve_extremes

    with showing_progress():
        for line in improve_extremes(out, seed=seed, budget=budget):
            emit(line + "\n")


def _with_atlas(
    search: Callable[..., "SearchOutcome"], height: str, defect: str, most: int, **keywords: Any
) -> "SearchOutcome":
    """Prove the atlas's cell first, if it has one. That may settle the matter, or show what size is smallest."""
    from hacproof.proofs import prove
    from hacproof.proofs.atlas import atlas_id
    from hacproof.search import SearchOutcome
    from hacproof.search.cases import AtlasCase
    from hacproof.search.scope import make_scope

    scope = make_scope(
        **{"data": "euclidean", "constraint": "none", "budget": 1, **keywords}, min_size=2, max_size=most
    )
    name = atlas_id(AtlasCase(scope.constraint, scope.data, height, defect))
    if not scope.is_in_atlas or not (claim := prove(name).claim(name)).is_settled:
        return search(**keywords)
    if claim.up_to is None or claim.up_to > most:
        return SearchOutcome("impossible", f"{claim.statement} See `hacproof prove {name}`.", proved=True)
    outcome, where = search(**keywords), " in any dimension" if scope.dimensions else ""
    fewest = f"The fewest objects that can show it{where} are {claim.up_to} ({name})."
    return replace(outcome, message=f"{outcome.message} {fewest}")
