"""Check every claim, and give each the status that it has earned."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from hacproof.io.json_writer import json_text
from hacproof.model.errors import HacproofError
from hacproof.proofs import height_claims, linkage_claims, monotonicity_claims
from hacproof.proofs.atlas import atlas_outlines
from hacproof.proofs.linkage_table import linkage_outlines
from hacproof.proofs.records import PREPRINT_NOTE, Cell, Check, Claim, LinkageCell, TableCell
from hacproof.proofs.self_checks import self_checks
from hacproof.proofs.settling import require_known, settle
from hacproof.proofs.table import table_outlines
from hacproof.search.cases import CASES
from hacproof.search.examples import Example
from hacproof.search.stored import corpus


@dataclass(frozen=True)
class Proofs:
    """What `prove` returns.

    Parameters
    ----------
    claims : tuple of Claim
        In the paper's order, then the cells of its Table 1 and of the atlas.
    table_1 : tuple of TableCell
        The cells of Table 1 that are among the claims.
    atlas : tuple of Cell
        The settled cells of the atlas of Ward's heights.
    linkages : tuple of LinkageCell
        The settled cells of the atlas's table of linkages.
    self_checks : tuple of Check
        Checks that the prover's own tools work. They prove no claim, but none may fail.
    ran_coq : bool
        Whether Coq rechecked the theorems in this run.

    Examples
    --------
    >>> prove("crossover-needs-a-reversal")
    <Proofs: 1 of 1 claims settled>
    """

    claims: tuple[Claim, ...]
    table_1: tuple[TableCell, ...]
    atlas: tuple[Cell, ...]
    linkages: tuple[LinkageCell, ...] = ()
    self_checks: tuple[Check, ...] = ()
    ran_coq: bool = False

    @property
    def holds(self) -> bool:
        """Whether every claim is settled and every self-check passed."""
        sound = all(check.outcome == "passed" for check in self.self_checks)
        return sound and all(claim.is_settled for claim in self.claims)

    @property
    def results(self) -> tuple[Claim, ...]:
        """The claims other than the cells of Table 1 and of Ward's atlas, most of which only cite one of these."""
        return tuple(claim for claim in self.claims if claim.place not in ("Table 1", "Atlas"))

    @property
    def errata(self) -> tuple[Claim, ...]:
        """The claims that the preprint has wrong."""
        return tuple(claim for claim in self.claims if claim.erratum)

    @property
    def checks(self) -> tuple[Check, ...]:
        """Each check of the claims once, though several claims may share it."""
        return tuple({check.id: check for claim in self.claims for check in claim.checks}.values())

    def claim(self, id: str) -> Claim:
        """The claim with this id. Raises `InputError`, naming the nearest, if this run has none."""
        by_id = {claim.id: claim for claim in self.claims}
        require_known(id, by_id)
        return by_id[id]

    def to_json(self) -> dict[str, object]:
        """The document that ``hacproof prove --format json`` prints."""
        return {
            "format": "hacproof-proofs",
            "format_version": 1,
            "note": PREPRINT_NOTE,
            "holds": self.holds,
            "ran_coq": self.ran_coq,
            "claims": [claim.to_json() for claim in self.claims],
            "self_checks": [check.to_json() for check in self.self_checks],
        }

    def atlas_json(self) -> str:
        """The text of reports/atlas.json.

        Raises `HacproofError` unless every cell is settled, as a missing one would read as "never".
        """
        settled, wanted = len(self.atlas) + len(self.linkages), len(CASES) + len(linkage_outlines())
        if settled != wanted:
            raise HacproofError(f"only {settled} of {wanted} atlas cells are settled; see `hacproof prove`")
        cells, linkages = ([cell.to_json() for cell in table] for table in (self.atlas, self.linkages))
        return json_text({"format": "hacproof-atlas", "format_version": 1, "cells": cells, "linkages": linkages})

    def __repr__(self) -> str:
        return f"<Proofs: {sum(claim.is_settled for claim in self.claims)} of {len(self.claims)} claims settled>"


def prove(*ids: str, cvc5: bool = False, coq: bool = False) -> Proofs:
    """Check claims about hierarchical clustering: those of arXiv:1909.10923v1, and those of the atlas.

    Each claim that holds for every number of objects is a theorem in the Coq sources that ship with hacproof. Its
    lemmas are always checked again with SymPy and Z3, and examples with the exact reference.

    Parameters
    ----------
    *ids : str
        The claims to check, with all that they rest on. By default, every claim.
    cvc5 : bool
        Recheck each lemma with the solver cvc5.
    coq : bool
        Run Coq on the theorems, on the Python formulas and on the stored examples.

    Returns
    -------
    Proofs
        Each claim with its status. A check that fails is no error: see `Proofs.holds`.

    Raises
    ------
    InputError
        If an id is not a claim's.
    MissingExtraError
        If cvc5 or Coq is asked for and is not installed.

    Examples
    --------
    >>> prove("lance-williams").claim("lance-williams").status
    'proved'
    """
    return prove_with(corpus(), ids, cvc5=cvc5, coq=coq)


def prove_with(
    witnesses: Mapping[str, Example], ids: Iterable[str] = (), *, cvc5: bool = False, coq: bool = False
) -> Proofs:
    table, atlas, reversing = table_outlines(witnesses), atlas_outlines(witnesses), linkage_outlines()
    results = [*linkage_claims.OUTLINES, *height_claims.OUTLINES, *monotonicity_claims.OUTLINES]
    outlines = [*results, *reversing.values(), *table.values(), *atlas.values()]
    stored = witnesses.values() if coq else None
    claims, guards = settle(outlines, ids, guards=self_checks(witnesses), cvc5=cvc5, coq_examples=stored)
    settled = {id: claim for id, claim in claims.items() if claim.is_settled}
    table_cells = tuple(
        TableCell(method=method, data=data, height=height, claim=claims[outline.id])
        for (method, data, height), outline in table.items()
        if outline.id in claims
    )
    cells = tuple(
        Cell(**case._asdict(), smallest=proof.up_to, witness=next(iter(proof.witnesses), None), proof=proof)
        for case, outline in atlas.items()
        if (proof := settled.get(outline.id))
    )
    linkages = tuple(replace(cell, proof=settled[cell.proof.id]) for cell in reversing if cell.proof.id in settled)
    return Proofs(tuple(claims.values()), table_cells, cells, linkages, guards, coq)
