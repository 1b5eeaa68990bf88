"""The methods paragraph of an appendix: what was clustered and how, the verdict, the ties and the version."""

from collections.abc import Iterator

import hacproof
from hacproof.api import Judging
from hacproof.inspection.firm.wording import methods_sentence
from hacproof.inspection.geometry import geometry_of
from hacproof.judge.report import Report
from hacproof.linkages import linkage_of, space_of
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.phrases import counted
from hacproof.model.problem import Problem
from hacproof.reporting.definitions import linkage_meaning, values_title
from hacproof.reporting.notation import SQUARE_FROM_SIMILARITIES, object_symbol
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Text, joined


def how_it_was_clustered(problem: Problem) -> Text:
    sentences = [*_data(problem), *_linkage(problem), *_geometry(problem)]
    if problem.labels is None:
        line = "column" if problem.recipe.transpose else "row"
        sentences.append(("Objects are named by their ", line, " in the data: ", object_symbol(0), " is the first."))
    return joined(sentences, " ")


def how_it_was_checked(
    run: ShownRun, report: Report, cut_depends: bool | None, judging: Judging, *, is_own: bool
) -> str:
    program = f"hacproof {hacproof.__version__}"
    origin = f"computed and verified with {program}" if is_own else f"verified against the data with {program}"
    gap = judging.get("tolerance")
    excused = f"rounding in {judging['precision']} precision" if gap is None else f"a relative gap of {gap:g}"
    if judging.get("rounded"):
        excused += " and the rounding of the data to the digits written"
    slack = "" if report.verdict == "exact" else f", up to {excused}"
    finding = "no merge is possible"
    if run.tree.steps:
        finding = f"every merge has the least linkage among those allowed at its step{slack}"
    sentences = [f"The tree was {origin}. The verdict is “{report.verdict}”: {finding}."]
    if not is_own:
        sentences.append("The heights shown were computed again from the data.")
    return " ".join([*sentences, *_ties(run, cut_depends)])


def _data(problem: Problem) -> Iterator[Text]:
    recipe, objects = problem.recipe, counted(problem.n, "object")
    if problem.kind == "points":
        columns = " (the columns of the table)" if recipe.transpose else ""
        variables = counted(problem.given.values.shape[1], "variable")
        yield f"The data are {objects}{columns}, each described by {variables}."
    else:
        yield f"The data are the {values_title(problem)} between {objects}."
    yield from problem.treatments
    if recipe.standardise:
        yield "Each variable was centred, and divided by its sample standard deviation."
    if problem.weights is not None:
        yield "Each object has a weight."
    if space_of(problem).is_complement:
        yield "The dissimilarity of two objects is one less their similarity."
    elif problem.kind in ("kernel", "similarity"):
        yield "The squared dissimilarity of two objects is ", SQUARE_FROM_SIMILARITIES, ", for similarities s."


def _linkage(problem: Problem) -> Iterator[Text]:
    recipe = recipe_in_words(problem.recipe, problem.kind)
    yield (
        f"The objects were grouped by agglomerative hierarchical clustering with {recipe}. "
        f"Each step merges the two clusters with the least linkage, which is {linkage_meaning(problem)}."
    )
    constraint = problem.constraint
    if constraint.kind == "order":
        yield "Only clusters that are adjacent in the order of the objects may merge."
    elif constraint.kind == "graph":
        yield (
            f"Only contiguous clusters may merge: those joined by an edge of a graph of neighbours, "
            f"which has {counted(len(constraint.edges), 'edge')}."
        )
        if (parts := problem.n - constraint.merge_count) > 1:
            yield f"That graph has {parts:,} connected parts, so the result is a forest of as many trees."


def _geometry(problem: Problem) -> Iterator[Text]:
    linkage = linkage_of(problem)
    if linkage.on_squares and geometry_of(problem)[0].answer == "no":
        effect = "the inertia is a pseudo-inertia" if linkage.has_inertia else "the linkage is only a formula"
        yield f"These data are not Euclidean, so clusters have no centres and {effect}."


def _ties(run: ShownRun, cut_depends: bool | None) -> Iterator[str]:
    if run.ties is not None:
        yield methods_sentence(run.ties)
    if run.count is not None:
        cut, verb = f"cut into {counted(run.count, 'cluster')}", "depends" if cut_depends else "does not depend"
        if cut_depends is None:
            yield f"Whether the {cut} depends on a tie between linkages was not settled."
        else:
            yield f"The {cut} {verb} on how ties between linkages are broken."
