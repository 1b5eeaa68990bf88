"""What each result shows in a notebook. `model.shown` asks for it."""

from html import escape

from hacproof.explain.comparison import Comparison
from hacproof.inspection.firm.record import Firmness
from hacproof.inspection.record import Inspection
from hacproof.judge.report import Report
from hacproof.model.hierarchy import Hierarchy
from hacproof.reporting.comparison_page import comparison_page
from hacproof.reporting.dendrogram import Dendrogram
from hacproof.reporting.document import Verbatim
from hacproof.reporting.figures import dendrogram_picture
from hacproof.reporting.notation import AXIS_TITLES
from hacproof.reporting.pages import inspect_page, verify_page
from hacproof.reporting.ties_page import ties_page
from hacproof.reporting.views import html


def html_of(result: object) -> str:
    """A frame keeps the page's style apart from the notebook's. Its corner can be dragged."""
    page, height = _page(result), 780 if not isinstance(result, Hierarchy) else 560
    style = f"width: 100%; height: {height if '<svg' in page else 360}px; border: 0; resize: vertical"
    return f'<iframe sandbox title="hacproof" style="{style}" srcdoc="{escape(page)}"></iframe>'


def _page(result: object) -> str:
    match result:
        case Firmness():
            return ties_page(result)
        case Inspection():
            return inspect_page(result)
        case Comparison():
            return comparison_page(result, ("the first result", "the second"), ())
        case Report(subject=(problem, claim)):
            return verify_page(problem, claim, result)
        case Hierarchy() if result.tree.steps:
            names = result.labels or list(map(str, range(result.n)))
            title = AXIS_TITLES[result.scipy_convention]
            shown = Dendrogram(result.tree, result.to_linkage()[:, 2], title, names.__getitem__)
            return html.page("", [dendrogram_picture(shown, "dendrogram", repr(result).strip("<>"))])
    return html.page(f"hacproof {type(result).__name__.lower()}", [Verbatim(str(result))])
