"""Hypothesis strategies for testing Ward implementations.

>>> import hacproof
>>> from hypothesis import given
>>> from hacproof.strategies import cases
>>> @given(cases(constraint="graph", weighted=True))
... def test_ward(case):
...     tree = hacproof.cluster(case.data, **case.arguments)
...     assert hacproof.verify(case.data, tree, **case.arguments)
"""

from hacproof.conformance.inputs.cases import Case
from hacproof.conformance.inputs.strategies import cases, edge_lists, points

__all__ = ["Case", "cases", "edge_lists", "points"]
