"""The prover's findings, for a terminal."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import groupby
from textwrap import fill, indent

from hacproof.model.layout import aligned
from hacproof.model.phrases import counted, listed
from hacproof.model.vocabulary import CONSTRAINT_KINDS, DEFECTS, HEIGHTS
from hacproof.proofs.prover import Proofs
from hacproof.proofs.records import PREPRINT_NOTE, Cell, Check, CheckMethod, Claim, ClaimStatus, LinkageCell
from hacproof.search.cases import CASES
from hacproof.search.text import WIDTH

_ERRATA = {"false": "false as printed", "argument": "a wrong argument", "slip": "a slip"}
_STATUSES: dict[ClaimStatus, str] = {
    "proved": "proved for every n",
    "checked": "checked up to a size",
    "refuted": "refuted",
    "failed": "failed",
    "undecided": "undecided",
}
_CHECKERS: dict[CheckMethod, str] = {"sympy": "SymPy", "z3": "Z3", "reference": "exact replay"}


def summary_text(proofs: Proofs) -> str:
    """What a whole run found, and anything that went wrong in full."""
    errata = [f"  {claim.id:<29}{_ERRATA[claim.erratum]}" for claim in proofs.errata if claim.erratum]
    blocks = ["\n".join(["Errata to the 2019 preprint (the journal version was not compared)", *errata])]
    ending = "`hacproof prove --list` lists every claim, and `hacproof prove CLAIM` shows one with its theorem."
    return "\n\n".join([*blocks, *_troubles(proofs, ()), _totals(proofs), ending])


def proofs_text(proofs: Proofs, *, detailed: Collection[str] = ()) -> str:
    """Every claim, with the atlas as a grid. If claims are named, those alone, with each of their parts."""
    in_grid = {cell.proof.id for cell in proofs.atlas} if not detailed and len(proofs.atlas) == len(CASES) else set()
    shown = [claim for claim in proofs.claims if claim.id in detailed or not (detailed or claim.id in in_grid)]
    blocks = ["\n".join(_claim_lines(claim, bool(detailed))) for claim in shown]
    if in_grid:
        blocks += [atlas_text(proofs.atlas), linkages_text(proofs.linkages)]
    if not detailed or proofs.errata:
        blocks.append(fill(PREPRINT_NOTE, WIDTH))
    return "\n\n".join([*blocks, *_troubles(proofs, [claim.id for claim in shown]), _totals(proofs)])


def linkages_text(cells: Collection[LinkageCell]) -> str:
    rows: list[list[str]] = [["method", "over", *CONSTRAINT_KINDS]]
    for linkage, row in groupby(cells, lambda cell: (cell.method, cell.over)):
        sizes = {cell.constraint: str(cell.smallest or "-") for cell in row}
        rows.append([*linkage, *(sizes.get(constraint, "") for constraint in CONSTRAINT_KINDS)])
    return _grid("on which each linkage reverses", rows)


def atlas_text(cells: Collection[Cell]) -> str:
    rows: list[list[str]] = [["constraint", "data", *HEIGHTS]]
    for setting, row in groupby(cells, lambda cell: (cell.constraint, cell.data)):
        by_height = groupby(row, lambda cell: cell.height)
        rows.append([*setting, *(" / ".join(str(cell.smallest or "-") for cell in three) for _, three in by_height)])
    return _grid(f"that show a {' / '.join(DEFECTS).replace('_', ' ')}", rows)


def _grid(which: str, rows: list[list[str]]) -> str:
    return "\n  ".join([f"Atlas: the fewest objects {which} (-: never, for any n)", *aligned(rows)])


def _claim_lines(claim: Claim, detailed: bool) -> Iterator[str]:
    yield f"{claim.id}: {claim.status_text}" + (f" ({_ERRATA[claim.erratum]})" if claim.erratum else "")
    entries = [
        ("place", claim.place),
        ("printed", claim.quote and f'"{claim.quote}"'),
        ("claim", claim.statement),
        ("inferred", claim.inference),
        ("assumes", "; ".join(claim.assumptions)),
        ("theorem", claim.coq),
        ("by machine", "" if detailed else ", ".join(f"{check.id} ({check.method})" for check in claim.checks)),
        *((check.outcome, _check_text(check)) for check in claim.checks if detailed or check.outcome != "passed"),
        ("by hand", claim.argument),
        ("uses", ", ".join(claim.uses)),
        ("witness", ", ".join(witness.id for witness in claim.witnesses)),
        ("mended", claim.mended and f"{claim.mended} See {claim.mended_by}."),
        ("elsewhere", claim.right_elsewhere),
    ]
    for label, text in entries:
        if text:
            yield _entry(label, text)
        if label == "theorem" and claim.coq_statement and detailed:
            yield indent(claim.coq_statement, " " * 16)


def _check_text(check: Check) -> str:
    return f"{check.id} ({check.method}): {check.statement}" + (f" ({check.detail})" if check.detail else "")


def _entry(label: str, text: str) -> str:
    return fill(text, WIDTH, initial_indent=f"  {label:<12}", subsequent_indent=" " * 14, break_on_hyphens=False)


def _troubles(proofs: Proofs, already_shown: Collection[str]) -> list[str]:
    """Each check that did not pass, once, and the claims that it leaves unsettled."""
    shown = {check.id for id in already_shown for check in proofs.claim(id).checks}
    faults = {check.id: check for check in (*proofs.self_checks, *proofs.checks) if check.outcome != "passed"}
    lines = []
    for first, *alike in _grouped([check for id, check in faults.items() if id not in shown]):
        more = f" ({counted(len(alike), 'more check')} likewise)" if alike else ""
        lines.append(_entry(first.outcome, _check_text(first) + more))
    for status in ("failed", "undecided"):
        if ids := [claim.id for claim in proofs.claims if claim.status == status and claim.id not in already_shown]:
            lines.append(_entry(status, f"{counted(len(ids), 'claim')}: {listed(ids)}"))
    return ["\n".join(["Not established", *lines])] if lines else []


def _grouped(faults: list[Check]) -> list[list[Check]]:
    """One error in the theory fails every theorem alike."""
    groups: dict[str, list[Check]] = {}
    for check in faults:
        groups.setdefault(check.detail if check.method == "coq" else check.id, []).append(check)
    return list(groups.values())


def _totals(proofs: Proofs) -> str:
    results = Counter(claim.status for claim in proofs.results)
    counts = [f"{results[status]} {words}" for status, words in _STATUSES.items() if results[status]]
    lines = [_total("results", ", ".join(counts))] if counts else []
    if cells := [claim for claim in proofs.claims if claim.place in ("Table 1", "Atlas")]:
        settled = sum(claim.is_settled for claim in cells)
        lines.append(_total("cells", f"{settled} of {len(cells)} settled, in Table 1 and the atlas of Ward's heights"))
    passed = Counter(check.method for check in proofs.checks if check.outcome == "passed")
    parts = [f"{passed[method]} by {name}" for method, name in _CHECKERS.items() if passed[method]]
    sound = [check for check in proofs.self_checks if check.outcome == "passed" and check.method != "coq"]
    steps = f"{counted(sum(passed[method] for method in _CHECKERS), 'part')} ({', '.join(parts)}) and " if parts else ""
    lines.append(_total("rechecked", steps + counted(len(sound), "self-check")))
    if second := Counter(check.cvc5 for check in proofs.checks if check.cvc5):
        lines.append(_total("cvc5", f"confirmed {second['passed']} of {second.total()} identities and lemmas"))
    return "\n".join([*lines, _coq_total(proofs)])


def _coq_total(proofs: Proofs) -> str:
    named = len({claim.coq for claim in proofs.claims if claim.coq})
    if not proofs.ran_coq:
        theorems = f"the {counted(named, 'Coq theorem')} that these claims name, nor " if named else ""
        return _total("not rechecked", f"{theorems}the Python formulas against Coq's definitions; --coq does that")
    accepted = {check.id for check in (*proofs.checks, *proofs.self_checks) if check.outcome == "passed"}
    theorems_passed = len({claim.coq for claim in proofs.claims if f"coq-{claim.coq}" in accepted})
    parts = [f"{theorems_passed} of {counted(named, 'theorem')} that these claims name"]
    for prefix, noun in (("coq-python_", "Python formulas"), ("coq-legal_", "example runs")):
        ids = {check.id for check in proofs.self_checks if check.id.startswith(prefix)}
        parts.append(f"{len(ids & accepted)} of {len(ids)} {noun}")
    return _total("Coq", f"accepted {', '.join(parts)}")


def _total(label: str, text: str) -> str:
    return fill(f"{label}: {text}", WIDTH, subsequent_indent="  ", break_on_hyphens=False)
