"""The paper's Table 1, applied to one problem. A test holds these rules to what the prover finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guarantee:
    holds: bool | None  # None: it hangs on a question that was not settled
    reason: str
    up_to_rounding: bool = False


def guarantee_of(height: str, *, constrained: bool, euclidean: str, negative_start: bool = False) -> Guarantee:
    """Whether ``height`` never reverses. ``euclidean`` is the answer to that question.

    ``negative_start`` says that the first linkage is negative, which only a similarity allows.
    """
    if height in ("inertia", "mean_inertia"):
        return Guarantee(False, "it can reverse on any kind of data")
    if height == "linkage":
        return Guarantee(not constrained, "a constraint can reverse it" if constrained else "there is no constraint")
    if not constrained and not negative_start:
        return Guarantee(True, "there is no constraint, and no squared dissimilarity is negative")
    if euclidean == "yes":
        return Guarantee(True, "the data is Euclidean")
    if euclidean == "rounding":
        return Guarantee(True, "the data is Euclidean, up to rounding", up_to_rounding=True)
    if not constrained:
        return Guarantee(False, "a similarity gives negative linkages until its diagonal is shifted")
    if euclidean == "no":
        return Guarantee(False, "under a constraint, data that is not Euclidean can give negative linkages")
    return Guarantee(None, "it holds if the data is Euclidean, which was not settled")
