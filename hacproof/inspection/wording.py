"""An inspection in words. The terminal and the HTML page share these sentences."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from hacproof.explain.parting import counts_text
from hacproof.inspection.answers import Answer, Witness
from hacproof.inspection.defects import Defects
from hacproof.inspection.facts import Facts, Ties
from hacproof.inspection.guarantees import Guarantee
from hacproof.judge.wording import cluster_text, number_text, steps_text
from hacproof.model.numbers import to_exact
from hacproof.model.phrases import counted
from hacproof.model.problem import Problem

USUAL_CUTS = 20  # few analyses report more clusters
_MOST_SIZES = 12
_MOST_TERMS = 8
_WIDTH = 100


@dataclass(frozen=True)
class Line:
    question: str
    answer: str
    details: Sequence[str] = ()


def as_text(found: Facts, advice: Sequence[str]) -> str:
    lines = [] if found.report is None else [f"verdict: {found.report}"]
    for line in answer_lines(found):
        lines += [f"{line.question}: {line.answer}", *(f"  {detail}" for detail in line.details)]
    lines.append(f"{heights_title(found)}:")
    lines += [f"  {height:<13} {promise:<15} {fact}".rstrip() for height, promise, _, fact in height_rows(found)]
    lines += [f"note: {note}" for note in found.notes]
    lines.append("advice:")
    wrapping = textwrap.TextWrapper(_WIDTH, "  - ", "    ", break_on_hyphens=False, break_long_words=False)
    return "\n".join([*lines, *map(wrapping.fill, advice)])


def answer_lines(found: Facts) -> list[Line]:
    answers = [_geometry("Euclidean", found.euclidean, found.problem)]
    if found.kernel is not None:
        answers.append(_geometry("true kernel", found.kernel, found.problem, found.euclidean.witness))
    return [*answers, _constraint(found), *([_ties(found.ties)] if found.ties else [])]


def heights_title(found: Facts) -> str:
    if found.tree is None:
        return "monotone heights"
    return "monotone heights, in " + ("your tree" if found.tree_is_result else "hacproof's own tree")


def height_rows(found: Facts) -> list[tuple[str, str, str, str]]:
    """For each height: its name, what is guaranteed, why, and what the tree does."""
    return [
        (height, _promise(guarantee), guarantee.reason, _defects(found.defects[height]) if found.defects else "")
        for height, guarantee in found.guarantees.items()
    ]


def shift_text(shift: float, is_lower_bound: bool) -> str:
    """Rounded the safe way: up if it is to be enough, down if it is a lower bound."""
    context = Context(prec=4, rounding=ROUND_FLOOR if is_lower_bound else ROUND_CEILING)
    rounded = float(context.plus(Decimal(f"{shift:.9e}")))
    return f"at least {rounded:g}" if is_lower_bound else f"{rounded:g}"


def _geometry(question: str, answer: Answer, problem: Problem, told: Witness | None = None) -> Line:
    if answer.answer == "rounding":
        strictly = ["strictly as stored it is not, and the JSON output has a witness"] if answer.witness else []
        return Line(question, "yes, up to rounding", [answer.reason, *strictly])
    if answer.witness is None:
        return Line(question, answer.answer, [answer.reason])
    details = (
        ["witness: the same"] if answer.witness == told else _witness(answer.witness, problem, question == "Euclidean")
    )
    if answer.rounding:
        details.append(f"if the entries were rounded to {answer.rounding}, that alone could explain this witness")
    if answer.shift is not None:
        factor, place = (1, "the diagonal") if _is_similarity(problem) else (2, "every squared dissimilarity")
        details.append(f"shift needed: add {shift_text(factor * answer.shift, answer.shift_is_lower_bound)} to {place}")
    return Line(question, answer.answer, details)


def _witness(witness: Witness, problem: Problem, centred: bool) -> list[str]:
    objects = cluster_text(problem, np.array(witness.objects))
    coefficients = f"coefficients c = ({', '.join(map(str, witness.coefficients))})"
    if len(witness.objects) > _MOST_TERMS or len(coefficients) > 80:
        coefficients = "the coefficients c that the JSON output lists"
    entry = "s_ij" if _is_similarity(problem) else "(-d_ij^2 / 2)"
    meaning = "for points it would be a squared length" if centred else "a kernel never makes it negative"
    value = number_text(to_exact(witness.value))
    lines = [f"witness: {objects} with {coefficients}", f"the sum of c_i c_j {entry} is {value}, but {meaning}"]
    if problem.kind == "points":
        lines.append(f"{'d^2' if problem.recipe.squared else 'd'} is the {problem.recipe.metric} distance")
    return lines


def _is_similarity(problem: Problem) -> bool:
    return problem.kind in ("kernel", "similarity")


def _constraint(found: Facts) -> Line:
    relation = found.constraint
    if relation.kind != "graph":
        return Line("constraint", "none" if relation.kind == "none" else "order, connected")
    graph = f"a graph of {counted(relation.edges or 0, 'edge')}"
    if relation.connected:
        return Line("constraint", f"{graph}, connected")
    sizes = relation.component_sizes
    more = ", ..." if len(sizes) > _MOST_SIZES else ""
    details = [f"{len(sizes):,} components, of sizes {', '.join(map(str, sizes[:_MOST_SIZES]))}{more}"]
    if relation.isolated:
        details.append(f"with no neighbour: {cluster_text(found.problem, np.array(relation.isolated))}")
    return Line("constraint", f"{graph}, not connected", details)


def _ties(ties: Ties) -> Line:
    dependent, unsettled = (tuple(k for k in ks if k <= USUAL_CUTS) for ks in (ties.dependent, ties.not_settled))
    answer = f"into {counts_text(dependent)} clusters" if dependent else "not settled" if unsettled else "none"
    details = [f"the bounded search left open the cuts into {counts_text(unsettled)} clusters"] if unsettled else []
    if max(ties.dependent + ties.not_settled, default=0) > USUAL_CUTS:
        answer += f", of those into at most {USUAL_CUTS}"
    if ties.dependent or ties.not_settled:
        firm = f"{ties.firm_clusters:,} of the {counted(ties.clusters, 'cluster')}"
        details.append(f"proved to be in every right tree: {firm}")
    return Line("cuts that depend on a tie", answer, details)


def _promise(guarantee: Guarantee) -> str:
    promises = {True: "guaranteed", False: "not guaranteed", None: "not settled"}
    return "up to rounding" if guarantee.up_to_rounding else promises[guarantee.holds]


def _defects(defects: Defects) -> str:
    if not defects.reversals:
        return "never reverses"
    steps = list(defects.reversals)
    where = f"at {steps_text(steps)}" if len(steps) <= 5 else f"{len(steps):,} times, from step {steps[0]}"
    return (
        f"reverses {where}; {counted(len(defects.crossovers), 'crossover') if defects.crossovers else 'no crossover'}"
    )
