"""The value that `hacproof.inspect` returns."""

from hacproof.inspection.advice import advice_for
from hacproof.inspection.answers import Answer
from hacproof.inspection.facts import Facts
from hacproof.inspection.wording import as_text
from hacproof.model.numbers import to_exact
from hacproof.model.roots import RootSum
from hacproof.model.shown import Shown

FORMAT_VERSION = 1


class Inspection(Facts, Shown):
    """What `hacproof.inspect` returns. ``str(inspection)`` is the same in words.

    Objects count from 0, and steps from 1.

    Attributes
    ----------
    euclidean
        Whether the dissimilarities are distances between points of a Euclidean space. Its ``answer`` is "yes", "no",
        "rounding" (yes, up to rounding) or "not settled", and a "no" comes with a ``witness``.
    kernel
        The same for "is the matrix positive semidefinite?". None unless the data is a kernel or a similarity.
    constraint
        Its ``kind``, its number of ``edges``, ``connected``, ``component_sizes``, and the ``isolated`` objects.
    report : Report or None
        The verdict on the result, if one was given.
    tree : Hierarchy or None
        The tree that the rest is about. None if the data is past a limit of clustering.
    tree_is_result : bool
        True if that is the result given. It is hacproof's own if the result is absent, wrong or not a full tree.
    guarantees : mapping
        For each height that the linkage has, whether it ``holds`` that it never reverses, and the ``reason``.
    defects : mapping
        For the same heights, the steps at which the tree has ``reversals``, ``crossovers`` and ``hidden_reversals``.
    ties
        The numbers of clusters whose cuts are ``dependent`` on a tie, and those ``not_settled``; and how many of
        the tree's ``clusters`` are ``firm_clusters``. None with no tree. `hacproof.ties` says more.
    notes : tuple of str
        Limits that were met.

    Examples
    --------
    >>> import hacproof
    >>> found = hacproof.inspect([0, 5, 1], constraint="order")
    >>> found.guarantees["linkage"].holds, found.defects["linkage"].reversals
    (False, (2,))
    """

    @property
    def advice(self) -> list[str]:
        """What to do about the findings, as sentences, most urgent first."""
        return advice_for(self)

    def to_json(self) -> dict[str, object]:
        """The document of ``hacproof inspect --format json``, as a dict of JSON values.

        Its keys are the attributes, with the problem's ``objects``, ``kind`` and ``recipe``. But ``verify`` holds the
        report, ``tree`` is "result", "hacproof" or null, and ``heights`` has the guarantees and the defects. A witness
        has whole ``coefficients`` of any length, and its exact ``value`` as text. To make dissimilarities Euclidean,
        add twice the ``shift`` to each square.
        """
        heights: dict[str, object] = {}
        for height, guarantee in self.guarantees.items():
            found = _lists(self.defects[height]) if self.defects else {}
            heights[height] = {
                "guaranteed": guarantee.holds,
                "up_to_rounding": guarantee.up_to_rounding,
                "reason": guarantee.reason,
                **found,
            }
        return {
            "format": "hacproof-inspect",
            "format_version": FORMAT_VERSION,
            "objects": self.problem.n,
            "kind": self.problem.kind,
            "recipe": self.problem.recipe.options(),
            "euclidean": self._answer_json(self.euclidean),
            "kernel": self.kernel and self._answer_json(self.kernel),
            "constraint": {"connected": self.constraint.connected, **_lists(self.constraint)},
            "verify": None if self.report is None else self.report.to_json(),
            "tree": None if self.tree is None else "result" if self.tree_is_result else "hacproof",
            "heights": heights,
            "heights_compared_exactly": self.tree is not None and self.tree.exact,
            "ties": self.ties and _lists(self.ties),
            "notes": list(self.notes),
            "advice": self.advice,
        }

    def __str__(self) -> str:
        return as_text(self, self.advice)

    def _answer_json(self, answer: Answer) -> dict[str, object]:
        if (witness := answer.witness) is None:
            return dict(vars(answer))
        labels = self.problem.labels
        names = labels and [labels[index] for index in witness.objects]
        value = witness.value.spelled() if isinstance(witness.value, RootSum) else str(to_exact(witness.value))
        return vars(answer) | {"witness": _lists(witness) | {"value": value, "labels": names}}


def _lists(record: object) -> dict[str, object]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in vars(record).items()}
