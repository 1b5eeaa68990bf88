"""What a target says that it supports."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from fractions import Fraction
from typing import Self

from hacproof.conformance.targets.protocol import CUTS, Message
from hacproof.conformance.targets.worker import OPS, description_of
from hacproof.linkages import linkage_named
from hacproof.model.errors import InputError, require_choice
from hacproof.model.recipe import make_recipe, metric_named
from hacproof.model.supplied import Supplied
from hacproof.model.vocabulary import CONSTRAINT_KINDS, KINDS, OVERS, PRECISIONS

FORMS = ("square", "condensed")
# Left undeclared, these are taken from the options of the run.
OPEN_FIELDS = ("methods", "metrics", "over", "beta", "min_size")

Names = str | Collection[str]
NamesByMethod = Names | Mapping[str, Names]
Function = Callable[..., object]


@dataclass(frozen=True, kw_only=True)
class Support:
    """`Target` describes each field. A program gives the same ones in its answer to ``hello``."""

    name: str | None = None
    version: str | None = None
    kinds: Names = ("points",)
    constraints: Names = ("none",)
    methods: Names | None = None
    metrics: NamesByMethod | None = None
    over: NamesByMethod | None = None
    beta: float | str | Fraction | None = None
    weights: bool | Names = False
    precision: str = "double"
    form: str | None = None
    squared: bool | Names = False
    min_size: int | None = None
    ordered: bool = True
    cuts: Names | None = None
    at_height: str = "merged"
    timeout: float = 0
    skip: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in (("kinds", KINDS), ("constraints", CONSTRAINT_KINDS), ("cuts", CUTS)):
            if (given := getattr(self, name)) is not None or name != "cuts":
                values = [require_choice(name, value, choices) for value in listed(given)]
                object.__setattr__(self, name, tuple(choice for choice in choices if choice in values))
        self._settle_methods()
        self._settle_by_method("metrics", metric_named)
        self._settle_by_method("over", lambda value: require_choice("over", value, OVERS))
        if self.beta is not None:
            object.__setattr__(self, "beta", str(make_recipe(beta=self.beta).beta))
        require_choice("precision", self.precision, PRECISIONS)
        require_choice("form", self.form or "square", FORMS)
        require_choice("at_height", self.at_height, ("merged", "split"))
        if self.min_size is not None and (type(self.min_size) is not int or self.min_size < 1):
            raise InputError(f"min_size={self.min_size!r} is not a number of objects")
        if not isinstance(self.ordered, bool):
            raise InputError(f"ordered={self.ordered!r} is neither true nor false")
        if not isinstance(self.timeout, int | float) or not 0 <= self.timeout < math.inf:
            raise InputError(f"timeout={self.timeout!r} is not a number of seconds")
        if not isinstance(self.skip, Mapping) or not all(isinstance(why, str) for why in self.skip.values()):
            raise InputError(f"skip={self.skip!r} does not map names of checks to reasons")

    @property
    def method_names(self) -> tuple[str, ...]:
        """In the target's own words, which may be aliases."""
        return ("ward",) if self.methods is None else listed(self.methods)

    def keywords(self) -> list[str]:
        """The choices of which it declares several, and so must be told in each call."""
        choices = {"kind": self.kinds, "constraint": self.constraints, "method": self.method_names}
        for name, given, usual in (("metric", self.metrics, "euclidean"), ("over", self.over, "pairs")):
            some_left_out = isinstance(given, Mapping) and len(given) < len(self.method_names)
            choices[name] = {*every_name(given), usual} if some_left_out else every_name(given)
        return [name for name, values in choices.items() if len(values) > 1]

    def completed(self, described: Message) -> Self:
        """With the `OPEN_FIELDS` that it leaves undeclared taken from ``described``, and its precision too."""
        taken = ["precision", *(name for name in OPEN_FIELDS if getattr(self, name) is None)]
        return replace(self, **{name: described[name] for name in taken if name in described})

    @staticmethod
    def from_json(record: Message) -> "Support":
        given = [part.name for part in fields(Support) if record.get(part.name) is not None]
        return Support(**{name: record[name] for name in given})

    def _settle_methods(self) -> None:
        if self.methods is not None:
            names = tuple(dict.fromkeys(map(_by_its_own_name, listed(self.methods))))
            if not names or len({make_recipe(method=name) for name in names}) < len(names):
                raise InputError(f"methods={self.methods!r} does not name one or more linkages, each once")
            object.__setattr__(self, "methods", names)
        for name in ("weights", "squared"):
            given = getattr(self, name)
            if not isinstance(given, bool):
                if not all(method in self.method_names for method in listed(given)):
                    raise InputError(f"{name}={given!r} is neither true nor false, nor a list of its methods")
                object.__setattr__(self, name, listed(given))

    def _settle_by_method(self, name: str, require: Callable[[str], str]) -> None:
        given = getattr(self, name)
        for value in every_name(given):
            require(value)
        if isinstance(given, Mapping):
            for method in given:
                require_choice(f"a key of {name}", method, self.method_names)
            object.__setattr__(self, name, {method: listed(values) for method, values in given.items()})
        elif given is not None:
            object.__setattr__(self, name, listed(given) or None)


