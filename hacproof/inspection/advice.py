"""What an analyst should do about an inspection, most urgent first."""

from collections.abc import Iterator

from hacproof.explain.parting import counts_text
from hacproof.inspection.facts import Facts
from hacproof.inspection.wording import USUAL_CUTS, shift_text
from hacproof.linkages import linkage_of
from hacproof.metrics import is_euclidean
from hacproof.model.data import Points
from hacproof.model.phrases import counted

_USUAL_HEIGHTS = {"ward_distance": ", or the usual Ward distance", "distance": ", or its square root as usual"}
_OTHERS = "another program, or another order of the rows, can rightly give others"


def advice_for(found: Facts) -> list[str]:
    topics = (_verdict, _constraint, _metric, _geometry, _linkage_height, _other_heights, _ties)
    return [line for topic in topics for line in topic(found)]


def _verdict(found: Facts) -> Iterator[str]:
    if found.report is None or found.report.passed:
        return
    if found.report.verdict == "wrong":
        yield (
            f"Do not publish this result: {linkage_of(found.problem).title} does not give it on this data. Check first "
            "that the method, the metric, the kind of data, the constraint and the weights are those that you used; "
            "hacproof's identify looks for the settings that would make it right. "
            "The rest is about a right tree for this data."
        )
    elif found.label_count is None:
        yield "Your tree was neither confirmed nor refuted; the verdict says why. The rest is about hacproof's own."
    else:
        yield "Your labels were neither confirmed nor refuted. Give the tree that they were cut from."


def _constraint(found: Facts) -> Iterator[str]:
    if not found.constraint.connected:
        count = f"{len(found.constraint.component_sizes):,}"
        yield (
            f"The constraint falls into {count} parts, so the result is a forest, and no cut has fewer than {count} "
            "clusters. If that is not what you meant, add the missing links. Some programs add them on their own."
        )


def _metric(found: Facts) -> Iterator[str]:
    """Linkages that work on squares stand for distances between centres, which only Euclidean data has."""
    linkage, recipe = linkage_of(found.problem), found.problem.recipe
    if not isinstance(found.problem.data, Points) or not linkage.on_squares:
        return
    if recipe.squared and recipe.metric == "sqeuclidean":
        return  # the squares of Euclidean distances, as the linkage wants
    if recipe.squared and recipe.metric == "euclidean":
        yield (
            f"The distances were not squared, so this is not {linkage.title} of the points, but of the square roots "
            "of their distances. Unless you mean that, cluster again without the option squared."
        )
    elif recipe.squared and is_euclidean(recipe.metric, squared=True):
        yield (
            f"The {recipe.metric} metric is not Euclidean, but its square root is. Its values were not squared, so say "
            f"that you used {linkage.title} on the square roots of {recipe.metric} distances."
        )
    elif not is_euclidean(recipe.metric):
        remedy = "Use the euclidean metric, or a linkage that needs no centres, such as average"
        if is_euclidean(recipe.metric, squared=True):
            remedy += f"; or add the option squared, since the square roots of {recipe.metric} distances are Euclidean"
        if found.euclidean.answer in ("yes", "rounding"):
            remedy = "These particular distances happen to be Euclidean, but other data's need not be"
        yield f"The {recipe.metric} metric is not Euclidean, and {linkage.title} assumes one that is. {remedy}."


def _geometry(found: Facts) -> Iterator[str]:
    linkage, answer, kernel = linkage_of(found.problem), found.euclidean.answer, found.kernel
    if not linkage.on_squares:
        if answer == "no":
            yield f"That the data is not Euclidean does no harm: {linkage.title} does not assume it."
    elif answer == "not settled":
        caution = "call its inertia a pseudo-inertia" if linkage.has_inertia else "do not speak of cluster centres"
        yield f"Unless you know from its origin that the data is Euclidean, {caution}."
    elif answer == "no":
        if linkage.has_inertia:
            yield (
                "The data is not Euclidean. Ward's method still applies, but an inertia is no longer a spread around a "
                "centre: call it a pseudo-inertia."
            )
        else:
            yield (
                f"The data is not Euclidean, so its clusters have no centres. The formula of {linkage.title} still "
                "applies, but do not call its heights distances between centres."
            )
        if kernel is not None and kernel.shift:
            amount = shift_text(kernel.shift, kernel.shift_is_lower_bound)
            yield f"To make the similarity a true kernel, add {amount} to its diagonal. {_effect_of_shift(found)}"
    elif kernel is not None and kernel.answer == "no":
        yield (
            "The matrix is not a true kernel, but the dissimilarities that it implies are Euclidean, "
            f"and {linkage.title} needs no more."
        )


