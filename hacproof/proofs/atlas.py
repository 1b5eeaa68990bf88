"""The atlas: for each case, a theorem that it never occurs, or a witness and a proof that none is smaller.

Given the merges, heights and legality are linear in the squared dissimilarities, so Z3 decides each size. What no
dissimilarity shows, no Euclidean data do; and each Euclidean witness has the least size for dissimilarities.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial

import z3

from hacproof.linkages import space_of
from hacproof.model.errors import InputError
from hacproof.proofs.obligations import Lemma, Outline, Replay, Symbols
from hacproof.search.cases import CASES, WORDS, AtlasCase
from hacproof.search.encoding import Runs
from hacproof.search.examples import Example
from hacproof.search.terms import Term

FEWEST_OBJECTS = 3  # a defect compares two merges

_ENCODED = "The formula for all runs, which the lemmas on smaller sizes rest on, is true of the witness."


def theorem_against(case: AtlasCase) -> str | None:
    """The id of the claim that rules the case out for every n, if one does."""
    match case:
        case AtlasCase("none", _, "linkage", _):
            return "unconstrained-linkage-is-monotone"
        case AtlasCase("none", _, "ess", _):
            return "unconstrained-ess-is-monotone"
        case AtlasCase(_, "euclidean", "ess", _):
            return "euclidean-ess-is-monotone"
        case AtlasCase(_, _, "linkage", "hidden_reversal"):
            return "proposition-1"
        case AtlasCase(_, _, "ess", "hidden_reversal"):
            return "ess-reversals-are-crossovers"
        case AtlasCase("none", _, "inertia", "crossover") | AtlasCase(_, "euclidean", "inertia", "crossover"):
            return "inertia-has-no-crossover"
    return None


def atlas_id(case: AtlasCase) -> str:
    """The id of the case's claim, and of its witness."""
    return f"atlas-{case.id}"


def absent_at(case: AtlasCase, n: int) -> Lemma:
    """No dissimilarity on exactly ``n`` objects shows the case, and so no Euclidean data does."""
    general = case._replace(data="dissimilarity")

    def build(v: Symbols) -> Term:
        runs = Runs(n, case.constraint)
        v.assume(*(squared >= 0 for squared in runs.values.values()))
        return z3.Not(runs.shows(case.height, case.defect))

    return Lemma(f"absent-{general.id}-{n}", f"No legal run on {n} objects shows {general.words}.", build, linear=True)


def uncontradicted(case: AtlasCase, stored: Mapping[str, Example]) -> Replay:
    def holds() -> bool:
        if shown := [name for name, example in stored.items() if case.is_shown_by(example)]:
            raise InputError(f"{shown[0]} does")
        return True

    return Replay(f"{atlas_id(case)}-uncontradicted", f"No stored example shows {case.words}.", holds, "corpus")


def atlas_outlines(stored: Mapping[str, Example]) -> dict[AtlasCase, Outline]:
    runs_on = cache(Runs)
    return {case: _outline(case, stored, runs_on) for case in CASES}


def _outline(case: AtlasCase, stored: Mapping[str, Example], runs_on: Callable[[int, str], Runs]) -> Outline:
    name, witness = atlas_id(case), stored.get(atlas_id(case))
    outline = partial(Outline, id=name, place="Atlas", assumptions=("all weights are 1", "ties are broken in any way"))
    if theorem := theorem_against(case):
        # A crossover is ruled out by way of the reversals, except by the theorem that speaks of crossovers.
        indirect = case.defect == "crossover" and case.height != "inertia"
        uses = (theorem, "crossover-needs-a-reversal") if indirect else (theorem,)
        statement, guards = f"No legal run shows {case.words}.", (uncontradicted(case, stored),)
        return outline(statement=statement, uses=uses, guards=guards)
    if witness is None:
        missing = Replay(f"{name}-stored", "A witness is stored; `hacproof search atlas` makes one.", lambda: False)
        return outline(statement=f"Some legal run shows {case.words}.", status="checked", obligations=(missing,))
    shown = Replay(f"{name}-shown", f"The witness shows {case.words}.", partial(case.is_shown_by, witness))
    is_encoded = partial(_is_found_by_the_formula, case, witness, runs_on)
    argument = f"A {WORDS[case.defect]} compares two merges, so it takes at least {FEWEST_OBJECTS} objects."
    if witness.n > FEWEST_OBJECTS:
        argument += " Each lemma covers every sequence of merges at its size, in linear arithmetic."
        argument += " Euclidean distances are dissimilarities too." if case.data == "euclidean" else ""
    return outline(
        statement=f"It takes {witness.n} objects, and no fewer, to show {case.words}.",
        status="checked",
        up_to=witness.n,
        obligations=(*(absent_at(case, n) for n in range(FEWEST_OBJECTS, witness.n)), shown),
        guards=(Replay(f"{name}-encoded", _ENCODED, is_encoded, "z3"),),
        argument=argument,
        uses=("heights-are-sums", "inertia-by-pairs") if case.data == "euclidean" else ("heights-are-sums",),
        witnesses=(witness,),
    )


def _is_found_by_the_formula(case: AtlasCase, witness: Example, runs_on: Callable[[int, str], Runs]) -> bool:
    """A formula that is always false would show every size to be too small. Only the last two steps are left open."""
    runs, space = runs_on(witness.n, case.constraint), space_of(witness.problem)
    merges = tuple((min(pair), max(pair)) for pair in witness.merges)
    start = merges[: witness.steps_showing(case.defect, case.height)[0] - 2]
    terms = [dict(runs.next_steps(start[:step]))[start[: step + 1]] for step in range(len(start))]
    terms.append(runs.shows(case.height, case.defect, start))
    constraint = witness.problem.constraint
    edges = set(runs.edges) if constraint.kind == "none" else {(min(e), max(e)) for e in constraint.edges.tolist()}
    values = [(unknown, z3.RealVal(str(space.value(*pair)))) for pair, unknown in runs.values.items()]
    values += [(unknown, z3.BoolVal(pair in edges)) for pair, unknown in runs.edges.items()]
    return z3.is_true(z3.simplify(z3.substitute(z3.And(terms), *values)))
