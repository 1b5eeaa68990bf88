"""Every distance between rows, in floats and with missing values. To add one, give it an entry in `DISTANCES`.

A formula gives NaN or an infinity where the distance is undefined. Those that are `exact` are also in
`hacproof.metrics`, which takes their place where no value is missing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np

from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray
from hacproof.model.pipeline.pairs import Pairs, quantiles, ranks
from hacproof.model.vocabulary import Metric

Formula = Callable[[Pairs], FloatArray]
EARTH_RADIUS_KM = 6371.0
_MOST_VARIABLES_BY_SIGNS = 200


@dataclass(frozen=True)
class Distance:
    title: str
    """In the plural, as it reads in a sentence."""
    formula: Formula
    python: str | None = None
    """SciPy's name for it, or an expression in what two rows share, ``u`` and ``v``, after its steps."""
    r: str | None = None
    """A call on the whole table ``x`` that skips missing values, or an expression in ``u`` and ``v`` as above."""
    steps: tuple[str, ...] = ()  # the preparation that is part of its definition
    exact: Metric | None = None  # what it comes to after those steps
    exact_with_negatives: bool = True
    is_from_one: bool = False  # it is one less a similarity, so its rounding does not shrink with it
    takes_categories: bool = False
    is_signed: bool = False  # it is a similarity, taken for a distance by mistake, and may be negative
    scaled_up: str | None = None  # the power of the factor that makes good the missing terms of its sum


def _present(x: FloatArray) -> np.ndarray:
    return x != 0


def _gaps(pairs: Pairs, power: float = 1) -> FloatArray:
    return pairs.scaled_up(pairs.gaps(power))


def _chebyshev(pairs: Pairs) -> FloatArray:
    return pairs.along(lambda x, y: np.fmax.reduce(np.abs(x - y), axis=-1))


def _cosine(pairs: Pairs) -> FloatArray:
    left, right = pairs.sums(np.square)
    return pairs.products(np.positive, np.positive) / (np.sqrt(left) * np.sqrt(right))


def _pearson(pairs: Pairs) -> FloatArray:
    # Taking out each row's own median leaves little to cancel, and makes a constant row exactly 0.
    pairs = pairs.of(lambda rows: rows - quantiles(rows, 0.5)[0])
    sums, deviations = pairs.sums(), []
    for total, squares in zip(sums, pairs.sums(np.square), strict=True):
        spread = squares - total * total / pairs.count
        deviations.append(np.sqrt(np.where(spread > 2.0**-44 * squares, spread, np.nan)))
    return (pairs.products(np.positive, np.positive) - sums[0] * sums[1] / pairs.count) / deviations[0] / deviations[1]


def _spearman(pairs: Pairs) -> FloatArray:
    """Of rows that are ranks already. Where values are missing, each pair ranks what it shares anew."""

    def of_shared(x: FloatArray, y: FloatArray) -> FloatArray:
        left, right = (ranks(one + 0 * other).reshape(-1, x.shape[-1]) for one, other in ((x, y), (y, x)))
        middle = (np.sum(left > 0, axis=1, keepdims=True) + 1) / 2
        return _cosine(Pairs(left - middle, right - middle, crossed=False)).reshape(np.broadcast(x, y).shape[:-1])

    return _pearson(pairs) if pairs.is_complete else pairs.along(of_shared)


def _kendall(pairs: Pairs) -> FloatArray:
    """Tau-b, which is the cosine between the signs of the differences within each row."""
    if pairs.x.shape[1] > _MOST_VARIABLES_BY_SIGNS:
        from scipy.stats import kendalltau

        return pairs.one_by_one(lambda x, y: kendalltau(x, y).statistic)
    first, second = np.triu_indices(pairs.x.shape[1], 1)
    return _cosine(pairs.of(lambda rows: np.sign(rows[:, first] - rows[:, second])))


def _unequal(pairs: Pairs) -> FloatArray:
    return pairs.sum(lambda x, y: np.sign(np.abs(x - y)))


def _in_both(pairs: Pairs) -> FloatArray:
    return pairs.products(_present, _present)


def _in_either(pairs: Pairs) -> FloatArray:
    return np.add(*pairs.sums(_present)) - _in_both(pairs)


def _share(part: FloatArray, whole: FloatArray, pairs: Pairs) -> FloatArray:
    """0 for two rows with nothing present, and undefined only if they share no variable."""
    return np.where(pairs.count > 0, part / np.maximum(whole, 1), np.nan)


def _jaccard(pairs: Pairs) -> FloatArray:
    return _share(_in_either(pairs) - _in_both(pairs), _in_either(pairs), pairs)


