"""The value that `hacproof.ties` returns."""

from hacproof.inspection.firm.facts import Findings
from hacproof.inspection.firm.wording import as_text
from hacproof.io.writing import csv_text
from hacproof.model.errors import InputError
from hacproof.model.hierarchy import Hierarchy
from hacproof.model.newick import quoted
from hacproof.model.shown import Shown

FORMAT_VERSION = 1


class Firmness(Findings, Shown):
    """Which clusters depend on ties. `hacproof.ties` makes these, and ``str(firmness)`` is the same in words.

    It is true only if any result passed and all its clusters are firm, so ``assert ties(...)`` works.

    Attributes
    ----------
    trees : int
        The number of distinct legal trees, as sets of clusters. A lower bound unless ``all_counted``.
    all_counted : bool
        Whether that is all of them.
    clusters : tuple
        In the order of the merges; for flat labels, their clusters of two objects or more. Each has ``members``,
        counted from 0, and a ``step``. Its ``status`` is "firm" if it is proved to be in every legal tree, "tie" if a
        legal tree without it was found and checked, and else "open". Its ``support`` is the share of runs that have it
        when each tie is broken at random, which is from a sample unless ``support_is_exact``.
    cut
        With a cut: its ``labels``, whether it ``depends_on_tie``, and for each object whether it is ``in_core`` and
        which other clusters it is ``found_with``. Unless ``all_seen``, that is among ``cuts_seen`` legal cuts.
    tree : Hierarchy
        The tree that this is about.
    is_result : bool
        Whether that is the result given. It is hacproof's own if there was none, or if it did not pass.
    report : Report or None
        The verdict on the result.
    interrupted : bool
        Whether Ctrl-C ended the work.

    Examples
    --------
    >>> import hacproof
    >>> print(hacproof.ties([0, 1, 2, 10, 12], method="single", labels="abcde").to_newick())
    ((a,b,c),(d,e));
    """

    def tree_without(self, step: int) -> Hierarchy:
        """Give a legal tree that lacks a cluster.

        Parameters
        ----------
        step : int
            The ``step`` of a cluster whose status is "tie".

        Returns
        -------
        Hierarchy
            It passes `hacproof.verify` under the same options.

        Raises
        ------
        InputError
            If no such tree was found.

        Examples
        --------
        >>> import hacproof
        >>> hacproof.ties([0, 1, 2]).tree_without(1).members(3)
        [1, 2]
        """
        if step - 1 not in self.evidence.witnesses:
            raise InputError(f"step {step} makes no cluster that was shown to depend on a tie")
        return self._hierarchy(self.evidence.witnesses[step - 1])

    def to_newick(self) -> str:
        """Give the tree of the firm clusters alone. If none is open, it does not depend on the order of the rows.

        So siblings are sorted by name, and there are no lengths: a tie can change the height of a firm cluster.
        """
        tree, labels = self.evidence.tree, self.problem.labels
        parts = {i: [str(i) if labels is None else quoted(labels[i])] for i in range(tree.n)}
        for step, (a, b) in enumerate(tree.children.tolist()):
            joined = parts.pop(a) + parts.pop(b)
            if step in self.evidence.firm:
                joined = [f"({','.join(sorted(joined, key=_first_name))})"]
            parts[tree.n + step] = joined
        return "\n".join(sorted((f"{text};" for part in parts.values() for text in part), key=_first_name))

    def cores_csv(self) -> str:
        """Give a row for each object of the cut: its cluster, whether it is in the core, and where else it is found."""
        if (cut := self.cut) is None:
            raise InputError("there are no cores without a cut: give count or at")
        roles = ["core" if stays else "moves" for stays in cut.in_core]
        others = [" ".join(map(str, numbers)) for numbers in cut.found_with]
        rows = zip(self.problem.labels or range(self.problem.n), cut.labels.tolist(), roles, others, strict=True)
        return csv_text([("id", "cluster", "role", "found_with"), *rows])

    def to_json(self) -> dict[str, object]:
        """Give the document that ``ties --format json`` prints, as a dictionary of JSON values."""
        clusters = [
            {
                "step": cluster.step,
                "members": cluster.members,
                "status": cluster.status,
                "support": cluster.support,
                "support_is_exact": cluster.support_is_exact,
                "tie": (tie := self.tie_of(cluster)) and tie._asdict(),
            }
            for cluster in self.clusters
        ]
        return {
            "format": "hacproof-ties",
            "format_version": FORMAT_VERSION,
            "trees": self.trees,
            "all_counted": self.all_counted,
            "tree": "result" if self.is_result else "hacproof",
            "verify": None if self.report is None else self.report.to_json(),
            "interrupted": self.interrupted,
            "samples": len(self.evidence.samples),
            "labels": None if self.problem.labels is None else list(self.problem.labels),
            "clusters": clusters,
            "cut": self.cut and self.cut.to_json(),
        }

    def __bool__(self) -> bool:
        """So that ``assert ties(...)`` cannot pass a cluster that is not proved firm."""
        return (self.report is None or self.is_result) and all(cluster.status == "firm" for cluster in self.clusters)

    def __str__(self) -> str:
        return as_text(self)


def _first_name(newick: str) -> str:
    return newick.lstrip("(")
