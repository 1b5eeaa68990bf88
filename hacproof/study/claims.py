"""The claims of the paper's Section 5, each with the test that stands for it.

The paper states most of them loosely ("close to", "very large"). Each `Claim.test` says how it is read here.
Many tests pass on a map with no order at all, so a verdict means little until it is set beside a control's.
"""

import numpy as np

from hacproof.model.numbers import FloatArray
from hacproof.study.reproduction import Claim, Trial, over, under, within
from hacproof.study.summary import Level, Trees, mean

_ALL, _TO_30, _15_TO_30, _TO_60, _ABOVE_60 = range(100), range(31), range(15, 31), range(61), range(61, 100)
_INERTIAS = ("inertia", "mean_inertia")


def _slope_over_stick(trees: Trees) -> FloatArray:
    either_cuts = trees.has_cut | (trees.selected_by_slope > 1)
    return np.where(either_cuts, trees.selected_by_slope / mean(trees.selected[either_cuts]), np.nan)


def _falls_linearly(gammas: FloatArray, levels: list[int]) -> list[bool]:
    if len(gammas) < max(3, len(levels)) or levels[-1] < 90 or not np.ptp(gammas):
        return []
    return [gammas[0] > 0.9, abs(gammas[-1]) < 0.1, np.corrcoef(levels, gammas)[0, 1] < -0.95]


def _is_gaining(level: Level) -> list[FloatArray]:
    return [np.heaviside(level.gain_at(trees.selected), 0) for trees in level.both]


def _reversals_ruled_out(level: Level) -> list[FloatArray]:
    free, ordered = level.hac.reversed, level.ochac.reversed
    return [steps.sum(axis=1) for steps in (free["ess"], ordered["ess"], free["linkage"])]


def _share_before_cut(level: Level) -> list[FloatArray]:
    """Of all the reversals in the replicates that have a cut."""
    trees = level.ochac
    replicates, steps = np.nonzero(trees.reversed["linkage"] & trees.has_cut[:, None])
    return [np.where(trees.has_cut, mean(steps + 1 < level.n - trees.selected[replicates]), np.nan)]


def _inertias_reversed(level: Level) -> list[float]:
    return [trees.reversed[height].mean() for trees in level.both for height in _INERTIAS]


def _inertias_reversed_at_cut(level: Level) -> list[FloatArray]:
    return [trees.reversed_at_cut(height) for trees in level.both for height in _INERTIAS]


