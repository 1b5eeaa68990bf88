"""What an analyst should do about an inspection, most urgent first."""

from collections.abc import Iterator

from hacproof.inspection.record import Inspection
from hacproof.inspection.wording import enough, spans
from hacproof.io.spelling import counted

_USUAL_CUTS = 20  # few analyses report more clusters


def advice_for(found: Inspection) -> list[str]:
    return [line for topic in (_verdict, _constraint, _geometry, _heights, _ties) for line in topic(found)]


def _verdict(found: Inspection) -> Iterator[str]:
    if found.report is None or found.report.passed:
        return
    if found.report.verdict == "undecided":
        yield "Your labels were neither confirmed nor refuted. Give the tree that they were cut from."
    else:
        yield (
            "Do not publish this result: it is not Ward's clustering of this data. Check first that the kind of data, "
            "the constraint and the weights are those that you used. The rest is about a right tree for this data."
        )


def _constraint(found: Inspection) -> Iterator[str]:
    if not found.constraint.connected:
        count = len(found.constraint.component_sizes)
        yield (
            f"The constraint falls into {count:,} parts, so the result is a forest, and no cut has fewer than {count:,} "
            "clusters. If that is not what you meant, add the missing links. Some programs add them on their own."
        )


def _geometry(found: Inspection) -> Iterator[str]:
    answer, problem = found.euclidean, found._problem
    if answer.answer == "not settled":
        yield "Whether the data is Euclidean was not settled. Unless you know that it is, call its inertia a pseudo-inertia."
    elif answer.answer == "no":
        yield (
            "The data is not Euclidean. Ward's method still applies, but an inertia is no longer a spread around a "
            "centre: call it a pseudo-inertia."
        )
        if found.kernel is not None and found.kernel.shift and not found.kernel.shift_is_lower_bound:
            effect = "That changes no merge, and raises every linkage by as much."
            if problem.weights is not None:
                effect = "With unequal weights that can change the merges, so cluster again afterwards."
            yield f"Adding {enough(found.kernel.shift)} to the diagonal makes the similarity a true kernel. {effect}"
    elif found.kernel is not None and found.kernel.answer == "no":
        yield "The matrix is not a true kernel, but the dissimilarities that it implies are Euclidean, and Ward's method needs no more."


def _heights(found: Inspection) -> Iterator[str]:
    if not found.defects:
        return
    linkage, ess = found.defects["linkage"].reversals, found.defects["ess"].reversals
    if not linkage:
        yield "Draw the linkage, or the usual Ward distance: it never reverses here, so every horizontal cut is one of the algorithm's partitions."
    else:
        cause = (
            "That comes of rounding" if found.guarantees["linkage"].holds else "Under a constraint that is right output"
        )
        yield f"The linkage reverses at {counted(len(linkage), 'step')}. {cause}, but branches cross: cut by the number of clusters, not by height."
        if not ess:
            yield "For a dendrogram with no crossing, draw ESS, which never reverses here."
    if ess:
        remedy = "A shift of the diagonal removes them." if found.kernel else "Show them as they are."
        yield f"Some linkages are negative, so ESS reverses, and a program that takes their square root gives NaN. {remedy}"
    names = [height.replace("_", " ") for height in ("inertia", "mean_inertia") if found.defects[height].reversals]
    if names:
        yield f"Do not draw the {' or the '.join(names)}: a horizontal cut can give clusters that the algorithm never formed."


def _ties(found: Inspection) -> Iterator[str]:
    if found.ties is None:
        return
    dependent, unsettled, own = found.ties.dependent, found.ties.not_settled, found._label_count
    if own in dependent:
        yield f"Your {own} clusters depend on a tie: another program, or another order of the rows, can rightly give others. Say so."
    elif own in unsettled:
        yield f"Whether your {own} clusters depend on a tie was not settled."
    elif own is not None and found.report:
        yield f"Your cut into {counted(own, 'cluster')} does not depend on a tie."
    elif dependent and dependent[0] <= _USUAL_CUTS:
        usual = spans([count for count in dependent if count <= _USUAL_CUTS])
        yield f"If you report {usual} clusters, say that they depend on a tie: another program, or another order of the rows, can rightly give others."
    elif unsettled and unsettled[0] <= _USUAL_CUTS:
        yield "Ties were not settled for every cut. Where the rows can be reordered, cluster again in another order and compare."
    elif dependent or unsettled:
        yield f"No cut into fewer than {min(dependent + unsettled):,} clusters depends on a tie."
    else:
        yield "No cut depends on a tie, so every right program gives these clusters."
