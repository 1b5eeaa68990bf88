"""An outcome as Markdown for an issue tracker: one section for each defect, which stands by itself."""

import platform
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

import hacproof
from hacproof.api import verify_problem
from hacproof.conformance.defects import Defect, check_list
from hacproof.conformance.failures import Failure
from hacproof.conformance.faults import shortened
from hacproof.conformance.outcome import Outcome
from hacproof.conformance.replies import read_result
from hacproof.conformance.views.arithmetic import name_of, number, working
from hacproof.exact import reference
from hacproof.generation.cases import Case
from hacproof.linkages import linkage_of
from hacproof.linkages.clusters import Cluster
from hacproof.linkages.wording import recipe_in_words
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.layout import markdown_code, markdown_table, markdown_text
from hacproof.model.numbers import FloatArray
from hacproof.model.results import Merges
from hacproof.model.tree import Tree

_MOST_OBJECTS = 30  # of an input whose merges are listed
_CONSTRAINTS = {"none": "", "order": ", of neighbouring rows only", "graph": ", along the edges only"}
_MEANINGS = {
    "linkage": "the linkage",
    "twice_linkage": "twice the linkage",
    "ward_distance": "the root of twice the linkage",
    "distance": "the root of the linkage",
    "linkage_per_object": "the linkage over the total weight",
    "linkage_subtree_max": "the largest linkage in the subtree",
    "ess": "the sum of the linkages so far",
    "inertia": "the sum of the linkages in the subtree",
    "mean_inertia": "the sum of the linkages in the subtree, over its weight",
}
_OF_ONE_STEP = ("not_minimal", "height_mismatch", "height_not_finite")
_OWED = {
    "input_altered": "The caller's arrays should be as they were.",
    "result_overwritten": "The result of an earlier call should stay as it was.",
    "convention_changes": "The heights should follow one convention on every input.",
}


def as_bug_report(outcome: Outcome) -> str:
    name = " ".join(filter(None, [outcome.target, outcome.version]))
    libraries = [f"{library} {version}" for library, version in outcome.libraries.items()]
    versions = [*dict.fromkeys([*libraries, name]), outcome.runtime, f"{platform.system()} on {platform.machine()}"]
    if others := [library for library in libraries if library.split()[0] != outcome.target]:
        is_implied = outcome.version in outcome.libraries.values()
        name = f"{outcome.target if is_implied else name} ({', '.join(others)})"
    name = plain(name)
    versions.append(f"found by hacproof {hacproof.__version__}, with seed {outcome.seed}")
    heading = ["## Versions", "\n".join(f"- {plain(line)}" for line in versions if line)]
    if not outcome.defects:
        return "\n\n".join([f"# {name}: no new failure", markdown_code(str(outcome)), *heading]) + "\n"
    notes = [f"Note: {plain(note)}." for note in outcome.notes if "precision" in note]
    return "\n\n".join("\n\n".join([*_section(name, defect), *notes, *heading]) for defect in outcome.defects) + "\n"


def plain(text: str) -> str:
    """A target's words stay words: no markup, no link, and no mention of a person or an issue."""
    inert = re.sub(r"(?<=[^\W_])\\_(?=[^\W_])", "_", markdown_text(shortened(text)))  # inside a word it is no markup
    return re.sub(r"[@#](?=\w)|:(?=//)", "\\g<0>\u200b", inert)


def _section(name: str, defect: Defect) -> Iterator[str]:
    failure, case = defect.failure, defect.failure.case
    yield f"# {name}: {plain(failure.message)}"
    if case is None:
        yield markdown_code(str(failure))
        return
    yield f"{plain(_setting(case))} In this text, objects count from 1."
    if defect.size_in_words:
        yield f"It is {defect.size_in_words}."
    yield from ("## To reproduce", markdown_code(failure.script or failure.code, failure.language))
    if failure.reproducible is False:
        yield "It did not fail again in a fresh process: it depends on chance, or on many earlier calls."
    yield "## What came back"
    if failure.output:
        yield markdown_code("\n".join(shortened(line, 2000) for line in failure.output.splitlines()[:60]))
    yield markdown_code("\n".join([failure.message, *failure.evidence]))
    yield "## What is right"
    if failure.rule in _OWED:
        yield _OWED[failure.rule]
    if case.n <= _MOST_OBJECTS:
        yield from _right_run(case, run := reference.run(case.problem), failure)
        if lines := list(_arithmetic(case, run.tree, failure)):
            yield from ("## The arithmetic", markdown_code("\n".join(lines)))
    if failure.diagnoses:
        yield from ("## Diagnosis", "\n".join(f"- {plain(diagnosis)}" for diagnosis in failure.diagnoses))
    yield f"Failing checks: {plain(check_list(defect.checks))}."


