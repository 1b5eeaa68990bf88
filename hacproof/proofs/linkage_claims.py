"""The claims of Sections 2 and 3: what Ward's linkage is, for each kind of data."""

from hacproof.proofs import errata, identities
from hacproof.proofs.assumptions import POINTS, SYMMETRIC, WEIGHTS
from hacproof.proofs.obligations import Outline

OUTLINES = (
    errata.CENTRE_AS_PRINTED,
    Outline(
        id="inertia-by-moments",
        place="Section 2.1, equation (1)",
        statement="The inertia of a cluster about its own centre is Q - |S|^2 / W, where W, S and Q add up the "
        "weights, the weighted points and their weighted squared norms.",
        assumptions=(POINTS, WEIGHTS),
        obligations=(identities.inertia_about_own_centre, identities.coordinates_add_up),
    ),
    Outline(
        id="linkage-by-centres",
        place="Section 2.1, equations (2) and (3)",
        statement="The rise in inertia when A and B merge is |A||B| / (|A| + |B|) times the squared distance "
        "between their centres.",
        assumptions=(POINTS, WEIGHTS),
        obligations=(identities.linkage_by_centres, identities.coordinates_add_up),
        uses=("inertia-by-moments",),
    ),
    Outline(
        id="lance-williams",
        place="Section 2.1, equation (4), and Section 3.1",
        statement="The Lance-Williams formula gives the linkage of a merged cluster to any other.",
        assumptions=(SYMMETRIC, WEIGHTS),
        obligations=(identities.lance_williams_update, identities.lance_williams_as_printed),
        uses=("linkage-by-dissimilarities",),
    ),
    errata.PARTITION_SIZE_AS_PRINTED,
    errata.PAIR_COUNT_AS_PRINTED,
    Outline(
        id="counts-by-step",
        place="Section 2.2",
        statement="Step t leaves n - t clusters. It compares (n - t + 1)(n - t) / 2 pairs with no constraint, and "
        "n - t in order.",
        assumptions=(),
    ),
    Outline(
        id="inertia-by-pairs",
        place="Section 3.1, equation (5)",
        statement="The inertia of a cluster is the sum of its squared distances over ordered pairs, divided by "
        "twice its size.",
        assumptions=(POINTS, WEIGHTS),
        obligations=(
            identities.squared_distance_from_products,
            identities.pair_sums_from_products,
            identities.inertia_by_pairs,
            identities.coordinates_add_up,
        ),
        uses=("inertia-by-moments",),
    ),
    Outline(
        id="linkage-by-dissimilarities",
        place="Section 3.1, equations (6) to (8)",
        statement="With inertia defined by pairs, the rise in inertia is equation (6). On Euclidean distances it is "
        "the linkage of the points.",
        assumptions=(SYMMETRIC, WEIGHTS),
        obligations=(identities.linkage_by_pairs,),
        uses=("inertia-by-pairs",),
    ),
    Outline(
        id="linkage-by-kernel",
        place="Section 3.2, equations (9) and (10)",
        statement="Equation (10) on a kernel equals equation (6) on the squared dissimilarities of equation (9).",
        assumptions=("any symmetric matrix, positive definite or not", WEIGHTS),
        obligations=(identities.pair_sums_from_products, identities.linkage_by_kernel),
        uses=("linkage-by-dissimilarities",),
    ),
    Outline(
        id="diagonal-shift",
        place="Section 3.3",
        statement="Adding lambda to the diagonal of a similarity adds lambda to every linkage, so the legal runs "
        "stay the same.",
        assumptions=("any symmetric matrix", "any constraint", "weights of 1, or else entry i gains lambda / w_i"),
        obligations=(identities.shifted_linkage,),
        uses=("linkage-by-kernel",),
    ),
    Outline(
        id="shift-makes-a-kernel",
        place="Section 3.3",
        statement="A similarity has a least eigenvalue, and is positive definite once its diagonal gains a lambda that "
        "exceeds the absolute value of that eigenvalue.",
        assumptions=("any symmetric matrix",),
    ),
)
