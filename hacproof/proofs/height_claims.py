"""The claims of Section 4: when the heights of a dendrogram reverse or cross over."""

from hacproof.proofs import errata, identities, lemmas, replays
from hacproof.proofs.assumptions import (
    ANY_CONSTRAINT,
    ANY_HEIGHTS,
    ANY_LINKAGE,
    NO_CONSTRAINT,
    NOT_NEGATIVE,
    ORDER,
    POINTS,
    SYMMETRIC,
    UNIT_WEIGHTS,
    WEIGHTS,
)
from hacproof.proofs.obligations import Outline
from hacproof.search import paper

_DENDROGRAMS = (
    Outline(
        id="cuts-follow-the-run",
        place="Section 4.1",
        statement="The merges at or below each level are the first steps of the run if and only if the heights "
        "never fall.",
        assumptions=(ANY_HEIGHTS,),
    ),
    Outline(
        id="crossover-needs-a-reversal",
        place="Section 4.2",
        statement="A run with no reversal has no crossover.",
        assumptions=(ANY_HEIGHTS,),
        obligations=(lemmas.heights_chain,),
    ),
    Outline(
        id="proposition-1",
        place="Section 4.2, Proposition 1",
        statement="If the height is a non-decreasing function of the linkage, every reversal is a crossover.",
        assumptions=(f"{ANY_LINKAGE} that is symmetric, and that a merge leaves unchanged elsewhere", ANY_CONSTRAINT),
        obligations=(lemmas.lower_pairs_take_the_newest,),
        uses=("lance-williams",),
    ),
    errata.MONOTONE_IFF_ULTRAMETRIC,
    Outline(
        id="ultrametric-iff-no-crossover",
        place="Section 4.2",
        statement="The cophenetic distance is ultrametric if and only if there is no crossover.",
        assumptions=(ANY_HEIGHTS, "the inequality is asked of three distinct objects"),
    ),
)

WARD_IS_MONOTONE = Outline(
    id="unconstrained-linkage-is-monotone",
    place="Section 4.3 and Table 1",
    statement="With no constraint, Ward's linkage never falls.",
    assumptions=(SYMMETRIC, WEIGHTS, NO_CONSTRAINT),
    obligations=(lemmas.unconstrained_linkage_rises,),
    uses=("lance-williams",),
)

_LINKAGE = (
    WARD_IS_MONOTONE,
    errata.PROPOSITION_2_AS_PRINTED,
    Outline(
        id="proposition-2",
        place="Section 4.3, Proposition 2",
        statement="In order, step t + 1 reverses if and only if condition (11) holds, with >. At an end of the line, "
        "the missing neighbour's term is left out.",
        assumptions=(SYMMETRIC, WEIGHTS, ORDER),
        obligations=(lemmas.reversal_on_a_line,),
        uses=("lance-williams",),
    ),
    Outline(
        id="proposition-2-on-a-graph",
        place="Beyond Proposition 2",
        statement="On any graph, the step after merging L and R reverses if and only if some cluster W contiguous to "
        "L or R has (g_LW delta(L, W) + g_RW delta(R, W)) / (g_LW + g_RW) < delta(L, R).",
        assumptions=(SYMMETRIC, WEIGHTS, ANY_CONSTRAINT),
        obligations=(lemmas.reversal_on_a_graph,),
        uses=("lance-williams",),
    ),
    Outline(
        id="first-step-corollary",
        place="Section 4.3, after Proposition 2",
        statement="In order, step 2 reverses if and only if, for a neighbour w of the first merged objects l and r, "
        "d_lw^2 + d_rw^2 < 2 d_lr^2.",
        assumptions=(SYMMETRIC, UNIT_WEIGHTS, ORDER),
        obligations=(identities.linkage_of_two_objects, lemmas.condition_at_first_step),
        uses=("proposition-2",),
    ),
    errata.ADVERSARY_ALWAYS_EXISTS,
    Outline(
        id="adversary-exists-iff",
        place="Section 4.3, after Proposition 2",
        statement="The n - 1 dissimilarities between neighbours can be completed so that step 2 of a legal run "
        "reverses if and only if a least one, a, lies next to one, b, with b^2 < 2 a^2.",
        assumptions=(NOT_NEGATIVE, UNIT_WEIGHTS, ORDER),
        obligations=(lemmas.completion_threshold,),
        uses=("first-step-corollary",),
    ),
    Outline(
        id="euclidean-adversary-exists-iff",
        place="Beyond Section 4.3",
        statement="A Euclidean completion exists if and only if, moreover, b^2 + (b - a)^2 < 2 a^2.",
        assumptions=(POINTS, UNIT_WEIGHTS, ORDER),
        obligations=(lemmas.euclidean_completion_threshold,),
        uses=("adversary-exists-iff",),
    ),
    Outline(
        id="constraint-never-helps",
        place="Section 4.3, Figure 2",
        statement="With no constraint, each step's ESS is the least possible, so the order constraint cannot beat it.",
        assumptions=(POINTS,),
        status="refuted",
        obligations=(replays.order_beats_no_constraint, replays.greedy_misses_the_best, replays.ties_in_figure_2),
        witnesses=(paper.FIGURE_2,),
    ),
)

