"""Targets for hacproof itself."""

import hacproof
from hacproof.conformance.adapters.declaring import adapter
from hacproof.conformance.targets.protocol import Message
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.numbers import FloatArray, IntArray
from hacproof.model.vocabulary import CONSTRAINT_KINDS, KINDS, METHODS, METRICS, OVERS

_EVERYTHING: Message = {"kinds": KINDS, "constraints": CONSTRAINT_KINDS, "weights": True}
_EVERYTHING |= {"methods": METHODS, "metrics": METRICS, "over": OVERS, "beta": "-1/4", "version": hacproof.__version__}


def _own_tree(data: FloatArray, edges: IntArray | None, options: Message, compiled: bool | None = None) -> Hierarchy:
    from hacproof.api import cluster_problem
    from hacproof.model.problem import make_problem

    problem = make_problem(data, **(options if edges is None else options | {"constraint": edges}))
    return cluster_problem(problem, compiled=compiled)


def _own_labels(
    data: FloatArray, edges: IntArray | None = None, count: int | None = None, height: float | None = None, **told: str
) -> object:
    tree = _own_tree(data, edges, told)
    return tree.cut(count, at=height, height=tree.scipy_convention).labels


@adapter("cluster", partition=_own_labels, **_EVERYTHING)
def hacproof_float(data: FloatArray, edges: IntArray | None = None, **told: object) -> object:
    return _own_tree(data, edges, told)


# Each path compiles when it is first used, and so not only in the first call.
@adapter("cluster", timeout=180, **_EVERYTHING)
def hacproof_compiled(data: FloatArray, edges: IntArray | None = None, **told: object) -> object:
    return _own_tree(data, edges, told, compiled=True)