def _setting(case: Case) -> str:
    weights = "" if case.weights is None else ", with a weight for each object"
    return f"For {case.n} objects: {recipe_in_words(case.recipe, case.kind)}{_CONSTRAINTS[case.constraint]}{weights}."


def _right_run(case: Case, run: Hierarchy, failure: Failure) -> Iterator[str]:
    if not run.tree.steps:
        yield "No merge: no two objects are contiguous."
        return
    meaning, heights = _own_heights(case, run, failure)
    merges = (" + ".join(map(name_of, made.parts)) for made in _clusters(case, run.tree)[case.n :])
    columns = zip(merges, run.linkages, heights.tolist(), strict=True)
    rows = [[str(at), merge, number(cost), f"{height:.9g}"] for at, (merge, cost, height) in enumerate(columns, 1)]
    tied = any(len(state.cheapest()) > 1 for state in reference.along(case.problem, run.children))
    yield "Merges tie here, so this is one right tree of several:" if tied else "There is one right tree:"
    yield markdown_table(["step", "merges", "linkage", f"height ({meaning})"], rows)
    if case.component_count <= (count := failure.request.get("count", 0)):
        yield f"For {count} clusters, it stops after {case.n - count} of these merges."


def _own_heights(case: Case, run: Hierarchy, failure: Failure) -> tuple[str, FloatArray]:
    """The right heights as the target would give them, and what they are. Of those that it may use, the nearest."""
    known = failure.convention in run.conventions and failure.function != "cut"
    conventions = dict.fromkeys([failure.convention if known else run.scipy_convention, *run.conventions])
    choices = [(_MEANINGS[str(name)], run.to_linkage(name)[:, 2]) for name in conventions]
    if (merges := _wrong_merges(case, failure)) is None or merges.heights is None:
        return choices[0]
    if merges.height_form == "branch":
        choices += [(f"half of {meaning}, as the branches add up", heights / 2) for meaning, heights in choices]
    given = merges.heights[:, None]
    return max(choices, key=lambda choice: np.isclose(given, choice[1], rtol=1e-5, atol=0).any(axis=1).sum())


def _arithmetic(case: Case, right: Tree, failure: Failure) -> Iterator[str]:
    """Of the two linkages that were compared wrongly, or the step whose height is wrong, or else the right run."""
    finding, made = failure.report["findings"][0] if failure.report else {}, _clusters(case, right)
    pairs = {f"step {at}": cluster.parts for at, cluster in enumerate(made[case.n :], 1)}
    if finding.get("rule") in _OF_ONE_STEP and finding["step"] and (merges := _wrong_merges(case, failure)):
        tree = verify_problem(case.problem, merges, diagnose=False).run or right
        made = _clusters(case, tree.prefix(finding["step"]))
        pairs = {f"step {finding['step']}": made[-1].parts}
    if "cheaper" in finding:
        by_members = {frozenset(cluster.members.tolist()): cluster for cluster in made}
        with suppress(KeyError):
            sides = {role: map(frozenset, finding[role]["members"]) for role in ("merged", "cheaper")}
            pairs = {role: tuple(by_members[side] for side in both) for role, both in sides.items()}
    for role, (a, b) in pairs.items():
        yield f"{role}: {name_of(a)} + {name_of(b)}"
        yield from (f"  {line}" for line in working(linkage_of(case.problem), a, b))


def _wrong_merges(case: Case, failure: Failure) -> Merges | None:
    reply = (failure.call or {}).get("reply")
    if failure.function != "cluster" or not isinstance(reply, dict) or not failure.report:
        return None
    return result if isinstance(result := read_result(reply, case), Merges) else None


def _clusters(case: Case, tree: Tree) -> list[Cluster]:
    """By node."""
    clusters = reference.singletons(case.problem)
    for step, (a, b) in enumerate(tree.children.tolist()):
        clusters.append(clusters[a].joined(clusters[b], step))
    return clusters