_OTHER_HEIGHTS = (
    Outline(
        id="heights-are-sums",
        place="Section 4.4",
        statement="The ESS is the sum of the linkages so far, and a cluster's inertia is the sum of the linkages "
        "that built it. So the ESS falls exactly where the linkage is negative.",
        assumptions=(SYMMETRIC, WEIGHTS, ANY_CONSTRAINT),
        obligations=(identities.heights_are_sums, lemmas.ess_falls_with_negative_linkage),
    ),
    Outline(
        id="unconstrained-ess-is-monotone",
        place="Section 4.4 and Table 1",
        statement="With no constraint, no linkage of a dissimilarity is negative, and the ESS never falls.",
        assumptions=(NOT_NEGATIVE, WEIGHTS, NO_CONSTRAINT),
        obligations=(lemmas.first_linkages_are_not_negative, lemmas.unconstrained_linkage_stays_positive),
        uses=("lance-williams", "heights-are-sums"),
    ),
    errata.SIMILARITY_ESS_IS_MONOTONE,
    Outline(
        id="shifted-similarity-ess-is-monotone",
        place="Section 4.4 and Table 1",
        statement="With no constraint, the ESS of a similarity never falls once its diagonal gains a lambda with "
        "2 lambda >= 2 s_ij - s_ii - s_jj for all pairs, as any that makes it a kernel does.",
        assumptions=("any symmetric matrix", WEIGHTS, NO_CONSTRAINT),
        obligations=(lemmas.shift_removes_negative_squares,),
        uses=("linkage-by-kernel", "unconstrained-ess-is-monotone"),
    ),
    Outline(
        id="euclidean-ess-is-monotone",
        place="Section 4.4 and Table 1",
        statement="No linkage of Euclidean data is negative, so its ESS never falls, whatever the constraint.",
        assumptions=(POINTS, WEIGHTS, ANY_CONSTRAINT),
        obligations=(lemmas.euclidean_linkage_is_not_negative,),
        uses=("linkage-by-centres", "linkage-by-dissimilarities", "heights-are-sums"),
    ),
    Outline(
        id="inertia-has-no-crossover",
        place="Beyond Section 4.4",
        statement="The inertia has no crossover on Euclidean data, nor on dissimilarities with no constraint.",
        assumptions=(NOT_NEGATIVE, WEIGHTS),
        obligations=(lemmas.union_keeps_inertia,),
        uses=("linkage-by-dissimilarities", "euclidean-ess-is-monotone", "unconstrained-ess-is-monotone"),
    ),
    Outline(
        id="figure-3-cut",
        place="Section 4.4, Figure 3",
        statement="Cutting Figure 3 at the height 2.5 gives a partition that the run never visits.",
        assumptions=("the data of Figure 3",),
        status="checked",
        up_to=paper.FIGURE_3.n,
        obligations=(replays.cut_outside_the_run,),
        witnesses=(paper.FIGURE_3,),
    ),
    Outline(
        id="figures-hold-in-order",
        place="Section 4.4",
        statement="On the data of Figures 3 and 11, HAC and OCHAC make the same merges.",
        assumptions=("the data of Figures 3 and 11",),
        status="checked",
        up_to=paper.FIGURE_3.n,
        obligations=(replays.order_changes_nothing,),
        witnesses=(paper.FIGURE_3, paper.FIGURE_11),
    ),
    Outline(
        id="figure-4-is-not-euclidean",
        place="Section 4.4, Figure 4",
        statement="The dissimilarity of Figure 4 is not Euclidean, and its ESS crosses over because m_4 < 0.",
        assumptions=("the data of Figure 4",),
        status="checked",
        up_to=paper.FIGURE_4.n,
        obligations=(replays.negative_linkage_in_figure_4,),
        witnesses=(paper.FIGURE_4,),
        uses=("euclidean-ess-is-monotone",),
    ),
    errata.ESS_BY_PROPOSITION_1,
    Outline(
        id="ess-reversals-are-crossovers",
        place="Section 4.4, before Figure 4",
        statement="Every reversal of the ESS is a crossover, so the ESS is monotone if and only if it has none.",
        assumptions=(NOT_NEGATIVE, WEIGHTS, ANY_CONSTRAINT),
        obligations=(lemmas.first_linkages_are_not_negative, lemmas.negative_pairs_take_the_newest),
        uses=("lance-williams", "heights-are-sums", "crossover-needs-a-reversal"),
    ),
    errata.FIGURE_2_MARKS,
    Outline(
        id="figure-2-reversals",
        place="Appendix C, the OCHAC table of Figure 2",
        statement="In this run the linkage reverses at steps 2 and 4, and the inertia and mean inertia at step 3.",
        assumptions=("the data of Figure 2",),
        status="checked",
        up_to=paper.FIGURE_2.n,
        witnesses=(paper.FIGURE_2,),
    ),
)

OUTLINES = _DENDROGRAMS + _LINKAGE + _OTHER_HEIGHTS
