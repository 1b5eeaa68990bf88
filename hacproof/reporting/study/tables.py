"""The study's tables: one row per level, but for the claims and the list of replicates."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from hacproof.model.numbers import IntArray
from hacproof.model.vocabulary import HEIGHTS
from hacproof.reporting.document import Column, Table
from hacproof.reporting.notation import AXIS_TITLES
from hacproof.study.claims import CLAIMS
from hacproof.study.summary import Level, Reading, Summary, Trees, mean

Measure = Callable[[Level], ArrayLike]
_UNDEFINED = "n/a"


def claims_table(summary: Summary, control: Summary) -> Table:
    titles = ("The paper", "Test", "Measured", "Verdict", "Control: measured", "Control: verdict")
    return Table(
        "claims",
        "Each claim of Section 5, in our words, measured on the map and on the control: the same map with its bins "
        "shuffled. A test that the control passes too is no evidence that the order matters.",
        [Column(title) for title in titles],
        [(one.paper, one.test, *one.trial.on(summary.levels), *one.trial.on(control.levels)) for one in CLAIMS],
        [
            "HAC ignores the order, so for a claim about HAC alone the control only repeats the experiment.",
            "In brackets is the number of replicates that a figure rests on. Cuts are the broken stick's, and a "
            "replicate in which it selects one cluster has none to measure at. A claim that passes, but not on every "
            "replicate of its levels, “agrees where measured”.",
            "The paper gives few thresholds, so the tests are our reading of it.",
        ],
    )


def level_tables(summary: Summary, control: Summary) -> list[Table]:
    def on_control(measure: Measure) -> Measure:
        return lambda level: measure(control.levels[summary.levels.index(level)])

    def table(name: str, caption: str, *measures: tuple[str, str, Measure]) -> Table:
        measures = (("replicates", ".0f", lambda level: level.replicates), *measures)
        columns = [Column(title, "right") for title in ("level (%)", *(title for title, _, _ in measures))]
        rows = [
            [str(level.level), *(_number(mean(measure(level)), spec) for _, spec, measure in measures)]
            for level in summary.levels
        ]
        return Table(name, caption, columns, rows)

    def for_both(title: str, spec: str, measure: Callable[[Trees], ArrayLike]) -> list[tuple[str, str, Measure]]:
        return [
            (f"HAC: {title}", spec, lambda level: measure(level.hac)),
            (f"OCHAC: {title}", spec, lambda level: measure(level.ochac)),
        ]

    def reversed_share(height: str) -> list[tuple[str, str, Measure]]:
        return for_both(AXIS_TITLES[height], ".2f", lambda trees: 100 * trees.reversed[height].mean())

    def readings(counts: Callable[[Level], IntArray | int]) -> list[tuple[str, str, Measure]]:
        def gain(reading: Reading, level: Level) -> ArrayLike:
            """Undefined if any replicate with a cut leaves it so: a mean of the others would mislead."""
            gains = level.gain_at(counts(level), reading)
            return np.nan if (np.isnan(gains) & (counts(level) > 1)).any() else 100 * gains

        return [
            ("in ESS", ".2f", partial(gain, "ess")),
            ("the shift's share of HAC's ESS", ".1f", lambda level: 100 * level.shift_share(counts(level))),
            ("in ESS with no shift", ".2f", partial(gain, "unshifted ess")),
            ("in inertia between clusters", ".2f", partial(gain, "between")),
        ]

    k = summary.reference_count
    return [
        table(
            "selected-gain",
            "OCHAC's mean gain over HAC, in percent, at the number of clusters selected from OCHAC's tree. The paper "
            "compares at the selected number, but does not define its gain. Each reading here is HAC's ESS less "
            "OCHAC's, over a different quantity of HAC's. The diagonal shift is in both ESS alike, so its share caps "
            f"the first. With no shift, ESS can come near 0, where a ratio means little, or fall below ({_UNDEFINED}).",
            ("replicates with a cut", ".0f", lambda level: level.ochac.has_cut.sum()),
            *readings(lambda level: level.ochac.selected),
            ("replicates with a cut for HAC", ".0f", lambda level: level.hac.has_cut.sum()),
            ("in ESS, at HAC's count", ".2f", lambda level: 100 * level.gain_at(level.hac.selected)),
        ),
        table(
            "ess-gain",
            f"The same at k = {k}, the count selected on the original map. This is not the paper's comparison, but it "
            "can be made in every replicate.",
            *readings(lambda level: k),
            ("in ESS, least", ".2f", lambda level: 100 * level.gain_at(k).min()),
            ("in ESS, greatest", ".2f", lambda level: 100 * level.gain_at(k).max()),
            ("in ESS, on the control", ".2f", on_control(lambda level: 100 * level.gain_at(k))),
        ),
        table(
            "agreement",
            "Mean agreement between HAC and OCHAC. The selected cuts are compared where both have over one cluster.",
            ("gamma, cophenetic", ".4f", lambda level: level.gamma["cophenetic"]),
            ("gamma, steps", ".4f", lambda level: level.gamma["steps"]),
            ("NMI of selected cuts", ".3f", lambda level: level.nmi_selected),
            ("replicates compared", ".0f", lambda level: np.sum(~np.isnan(level.nmi_selected))),
            (f"NMI at k = {k}", ".3f", lambda level: level.nmi_reference),
            ("control: gamma, cophenetic", ".4f", on_control(lambda level: level.gamma["cophenetic"])),
            (f"control: NMI at k = {k}", ".3f", on_control(lambda level: level.nmi_reference)),
        ),
        table(
            "selection",
            "The mean number of clusters selected. The last two columns show what the diagonal shift changes.",
            *for_both("broken stick", ".1f", lambda trees: trees.selected),
            *for_both("slope", ".1f", lambda trees: trees.selected_by_slope),
            *for_both("stick, no shift", ".1f", lambda trees: trees.selected_unshifted),
        ),
        table(
            "reversals",
            "The percentage of steps that are reversals, and the mean of OCHAC's deepest one over its largest m.",
            *(measure for height in HEIGHTS for measure in reversed_share(height)),
            ("deepest (%)", ".1f", lambda level: 100 * level.ochac.largest_fall),
            ("control: OCHAC's m", ".2f", on_control(lambda level: 100 * level.ochac.reversed["linkage"].mean())),
        ),
        table(
            "perturbation",
            "What each level did to the map, on average.",
            ("swaps", ".0f", lambda level: level.swaps),
            ("non-zero entries moved (%)", ".1f", lambda level: 100 * level.share_moved),
            ("diagonal shift", ".4g", lambda level: level.shift),
        ),
    ]


def replicate_figures(level: Level, reference_count: int) -> dict[str, list[float | None]]:
    """Unrounded figures, one per replicate, and None where one is undefined."""
    figures: dict[str, ArrayLike] = {
        "share_moved": level.share_moved,
        "diagonal_shift": level.shift,
        "total_inertia": level.ochac.ess_at(1),
        **{f"gamma_{name}": values for name, values in level.gamma.items()},
        "nmi_selected": level.nmi_selected,
        "nmi_reference": level.nmi_reference,
        "ess_gain_selected": level.selected_gain,
        "ess_gain_reference": level.gain_at(reference_count),
    }
    for method, trees in (("hac", level.hac), ("ochac", level.ochac)):
        figures[f"{method}_broken_stick_k"] = trees.selected
        figures[f"{method}_slope_k"] = [k if math.isnan(k) else int(k) for k in trees.selected_by_slope]
        figures |= {f"{method}_{height}_reversals": steps.sum(axis=1) for height, steps in trees.reversed.items()}
    return {
        name: [None if math.isnan(value) else value for value in np.asarray(values).tolist()]
        for name, values in figures.items()
    }


def _number(value: float, spec: str) -> str:
    return _UNDEFINED if math.isnan(value) else format(value, "z" + spec)
