"""Make an appendix without drawing it, and read it back."""

from hacproof.model.results import as_result
from hacproof.reporting.appendix import data_document
from hacproof.reporting.document import Paragraph
from hacproof.reporting.text import plain


def appendix(problem, result=None, **options):
    given = None if result is None else as_result(result, problem)
    return data_document(problem, given, **options)


def methods(document):
    (paragraph,) = (block for block in document.blocks if isinstance(block, Paragraph))
    return plain(paragraph.text)


def column(table, title):
    at = [plain(one.title) for one in table.columns].index(title)
    return [plain(row[at].text) for row in table.cells]
