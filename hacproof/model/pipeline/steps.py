"""The steps that prepare a table. Objects are its rows, and a missing value is NaN, which every statistic skips.

A step is written ``name`` or ``name=number``. To add one, give it an entry in one of the tables below: its words, its
function, and its code in Python and in R. `identify` then tries it, if it needs no number.
"""

import difflib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from hacproof.model.errors import InputError, require_choice
from hacproof.model.formulas import squared_from_kernel
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.pipeline.distances import DISTANCES
from hacproof.model.pipeline.pairs import Pairs, quantiles, ranks
from hacproof.model.vocabulary import Kind

STANDARDISE, AS_DISTANCES = "standardise", "as-distances"
_WITH_SUMS = ("zscore", "zscore-n", "sum", "centre", "length", "mad", "sd", STANDARDISE, "whiten", "chi-square")
_ROUNDING = 2.0**-44  # of a value that such a step gives
# What one result depends on. "pairs" makes points of a matrix's rows, and "similarities" makes distances of those.
Reach = Literal["value", "object", "variable", "table", "pairs", "similarities"]


@dataclass(frozen=True)
class Step:
    words: str
    """What was done, as in "after {words}". ``{}`` stands for its numbers, or for the lines that it works on."""
    apply: Callable[..., FloatArray]
    python: str
    """An expression in the table ``x``. ``{}`` stands for its numbers, and text marked off by ``?`` needs some."""
    r: str
    numbers: range = range(1)  # how many it takes
    is_discrete: bool = False  # its results are exact, whatever the rounding of what it is given
    reach: Reach = "table"


class _Formula(NamedTuple):
    """For a table whose rows are the lines, with its code for one line ``v``."""

    apply: Callable[[FloatArray], FloatArray]
    python: str
    r: str


def _scaling(words: str, centred: _Formula, scale: _Formula | None = None) -> Step:
    if scale is None:
        return Step(words, *centred)
    python, r = (code if code == "v" else f"({code})" for code in centred[1:])
    codes = f"{python} / ({scale.python} or 1)", f"{r} / nonzero({scale.r})"
    return Step(words, lambda x: _over(centred.apply(x), scale.apply(x)), *codes)


def _logarithm(words: str, log: np.ufunc) -> Step:
    codes = f"np.{log.__name__}(x)? / np.log({{}})", f"{log.__name__}(x)? / log({{}})"
    return Step(words, lambda x, base=math.e: log(x) / np.log(base), *codes, _OPTIONAL)


def _each(statistic: Callable[..., FloatArray], x: FloatArray) -> FloatArray:
    return statistic(x, axis=1, keepdims=True)


def _centred(x: FloatArray) -> FloatArray:
    """A constant line becomes exactly 0, so that no later step takes the rounding of its mean for a signal."""
    shifted = x - _each(np.nanmin, x)
    return shifted - _each(np.nanmean, shifted)


def _over(x: FloatArray, divisors: FloatArray) -> FloatArray:
    """A line with nothing to divide by stays as it is, as in vegan, cluster and scikit-learn."""
    return x / np.where((divisors == 0) | np.isnan(divisors), 1, divisors)


def _length(x: FloatArray) -> FloatArray:
    largest = _each(np.nanmax, np.abs(x))  # taken out first, so that no square overflows
    return largest * np.sqrt(_each(np.nansum, _over(x, largest) ** 2))


def _deviation(x: FloatArray, lost_degrees: int = 1) -> FloatArray:
    return _length(_centred(x)) / np.sqrt(_each(np.sum, ~np.isnan(x)) - lost_degrees)


def _mean_deviation(x: FloatArray) -> FloatArray:
    return _each(np.nanmean, np.abs(_centred(x)))


def _log_of_abundance(x: FloatArray, base: float = 2) -> FloatArray:
    """vegan first divides data that are not whole numbers by their least positive value."""
    unit = 1.0 if np.array_equal(x, np.rint(x), equal_nan=True) else x.min(where=x > 0, initial=np.inf)
    return np.where(x > 0, 1 + np.log(x / unit) / np.log(base), x / unit)


def _chi_square(x: FloatArray) -> FloatArray:
    return _over(_over(x, _each(np.nansum, x)), np.sqrt(np.nansum(x, axis=0) / np.nansum(x)))


def _standardised(x: FloatArray) -> FloatArray:
    if len(constant := np.flatnonzero(np.nanmax(x, axis=0) == np.nanmin(x, axis=0))):
        raise InputError(f"variable {constant[0] + 1} is constant, so it cannot be standardised; leave it out")
    return (_centred(x.T) / _deviation(x.T)).T


