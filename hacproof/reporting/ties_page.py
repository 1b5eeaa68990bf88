"""The HTML page of `ties`."""

import numpy as np

import hacproof
from hacproof.inspection.firm import wording
from hacproof.inspection.firm.facts import ClusterStatus, Findings
from hacproof.io import describe
from hacproof.judge.wording import cluster_text
from hacproof.reporting import captions
from hacproof.reporting.document import Banner, Block, Column, Heading, Paragraph, Table, Verbatim
from hacproof.reporting.figures import dendrogram_picture
from hacproof.reporting.shown_run import ShownRun
from hacproof.reporting.text import capitalized
from hacproof.reporting.views import html

_MOST_ROWS = 60


def ties_page(found: Findings) -> str:
    unsure = wording.doubtful(found)
    tone = "open" if unsure else "good"
    blocks: list[Block] = [Banner(tone, capitalized(wording.headline(found)), wording.CAVEAT)]
    if warnings := wording.warnings(found):
        blocks.insert(0, Verbatim("\n".join(warnings)))
    count = None if found.cut is None else found.cut.count
    run = ShownRun(found.problem, found.tree, by_row=True, count=count, ties=found)
    if run.tree.steps:
        shown = run.dendrogram(height := found.tree.scipy_convention)
        blocks.append(dendrogram_picture(shown, "dendrogram", captions.dendrogram_caption(run, shown, height)))
    if found.cut is not None:
        blocks += [Heading("The cut"), Verbatim("\n".join(wording.cut_lines(found)))]
    if unsure:
        blocks += [Heading("Clusters that are not firm"), _table(found, unsure)]
    methods = f"Ties were examined with hacproof {hacproof.__version__}. {wording.methods_sentence(found)}"
    blocks += [Heading("For a methods section"), Paragraph(methods), Verbatim(describe(found.problem))]
    return html.page("hacproof ties", blocks)


def _table(found: Findings, unsure: list[ClusterStatus]) -> Table:
    rows = []
    for cluster in unsure[:_MOST_ROWS]:
        members = cluster_text(found.problem, np.array(cluster.members))
        rows.append([str(cluster.step), members, wording.support_text(cluster), wording.tie_text(found, cluster)])
    columns = [Column("Step", "right"), Column("Cluster", share=0.3), Column("Support", "right")]
    caption = "Largest first." + f" The JSON lists all {len(unsure):,}." * (len(unsure) > _MOST_ROWS)
    return Table("clusters", caption, [*columns, Column("The tie", share=0.5)], rows, [wording.support_note(found)])
