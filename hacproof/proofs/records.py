"""What a run of the prover finds. Text, JSON and the reports are views of these records."""

from dataclasses import dataclass, field
from typing import Any

from hacproof.search.examples import Example

SETTLED = ("proved", "checked", "refuted")
PREPRINT_NOTE = (
    "Places and errata refer to the 2019 preprint, arXiv:1909.10923v1. The journal version (Journal of "
    "Classification 38, 2021) was not compared, and may have mended them."
)


@dataclass(frozen=True, kw_only=True)
class Check:
    """One machine-checked part of a claim."""

    id: str
    statement: str
    method: str  # "sympy" (an identity), "z3" (a lemma) or "reference" (an exact replay)
    outcome: str  # "passed", "failed" or "unknown"
    detail: str = ""  # why it did not pass
    cvc5: str | None = None  # the second solver's outcome, where it ran
    smtlib: str | None = field(default=None, repr=False)  # a script to which any solver must answer "unsat"

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "smtlib"}


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement and its status.

    The status is "proved" (for every n), "checked" (up to ``up_to`` objects) or "refuted". It is "failed" or
    "undecided" when a check did not pass, here or in a claim that this one uses.
    """

    id: str
    place: str
    statement: str
    assumptions: tuple[str, ...]
    status: str
    checks: tuple[Check, ...]
    argument: str = ""  # what joins the checks, by hand; empty where they are the whole proof
    uses: tuple[str, ...] = ()  # ids of claims
    up_to: int | None = None
    witnesses: tuple[Example, ...] = ()
    # Where the preprint is wrong: "false" (a statement), "argument" (true, for another reason) or "slip".
    # A claim that is refuted with no erratum is one that the paper refutes too.
    erratum: str | None = None
    mended: str = ""  # the statement as it should read
    mended_by: str | None = None  # the id of the claim that establishes it

    @property
    def is_settled(self) -> bool:
        return self.status in SETTLED

    @property
    def status_text(self) -> str:
        if self.status == "refuted" and self.erratum is None:
            return "refuted, as the paper says"
        wording = {"proved": "proved for every n", "checked": f"checked up to n = {self.up_to}"}
        return wording.get(self.status, self.status)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "assumptions": list(self.assumptions),
            "uses": list(self.uses),
            "checks": [check.to_dict() for check in self.checks],
            "witnesses": [witness.to_dict() for witness in self.witnesses],
        }


@dataclass(frozen=True, kw_only=True)
class TableCell:
    """One cell of the paper's Table 1: is this height monotone?"""

    method: str  # "HAC" or "CCHAC"
    data: str  # "euclidean" or "dissimilarity"
    height: str
    claim: Claim  # proved for a tick; refuted for a cross, which its first witness shows

    @property
    def monotone(self) -> bool | None:
        return {"proved": True, "refuted": False}.get(self.claim.status)


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One cell of the atlas: the least number of objects on which some legal run shows a defect."""

    constraint: str  # "none", "order" or "graph"
    data: str  # "euclidean" or "dissimilarity"
    height: str
    defect: str
    smallest: int | None  # None: never
    witness: Example | None
    proof: Claim  # that nothing smaller exists, or nothing at all

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "witness": self.witness and f"counterexamples/{self.witness.id}.json",
            "proof": {
                "claim": self.proof.id,
                "status": self.proof.status,
                "up_to": self.proof.up_to,
                "statement": self.proof.statement,
                "uses": list(self.proof.uses),
                "checks": [check.id for check in self.proof.checks],
            },
        }