def _sorensen(pairs: Pairs) -> FloatArray:
    return _share(_in_either(pairs) - _in_both(pairs), _in_either(pairs) + _in_both(pairs), pairs)


def _bray(pairs: Pairs) -> FloatArray:
    return pairs.gaps() / np.add(*pairs.sums())


def _ruzicka(pairs: Pairs) -> FloatArray:
    return 2 * (bray := _bray(pairs)) / (1 + bray)


def _canberra(pairs: Pairs, power: int = 1) -> FloatArray:
    return pairs.sum(lambda x, y: (np.abs(x - y) / (np.abs(x) + np.abs(y))) ** power)


def _kulczynski(pairs: Pairs) -> FloatArray:
    left, right = pairs.sums()
    return 1 - (left + right - pairs.gaps()) * (1 / left + 1 / right) / 4


def _horn(pairs: Pairs, *, unbiased: bool = False) -> FloatArray:
    totals, squares = pairs.sums(), pairs.sums(np.square)
    dominance = sum(
        (square - total) / (total * (total - 1)) if unbiased else square / total**2
        for total, square in zip(totals, squares, strict=True)
    )
    return 1 - 2 * pairs.products(np.positive, np.positive) / (dominance * totals[0] * totals[1])


def _gower(pairs: Pairs, *, symmetric: bool = False) -> FloatArray:
    """As in R's daisy, a variable of TRUE and FALSE does not count where it is false for both."""
    logical = pairs.only("logical")
    total = pairs.only("number").gaps() + _unequal(pairs.only("category")) + logical.gaps()
    return total / (pairs.count if symmetric else pairs.count - logical.count + _in_either(logical))


def _arc(pairs: Pairs, *, latitude: int, in_km: bool) -> FloatArray:
    def between(x: FloatArray, y: FloatArray) -> FloatArray:
        halves = np.sin((x - y) / 2) ** 2
        chord = halves[..., latitude] + np.cos(x[..., latitude]) * np.cos(y[..., latitude]) * halves[..., 1 - latitude]
        return 2 * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))

    if pairs.x.shape[1] != 2:
        raise InputError(f"a place on a sphere has two coordinates, but there are {pairs.x.shape[1]} variables")
    return EARTH_RADIUS_KM * pairs.of(np.radians).along(between) if in_km else pairs.along(between)


def distance_from(name: str, function: Callable[[FloatArray, FloatArray], float]) -> Distance:
    """For a user's function of two rows."""

    def checked(x: FloatArray, y: FloatArray) -> float:
        value = function(x.copy(), y.copy())
        if not isinstance(value, Real | np.bool_) or value < -(2.0**-20):
            raise InputError(f"the metric {name} gave {value!r}, which is not a distance")
        return float(value)

    return Distance(f"distances given by {name}", lambda pairs: pairs.one_by_one(checked))


def _vegan(title: str, name: str, formula: Formula, python: str, *, is_from_one: bool = False) -> Distance:
    return Distance(title, formula, python, f'vegan::vegdist(x, "{name}", na.rm = TRUE)', is_from_one=is_from_one)


def _exact(title: str, name: Metric, formula: Formula, r: str, power: str | None = None) -> Distance:
    """One that SciPy and the exact core have under this name."""
    return Distance(title, formula, name, r, exact=name, scaled_up=power)


def _of_similarity(title: str, similarity: Distance, form: Callable[[FloatArray], FloatArray], code: str) -> Distance:
    """``code`` is the ``form`` in either language, with ``{}`` for the similarity."""
    python, r = code.format(similarity.python), code.format(similarity.r).replace(" ** ", "^")
    r = f"as.dist({r})" if "cor(" in r else r
    return Distance(title, lambda pairs: form(similarity.formula(pairs)), python, r, similarity.steps, is_from_one=True)


def _on_sphere(title: str, *, latitude: int = 0, in_km: bool = True) -> Distance:
    """Kilometres from degrees, or else radians from radians. ``latitude`` is its column."""
    codes = []
    for module, arcsin, first in (("np.", "np.arcsin", 0), ("", "asin", 1)):
        unit, lat, lon = f" * {module}pi / 180" * in_km, first + latitude, first + 1 - latitude
        north, east = (f"{module}sin((u[{at}] - v[{at}]){unit} / 2) ** 2" for at in (lat, lon))
        chord = f"{north} + {module}cos(u[{lat}]{unit}) * {module}cos(v[{lat}]{unit}) * {east}"
        codes.append(f"{EARTH_RADIUS_KM} * " * in_km + f"2 * {arcsin}({module}sqrt(min({chord}, 1)))")
    return Distance(title, partial(_arc, latitude=latitude, in_km=in_km), codes[0], codes[1].replace(" ** ", "^"))


