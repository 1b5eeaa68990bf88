"""What a run of the prover finds. Text, JSON and the reports are views of these records."""

from dataclasses import dataclass, field
from typing import Literal

from hacproof.model.vocabulary import ConstraintKind, Method, Over
from hacproof.search.examples import Example

CheckMethod = Literal["sympy", "z3", "reference", "coq", "corpus", "sources"]
CheckOutcome = Literal["passed", "failed", "unknown"]
ClaimStatus = Literal["proved", "checked", "refuted", "failed", "undecided"]
Erratum = Literal["false", "argument", "slip"]

SETTLED = ("proved", "checked", "refuted")
PREPRINT_NOTE = (
    "Places and errata refer to the 2019 preprint, arXiv:1909.10923v1. The journal version (Journal of "
    "Classification 38, 2021) was not compared, and may have mended them."
)


@dataclass(frozen=True, kw_only=True)
class Check:
    """One thing that a machine checked in this run: a part of a claim, or a self-check of the prover.

    Parameters
    ----------
    id, statement : str
        Its name, and what was checked, in words.
    method : str
        "sympy" (an identity), "z3" (a lemma), "reference" (an exact replay), or "coq" (a theorem). A self-check may
        also have "corpus" (a look through the stored examples) or "sources" (a look at the text of the Coq files).
    outcome : str
        "passed", "failed" or "unknown".
    detail : str
        Why it did not pass.
    cvc5 : str or None
        The second solver's outcome, where it ran. If it finds a model the check fails; if it gives up, Z3's stands.
    smtlib : str or None
        A script to which any solver must answer "unsat".

    Examples
    --------
    >>> from hacproof.proofs import prove
    >>> [(check.method, check.outcome) for check in prove("proposition-1").claim("proposition-1").checks]
    [('z3', 'passed')]
    """

    id: str
    statement: str
    method: CheckMethod
    outcome: CheckOutcome
    detail: str = ""
    cvc5: CheckOutcome | None = None
    smtlib: str | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, object]:
        """The fields as JSON values, without the script."""
        return {name: value for name, value in vars(self).items() if name != "smtlib"}


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A mathematical statement, and how it stands.

    Parameters
    ----------
    id, place, statement : str
        Its name, where in the paper it belongs, and what it says in words.
    assumptions : tuple of str
        What it is asserted under.
    status : str
        "proved" (for every n), "checked" (up to ``up_to`` objects) or "refuted". It is "failed" or "undecided" when
        a check did not pass, here or in a claim that this one uses.
    checks : tuple of Check
        What this run checked of it.
    argument : str
        What joins the checks, in words. Empty where a theorem does that.
    uses : tuple of str
        The ids of the claims that it rests on.
    up_to : int or None
        For a checked claim, the number of objects.
    witnesses : tuple of Example
        The data and runs that it speaks of.
    erratum : str or None
        Where the preprint is wrong: "false" (a statement), "argument" (true, for another reason) or "slip". A claim
        that is refuted with no erratum is one that the paper refutes too.
    mended, mended_by : str
        The statement as it should read, and the id of the claim that establishes that.
    coq, coq_statement : str or None
        The name and the text of the Coq theorem that states all of the claim.
    quote : str
        For an erratum, the preprint's own words, with its formulas in LaTeX. Square brackets are ours.
    inference : str
        What we read into those words, where they do not say the statement outright.
    right_elsewhere : str
        Where the preprint has the matter right.

    Examples
    --------
    >>> from hacproof.proofs import prove
    >>> claim = prove("lance-williams").claim("lance-williams")
    >>> claim.status_text, claim.coq
    ('proved for every n', 'lance_williams')
    """

    id: str
    place: str
    statement: str
    assumptions: tuple[str, ...]
    status: ClaimStatus
    checks: tuple[Check, ...]
    argument: str = ""
    uses: tuple[str, ...] = ()
    up_to: int | None = None
    witnesses: tuple[Example, ...] = ()
    erratum: Erratum | None = None
    mended: str = ""
    mended_by: str | None = None
    coq: str | None = None
    coq_statement: str | None = None
    quote: str = ""
    inference: str = ""
    right_elsewhere: str = ""

    @property
    def is_settled(self) -> bool:
        """Whether it is proved, checked or refuted."""
        return self.status in SETTLED

    @property
    def status_text(self) -> str:
        """The status in words, with its range."""
        if self.status == "refuted" and self.erratum is None:
            return "refuted, as the paper says"
        wording = {"proved": "proved for every n", "checked": f"checked up to n = {self.up_to}"}
        return wording.get(self.status, self.status)

    def to_json(self) -> dict[str, object]:
        """The fields as JSON values."""
        return vars(self) | {
            "assumptions": list(self.assumptions),
            "uses": list(self.uses),
            "checks": [check.to_json() for check in self.checks],
            "witnesses": [witness.to_json() for witness in self.witnesses],
        }


@dataclass(frozen=True, kw_only=True)
class TableCell:
    """One cell of the paper's Table 1: is this height of Ward's method monotone?

    Parameters
    ----------
    method : str
        "HAC" (no constraint) or "CCHAC" (any constraint).
    data : str
        "euclidean" or "dissimilarity".
    height : str
        "linkage", "ess", "inertia" or "mean_inertia".
    claim : Claim
        Proved for a tick. Refuted for a cross, which its first witness shows.

    Examples
    --------
    >>> from hacproof.proofs import prove
    >>> [cell.monotone for cell in prove("table-1-cchac-euclidean-ess").table_1]
    [True]
    """

    method: str
    data: str
    height: str
    claim: Claim

    @property
    def monotone(self) -> bool | None:
        """None if the claim is not settled."""
        return {"proved": True, "refuted": False}.get(self.claim.status)


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One cell of the atlas: the fewest objects on which some legal run of Ward's method shows a defect.

    Parameters
    ----------
    constraint : str
        "none", "order" or "graph".
    data, height : str
        As in `TableCell`.
    defect : str
        "reversal", "crossover" or "hidden_reversal".
    smallest : int or None
        None if no number of objects shows it.
    witness : Example or None
        One of that size.
    proof : Claim
        That nothing smaller exists, or nothing at all.

    Examples
    --------
    >>> from hacproof.proofs import prove
    >>> [cell.smallest for cell in prove("atlas-order-euclidean-linkage-reversal").atlas]
    [3]
    """

    constraint: str
    data: str
    height: str
    defect: str
    smallest: int | None
    witness: Example | None
    proof: Claim

    def to_json(self) -> dict[str, object]:
        """The cell as it stands in reports/atlas.json."""
        witness = self.witness and f"counterexamples/{self.witness.id}.json"
        return vars(self) | {"witness": witness, "proof": _cited(self.proof)}


