"""What was found about ties, in words."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context

import numpy as np

from hacproof.inspection.firm.facts import ClusterStatus, Findings
from hacproof.judge.wording import cluster_text, pair_text
from hacproof.model.phrases import counted, listed

CAVEAT = "This is about ties alone: a firm cluster may still not come back in another sample."
_MOST_LISTED = 12
_MOST_DIGITS = 15


def trees_in_words(found: Findings) -> str:
    number = f"{found.trees:,}"
    if found.trees >= 10**_MOST_DIGITS:
        number = f"{'about ' * found.all_counted}{Context(2, ROUND_FLOOR).create_decimal(found.trees):.1e}"
    return number if found.all_counted else f"at least {number}"


def headline(found: Findings) -> str:
    whose, total = "your" if found.is_result else "hacproof's", len(found.clusters)
    firm = sum(cluster.status == "firm" for cluster in found.clusters)
    if found.all_counted and found.trees == 1:
        return "your clusters are in the only right tree" if found.is_flat else f"{whose} tree is the only right one"
    is_open = any(cluster.status == "open" for cluster in found.clusters)
    share = f"{'at least ' * is_open}{firm:,} of {whose} {counted(total, 'cluster')} {'is' if firm == 1 else 'are'}"
    if found.trees == 1:
        return f"no other right tree was found, but one may exist; {share} in every right tree"
    return f"there are {trees_in_words(found)} right trees; {share} in all of them"


def support_text(cluster: ClusterStatus) -> str:
    """Only a firm cluster has 100% without a tilde."""
    if cluster.support is None:
        return "?"
    if not cluster.support_is_exact:
        return f"~{cluster.support:.0%}"
    return "<1%" if cluster.support < 0.01 else ">99%" if 0.99 < cluster.support < 1 else f"{cluster.support:.0%}"


def doubtful(found: Findings) -> list[ClusterStatus]:
    """The clusters that are not firm, largest first."""
    sizes = found.evidence.tree.sizes[found.problem.n - 1 :]
    return sorted((cluster for cluster in found.clusters if cluster.status != "firm"), key=lambda c: -sizes[c.step])


def tie_text(found: Findings, cluster: ClusterStatus) -> str:
    if (tie := found.tie_of(cluster)) is None:
        return "neither proved firm nor seen missing"
    merged, instead = (pair_text(found.problem, (np.array(a), np.array(b))) for a, b in (tie.merged, tie.instead))
    return f"at step {tie.step}, {merged} ties with {instead}"


def cut_lines(found: Findings) -> Iterator[str]:
    if (cut := found.cut) is None:
        return
    title = f"the cut into {counted(cut.count, 'cluster')}"
    if cut.cuts_seen == 1:
        answers = {False: "is the same in every right run", True: "depends on a tie", None: "was never seen to change"}
        yield f"{title} {answers[cut.depends_on_tie]}" + (
            ", but that is not proved" if cut.depends_on_tie is None else ""
        )
        return
    seen = (
        f"it falls in {cut.cuts_seen:,} ways"
        if cut.all_seen
        else f"{cut.cuts_seen:,} ways were seen, and others may exist"
    )
    yield f"{title} depends on a tie: {seen}"
    groups: dict[tuple[int, bool, tuple[int, ...]], list[int]] = {}
    for i, (number, stays) in enumerate(zip(cut.labels.tolist(), cut.in_core, strict=True)):
        groups.setdefault((number, not stays, cut.found_with[i]), []).append(i)
    for (number, moves, others), members in sorted(groups.items())[: 2 * _MOST_LISTED]:
        named = f"cluster{'s' * (len(others) > 1)} {listed(list(map(str, others)))}"
        fate = f"may move to {named}" if moves else f"may be joined with {named}"
        fate = fate if others else "may part from it" if moves else "stays together"
        yield f"  cluster {number}, {'' if moves else 'core '}{cluster_text(found.problem, np.array(members))} {fate}"
    if len(groups) > 2 * _MOST_LISTED:
        yield f"  and {len(groups) - 2 * _MOST_LISTED:,} more groups"


def support_note(found: Findings) -> str:
    note = "Support is the share of runs that have the cluster when each tie is broken at random"
    if all(cluster.support_is_exact for cluster in found.clusters):
        return f"{note}; it is exact."
    return f"{note}; it is exact, or with ~ from a sample of {counted(len(found.evidence.samples), 'run')}."


def methods_sentence(found: Findings) -> str:
    if found.all_counted and found.trees == 1:
        return "No other tree results from breaking ties between linkages in another way."
    statuses = [cluster.status for cluster in found.clusters]
    trees = f"Ties between linkages allow {trees_in_words(found)} equally valid trees. " if found.trees > 1 else ""
    unsettled = f"; for {statuses.count('open'):,} this was not settled" if "open" in statuses else ""
    return (
        f"{trees}Of the {counted(len(statuses), 'cluster')}, {statuses.count('firm'):,} "
        f"{'is' if statuses.count('firm') == 1 else 'are'} proved to occur however ties are broken{unsettled}."
    )


def warnings(found: Findings) -> list[str]:
    lines = ["interrupted: this is what was known by then"] * found.interrupted
    if found.report is not None and not found.is_result:
        lines += [str(found.report), "your result did not pass, so what follows is about hacproof's own tree"]
    return lines


def as_text(found: Findings) -> str:
    lines = [*warnings(found), headline(found)]
    if unsure := doubtful(found):
        statuses = [cluster.status for cluster in found.clusters]
        lines.append(", ".join(f"{statuses.count(status):,} {status}" for status in ("firm", "tie", "open")) + ":")
        for cluster in unsure[:_MOST_LISTED]:
            members = cluster_text(found.problem, np.array(cluster.members))
            lines.append(f"  {cluster.status:4}  step {cluster.step}  {members}  support {support_text(cluster)}")
            lines.append(f"        {tie_text(found, cluster)}")
        if len(unsure) > _MOST_LISTED:
            lines.append(f"  and {len(unsure) - _MOST_LISTED:,} smaller ones, which the JSON lists")
    notes = [support_note(found)] if unsure else []
    return "\n".join([*lines, *cut_lines(found), *notes, CAVEAT])
