"""What the prover found, as tables: Table 1 and the atlas."""

from itertools import groupby

from hacproof.model.vocabulary import CONSTRAINT_KINDS, DEFECTS, HEIGHTS
from hacproof.proofs import Cell, LinkageCell, Proofs, TableCell
from hacproof.reporting.document import Column, Table
from hacproof.reporting.examples import data_in_words
from hacproof.reporting.notation import CROSS, HEIGHT_SYMBOLS, TICK
from hacproof.reporting.results import TRIANGLE_NOTE, cited
from hacproof.reporting.text import Text

_TABLE_DATA = {"euclidean": "Euclidean", "dissimilarity": "Non-Euclidean"}
_ATLAS_DATA = {"euclidean": "Euclidean", "dissimilarity": "dissimilarity"}


def table_1(proofs: Proofs) -> Table:
    def entry(cell: TableCell) -> Text:
        if cell.monotone:
            return TICK, f" {cited(proofs, cell.claim.uses)}"
        return CROSS, f" {cell.claim.witnesses[0].place.partition(' (')[0]}"

    rows = [
        [method, _TABLE_DATA[data], *map(entry, sorted(cells, key=lambda cell: HEIGHTS.index(cell.height)))]
        for (method, data), cells in groupby(proofs.table_1, lambda cell: (cell.method, cell.data))
    ]
    notes: list[Text] = [
        (TICK, " is proved for every n, by that result in the table of results."),
        (CROSS, " is shown by an exact replay of that figure's data; for CCHAC, under the order constraint."),
        "Non-Euclidean stands for any dissimilarity. For similarities, see the errata.",
    ]
    columns = [Column("Method"), Column("Data"), *(Column(HEIGHT_SYMBOLS[height]) for height in HEIGHTS)]
    return Table("table-1", "Is the height monotone? The paper's Table 1, derived again", columns, rows, notes)


def atlas_table(proofs: Proofs) -> Table:
    smallest = {(cell.constraint, cell.data, cell.height, cell.defect): _smallest(cell) for cell in proofs.atlas}
    rows: list[list[Text]] = [
        [
            constraint,
            _ATLAS_DATA[data],
            HEIGHT_SYMBOLS[height],
            *(smallest[constraint, data, height, defect] for defect in DEFECTS),
        ]
        for constraint, data, height in dict.fromkeys(case[:3] for case in smallest)
    ]
    columns = [*map(Column, ("Constraint", "Data", "Height")), *(Column(d.replace("_", " "), "right") for d in DEFECTS)]
    note = "A number has a witness and a proof that nothing smaller exists. Never is proved for every n."
    return Table(
        "atlas", "The least number of objects on which some legal run shows each defect", columns, rows, [note]
    )


def atlas_evidence_table(proofs: Proofs) -> Table:
    rows: list[list[Text]] = [
        [
            cell.constraint,
            _ATLAS_DATA[cell.data],
            HEIGHT_SYMBOLS[cell.height],
            cell.defect.replace("_", " "),
            _smallest(cell),
            data_in_words(cell.witness) if cell.witness else f"by {cited(proofs, cell.proof.uses)}",
        ]
        for cell in proofs.atlas
    ]
    columns = [
        *map(Column, ("Constraint", "Data", "Height", "Defect")),
        Column("Least n", "right"),
        Column("Witness or theorem", share=0.46),
    ]
    note = f"{TRIANGLE_NOTE} Where a witness has ties, its file in counterexamples/ names the run."
    return Table("atlas-evidence", "The evidence for each cell of the atlas", columns, rows, [note])


def linkages_table(proofs: Proofs) -> Table:
    rows: list[list[Text]] = []
    for (method, over), group in groupby(proofs.linkages, lambda cell: (cell.method, cell.over)):
        cells = {cell.constraint: cell for cell in group}
        entries = [_reversal_entry(proofs, cells[kind]) if kind in cells else "" for kind in CONSTRAINT_KINDS]
        rows.append([method, over, *entries])
    columns = [*map(Column, ("Linkage", "Taken over", "No constraint", "In order", "On some graph"))]
    witnesses = {cell.constraint == "none": cell.points for cell in proofs.linkages if cell.points}
    listed = {
        free: " ".join(f"({', '.join(map(str, point))})" for point in points) for free, points in witnesses.items()
    }
    notes = [
        "Never is proved for every n and all dissimilarities. Each 3 is shown by Euclidean points: "
        f"{listed[True]} with no constraint, and {listed[False]} in this order otherwise.",
        "A linkage is taken over all pairs between two clusters, over only the pairs that are edges, or over links: "
        "by its update where both parts were contiguous to the third cluster, and else by the one that was.",
    ]
    caption = "The least number of objects on which each linkage can make a merge cheaper than the one before"
    return Table("atlas-linkages", caption, columns, rows, notes)


def _reversal_entry(proofs: Proofs, cell: LinkageCell) -> str:
    return f"{_smallest(cell)} ({cited(proofs, [cell.proof.id])})"


def _smallest(cell: Cell | LinkageCell) -> str:
    return "never" if cell.smallest is None else str(cell.smallest)
