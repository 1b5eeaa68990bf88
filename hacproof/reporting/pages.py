"""The HTML pages of `verify` and `inspect`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hacproof import api
from hacproof.inspection import wording
from hacproof.inspection.record import Inspection
from hacproof.io.problems import what_was_read
from hacproof.judge.report import Finding, Report
from hacproof.judge.structure import first_forbidden, in_order_of, well_formed_part
from hacproof.judge.wording import cluster_text
from hacproof.model.heights import ROOT_OF
from hacproof.model.phrases import as_read, counted
from hacproof.model.problem import Problem
from hacproof.model.results import Merges, Partition, as_result
from hacproof.model.tree import Tree
from hacproof.model.vocabulary import Convention
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.document import Banner, Block, Bullets, Column, Heading, Paragraph, Table, Verbatim, wrapping
from hacproof.reporting.figures import dendrogram_picture
from hacproof.reporting.notation import drawn_height
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import capitalized, sentence
from hacproof.reporting.views import html

_TONES = {"exact": "good", "rounding": "good", "wrong": "bad", "undecided": "open"}
_WRONG_MERGES = ("not_minimal", "not_contiguous")
_ANSWER_COLUMNS = {"Question": 0.23, "Answer": 0.22, "Evidence": 0.55}
_HEIGHT_COLUMNS = {"Height": 0.15, "Monotone": 0.17, "Because": 0.38, "In this tree": 0.3}
_DETAIL_TIPS = 24
_MOST_CLUSTERS = 40


def verify_page(problem: Problem, result: object, report: Report) -> str:
    """The page of ``hacproof verify --html``: the verdict, and the tree drawn with its wrong merge marked.

    Parameters
    ----------
    problem : Problem
        As `hacproof.io.load_problem` returns.
    result
        The tree or flat labels that were judged, in any form that `hacproof.verify` takes.
    report : Report
        The verdict on them.

    Returns
    -------
    str
        One self-contained HTML page.

    Raises
    ------
    InputError
        If ``result`` is neither a tree nor labels for these objects.

    Examples
    --------
    >>> import hacproof
    >>> from hacproof.io import load_problem
    >>> problem, labels = load_problem("example:ponds.csv"), [0, 1, 0, 0, 1, 2, 1, 2]
    >>> "Verdict: exact" in verify_page(problem, labels, hacproof.verify(problem.data.values.floats, labels))
    True
    """
    given = as_result(result, problem)
    shown = _labels(problem, given, report) if isinstance(given, Partition) else _merges(problem, given, report)
    return html.page("hacproof verify", [*_opening(problem, report), *shown])


def inspect_page(inspection: Inspection, *, height: str | None = None) -> str:
    """The page of ``hacproof inspect --html``: the answers, the advice and the dendrogram.

    Parameters
    ----------
    inspection : Inspection
        As `hacproof.inspect` returns.
    height : str, optional
        What the dendrogram draws, as for `write_report`. By default, the height that SciPy gives for the method.
        Where Ward's branches cross and those of its ESS do not, that is drawn too.

    Returns
    -------
    str
        One self-contained HTML page.

    Raises
    ------
    InputError
        If the linkage has no such height.

    Examples
    --------
    >>> import hacproof
    >>> inspect_page(hacproof.inspect([0, 1, 5])).startswith("<!DOCTYPE html>")
    True
    """
    convention = drawn_height(inspection.problem, height)
    problem, lines = inspection.problem, wording.answer_lines(inspection)
    answers = [[capitalized(line.question), line.answer, "; ".join(line.details)] for line in lines]
    title, notes = capitalized(wording.heights_title(inspection)), list(map(sentence, inspection.notes))
    blocks = [
        *_opening(problem, inspection.report),
        Table("answers", "The data and its constraint", wrapping(_ANSWER_COLUMNS), answers),
        Table("heights", title, wrapping(_HEIGHT_COLUMNS), wording.height_rows(inspection), notes),
    ]
    if inspection.tree is not None:
        run = ShownRun(problem, inspection.tree, by_row=True)
        whose = "Your tree" if inspection.tree_is_result else "hacproof's own tree"
        drawn = run.dendrogram(convention)
        blocks += [Heading("Dendrogram"), dendrogram_picture(drawn, "dendrogram", f"{whose}.")]
        if drawn.crossovers and "ess" in inspection.defects and not inspection.defects["ess"].reversals:
            caption = "The same merges at the height of ESS."
            blocks.append(dendrogram_picture(run.dendrogram("ess"), "dendrogram-ess", caption))
    return html.page("hacproof inspect", [*blocks, Heading("Advice"), Bullets(inspection.advice)])


def _opening(problem: Problem, report: Report | None) -> list[Block]:
    """The verdict, and what was read, bar the notes that the verdict gives."""
    numbering = ["objects go by their place in the data, counted from 1"] if problem.labels is None else []
    unsaid = [line for line in what_was_read(problem) if line not in str(report)]
    read = Verbatim(as_read([*unsaid, *numbering]))
    if report is None:
        return [read]
    banner = Banner(_TONES[report.verdict], f"Verdict: {report.verdict}", sentence(report.summary))
    return [banner, Verbatim(str(report)), read]


def _merges(problem: Problem, given: Merges, report: Report) -> list[Block]:
    tree, broken = well_formed_part(given if report.run is None else in_order_of(report.run, given), problem.n)
    stop = "where the result is no longer a tree"
    if problem.recipe.over != "pairs" and (forbidden := first_forbidden(problem, tree)) and forbidden.step:
        tree, broken = tree.prefix(forbidden.step - 1), forbidden
        stop = f"whose clusters are not contiguous, and so have no linkage over {problem.recipe.over}"
    if not tree.steps:
        return [Paragraph("There is no well-formed merge to draw.")]
    hierarchy = api.hierarchy_of(problem, Merges(tree.children.astype(float)))
    drawn = ShownRun(problem, hierarchy, by_row=True).dendrogram(hierarchy.scipy_convention)
    drawn = replace(drawn, hidden_reversals=())  # a wrong tree has many, and they would hide its fault
    caption = "The result's merges, at the heights that the data gives them."
    if broken is not None:
        caption += f" The drawing stops before step {broken.step}, {stop}."
    faults = report.findings if report.verdict == "wrong" else ()
    fault = next((finding for finding in faults if finding.step and finding.step <= tree.steps), None)
    if fault is None or fault.step is None or not (given.ordered or _is_drawn(fault, fault.step, tree)):
        return [Heading("Dendrogram"), dendrogram_picture(drawn, "dendrogram", caption)]
    what = "wrong merge" if fault.rule in _WRONG_MERGES else "first fault"
    drawn = replace(drawn, fault=(fault.step, f"{what}, step {fault.step}"))
    blocks: list[Block] = [Heading("Dendrogram"), dendrogram_picture(drawn, "dendrogram", caption)]
    if fault.rule in _WRONG_MERGES:
        rival = ", and the cheaper pair" if fault.rule == "not_minimal" else ""
        caption = f"Close up: the clusters that step {fault.step} joins{rival}."
        close_up = _close_up(drawn, hierarchy.scipy_convention, fault.step, fault)
        blocks.append(dendrogram_picture(close_up, "close-up", caption, 3.4))
    return blocks


def _is_drawn(fault: Finding, step: int, tree: Tree) -> bool:
    """Merges with no order of their own may have been judged in another, under another tolerance."""
    nodes = fault.details.get("merged", {}).get("nodes")
    return nodes is None or sorted(nodes) == sorted(tree.children[step - 1].tolist())


def _close_up(drawn: Dendrogram, height: Convention, step: int, fault: Finding) -> Dendrogram:
    """The forest as it stood after the wrong merge, cut down to the clusters that the finding names."""
    tree = drawn.tree.prefix(step)
    rival = fault.details.get("cheaper", {})
    nodes, cheaper = rival.get("nodes", []), None
    if nodes and isinstance(linkage := rival.get("linkage"), float):
        level = np.copysign(np.sqrt(ROOT_OF[height]) * np.sqrt(abs(linkage)), linkage) if height in ROOT_OF else linkage
        cheaper = (nodes[0], nodes[1], float(level))
    roots = [tree.n + step - 1, *(node for node in nodes if node not in tree.children[-1])]
    return replace(drawn.first(step), roots=roots, most_tips=_DETAIL_TIPS, cheaper=cheaper)


def _labels(problem: Problem, given: Partition, report: Report) -> list[Block]:
    """Flat labels have no tree to draw."""
    named = {int(given.blocks[index]) for finding in report.findings for index in _objects_of(finding)}
    sizes = np.bincount(given.blocks)
    shown = sorted(range(len(sizes)), key=lambda block: (block not in named, -sizes[block]))[:_MOST_CLUSTERS]
    rows = [[cluster_text(problem, np.flatnonzero(given.blocks == block)), f"{sizes[block]:,}"] for block in shown]
    columns = [Column("Cluster"), Column("Objects", "right")]
    if named:
        rows = [[*row, "yes" if block in named else ""] for row, block in zip(rows, shown, strict=True)]
        columns.append(Column("Named in the finding"))
    notes = [f"Only {len(shown)} of the clusters are listed."] if len(sizes) > len(shown) else []
    caption = f"The result is flat labels, with {counted(len(sizes), 'cluster')}"
    return [Table("clusters", caption, columns, rows, notes)]


def _objects_of(finding: Finding) -> Sequence[int]:
    pairs = (finding.details.get(side, {}).get("members", []) for side in ("merged", "cheaper"))
    return [*finding.details.get("objects", []), *(members[0] for pair in pairs for members in pair)]