def _whitened(x: FloatArray) -> FloatArray:
    """Uncorrelated variables of variance 1. Directions in which the objects do not vary are left out."""
    if np.isnan(x).any():
        raise InputError("a covariance matrix cannot be inverted where values are missing")
    scores, lengths, _ = np.linalg.svd(_over(_centred(x.T), _deviation(x.T)).T, full_matrices=False)
    return scores * (lengths > 2.0**-26 * lengths[0]) * math.sqrt(len(x) - 1)


def _scaled(x: FloatArray, *factors: float) -> FloatArray:
    if len(factors) not in (1, x.shape[1]):
        raise InputError(f"the step times has {len(factors)} factors, but there are {x.shape[1]} variables")
    return x * np.array(factors)


def _without(x: FloatArray, *variables: float) -> FloatArray:
    kept = ~np.isin(np.arange(1, x.shape[1] + 1), variables)
    if np.count_nonzero(~kept) < len(variables) or not kept.any():
        raise InputError(f"the step without needs some of the variables 1 to {x.shape[1]}, each once, and not all")
    return x[:, kept]


def _matrix_rows(side: int, x: FloatArray, objects: IntArray, metric: str | None = None) -> FloatArray:
    """Some rows of the matrix ``x``, or of the distances between the points ``x``, with one side of it made 0."""
    ahead, rows = np.arange(len(x)) - objects[:, None], x[objects]
    if metric is not None:
        distance = DISTANCES[metric]
        for text in distance.steps:
            x = parsed(text)[0].apply(x)
        rows = np.where(ahead == 0, 0, np.maximum(distance.formula(Pairs(x[objects], x)), 0))
    return np.where(ahead * side < 0, 0, rows)


def _from_kernel(x: FloatArray) -> FloatArray:
    squares = squared_from_kernel(x.diagonal()[:, None], x.diagonal(), x)
    return np.sqrt(np.where(squares > -(2.0**-46) * np.abs(x).max(), np.abs(squares), np.nan))