def _early_reversals(level: Level) -> list[float]:
    return [level.hac.reversed["inertia"][:, : level.n // 2].mean()]


def _early_pairs(level: Level) -> list[float]:
    return [(level.hac.sizes[:, : level.n // 2] == 2).mean()]


def _gain(name: str, paper: str, levels: range, low: float, high: float) -> Claim:
    test = f"The mean gain in ESS at OCHAC's count is {100 * low:g} to {high:.0%}."
    return Claim(name, paper, test, Trial(levels, lambda level: [level.selected_gain], within(low, high), ".2%"))


def _nmi(name: str, paper: str, levels: range, low: float, high: float) -> Claim:
    test = f"The mean NMI of the selected cuts is {low:g} to {high:g}."
    return Claim(name, paper, test, Trial(levels, lambda level: [level.nmi_selected], within(low, high), ".3f"))


CLAIMS = (
    Claim(
        "similar-heights",
        "On the original map, HAC and OCHAC have very similar heights.",
        "The widest gap between the two ESS curves is under 2% of the total inertia.",
        Trial([0], lambda level: [np.abs(level.hac.ess_share - level.ochac.ess_share).max()], under(0.02)),
    ),
    Claim(
        "ochac-lower-over-a-wide-range",
        "At levels 15 to 30, OCHAC lowers ESS and m over a wide range of steps.",
        "OCHAC's mean ESS, then its mean m, is the lower at a quarter of the steps or more.",
        Trial(_15_TO_30, lambda level: [level.share_lower("ess"), level.share_lower("linkages")], within(0.25, 1)),
    ),
    Claim(
        "hac-better-when-perturbed",
        "Above level 60, HAC does better overall.",
        "HAC's mean ESS is the lower at most steps.",
        Trial(_ABOVE_60, lambda level: [level.share_lower("ess", "hac")], over(0.5)),
    ),
    Claim(
        "large-reversals",
        "Above level 60, OCHAC's m has very large reversals.",
        "A replicate's deepest reversal is, on average, over a tenth of its largest m.",
        Trial(_ABOVE_60, lambda level: [level.ochac.largest_fall], over(0.1)),
    ),
    Claim(
        "ess-lower-at-the-cut",
        "At the selected number of clusters, ESS is always lower for OCHAC.",
        "It is lower in every replicate: at HAC's count, then at OCHAC's.",
        Trial(_TO_60, _is_gaining, within(1, 1), ".0%"),
    ),
    _gain("gain-original", "On the original map, that gain is close to 5%.", range(1), 0.025, 0.1),
    _gain("gain-low-levels", "At levels 15 to 30, it is 25 to 30%.", _15_TO_30, 0.2, 0.35),
    _gain("gain-level-60", "At level 60, it is under 20%.", range(60, 61), 0, 0.2),
    Claim(
        "heuristics-agree",
        "The broken stick and the slope heuristic give similar results.",
        "Where either selects a cut, the slope's mean count over the stick's is 0.5 to 2: for HAC, then for OCHAC.",
        Trial(_ALL, lambda level: [_slope_over_stick(trees) for trees in level.both], within(0.5, 2), ".2f"),
    ),
    Claim(
        "gamma-falls-linearly",
        "Baker's gamma falls linearly with the level, from close to 1 to close to 0.",
        "Over three levels or more, up to at least 90, its mean starts above 0.9, ends within 0.1 of 0, and "
        "correlates with the level below -0.95.",
        Trial(_ALL, lambda level: [level.gamma["cophenetic"]], _falls_linearly, ".3f"),
    ),
    Claim(
        "one-cluster-when-perturbed",
        "Above level 60, the broken stick selects one cluster.",
        "It does so in 90% of replicates or more: for HAC, then for OCHAC.",
        Trial(_ABOVE_60, lambda level: [~trees.has_cut for trees in level.both], within(0.9, 1), ".0%"),
    ),
    Claim(
        "clusters-up-to-level-60",
        "Up to level 60, it selects clusterings that can be compared.",
        "Both methods select more than one cluster in most replicates.",
        Trial(_TO_60, lambda level: [level.hac.has_cut & level.ochac.has_cut], over(0.5), ".0%"),
    ),
    _nmi("nmi-low-levels", "Up to level 30, the selected clusterings have an NMI very close to 1.", _TO_30, 0.9, 1),
    _nmi("nmi-middle-levels", "At higher levels, up to 60, NMI falls below 0.6.", range(31, 61), 0, 0.6),
    Claim(
        "monotone-heights",
        "ESS has no reversals, and m has them only under OCHAC.",
        "Their mean number is 0: for HAC's ESS, OCHAC's ESS and HAC's m.",
        Trial(_ALL, _reversals_ruled_out, within(0, 0), "g"),
    ),
    Claim(
        "few-reversals-of-m",
        "Up to level 30, OCHAC's m has close to no reversals.",
        "Under 5% of the steps reverse.",
        Trial(_TO_30, lambda level: [level.ochac.reversed["linkage"].mean()], under(0.05)),
    ),
    Claim(
        "no-reversal-at-the-cut",
        "Up to level 30, m almost never reverses at the selected cut.",
        "It does in under 5% of OCHAC's replicates.",
        Trial(_TO_30, lambda level: [level.ochac.reversed_at_cut("linkage")], under(0.05), ".0%"),
    ),
    Claim(
        "reversals-before-the-cut",
        "Up to level 30, most reversals of m come before the selected cut.",
        "Over half of OCHAC's do.",
        Trial(_TO_30, _share_before_cut, over(0.5), ".0%"),
    ),
    Claim(
        "reversals-of-m-when-perturbed",
        "Above level 60, OCHAC's m no longer gives an interpretable dendrogram.",
        "At least 5% of the steps reverse.",
        Trial(_ABOVE_60, lambda level: [level.ochac.reversed["linkage"].mean()], within(0.05, 1)),
    ),
    Claim(
        "reversals-of-inertia",
        "Up to level 30, I and mean I reverse 10 to 50% of the time.",
        "That share of the steps reverses: HAC's I and mean I, then OCHAC's.",
        Trial(_TO_30, _inertias_reversed, within(0.1, 0.5)),
    ),
    Claim(
        "inertia-reverses-at-the-cut",
        "Even at low levels, I and mean I reverse at the selected cut in 40 to 60% of replicates.",
        "That share of replicates reverses there: HAC's I and mean I, then OCHAC's.",
        Trial(range(1, 31), _inertias_reversed_at_cut, within(0.4, 0.6), ".0%"),
    ),
    Claim(
        "fewer-early-reversals",
        "As the level rises, HAC's I reverses less in the first steps.",
        "Among the first n/2 steps, the share that reverses falls from each level to the next.",
        Trial(_ALL, _early_reversals, lambda shares, _: np.diff(shares) < 0),
    ),
    Claim(
        "more-early-pairs",
        "As the level rises, more of HAC's first merges make clusters of two.",
        "Among the first n/2 steps, the share that do rises from each level to the next.",
        Trial(_ALL, _early_pairs, lambda shares, _: np.diff(shares) > 0),
    ),
    # An unperturbed map makes mostly pairs too, so the share alone would show nothing.
    Claim(
        "mostly-early-pairs",
        "At level 90, most of the first half of HAC's merges make clusters of two, far more than at first.",
        "Among the first n/2 steps, over half do, and the share is 10 points above level 0's.",
        Trial([0, *range(90, 100)], _early_pairs, lambda shares, _: shares[1:] > max(0.5, shares[0] + 0.1)),
    ),
)