def _effect_of_shift(found: Facts) -> str:
    if not linkage_of(found.problem).absorbs_diagonal_shift:
        return "That can change the merges, so cluster again."
    if found.problem.weights is not None:
        return "With weights that can change the merges, so cluster again."
    return "That changes no merge, and raises every linkage by as much."


def _linkage_height(found: Facts) -> Iterator[str]:
    if not found.defects:
        return
    linkage, reversals = linkage_of(found.problem), found.defects["linkage"].reversals
    if not reversals:
        usual = "" if _has_negative_linkage(found) else _USUAL_HEIGHTS.get(linkage.scipy_convention, "")
        yield (
            f"Draw the linkage{usual}: it never reverses here, so every horizontal cut is one of "
            "the algorithm's partitions."
        )
        return
    if found.guarantees["linkage"].holds:
        cause = "That comes of rounding"
    elif linkage.never_falls:
        cause = "A constraint rightly allows that"
    else:
        cause = f"That is right for {linkage.title}"
    yield (
        f"The linkage reverses at {counted(len(reversals), 'step')}. {cause}, but a horizontal cut can mislead: "
        "cut by the number of clusters."
    )
    if "ess" in found.defects and not found.defects["ess"].reversals:
        yield "For a dendrogram with no crossing, draw ESS, which never reverses here."


def _other_heights(found: Facts) -> Iterator[str]:
    if found.tree is None:
        return
    linkage = linkage_of(found.problem)
    if not linkage.has_inertia:
        if linkage.on_squares and _has_negative_linkage(found):
            yield "Some linkages are negative, so their square roots come out as NaN. Show them as they are."
        return
    if _has_negative_linkage(found):
        # A negative first linkage is no reversal, as no step comes before it.
        reverses = "ESS reverses, and " if found.defects["ess"].reversals else ""
        remedy = "A shift of the diagonal removes them." if found.kernel else "Show them as they are."
        yield f"Some linkages are negative, so {reverses}their square roots come out as NaN. {remedy}"
    names = [height.replace("_", " ") for height in ("inertia", "mean_inertia") if found.defects[height].reversals]
    if names:
        yield (
            f"Do not draw the {' or the '.join(names)}: "
            "a horizontal cut can give a partition that the algorithm never passed through."
        )


def _has_negative_linkage(found: Facts) -> bool:
    return found.tree is not None and bool((found.tree.linkages < 0).any())


def _ties(found: Facts) -> Iterator[str]:
    if found.ties is None:
        return
    if found.ties.firm_clusters < found.ties.clusters:
        yield "Run hacproof ties for the clusters that are in every right tree, and the support of the others."
    dependent, unsettled = found.ties.dependent, found.ties.not_settled
    own = found.label_count if found.report else None
    if own in dependent:
        yield f"Say that your {own} clusters depend on a tie: {_OTHERS}."
    elif own in unsettled:
        yield f"Whether your {own} clusters depend on a tie was not settled."
    elif own is not None:
        yield f"Your cut into {counted(own, 'cluster')} does not depend on a tie."
    elif usual := tuple(count for count in dependent if count <= USUAL_CUTS):
        yield f"If you report a cut into {counts_text(usual)} clusters, say that it depends on a tie: {_OTHERS}."
    elif unsettled and unsettled[0] <= USUAL_CUTS:
        yield "Ties were not settled for every cut, so do not claim that your clusters are the only right ones."
    elif dependent or unsettled:
        yield f"No cut into fewer than {min(dependent + unsettled):,} clusters depends on a tie."
    else:
        yield "No cut depends on a tie, so every right program gives these clusters."