_OPTIONAL, _ONE, _SOME = range(2), range(1, 2), range(1, 1 << 30)
_OF_VALUES = {
    "log1p": _logarithm("taking logarithms of 1 + x{}", np.log1p),
    "log": _logarithm("taking logarithms{}", np.log),
    "sqrt": Step("taking square roots", np.sqrt, "np.sqrt(x)", "sqrt(x)"),
    "power": Step("raising each value to a power{}", np.power, "x ** {}", "x^{}", _ONE),
    "presence": Step(
        "keeping presence or absence alone",
        lambda x: np.sign(np.maximum(x, 0)),
        "np.sign(np.maximum(x, 0))",
        "(x > 0) + 0",
        is_discrete=True,
    ),
    "abs": Step("taking absolute values", np.abs, "np.abs(x)", "abs(x)"),
    "complement": Step("taking 1 - x", lambda x: 1 - x, "1 - x", "1 - x"),
}
_AS_IT_IS = _Formula(np.positive, "v", "v")
_LESS_MEAN = _Formula(_centred, "v - np.nanmean(v)", "v - mean(v, na.rm = TRUE)")
_LESS_MEDIAN = _Formula(lambda x: x - quantiles(x, 0.5)[0], "v - np.nanmedian(v)", "v - median(v, na.rm = TRUE)")
_LESS_LEAST = _Formula(lambda x: x - _each(np.nanmin, x), "v - np.nanmin(v)", "v - min(v, na.rm = TRUE)")
_SD = _Formula(_deviation, "np.nanstd(v, ddof=1)", "sd(v, na.rm = TRUE)")
_SD_N = _Formula(partial(_deviation, lost_degrees=0), "np.nanstd(v)", f"sqrt(mean(({_LESS_MEAN.r})^2, na.rm = TRUE))")
_MAD = _Formula(_mean_deviation, f"np.nanmean(abs({_LESS_MEAN.python}))", f"mean(abs({_LESS_MEAN.r}), na.rm = TRUE)")
_IQR = _Formula(lambda x: np.subtract(*quantiles(x, 0.75, 0.25)), 'iqr(v, nan_policy="omit")', "IQR(v, na.rm = TRUE)")
_SUM = _Formula(partial(_each, np.nansum), "np.nansum(v)", "sum(v, na.rm = TRUE)")
_LENGTH = _Formula(_length, "np.sqrt(np.nansum(v**2))", "sqrt(sum(v^2, na.rm = TRUE))")
_MAX = _Formula(partial(_each, np.nanmax), "np.nanmax(v)", "max(v, na.rm = TRUE)")
_MAX_ABS = _Formula(lambda x: _MAX.apply(np.abs(x)), "np.nanmax(np.abs(v))", "max(abs(v), na.rm = TRUE)")
_RANGE = _Formula(
    lambda x: _MAX.apply(_LESS_LEAST.apply(x)), "np.nanmax(v) - np.nanmin(v)", "diff(range(v, na.rm = TRUE))"
)
_RANKS = _Formula(ranks, 'rankdata(v, nan_policy="omit")', 'rank(v, na.last = "keep")')
# Each is named objects-NAME and variables-NAME.
_OF_LINES = {
    "zscore": _scaling("turning each {} into z-scores", _LESS_MEAN, _SD),
    "zscore-n": _scaling("turning each {} into z-scores (over n)", _LESS_MEAN, _SD_N),
    "sum": _scaling("dividing each {} by its sum", _AS_IT_IS, _SUM),
    "centre": _scaling("centring each {}", _LESS_MEAN),
    "length": _scaling("dividing each {} by its length", _AS_IT_IS, _LENGTH),
    "max": _scaling("dividing each {} by its maximum", _AS_IT_IS, _MAX),
    "maxabs": _scaling("dividing each {} by its largest absolute value", _AS_IT_IS, _MAX_ABS),
    "range": _scaling("scaling each {} to run from 0 to 1", _LESS_LEAST, _RANGE),
    "rank": Step("ranking the values of each {}", *_RANKS, is_discrete=True),
    "mad": _scaling("centring each {} and dividing it by its mean absolute deviation", _LESS_MEAN, _MAD),
    "median": _scaling("centring each {} on its median", _LESS_MEDIAN),
    "sd": _scaling("dividing each {} by its standard deviation", _AS_IT_IS, _SD),
    "iqr": _scaling("centring each {} on its median and dividing it by its interquartile range", _LESS_MEDIAN, _IQR),
}
_OF_TABLES = {
    STANDARDISE: Step("standardising the variables", _standardised, 'zscore(x, ddof=1, nan_policy="omit")', "scale(x)"),
    "whiten": Step(
        "whitening the variables",
        _whitened,
        "orth(np.nan_to_num(zscore(x)), 2**-26) * np.sqrt(len(x) - 1)",
        "with(prcomp(x, tol = 2^-26), scale(x))",
    ),
    "chi-square": Step(
        "the chi-square transformation",
        _chi_square,
        "np.nan_to_num(x / np.nansum(x, 1)[:, None] / np.sqrt(np.nansum(x, 0) / np.nansum(x))) + 0 * x",
        'vegan::decostand(x, "chi.square", na.rm = TRUE)',
    ),
    "log-vegan": Step(
        "taking 1 + log x of each positive value{}",
        _log_of_abundance,
        "np.where(x > 0, 1 + np.log2(x / (x[x > 0].min() if np.nansum(x % 1) else 1) + (x == 0))? / np.log2({})?, x)",
        'vegan::decostand(x, "log"?, logbase = {}?)',
        _OPTIONAL,
    ),
    "times": Step("multiplying the variables by factors{}", _scaled, "x * [{}]", 'sweep(x, 2, c({}), "*")', _SOME),
    "without": Step(
        "leaving out {}", _without, "np.delete(x, np.array([{}]) - 1, axis=1)", "x[, -c({}), drop = FALSE]", _SOME
    ),
}
# A known mistake: the rows of a matrix are taken for points. For points, name=METRIC first makes that matrix.
_OF_PAIRS = {
    "matrix": Step("the rows of {}", partial(_matrix_rows, 0), "x", "x"),
    "upper-triangle": Step(
        "the rows of the upper triangle of {}", partial(_matrix_rows, 1), "np.triu(x)", "x * (row(x) <= col(x))"
    ),
    "lower-triangle": Step(
        "the rows of the lower triangle of {}", partial(_matrix_rows, -1), "np.tril(x)", "x * (row(x) >= col(x))"
    ),
}
_OF_SIMILARITIES = {
    AS_DISTANCES: Step("taking the values for distances", lambda x: x * (1 - np.eye(len(x))), "x", "x"),
    "kernel-distances": Step(
        "taking the distances that the similarities stand for",
        _from_kernel,
        "np.sqrt(np.abs(np.add.outer(np.diag(x), np.diag(x)) - 2 * x))",
        'sqrt(abs(outer(diag(x), diag(x), "+") - 2 * x))',
    ),
}
SHORTHANDS = {
    "log2": ("log=2",),
    "log10": ("log=10",),
    "hellinger": ("objects-sum", "sqrt"),
    "chord": ("objects-length",),
    "wisconsin": ("variables-max", "objects-sum"),
    "clr": ("log", "objects-centre"),
}


