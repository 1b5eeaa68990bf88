"""The prover's results as numbered statements: the errata, and the appendix of proofs."""

import html
import re
from collections import Counter
from collections.abc import Iterable

from hacproof.model.phrases import counted
from hacproof.proofs import Claim, Proofs
from hacproof.proofs.records import PREPRINT_NOTE
from hacproof.reporting.document import Table, wrapping
from hacproof.reporting.examples import data_in_words
from hacproof.reporting.notation import typeset
from hacproof.reporting.text import Symbol, Text, joined, substituted
from hacproof.reporting.views import latex_text

TRIANGLE_NOTE = "A matrix is given by the rows of its upper triangle; a dissimilarity, without its diagonal."

COVERAGE = (
    "Every statement called “proved for every n” here is a theorem in the Coq sources that ship with hacproof. Making "
    "this report does not run Coq; hacproof prove --coq does. What is proved only up to a size rests on Z3: the least "
    "sizes above 3, the deepest reversals, and the properties of the linkages."
)

_ERRATA = {"false": "False as printed.", "argument": "The argument fails.", "slip": "A slip."}
_FORMULA = re.compile(r"\$(.*?)\$")
# The formulas within the quotations, for the formats that do not read LaTeX.
_QUOTED_FORMULAS = {
    r"\bar{x}_G = n^{-1}\sum_{i=1}^n x_i": "x̄<sub>G</sub> = n<sup>-1</sup> Σ<sub>i=1</sub><sup>n</sup> x<sub>i</sub>",
    r"\mathcal{P}_{t+1} = \{G_u^{t+1}\}_{u=1,\ldots,n-t-1}": (
        "P<sub>t+1</sub> = {G<sub>u</sub><sup>t+1</sup>}<sub>u=1,…,n-t-1</sub>"
    ),
    r"\delta(G_l, G_r) \geq \min": "δ(G<sub>l</sub>, G<sub>r</sub>) ≥ min",
    r"(\mbox{ESS}_t)_t": "(ESS<sub>t</sub>)<sub>t</sub>",
}
_READING_COQ = (
    "In a theorem, n is the number of objects, w their weights, d the matrix that enters the linkage, edge the "
    "contiguity, and run a list of merges with the newest first. A run is legal if each merge joins two contiguous "
    "clusters at the least linkage. The files Definitions.v and Vocabulary.v define every other word."
)


def cited(proofs: Proofs, ids: Iterable[str]) -> str:
    """Such as "Results 3 and 12", by their rows in the table of results."""
    numbers = {claim.id: number for number, claim in enumerate(proofs.results, start=1)}
    *others, last = sorted(numbers[id] for id in ids)
    return f"Results {', '.join(map(str, others))} and {last}" if others else f"Result {last}"


def errata_table(proofs: Proofs) -> Table:
    rows = [
        [
            claim.place,
            _printed(claim),
            (_ERRATA[claim.erratum or ""], " ", _evidence(claim)),
            (typeset(claim.mended), _established(proofs, claim)),
            typeset(claim.right_elsewhere),
        ]
        for claim in sorted(proofs.errata, key=lambda claim: list(_ERRATA).index(claim.erratum or ""))
    ]
    shares = {
        "Place": 0.12,
        "The preprint's words": 0.26,
        "What is wrong": 0.22,
        "What holds": 0.21,
        "Where the preprint is right": 0.19,
    }
    caption = "Errata to the 2019 preprint (the journal version was not compared)"
    notes = [PREPRINT_NOTE, "In a quotation, square brackets are ours.", TRIANGLE_NOTE]
    return Table("errata", caption, wrapping(shares), rows, notes)


def results_summary(proofs: Proofs) -> str:
    statuses = Counter(claim.status for claim in proofs.results)
    methods = Counter(check.method for check in proofs.checks)
    return (
        f"Of {counted(len(proofs.results), 'distinct statement')}, {statuses['proved']} are proved for every n, "
        f"{statuses['checked']} are checked up to a size, and {statuses['refuted']} are refuted. The cells of Table 1 "
        "and of the atlas of Ward's heights are not counted among them. Apart from Coq, the statements and the cells "
        f"are checked by {methods['sympy']} SymPy identities, {methods['z3']} Z3 lemmas and {methods['reference']} "
        "replays in exact arithmetic."
    )


def claims_table(proofs: Proofs) -> Table:
    rows = [
        [str(number), claim.place, typeset(claim.statement), typeset("; ".join(claim.assumptions)), claim.status_text]
        for number, claim in enumerate(proofs.results, start=1)
    ]
    shares = {"Result": 0.07, "Place": 0.16, "Statement": 0.39, "Assumptions": 0.26, "Status": 0.12}
    return Table("claims", "The results, besides the cells of Table 1 and of the atlas", wrapping(shares), rows)


def proofs_table(proofs: Proofs) -> Table:
    rows: list[list[Text]] = []
    for number, claim in enumerate(proofs.results, start=1):
        verdict = "Refuted: " if claim.status == "refuted" else ""
        rows.append([str(number), (verdict, typeset(claim.statement)), _theorem(claim) or _evidence(claim)])
    shares = {"Result": 0.07, "In words": 0.33, "The Coq theorem, or what exact arithmetic shows": 0.6}
    return Table("proofs", "What settles each result", wrapping(shares), rows, [_READING_COQ])


def _theorem(claim: Claim) -> Symbol | None:
    if claim.coq_statement is None:
        return None
    text = " ".join(f"Theorem {claim.coq} : {claim.coq_statement}.".split())
    return Symbol(text, latex_text.typewritten(text), f"<code>{html.escape(text)}</code>", f"`{text}`")


def _printed(claim: Claim) -> Text:
    quotation = "“", substituted(claim.quote, _FORMULA, _formula), "”"
    return (quotation, " Our inference, not its words: ", typeset(claim.inference)) if claim.inference else quotation


def _formula(found: re.Match[str]) -> Symbol:
    marked_up = _QUOTED_FORMULAS.get(found[1], found[1])
    return Symbol(found[0], found[0], marked_up, marked_up)


def _evidence(claim: Claim) -> Text:
    shown = [typeset(check.statement) for check in claim.checks if not check.id.startswith(("replay-", "coq-"))]
    own = [witness for witness in claim.witnesses if not witness.place.startswith("Figure")]
    parts = [*shown, *(("Witness: ", data_in_words(witness), ".") for witness in own)]
    return joined(parts or ["The printed run is legal, and has these reversals."], " ")


def _established(proofs: Proofs, claim: Claim) -> str:
    if claim.mended_by is None:
        return ""
    return f" ({cited(proofs, [claim.mended_by])}, {proofs.claim(claim.mended_by).status_text}.)"
