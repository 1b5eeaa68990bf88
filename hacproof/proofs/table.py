"""Table 1 of the paper: each tick is a theorem, and each cross a witness."""

from collections.abc import Mapping
from functools import partial
from itertools import product

from hacproof.model.vocabulary import HEIGHTS
from hacproof.proofs.atlas import atlas_id, theorem_against, uncontradicted
from hacproof.proofs.obligations import Outline, Replay
from hacproof.proofs.replays import in_order
from hacproof.search import paper
from hacproof.search.cases import DATA, WORDS, AtlasCase
from hacproof.search.examples import Example

METHODS = {"HAC": "none", "CCHAC": "graph"}

_CROSSES = {
    **{("HAC", data, "inertia"): paper.FIGURE_3 for data in DATA},
    **{("HAC", data, "mean_inertia"): paper.FIGURE_11 for data in DATA},
    ("CCHAC", "euclidean", "linkage"): paper.FIGURE_1,
    ("CCHAC", "euclidean", "inertia"): in_order(paper.FIGURE_3),
    ("CCHAC", "euclidean", "mean_inertia"): in_order(paper.FIGURE_11),
    **{("CCHAC", "dissimilarity", height): paper.FIGURE_4 for height in HEIGHTS},
}


def table_outlines(stored: Mapping[str, Example]) -> dict[tuple[str, str, str], Outline]:
    return {cell: _outline(*cell, stored) for cell in product(METHODS, DATA, HEIGHTS)}


def _outline(method: str, data: str, height: str, stored: Mapping[str, Example]) -> Outline:
    case = AtlasCase(METHODS[method], data, height, "reversal")
    name = f"table-1-{method.lower()}-{data}-{height}".replace("_", "-")
    outline = partial(
        Outline,
        id=name,
        place="Table 1",
        statement=f"Under {method}, the {WORDS[height]} of {WORDS[data]} never falls.",
        assumptions=("no constraint" if method == "HAC" else "any constraint",),
    )
    if theorem := theorem_against(case):
        return outline(uses=(theorem,), guards=(uncontradicted(case, stored),), coq=atlas_id(case).replace("-", "_"))
    witness = _CROSSES[method, data, height]
    shown = Replay(f"{name}-shown", f"{witness.place} shows {case.words}.", partial(case.is_shown_by, witness))
    return outline(status="refuted", obligations=(shown,), witnesses=(witness,))