@dataclass(frozen=True, kw_only=True)
class LinkageCell:
    """One cell of the atlas's table of linkages: the fewest objects on which a merge is cheaper than the last.

    Parameters
    ----------
    method, over : str
        The linkage, as for `hacproof.cluster`.
    constraint : str
        "none", "order" or "graph".
    smallest : int or None
        None if it never reverses.
    points : tuple of tuple of int, or None
        That many Euclidean points on which it does.
    proof : Claim
        That nothing smaller reverses, or nothing at all.

    Examples
    --------
    >>> from hacproof.proofs import prove
    >>> [(cell.constraint, cell.smallest) for cell in prove("single-reverses-in-order").linkages]
    [('order', 3), ('graph', 3)]
    """

    method: Method
    over: Over
    constraint: ConstraintKind
    smallest: int | None
    points: tuple[tuple[int, ...], ...] | None
    proof: Claim

    def to_json(self) -> dict[str, object]:
        """The cell as it stands in reports/atlas.json."""
        return vars(self) | {"points": self.points and list(map(list, self.points)), "proof": _cited(self.proof)}


def _cited(proof: Claim) -> dict[str, object]:
    return {
        "claim": proof.id,
        "status": proof.status,
        "up_to": proof.up_to,
        "statement": proof.statement,
        "coq": proof.coq,
        "uses": list(proof.uses),
        "checks": [check.id for check in proof.checks],
    }
