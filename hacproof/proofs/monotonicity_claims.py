"""Claims about any linkage: that it has a run, and the two cited results on when it cannot reverse."""

from hacproof.proofs.assumptions import ANY_CONSTRAINT, ANY_LINKAGE, NO_CONSTRAINT
from hacproof.proofs.obligations import Outline

_PLACE = "Section 4.3, after {}"
_BATAGELJ, _FERLIGOJ = _PLACE.format("Batagelj (1981)"), _PLACE.format("Ferligoj and Batagelj (1982)")
_UPDATE = "the update alpha_1 d_AC + alpha_2 d_BC + beta d_AB + gamma |d_AC - d_BC|"
_VARYING = "the coefficients may depend on the three clusters"

OUTLINES = (
    Outline(
        id="a-legal-run-exists",
        place="Section 2, Algorithms 1 and 2",
        statement="Any legal start extends to a legal run that leaves no two clusters contiguous. So no result about "
        "legal runs holds for want of them.",
        assumptions=(ANY_LINKAGE, ANY_CONSTRAINT),
    ),
    Outline(
        id="batagelj",
        place=_BATAGELJ,
        statement="With no constraint, a linkage never falls if gamma + min(alpha_1, alpha_2) >= 0, "
        "alpha_1 + alpha_2 >= 0 and alpha_1 + alpha_2 + beta >= 1, provided that none between objects is negative.",
        assumptions=(_UPDATE, _VARYING, NO_CONSTRAINT),
    ),
    Outline(
        id="batagelj-is-necessary",
        place=_BATAGELJ,
        statement="Coefficients that never reverse on three objects, with no constraint, meet Batagelj's three "
        "conditions.",
        assumptions=(_UPDATE, "constant coefficients"),
    ),
    Outline(
        id="ferligoj-batagelj",
        place=_FERLIGOJ,
        statement="Under any constraint, a linkage never falls if it meets Batagelj's conditions and "
        "gamma + min(alpha_1, alpha_2) + beta >= 1, provided that no linkage between two clusters, contiguous or not, "
        "is ever negative. That is so if beta >= 0 and none between objects is.",
        assumptions=(_UPDATE, _VARYING, ANY_CONSTRAINT),
    ),
    Outline(
        id="ferligoj-batagelj-needs-signs",
        place=_FERLIGOJ,
        statement="Our statement needs its proviso on signs: alpha_1 = alpha_2 = 2, beta = -1 and gamma = 0 meet the "
        "conditions, yet reverse on four objects in order. We have not compared it with the published theorem.",
        assumptions=(_UPDATE,),
        status="checked",
        up_to=4,
        coq="ferligoj_batagelj_needs_signs",
    ),
    Outline(
        id="ferligoj-batagelj-is-necessary",
        place=_FERLIGOJ,
        statement="Coefficients that never reverse on three objects, under any constraint, meet Batagelj's "
        "conditions and gamma + min(alpha_1, alpha_2) + beta >= 1.",
        assumptions=(_UPDATE, "constant coefficients"),
    ),
)