@dataclass(frozen=True)
class Target(Support):
    """Python functions under test, and what they support.

    Where a field takes names, it takes one or several.

    Parameters
    ----------
    cluster : callable, optional
        ``cluster(data)``, or ``cluster(data, edges)`` under a graph constraint, returns merges or flat labels. It
        also gets ``weights=`` for a weighted input, and each of ``kind=``, ``constraint=``, ``method=``, ``metric=``
        and ``over=`` of which several are declared, in the words that they were declared in.
    cut : callable, optional
        ``cut(tree, count=k)`` and ``cut(tree, height=h)`` return flat labels for a SciPy linkage matrix.
    partition : callable, optional
        For code that cuts as it clusters: called like ``cluster``, plus ``count=`` or ``height=``. It may stand alone.
    name, version : str, optional
        For the report.
    kinds, constraints : names
        Of ``"points"``, ``"dissimilarity"``, ``"kernel"``, ``"similarity"``; of ``"none"``, ``"order"``, ``"graph"``.
    methods : names, optional
        As for `hacproof.cluster`. Undeclared, they are those that the run names, or else Ward's.
    metrics : names, or a mapping from methods to names, optional
        Between points. Of a plain list that holds ``"euclidean"``, Ward, centroid and median take only that.
    over : names, or a mapping from methods to names, optional
        What a constrained linkage is taken over. A method for which none of them has a meaning takes ``"pairs"``.
    beta : number, optional
        Of the flexible linkage.
    weights : bool or names
        Whether it takes weights, or the methods that do.
    precision : {"double", "single"}
        That of its arithmetic.
    form : {"square", "condensed"}, optional
        That of its dissimilarities.
    squared : bool or names
        Whether Ward, centroid and median take their values without squaring them, or the methods that do.
    min_size : int, optional
        The fewest objects that it takes.
    ordered : bool
        False if its tree is nested, so that the merges come in any order with children first.
    cuts : names, optional
        Of ``"count"``, ``"height"``, and ``"counts"``: a list of counts, with a row of labels for each. Undeclared,
        they are those of the first two that the function takes.
    at_height : {"merged", "split"}
        What happens to a merge at the very height of a cut.
    timeout : float
        Seconds, for code that needs more than the run gives.
    skip : mapping
        From checks or patterns to the reason why they do not apply.

    Raises
    ------
    InputError
        If there is no function, or a field has a value that it cannot take.

    Examples
    --------
    >>> from scipy.cluster.hierarchy import linkage
    >>> from hacproof.conformance import check
    >>> target = Target(lambda points: linkage(points, "ward"), name="my ward", min_size=3)
    >>> check(target, only="repeated_calls").passed
    True
    """

    cluster: Function | None = None
    _: KW_ONLY
    cut: Function | None = None
    partition: Function | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_ops(description_of(self)["parameters"])


def require_ops(ops: Collection[str]) -> tuple[str, ...]:
    if not ops:
        raise InputError("a target needs a function: cluster, cut or partition")
    if "cut" in ops and "partition" in ops:
        raise InputError("a target has cut or partition; make two targets to check both")
    return tuple(require_choice("ops", op, OPS) for op in ops)


def own_linkages(methods: Names) -> dict[str, str]:
    """Those of the user's own, by name. Only the name can pass through JSON."""
    return {str(method): method for method in map(_by_its_own_name, listed(methods)) if isinstance(method, Supplied)}


def _by_its_own_name(method: str) -> str:
    """And not by the ``FILE.py:NAME`` that it came from."""
    return Supplied(linkage_named(method).name, method.thing) if isinstance(method, Supplied) else method


def listed(names: Names) -> tuple[str, ...]:
    """Anything that is not a collection counts as one name, for the caller to refuse."""
    if isinstance(names, set | frozenset):
        return tuple(sorted(names, key=str))
    if isinstance(names, Collection) and not isinstance(names, str):
        return tuple(names)
    return (names,)


def every_name(names: NamesByMethod | None) -> tuple[str, ...]:
    if isinstance(names, Mapping):
        return tuple(dict.fromkeys(name for some in names.values() for name in listed(some)))
    return () if names is None else listed(names)