_RANKED, _RANGED = ("objects-rank",), ("variables-range",)
_COR = 'cor(t(x), method = "{}", use = "pairwise.complete.obs")'.format
_COSINE = Distance(
    "cosine similarities", _cosine, "u @ v / np.sqrt((u @ u) * (v @ v))", "sum(u * v) / sqrt(sum(u^2) * sum(v^2))"
)
_PEARSON = Distance("correlations", _pearson, "np.corrcoef(u, v)[0, 1]", _COR("pearson"))
_SPEARMAN = Distance(
    "rank correlations", _spearman, "np.corrcoef(rankdata(u), rankdata(v))[0, 1]", _COR("spearman"), _RANKED
)
_KENDALL = Distance("Kendall's correlations", _kendall, "kendalltau(u, v)[0]", _COR("kendall"), _RANKED)
_one_less = partial(_of_similarity, form=lambda s: 1 - s, code="1 - {}")
_one_less_absolute = partial(_of_similarity, form=lambda s: 1 - np.abs(s), code="1 - abs({})")
_vegan_from_one = partial(_vegan, is_from_one=True)
_EUCLIDEAN = _exact("Euclidean distances", "euclidean", lambda p: np.sqrt(_gaps(p, 2)), "dist(x)", "0.5")
_GAPS, _EITHER = "np.abs(u - v).sum()", "((u != 0) | (v != 0)).sum()"
_TERMS = "np.nan_to_num(np.abs(u - v) / (np.abs(u) + np.abs(v)))"
_MORISITA = "1 - 2 * (u @ v) / sum({} for w in (u, v)) / u.sum() / v.sum()"
_MIXED = 'np.where(role == "category", u != v, np.abs(u - v))'
DISTANCES = {
    "euclidean": _EUCLIDEAN,
    "sqeuclidean": _exact("squared Euclidean distances", "sqeuclidean", partial(_gaps, power=2), "dist(x)^2", "1"),
    "cityblock": _exact("city-block (Manhattan) distances", "cityblock", _gaps, 'dist(x, "manhattan")', "1"),
    "chebyshev": _exact("Chebyshev (maximum) distances", "chebyshev", _chebyshev, 'dist(x, "maximum")'),
    "cosine": replace(_one_less("cosine distances", _COSINE), python="cosine", exact="cosine"),
    "correlation": replace(
        _one_less("correlation distances (1 - r)", _PEARSON), python="correlation", exact="correlation"
    ),
    "hamming": replace(
        _exact("Hamming distances", "hamming", lambda p: _unequal(p) / p.count, "mean(u != v)"), takes_categories=True
    ),
    "jaccard": Distance(
        "Jaccard distances",
        _jaccard,
        f"((u != 0) != (v != 0)).sum() / max({_EITHER}, 1)",
        'dist(x, "binary")',
        exact="jaccard",
    ),
    "braycurtis": _exact(
        "Bray-Curtis distances",
        "braycurtis",
        lambda p: p.gaps() / p.sum(lambda x, y: np.abs(x + y)),
        "sum(abs(u - v)) / sum(abs(u + v))",
    ),
    "canberra": _exact(
        "Canberra distances",
        "canberra",
        lambda p: p.scaled_up(_canberra(p)),
        "sum(abs(u - v) / (abs(u) + abs(v)), na.rm = TRUE)",
        "1",
    ),
    "minkowski": Distance(
        "Minkowski distances",
        lambda p: _gaps(p, p.p) ** (1 / p.p),
        "(np.abs(u - v) ** p).sum() ** (1 / p)",
        'dist(x, "minkowski", p = p)',
        scaled_up="(1 / p)",
    ),
    "seuclidean": replace(_EUCLIDEAN, title="standardised Euclidean distances", steps=("standardise",)),
    "mahalanobis": replace(_EUCLIDEAN, title="Mahalanobis distances", steps=("whiten",), scaled_up=None),
    "chord": replace(_EUCLIDEAN, title="chord distances", steps=("objects-length",)),
    "hellinger": replace(_EUCLIDEAN, title="Hellinger distances", steps=("objects-sum", "sqrt")),
    "chisq": replace(_EUCLIDEAN, title="chi-square distances", steps=("chi-square",)),
    "aitchison": replace(_EUCLIDEAN, title="Aitchison distances", steps=("log", "objects-centre")),
    "spearman": replace(_one_less("Spearman distances (1 - rho)", _SPEARMAN), exact="correlation"),
    "kendall": _one_less("Kendall distances (1 - tau)", _KENDALL),
    "abs-cosine": _one_less_absolute("absolute cosine distances", _COSINE),
    "abs-correlation": _one_less_absolute("absolute correlation distances (1 - |r|)", _PEARSON),
    "abs-spearman": _one_less_absolute("absolute Spearman distances (1 - |rho|)", _SPEARMAN),
    "half-correlation": _of_similarity(
        "halved correlation distances ((1 - r) / 2)", _PEARSON, lambda r: (1 - r) / 2, "(1 - {}) / 2"
    ),
    "squared-correlation": _of_similarity(
        "squared-correlation distances (1 - r^2)", _PEARSON, lambda r: 1 - r**2, "1 - {} ** 2"
    ),
    "bray": replace(
        _vegan("vegan's Bray-Curtis distances", "bray", _bray, f"{_GAPS} / (u + v).sum()"),
        exact="braycurtis",
        exact_with_negatives=False,
    ),
    "jaccard-vegan": _vegan(
        "vegan's quantitative Jaccard (Ruzicka) distances", "jaccard", _ruzicka, f"{_GAPS} / np.maximum(u, v).sum()"
    ),
    "jaccard-matlab": Distance(
        "MATLAB's Jaccard distances",
        lambda p: _share(_unequal(p), _in_either(p), p),
        f"(u != v).sum() / max({_EITHER}, 1)",
        "sum(u != v) / max(sum(u != 0 | v != 0), 1)",
    ),
    "sorensen": Distance(
        "Sørensen (Dice) distances",
        _sorensen,
        "((u != 0) != (v != 0)).sum() / max((u != 0).sum() + (v != 0).sum(), 1)",
        "sum((u != 0) != (v != 0)) / max(sum(u != 0) + sum(v != 0), 1)",
    ),
    "canberra-r": Distance(
        "R's Canberra distances",
        lambda p: _canberra(p) * p.x.shape[1] / _in_either(p),
        f"{_TERMS}.sum() * x.shape[1] / {_EITHER}",
        'dist(x, "canberra")',
    ),
    "canberra-vegan": Distance(
        "vegan's Canberra distances",
        lambda p: _canberra(p) / _in_either(p),
        f"{_TERMS}.sum() / {_EITHER}",
        'dist(x, "canberra") / ncol(x)',
    ),
    "clark": _vegan(
        "Clark's distances",
        "clark",
        lambda p: np.sqrt(_canberra(p, 2) / _in_either(p)),
        f"np.sqrt(({_TERMS} ** 2).sum() / {_EITHER})",
    ),
    "kulczynski": _vegan_from_one(
        "Kulczynski distances",
        "kulczynski",
        _kulczynski,
        "1 - np.minimum(u, v).sum() * (1 / u.sum() + 1 / v.sum()) / 2",
    ),
    "horn": _vegan_from_one("Morisita-Horn distances", "horn", _horn, _MORISITA.format("w @ w / w.sum() ** 2")),
    "morisita": _vegan_from_one(
        "Morisita distances",
        "morisita",
        partial(_horn, unbiased=True),
        _MORISITA.format("w @ (w - 1) / w.sum() / (w.sum() - 1)"),
    ),
    "gower": Distance(
        "Gower distances",
        _gower,
        f'{_MIXED}[(role != "logical") | (u + v > 0)].mean()',
        'cluster::daisy(x, "gower", warnType = FALSE)',
        _RANGED,
        takes_categories=True,
    ),
    "gower-symmetric": Distance(
        "Gower distances in which FALSE matches FALSE",
        partial(_gower, symmetric=True),
        f"{_MIXED}.mean()",
        'cluster::daisy(rapply(data.frame(x), factor, "logical", how = "replace"), "gower", warnType = FALSE)',
        _RANGED,
        takes_categories=True,
    ),
    "altgower": _vegan(
        "vegan's alternative Gower distances", "altGower", lambda p: p.gaps() / _in_either(p), f"{_GAPS} / {_EITHER}"
    ),
    "great-circle": _on_sphere("great-circle distances in km"),
    "great-circle-lonlat": _on_sphere("great-circle distances in km, longitude first", latitude=1),
    "haversine": _on_sphere("angles between places given in radians", in_km=False),
    "cosine-similarity": replace(_COSINE, is_from_one=True, is_signed=True),
    "correlation-similarity": replace(_PEARSON, r=f"as.dist({_PEARSON.r})", is_from_one=True, is_signed=True),
}
ALIASES = {
    "manhattan": "cityblock",
    "l1": "cityblock",
    "l2": "euclidean",
    "maximum": "chebyshev",
    "binary": "jaccard",
    "pearson": "correlation",
    "uncentered": "cosine",
    "dice": "sorensen",
    "ruzicka": "jaccard-vegan",
    "altGower": "altgower",
}
