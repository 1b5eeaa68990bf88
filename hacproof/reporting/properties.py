"""The properties of linkages as tables: of one for an appendix, and of the built-in ones beside the literature."""

from hacproof.model.vocabulary import METHODS
from hacproof.proofs import Proofs
from hacproof.proofs.properties import DATA_IN_WORDS, Properties, PropertyCell, linkage_properties
from hacproof.reporting.document import Block, Bullets, Column, Document, Heading, Paragraph, Table, numbered
from hacproof.reporting.examples import data_in_words
from hacproof.reporting.results import TRIANGLE_NOTE, cited
from hacproof.reporting.text import Text
from hacproof.search.admissibility import PROPERTIES

BUILT_IN_SIZE = 5
# For each property: the linkages that a source says have it, those that it says lack it, and the source.
PUBLISHED = {
    "no-reversal": (
        "ward single complete average weighted flexible",
        "centroid median",
        "the SAS/STAT manual (The CLUSTER Procedure, Ultrametrics), after Milligan (1979) and Batagelj (1981)",
    ),
    "reducible": (
        "ward single complete average weighted",
        "centroid median",
        "the linkages that the library kodama allows and refuses in its nearest-neighbour chain, which needs it",
    ),
    "space-conserving": (
        "single complete average",
        "flexible",
        "the abstract of Fernández and Gómez, Versatile linkage (arXiv 1906.09222)",
    ),
    "point-proportion": (
        "single complete",
        "average",
        "the introduction of Ackerman, Ben-David, Brânzei and Loker, Weighted Clustering (2012), on weights",
    ),
    "monotone-invariant": (
        "single complete",
        "ward average weighted centroid median flexible",
        "the abstract of Characterizations of Nearest and Farthest Neighbor Algorithms by Clustering Admissibility "
        "Conditions",
    ),
}
_OUR_WORDING = (
    "The definitions are hacproof's own wording. Reducibility is usually asked of any two clusters that are nearest to "
    "each other; here it is asked of those that merge. The last four properties go back to Fisher and Van Ness "
    "(Biometrika 58, 1971), and space conservation to Lance and Williams (1967); neither paper was compared."
)
_READING = (
    "A theorem holds for every number of objects, and is proved in Coq. “Holds up to” and “the fewest” are proved by "
    "Z3, over every legal run on {data}."
)


def properties_document(properties: Properties) -> Document:
    cells = properties.cells.values()
    columns = [Column("Property", share=0.22), Column("Result", share=0.26), Column("Evidence", share=0.52)]
    rows = [[cell.title, cell.verdict, _evidence(cell)] for cell in cells]
    notes = [_READING.format(data=DATA_IN_WORDS[properties.data]), f"{TRIANGLE_NOTE} Objects count from 1."]
    title = f"Properties of {properties.linkage}"
    definitions = Bullets([f"{cell.title}: {cell.definition}" for cell in cells])
    blocks: list[Block] = [Paragraph(_OUR_WORDING), definitions, Table("properties", title, columns, rows, notes)]
    return Document(title, numbered(blocks), is_appendix=True)


def _evidence(cell: PropertyCell) -> Text:
    if (example := cell.example) is None:
        return cell.explanation
    return "On ", data_in_words(example), f": {example.claim.rpartition(': ')[2]} {example.note}".rstrip()


def properties_section(proofs: Proofs) -> list[Block]:
    found = {str(name): linkage_properties(name, max_size=BUILT_IN_SIZE).cells for name in METHODS}
    rows: list[list[Text]] = []
    definitions, conflicts = [], []
    for one in PROPERTIES:
        rows.append([one.title, *(_entry(found[method][one.name], proofs) for method in METHODS)])
        definitions.append(f"{one.title}: {one.definition}")
        if one.name in PUBLISHED:
            have, lack, source = PUBLISHED[one.name]
            said = dict.fromkeys(have.split(), "yes") | dict.fromkeys(lack.split(), "no")
            rows.append(["(published)", *(said.get(method, "") for method in METHODS)])
            definitions[-1] += f" The published values are from {source}."
            conflicts += [(word == "no") != (found[name][one.name].status == "fails") for name, word in said.items()]
    comparison = (
        f"Of the {len(conflicts)} published values, {sum(conflicts) or 'none'} conflict with ours. Fisher and Van "
        "Ness's own table was not at hand, so well-structuredness and cluster omission have no published values here. "
        "The command hacproof properties gives each counter-example, and takes a linkage of one's own."
    )
    reading = (
        "A result is a theorem for every n. “Up to n” is proved by Z3 for every legal run on any dissimilarity of so "
        "many objects. “No: n” is the least number of objects that break it. Flexible linkage has beta = -1/4."
    )
    columns = [Column("Property", share=0.22), *map(Column, METHODS)]
    table = Table("properties", "The properties of the built-in linkages", columns, rows, [reading])
    heading = Heading("Properties of the linkages")
    return [heading, Paragraph(comparison), table, Paragraph(_OUR_WORDING), Bullets(definitions)]


def _entry(cell: PropertyCell, proofs: Proofs) -> str:
    if cell.status == "theorem":
        return cited(proofs, [cell.reason])
    if cell.example is not None and cell.is_smallest:
        return f"no: {cell.example.n}"
    return f"up to {cell.holds_up_to}" if cell.status == "holds" else cell.verdict