def _down_columns(apply: Callable[..., FloatArray], x: FloatArray, *numbers: float) -> FloatArray:
    return apply(np.ascontiguousarray(x.T), *numbers).T


def _every_step() -> Iterator[tuple[str, Step]]:
    yield from ((name, replace(step, reach="value")) for name, step in _OF_VALUES.items())
    yield from _OF_TABLES.items()
    for name, step in _OF_LINES.items():
        python, r = f"np.apply_along_axis(lambda v: {step.python}, AXIS, x)", f"apply(x, AXIS, function(v) {step.r})"
        of_rows = python.replace("AXIS", "1"), f"t({r.replace('AXIS', '1')})"
        of_columns = python.replace("AXIS", "0"), r.replace("AXIS", "2")
        words, down, rest = step.words.format, partial(_down_columns, step.apply), (step.numbers, step.is_discrete)
        yield f"objects-{name}", Step(words("object"), step.apply, *of_rows, *rest, "object")
        yield f"variables-{name}", Step(words("variable"), down, *of_columns, *rest, "variable")
    yield from ((name, replace(step, reach="pairs")) for name, step in _OF_PAIRS.items())
    yield from ((name, replace(step, reach="similarities")) for name, step in _OF_SIMILARITIES.items())


STEPS = dict(_every_step())


@cache
def parsed(text: str) -> tuple[Step, tuple[float | str, ...]]:
    """The step and its numbers, which colons separate, or the name of its metric."""
    name, _, rest = text.partition("=")
    if name not in STEPS:
        names = [*STEPS, *SHORTHANDS]
        near = difflib.get_close_matches(name.replace("rows", "objects").replace("columns", "variables"), names)
        raise InputError(f"prepare={name!r} is not a step; {'try' if near else 'they are'} {', '.join(near or names)}")
    if STEPS[name].reach == "pairs" and rest:
        return STEPS[name], (require_choice(name, rest, DISTANCES),)
    try:
        numbers = tuple(float(part) for part in rest.split(":")) if rest else ()
    except ValueError:
        numbers = (math.nan,)
    if len(numbers) not in (counts := STEPS[name].numbers) or not all(map(math.isfinite, numbers)):
        wanted = {range(1): "no number", _OPTIONAL: "at most one number", _ONE: "one number"}
        raise InputError(f"prepare={text!r}: {name} takes {wanted.get(counts, f'numbers, as in {name}=1:3')}")
    return STEPS[name], numbers


def last_of(steps: Sequence[str]) -> tuple[Step, tuple[float | str, ...]]:
    """As `parsed`. Sums round by the order of the objects, which must not part equal values in a ranking."""
    step, numbers = parsed(steps[-1])
    has_sums = any(text.endswith(_WITH_SUMS) for text in steps[:-1])
    return step, (_ROUNDING,) if has_sums and steps[-1].endswith("-rank") else numbers


def steps_named(prepare: str | Iterable[str]) -> tuple[str, ...]:
    """Checked, with shorthands spelled out. Commas separate steps too."""
    texts = list(prepare) if isinstance(prepare, Iterable) and not isinstance(prepare, str) else [prepare]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"prepare={prepare!r} is not a list of steps' names")
    names = filter(None, (part.replace(" ", "") for text in texts for part in text.split(",")))
    steps = tuple(step for name in names for step in SHORTHANDS.get(name, (name,)))
    for step in steps:
        parsed(step)
    return steps


def kind_after(kind: Kind, steps: Iterable[str]) -> Kind:
    """What data of this kind have become."""
    reaches = {parsed(text)[0].reach for text in steps}
    if kind == "points" or "pairs" in reaches:
        return "points"
    return "dissimilarity" if "similarities" in reaches else kind


def step_in_words(text: str, variables: Sequence[str] | None = None) -> str:
    """``variables`` names the columns as they are when it comes to the step."""
    step, numbers = parsed(text)
    if step.reach == "pairs":
        matrix = f"a matrix of {DISTANCES[str(numbers[0])].title}" if numbers else "the matrix"
        return f"taking {step.words.format(matrix)} for points"
    texts = [f"{number:.10g}" for number in numbers]
    if text.startswith("without"):
        named = [f"`{variables[int(at) - 1]}`" for at in texts] if variables else texts
        return step.words.format(f"the variable{'s' * (len(named) > 1)} {', '.join(named)}")
    if text.startswith("times") and variables and len(variables) == len(texts):
        texts = [f"`{name}` by {factor}" for name, factor in zip(variables, texts, strict=True) if factor != "1"]
    return step.words.format(f" ({'base ' * text.startswith('log')}{', '.join(texts)})" if texts else "")
