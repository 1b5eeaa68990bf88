"""Inputs, and the one shrinker of them, which `check` and `search` share.

- `cases.Case` is a `Problem` with the means to derive others from it, and a `modes.Mode` makes cases of one sort.
- `strategies` draws awkward floats with Hypothesis.
- `shrinking.shrink` takes any input, drawn or not. `shrinking.complexity` says which of two is the simpler.

>>> from hacproof.generation.cases import Case
>>> from hacproof.generation.shrinking import shrink
>>> case = Case([[3, 7], [40, 2], [11, 5], [90, 1]], constraint="order", method="single")
>>> shrink(case, lambda smaller: len(set(smaller.data[:, 0])) >= 3).data.tolist()
[[1.0], [2.0], [0.0]]
"""
