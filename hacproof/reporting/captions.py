"""Captions that stand alone: each says what was clustered and how, and defines every symbol and mark that it shows."""

from hacproof.model.heights import ROOT_OF
from hacproof.model.vocabulary import Convention
from hacproof.reporting.definitions import height_definitions, subject, values_title
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.figures import has_points_panel
from hacproof.reporting.notation import HEIGHT_SYMBOLS, STEP_T
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import Text, joined


def steps_caption(run: ShownRun, drawn: Convention) -> Text:
    sentences: list[Text] = [f"The merges in the clustering of {subject(run.problem)}."]
    if run.names_by_step:
        sentences.append("A cluster that is too long to list goes by the step that made it.")
    sentences += [height_definitions(run.problem, run.table_heights(drawn)), *_signed_root(run, drawn)]
    sentences.append("Values are exact, rounded half up." if run.hierarchy.exact else "Values are floating-point.")
    return joined(sentences, " ")


def clusters_caption(run: ShownRun) -> str:
    return (
        f"The {_clusters(run)} left after step {run.tree.n - len(run.marked_nodes):,} "
        f"in the clustering of {subject(run.problem)}."
    )


def dendrogram_caption(run: ShownRun, shown: Dendrogram, height: Convention) -> Text:
    sentences: list[Text] = [
        f"Dendrogram of {subject(run.problem)}.",
        ("The merge of ", STEP_T, " is drawn at ", HEIGHT_SYMBOLS[height], ", where"),
        height_definitions(run.problem, [height]),
        *_signed_root(run, height),
    ]
    if shown.is_numbered:
        sentences.append("The small numbers are the steps.")
    if shown.is_folded:
        sentences.append(f"Only the last {len(shown.steps)} merges are drawn; a triangle stands for a whole cluster.")
    if shown.steps & set(shown.crossovers):
        sentences.append("A crossover (red) is a merge that is lower than one of those that it joins.")
    if shown.steps & set(shown.hidden_reversals):
        sentences.append("A hidden reversal (amber) is lower than the step before it, with no crossover.")
    if any(node - shown.tree.n + 1 in shown.doubts for node in shown.x):
        sentences.append(
            "A solid branch is a cluster that occurs however ties are broken. The others have their support, where "
            "there is room: the share of runs that have the cluster when ties are broken at random. "
            "A tilde marks a support from a sample of runs."
        )
    if shown.shaded:
        sentences.append(f"Shading marks the cut into {_clusters(run)}.")
    return joined(sentences, " ")


def data_caption(run: ShownRun, *, beside_dendrogram: bool = False) -> str:
    problem = run.problem
    heat = f"the {values_title(problem)} between the {problem.n:,} objects, in the order of the dendrogram's leaves"
    if run.count is not None:
        heat += f", with the {_clusters(run)} of the cut outlined"
    scaled = " after standardising" if problem.recipe.standardise else ""
    opening = "" if beside_dendrogram else f"The data{scaled}"
    if not has_points_panel(problem):
        return f"On the left, {heat}." if beside_dendrogram else f"{opening}: {heat}."
    points = "the objects as points"
    if problem.data.values.shape[1] > 2:
        points = "the objects on their first two principal axes"
    if len(problem.constraint.edges):
        points += ", with neighbours joined"
    if run.count is not None:
        points += ", in the colours of their clusters"
    if beside_dendrogram:
        return f"On the left, {points}; in the middle, {heat}."
    return f"{opening}. Left: {points}. Right: {heat}."


def _clusters(run: ShownRun) -> str:
    return "one cluster" if run.count == 1 else f"{run.count:,} clusters"


def _signed_root(run: ShownRun, height: Convention) -> list[str]:
    if height in ROOT_OF and (run.hierarchy.linkages < 0).any():
        return ["The root of a negative linkage is that of its size, with a minus sign."]
    return []
