"""The first calls in a mode: which form of matrix it takes, whether it always gives k clusters, and how it cuts."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from hacproof.conformance import cuts
from hacproof.conformance.checks import Sighting
from hacproof.conformance.examiner import SHARED_WEIGHT, Examiner
from hacproof.conformance.faults import FATAL_RULES, Fault, Undecided
from hacproof.conformance.inputs import families, linkage_families
from hacproof.conformance.replies import read_labels, read_result
from hacproof.conformance.suite import BY_NAME
from hacproof.conformance.targets.protocol import Message
from hacproof.generation.cases import Case
from hacproof.model.results import Merges, Partition

_SIZES = (12, 17)
_FIRST_QUESTIONS: dict[str, Message] = {"count": {"count": 3}, "counts": {"counts": [3]}, "height": {"height": 1.0}}


@dataclass
class Probe:
    """What has been learnt of a target in one mode. The checks add to it."""

    examiner: Examiner
    history: list[Case]
    sighting: Sighting | None = None  # a fault may show on the first few calls alone, and a hang is slow to find twice
    looks_single: bool = False  # float32 holds its heights, or it takes near ties for ties as float32 would
    right: Counter[str] = field(default_factory=Counter)  # for each way that a check was to ask in, the right inputs
    faulted: set[str] = field(default_factory=set)  # the ways in which it was wrong

    @property
    def notes(self) -> Iterator[str]:
        if self.examiner.form_is_open and self.examiner.form == "condensed":
            yield "the target refuses a square matrix, so it was given condensed ones"
        if self.examiner.conventions == (SHARED_WEIGHT,):
            yield "the heights are linkages, and without weights the target gives each object 1/n"


def probe(examiner: Examiner) -> Probe:
    greeting, mode, rng = examiner.client.greeting(), examiner.mode, np.random.default_rng(0)
    examiner.way = greeting.ways[0]
    if examiner.op == "cut":
        return Probe(examiner, [])
    cases = [families.generic(rng, mode, max(n, examiner.min_size + n - _SIZES[0])) for n in _SIZES]
    if examiner.op == "cluster":
        cases.insert(0, next(filter(examiner.accepts, BY_NAME["basic"].cases(mode, 0, 1, examiner.min_size))))
    results, sightings = _first_answers(examiner, cases)
    if sightings and sightings[-1].fault.rule == "hang":
        return Probe(examiner, cases, sightings[-1])
    if examiner.form_is_open and not any(results[-2:]):
        others = _first_answers(condensed := replace(examiner, form="condensed"), cases)
        if all(others[0][-2:]):
            examiner, (results, sightings) = condensed, others
    counts = {int(result.blocks.max()) + 1 for result in results[-2:] if isinstance(result, Partition)}
    if len(counts) == 1 and examiner.op == "cluster":
        examiner.block_count = counts.pop()
    sighting = next((sighting for sighting in sightings if examiner.accepts(sighting.case)), None)
    heights = getattr(results[-1], "heights", None)
    with np.errstate(over="ignore"):
        is_single = heights is not None and not mode.metric.is_discrete and (heights == np.float32(heights)).all()
    if "partition" in greeting.ops and "height" in greeting.ways:
        examiner.cut_convention, examiner.cuts_top_down = _way_of_cutting(examiner, rng)
    return Probe(examiner, cases, sighting, bool(is_single))


def _first_answers(examiner: Examiner, cases: list[Case]) -> tuple[list[Merges | Partition | None], list[Sighting]]:
    """What could be read for each input, and the faults. A hang ends it."""
    results, sightings = list[Merges | Partition | None](), []
    for case in cases:
        examiner.calls = []
        results.append(None)
        try:
            reply = examiner.call(examiner.request(case, examiner.op) | _FIRST_QUESTIONS.get(examiner.way, {}))
            if examiner.way == "counts":
                reply = {"labels": np.array(reply.get("labels"), object).ravel()}
            results[-1] = result = read_result(reply, case)
            if examiner.way != "height":
                with suppress(Undecided):
                    examiner.judge(case, result)
        except Fault as fault:
            sightings.append(Sighting(case, fault, examiner.calls))
            if fault.rule == "hang":
                break
    return results, sightings


def _way_of_cutting(examiner: Examiner, rng: np.random.Generator) -> tuple[str, bool]:
    """The convention of heights, and whether from the top down, that explain most cuts of a few small inputs."""
    mode, n = examiner.mode, max(7, examiner.min_size)
    conventions = dict.fromkeys([mode.linkage.scipy_convention, *mode.linkage.conventions])
    explained = Counter({(name, top_down): 0 for name in conventions for top_down in (False, True)})
    for family in (families.generic, linkage_families.reversals, linkage_families.reversals):
        run = cuts.own_run(case := family(rng, mode, n))
        heights = {name: run.to_linkage(name)[:, 2] for name in conventions}
        for height in sorted({height for values in heights.values() for height in cuts.gaps(values)}):
            try:
                reply = examiner.call(examiner.request(case, "partition") | {"height": height})
                blocks = read_labels(reply.get("labels"), case)
            except Fault as fault:  # the checks will find it again
                if fault.rule in FATAL_RULES:
                    return explained.most_common(1)[0][0]
                continue
            for name, values in heights.items():
                fits = [np.array_equal(blocks, reading) for reading in cuts.readings(run.tree, values < height)]
                explained.update({(name, False): any(fits[:-1]), (name, True): fits[-1]})
    return explained.most_common(1)[0][0]
