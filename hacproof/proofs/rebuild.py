"""Make the atlas and its corpus from nothing: the solver finds each least size, and search finds a witness of it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from hacproof.io.writing import write_atomically
from hacproof.model.errors import BudgetError, InputError
from hacproof.model.progress import advance, listening
from hacproof.proofs import smt
from hacproof.proofs.atlas import FEWEST_OBJECTS, absent_at, atlas_id, theorem_against
from hacproof.proofs.linkage_table import linkage_outlines
from hacproof.proofs.prover import Proofs, prove_with
from hacproof.search.cases import CASES, AtlasCase
from hacproof.search.examples import Example
from hacproof.search.goals import find_defect
from hacproof.search.paper import ERRATUM_EXAMPLES, PAPER_EXAMPLES
from hacproof.search.stored import FOLDER, corpus

MOST_OBJECTS = 6


def rebuild_atlas(root: Path, *, fresh: bool = False) -> Proofs:
    """Write ``counterexamples/`` and ``reports/atlas.json`` under ``root``, once every cell is settled.

    A stored witness that still shows its case is kept, unless ``fresh``: so a newer NumPy, which draws other
    numbers, changes no file. Either way, it is then proved that none is smaller.
    """
    stored = {} if fresh else corpus()
    least_size = cache(_least_size)
    open_cases = [case for case in CASES if not theorem_against(case)]
    witnesses = {}
    for done, case in enumerate(open_cases, start=1):
        kept = stored.get(atlas_id(case))
        if kept is None or not _serves(kept, case):
            kept = _search(case, least_size(case._replace(data="dissimilarity")))
        witnesses[atlas_id(case)] = kept
        advance("settling the atlas", done, len(open_cases))
    proofs = prove_with(witnesses, [*map(atlas_id, CASES), *(cell.proof.id for cell in linkage_outlines())])
    write_atomically(root / "reports" / "atlas.json", proofs.atlas_json())
    for example in (*PAPER_EXAMPLES, *ERRATUM_EXAMPLES, *witnesses.values()):
        example.save(root / FOLDER / f"{example.id}.json")
    return proofs


def _least_size(case: AtlasCase) -> int:
    for n in range(FEWEST_OBJECTS, MOST_OBJECTS + 1):
        answer, _ = smt.ask_z3(absent_at(case, n).scripts().denial)
        if answer == "sat":
            return n
        if answer == "unknown":
            break
    raise BudgetError(f"Z3 did not find how many objects it takes to show {case.words}")


def _serves(example: Example, case: AtlasCase) -> bool:
    try:
        return bool(example.replay()) and case.is_shown_by(example)
    except InputError:
        return False


def _search(case: AtlasCase, n: int) -> Example:
    with listening(None):
        outcome = find_defect(
            case.height, case.defect, data=case.data, constraint=case.constraint, min_size=n, max_size=n
        )
    if outcome.example is None:
        raise BudgetError(f"no witness of {case.words}: {outcome.message}")
    return replace(outcome.example, id=atlas_id(case))
